"""The Golomb code's working: each run with its arithmetic and its bits."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from .. import golomb, header
from .._base import automaton, streams
from .._base.streams import Stream
from .page import heading, marked

_MOST_ONES = 16


def explain(file: Stream) -> Iterator[str]:
    """Yield the lines for a Golomb file."""
    head, file = streams.peek(file, header.SIZE)
    exponent = golomb.read_exponent(head)
    width = min(3 * len(str(1 << exponent)) + 14, 34) if exponent else 12
    if exponent:
        rest = f"r in {exponent} bit{'s' * (exponent > 1)}"
        yield f"exponent {exponent}: a run of q x {1 << exponent} + r is q ones, a zero, and {rest}"
    else:
        yield "exponent 0: a run of n is n ones and a zero"
    yield heading(f"{'run':>7}  {'favourable':<{width}}bits")
    number = ones = 0
    row = ""  # Each waits for the next, as only then is it known not to be the last.
    for word, powers, state in automaton.trace(
        partial(golomb.rule, exponent), streams.split(file, 1)[1]
    ):
        if word == "1":
            ones += 1
            continue
        yield from filter(None, [row])
        if state:
            yield f"{'cut':>7}  {'':<{width}}{_unary(ones)}{word}"
            return
        number += 1
        run = (ones << exponent) + golomb.event_count(powers, exponent) - 1
        bits = f"{marked(_unary(ones) + '0')} {word[1:]}"
        row = f"{number:>7}  {_arithmetic(run, exponent):<{width - 1}} {bits}"
        ones = 0
    is_whole = bool(row) and ones < 8
    yield from filter(None, [row])
    if is_whole:
        yield f"{'^':>7}  this run ends with the appended event, which decoding drops"
    if ones:
        yield f"{'padding' if is_whole else 'cut':>7}  {'':<{width}}{_unary(ones)}"


def _arithmetic(run: int, exponent: int) -> str:
    if not exponent:
        return str(run)
    return f"{run} = {run >> exponent} x {1 << exponent} + {run % (1 << exponent)}"


def _unary(ones: int) -> str:
    return "1" * ones if ones <= _MOST_ONES else f"({ones} ones) "
