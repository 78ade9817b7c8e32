"""The Golomb code's working: the choice of exponent, and each run's arithmetic and bits."""

from __future__ import annotations

import math
from collections.abc import Iterator

from .. import golomb
from .._base import header, streams
from .._base.streams import Stream, Transform
from .._cli import source
from .page import heading, marked
from .working.golomb import Costs, codewords, costs

_MOST_ONES = 16  # More one bits than this are shown as a count.
_BAR = 30  # The length of the largest size's bar.


def explain_encoding(given: Stream, read: Transform, encode: Transform) -> Iterator[str]:
    """Yield the size for each exponent, and then the lines for the file. `read` gives events."""
    with source.spooled(given) as replay:
        head, file = streams.peek(encode(replay()), 1)
        exponent = golomb.read_exponent(head)
        yield from _sizes(costs(read(replay()), exponent), exponent)
        yield from explain(file)


def _sizes(found: Costs, chosen: int) -> Iterator[str]:
    def row(label: object, bits: float, note: str) -> str:
        bar = "#" * math.ceil(_BAR * bits / max(*found.bits, found.entropy))
        return f"{label:>8}  {round(bits):>10}  {marked(bar.ljust(_BAR))}  {note}"

    best = found.bits.index(min(found.bits))
    yield (
        heading(f"{'exponent':>8}  {'bits':>10}")
        + "  (a higher one has fewer ones, but more low bits)"
    )
    for exponent, bits in enumerate(found.bits):
        if exponent == best:
            yield row(exponent, bits, "<- the least" + (", so chosen" if best == chosen else ""))
        else:
            yield row(exponent, bits, "<- asked for" if exponent == chosen else "")
    yield row("entropy", found.entropy, f"at {found.favourable / found.events:.1%} favourable")


def explain(file: Stream) -> Iterator[str]:
    """Yield the lines for a Golomb file."""
    head, file = streams.peek(file, header.SIZE)
    exponent = golomb.read_exponent(head)
    _, body = streams.split(file, 1)
    if exponent == 0:
        width = 12
        yield "exponent 0: a run of n is n ones and a zero"
    else:
        group = 1 << exponent
        width = min(3 * len(str(group)) + 14, 34)  # Room for "n = q x group + r".
        rest = "r in 1 bit" if exponent == 1 else f"r in {exponent} bits"
        yield f"exponent {exponent}: a run of q x {group} + r is q ones, a zero, and {rest}"

    def line(label: str, arithmetic: str, bits: str) -> str:
        return f"{label:>7}  {arithmetic:<{width - 1}} {bits}"

    yield heading(line("run", "favourable", "bits"))
    runs = padding = 0
    for run, ones, rest in codewords(exponent, body):
        if run is not None:
            runs += 1
            bits = marked(_unary(ones) + "0") + " " + rest[1:]
            yield line(str(runs), _arithmetic(run, exponent), bits)
        elif runs and ones < 8 and not rest:
            padding = ones
        else:
            yield line("cut", "", _unary(ones) + rest)
            return
    if runs:
        yield f"{'^':>7}  this run ends with the appended event, which decoding drops"
    if padding:
        yield line("padding", "", _unary(padding))


def _arithmetic(run: int, exponent: int) -> str:
    if not exponent:
        return str(run)
    return f"{run} = {run >> exponent} x {1 << exponent} + {run % (1 << exponent)}"


def _unary(ones: int) -> str:
    return "1" * ones if ones <= _MOST_ONES else f"({ones} ones) "
