"""The adaptive coder's working: for each pair, what it expected, what came, and the cost."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from .._cli import printable
from .._phase3 import adaptive
from .._phase3.lanes import Lanes
from .._phase3.range_coder import CERTAIN
from .page import field, heading, marked

_CHOICES_WIDTH = 44
_ROW = f"  {{:<12}} {{:<9}}{{:<{_CHOICES_WIDTH}}}{{:>6}}"


def lines(column: bytes, known: bytes) -> Iterator[str]:
    """Yield the lines for the bytes of one frame."""
    steps: list[tuple[list[float], int]] = []  # The probabilities and outcome of each decision.
    raw: list[int] = []

    def choose(ends: Lanes, outcome: int) -> int:
        steps.append(([(end - start) / CERTAIN for start, end in zip([0, *ends], ends)], outcome))
        return outcome

    def plain_bits(count: int, number: int) -> int:
        raw.append(count)
        return number

    code_pair, candidates = adaptive.model(choose, plain_bits)
    yield field("list", printable.listing(known, 62) or "empty")
    yield field("column", f"{len(column)} bytes, as pairs: a byte and how often it comes")
    yield field("cost", "an outcome of probability p takes -log2 p bits")
    yield heading(_ROW.format("pair", "decision", "likeliest, and [the outcome]", "bits"))
    for start, end in adaptive.runs(column):
        byte, count = column[start], end - start
        names = ["other", *(printable.byte(one) if one < 256 else "" for one in candidates[1:])]
        code_pair(byte, count - 1)
        decisions: list[tuple[str, Callable[[int], str]]] = [("byte", names.__getitem__)]
        _, place = steps[0]
        if place == adaptive.ESCAPE:
            decisions += [("high", "{:X}_".format), ("low", "_{:X}".format)]
        decisions += [("count", _count), ("digits", _top_bits)]
        pair = f"{printable.byte(byte)} x{count}"
        for (title, name), (shares, outcome) in zip(decisions, steps):
            cost = f"{-math.log2(shares[outcome]):.2f}"
            yield _ROW.format(pair, title, _choices(shares, outcome, name), cost)
            pair = ""
        if sum(raw):
            yield _ROW.format("", "plain", "the rest of the count, as it is", f"{sum(raw):.2f}")
        steps.clear()
        raw.clear()


def _count(lane: int) -> str:
    if lane < adaptive.SHORT:
        return f"x{lane + 1}"
    bits = lane - 4  # Of the repeats, which are one fewer than the count.
    least, most = 2 ** (bits - 1) + 1, 2**bits
    return f"x{least}-{most}" if lane < 15 else f"x{least}+"


def _top_bits(lane: int) -> str:
    return f"1{lane:03b}" if lane < 8 else ""


def _choices(shares: list[float], outcome: int, name: Callable[[int], str]) -> str:
    """Return as many outcomes as fit, by falling probability. The true one is always there."""
    order = sorted(filter(name, range(len(shares))), key=lambda lane: -shares[lane])
    texts = {
        lane: f"{name(lane)} {shares[lane]:.{0 if shares[lane] > 0.01 else 2}%}" for lane in order
    }
    texts[outcome] = f"[{texts[outcome]}]"
    while len(line := ", ".join(texts.values())) > _CHOICES_WIDTH:
        del texts[next(lane for lane in reversed(texts) if lane != outcome)]
    return line.ljust(_CHOICES_WIDTH).replace(texts[outcome], marked(texts[outcome]))
