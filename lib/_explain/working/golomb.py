"""The Golomb code: the codeword of each run, and what each exponent would cost."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from ... import golomb
from ..._base import automaton
from ..._base.records import NamedTuple
from ..._base.streams import Stream
from .huffman import entropy

# `rest` is the bits after the leading ones. `run` is None for padding, or a codeword that is cut.
Codeword = NamedTuple("Codeword", [("run", "int | None"), ("ones", int), ("rest", str)])

# `bits` is indexed by exponent. The events include the appended one, and `entropy` is for them all.
Costs = NamedTuple(
    "Costs", [("bits", list[int]), ("events", int), ("favourable", int), ("entropy", float)]
)


def odds(probability: float) -> str:
    """Return a probability as a decimal or as a fraction, whichever is shorter."""
    fraction = Fraction(probability).limit_denominator()
    if float(fraction) != probability:
        return str(probability)
    return min(str(probability), str(fraction), key=len)


def median_run(probability: float) -> str:
    """Return about the median length of a run, whose logarithm exponent_for() takes.

    It is rounded down, since 7.9996 as 8.00 would seem to give the next exponent.
    """
    return f"{math.floor(-math.log(2) / math.log(probability) * 100) / 100:.2f}"


def codewords(exponent: int, body: Stream) -> Iterator[Codeword]:
    """Yield the codewords that follow a file's first byte, and then any bits that are left."""
    ones = 0  # The automaton gives each of a codeword's leading ones as a word of its own.
    for word, powers, state in automaton.trace(partial(golomb.rule, exponent), body):
        if word == "1":
            ones += 1
        elif state != automaton.START:
            yield Codeword(None, ones, word)
            return
        else:
            remainder = golomb.event_count(powers, exponent) - 1  # Less the event that ends it.
            yield Codeword((ones << exponent) + remainder, ones, word)
            ones = 0
    if ones:
        yield Codeword(None, ones, "")


def costs(events: Stream, chosen: int) -> Costs:
    """Return the size for each exponent up to the chosen one, and as far as any could win."""
    runs: Counter[int] = Counter()
    open_run = 0
    for piece in events:
        lengths = list(map(len, piece.split(b"0")))
        lengths[0] += open_run
        open_run = lengths.pop()
        runs.update(lengths)
    runs[open_run] += 1  # The appended event ends it.

    # Once every quotient is 0, a higher exponent only adds a bit to each run.
    highest = max(chosen, min(max(runs).bit_length(), golomb.MAX_EXPONENT))
    bits = [
        sum(count * ((run >> exponent) + 1 + exponent) for run, count in runs.items())
        for exponent in range(highest + 1)
    ]
    favourable = sum(run * count for run, count in runs.items())
    total = favourable + sum(runs.values())
    return Costs(bits, total, favourable, total * entropy([favourable, total - favourable]))
