"""Decisions among 16 outcomes: from scores to probabilities, and from those to bytes and back.

A list of 16 numbers, one for each outcome, is called lanes. Every number fits 16 bits, so that the
kernel holds them in one vector. A score is a logarithm: 2048 more makes an outcome twice as likely.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable
from itertools import accumulate

LANES = 16
LOWEST, HIGHEST = -32768, 32767
CERTAIN = 1 << 15  # Probabilities are shares of this.
_SHARED = CERTAIN - 1 - LANES  # What is left once every outcome has 1.
_LEAST_RANGE = 1 << 24

Lanes = list[int]

# Each takes what to code and returns it. A decoder's ignore what they are given.
Choose = Callable[[Lanes, int], int]  # An outcome, given where each one's interval ends.
Digits = Callable[[int, int], int]  # A number of so many bits, up to 15, all equally likely.


def add(one: Lanes, other: Lanes) -> Lanes:
    """Return the sums, held within 16 bits."""
    sums = [a + b for a, b in zip(one, other)]
    if min(sums) >= LOWEST and max(sums) <= HIGHEST:
        return sums
    return [min(max(value, LOWEST), HIGHEST) for value in sums]


def scale(one: Lanes, other: Lanes) -> Lanes:
    """Return the rounded products, where 32768 stands for 1."""
    return [a * b + 16384 >> 15 for a, b in zip(one, other)]


def decide(choose: Choose, scores: Lanes, outcome: int) -> tuple[int, Lanes]:
    """Code an outcome. Return it, and by how much each probability fell short of the truth."""
    top = max(scores)
    gaps = [min(top - score, HIGHEST) for score in scores]
    weights = [4095 - gap % 2048 >> gap // 2048 for gap in gaps]  # Straight between powers of two.
    unit = (_SHARED << 9) // (sum(weights) // 8 + 1)  # Coarse, so that the kernel can look it up.
    ends = [(total * unit >> 12) + count for count, total in enumerate(accumulate(weights), 1)]
    outcome = choose(ends, outcome)
    errors = [-(weight * unit >> 12) for weight in weights]
    errors[outcome] += HIGHEST
    return outcome, errors


def encoder() -> tuple[Choose, Digits, Callable[[], bytes]]:
    """Return the two ways to code, and finish(), which gives the bytes.

    The bytes are one long fraction. Each choice narrows the range that it may lie in, and adds the
    start of the new range to its last four bytes.
    """
    out, span = bytearray(4), (1 << 32) - 1

    def increase(amount: int) -> None:
        at = len(out)
        while amount:
            at -= 1
            amount, out[at] = divmod(out[at] + amount, 256)

    def narrow(start: int, size: int) -> None:
        nonlocal span
        increase(start)
        span = size
        while span < _LEAST_RANGE:
            span <<= 8
            out.append(0)

    def choose(ends: Lanes, outcome: int) -> int:
        step, start = span // CERTAIN, ends[outcome - 1] if outcome else 0
        narrow(step * start, step * (ends[outcome] - start))
        return outcome

    def digits(count: int, number: int) -> int:
        narrow((span >> count) * number, span >> count)
        return number

    def finish() -> bytes:
        increase(_LEAST_RANGE - 1)  # Rounded up, the fraction needs only one of its last four.
        return bytes(out[:-3])

    return choose, digits, finish


def decoder(data: bytes) -> tuple[Choose, Digits, Callable[[], bool]]:
    """Return the two ways to decode, and finish(), which tells whether the data is just used up."""
    value, span = int.from_bytes(data[:4].ljust(4, b"\0"), "big"), (1 << 32) - 1
    used = 1

    def narrow(start: int, size: int) -> None:
        nonlocal value, span, used
        value, span = value - start, size
        while span < _LEAST_RANGE:
            value, span = value << 8 | sum(data[used + 3 : used + 4]), span << 8
            used += 1

    def choose(ends: Lanes, _outcome: int) -> int:
        step = span // CERTAIN
        if (outcome := bisect_right(ends, value // step)) == LANES or used > len(data):
            raise ValueError("no outcome")
        start = ends[outcome - 1] if outcome else 0
        narrow(step * start, step * (ends[outcome] - start))
        return outcome

    def digits(count: int, _number: int) -> int:
        if (number := value // (span >> count)) >> count:
            raise ValueError("no number")
        narrow((span >> count) * number, span >> count)
        return number

    return choose, digits, lambda: used == len(data)
