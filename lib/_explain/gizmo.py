"""The Golomb code's working: the choice of exponent, and each run's arithmetic and bits."""

from __future__ import annotations

import math
from collections.abc import Iterator

from .. import golomb
from .._base import header, streams
from .._base.streams import Stream, Transform
from .._cli import source
from .page import heading, marked
from .working.golomb import Costs, codewords, costs, median_run, odds

_MOST_ONES = 16  # More one bits than this are shown as a count.
_BAR = 30  # The length of the largest size's bar.


def explain_encoding(
    given: Stream, read: Transform, encode: Transform, probability: float | None
) -> Iterator[str]:
    """Yield the size for each exponent, and then the lines for the file. `read` gives events."""
    with source.spooled(given) as replay:
        head, file = streams.peek(encode(replay()), 1)
        exponent = golomb.read_exponent(head)
        found = costs(read(replay()), exponent)
        if probability is None:
            is_best = exponent == found.bits.index(min(found.bits))
            yield from _sizes(found, exponent, "chosen" if is_best else "asked for")
        else:
            yield from _rule(probability, exponent)
            yield from _sizes(found, exponent, "from the odds")
        yield from explain(file)


def _rule(probability: float, exponent: int) -> Iterator[str]:
    median = median_run(probability)
    yield f"at odds of p = {odds(probability)}, the median run is about -ln 2 / ln p = {median}"
    limits = f"from 0 to {golomb.MAX_EXPONENT}"
    yield f"the exponent is log2 of that, rounded down and kept {limits}: {exponent}"


def _sizes(found: Costs, chosen: int, why: str) -> Iterator[str]:
    def row(label: object, bits: float, note: str) -> str:
        bar = "#" * math.ceil(_BAR * bits / max(*found.bits, found.entropy))
        return f"{label:>8}  {round(bits, 1):>10}  {marked(bar.ljust(_BAR))}  {note}"

    least = min(found.bits)
    yield (
        heading(f"{'exponent':>8}  {'bits':>10}")
        + "  (a higher one has fewer ones, but more low bits)"
    )
    for exponent, bits in enumerate(found.bits):
        notes = ["the least"] if bits == least else []
        if exponent == chosen:
            notes.append(why)
        yield row(exponent, bits, "<- " + ", ".join(notes) if notes else "")
    yield row("entropy", found.entropy, f"at {found.favourable / found.events:.1%} favourable")
    if why == "chosen" and found.bits.count(least) > 1:
        yield "of exponents that tie, the lowest is chosen"
    if least < round(found.entropy, 1):
        yield "the entropy is an average over random events, so these events can take less"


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
