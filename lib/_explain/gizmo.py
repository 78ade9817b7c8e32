"""The Golomb code's working: each run with its arithmetic and its bits."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from .. import golomb
from .._base import automaton, header, streams
from .._base.streams import Stream
from .page import heading, marked

_MOST_ONES = 16  # More one bits than this are shown as a count.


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
    runs = 0
    ones = 0  # The automaton gives each of a code's leading ones as a word of its own.
    held = ""  # A run's line is held until the next code has been read.
    for word, powers, state in automaton.trace(partial(golomb.rule, exponent), body):
        if word == "1":
            ones += 1
            continue
        if held:
            yield held
        if state != automaton.START:
            yield line("cut", "", _unary(ones) + word)
            return
        runs += 1
        remainder = golomb.event_count(powers, exponent) - 1  # Less the event that ends the run.
        run = (ones << exponent) + remainder
        bits = marked(_unary(ones) + "0") + " " + word[1:]
        held = line(str(runs), _arithmetic(run, exponent), bits)
        ones = 0
    if held:
        yield held
    ends_well = runs > 0 and ones < 8
    if ends_well:
        yield f"{'^':>7}  this run ends with the appended event, which decoding drops"
    if ones:
        yield line("padding" if ends_well else "cut", "", _unary(ones))


def _arithmetic(run: int, exponent: int) -> str:
    if not exponent:
        return str(run)
    return f"{run} = {run >> exponent} x {1 << exponent} + {run % (1 << exponent)}"


def _unary(ones: int) -> str:
    return "1" * ones if ones <= _MOST_ONES else f"({ones} ones) "
