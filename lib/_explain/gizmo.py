"""The Golomb code's working: each run with its bits."""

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
    yield f"exponent {exponent}: a 1 for each {1 << exponent} events, a 0, {exponent} bits more"
    yield heading(f"{'run':>7}{'favourable':>13}  bits")
    number = ones = 0
    words = automaton.trace(partial(golomb.rule, exponent), streams.split(file, 1)[1])
    for word, powers, state in words:
        if word == "1":
            ones += 1
        elif state:
            yield f"{'cut':>7}{'':>13}  {_unary(ones)}{word}"
            return
        else:
            number += 1
            run = (ones << exponent) + golomb.event_count(powers, exponent) - 1
            yield f"{number:>7}{run:>13}  {marked(_unary(ones) + '0')} {word[1:]}"
            ones = 0
    if ones:
        yield f"{'padding' if number and ones < 8 else 'cut':>7}{'':>13}  {_unary(ones)}"


def _unary(ones: int) -> str:
    return "1" * ones if ones <= _MOST_ONES else f"({ones} ones) "
