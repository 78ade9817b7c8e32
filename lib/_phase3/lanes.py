"""Lanes: 16 numbers, one for each outcome of a decision.

Every number fits 16 bits, so that the kernel can hold all of them in one vector.
"""

from __future__ import annotations

from itertools import accumulate

from .range_coder import CERTAIN

LANES = 16
LOWEST, HIGHEST = -32768, 32767
_DOUBLING = 2048  # A score is a logarithm: this much more makes an outcome twice as likely.
_SHARED = CERTAIN - 1 - LANES  # What is left to share out once every outcome has 1.

Lanes = list[int]


def add(one: Lanes, other: Lanes) -> Lanes:
    """Return the sums, held within 16 bits."""
    sums = [a + b for a, b in zip(one, other)]
    if min(sums) >= LOWEST and max(sums) <= HIGHEST:
        return sums
    return [min(max(value, LOWEST), HIGHEST) for value in sums]


def scale(one: Lanes, other: Lanes) -> Lanes:
    """Return the rounded products, where 32768 stands for 1."""
    return [(a * b + 16384) >> 15 for a, b in zip(one, other)]


def softmax(scores: Lanes) -> tuple[Lanes, Lanes]:
    """Return each outcome's probability, and where its interval ends for the range coder.

    Each interval is 1 wider than the probability, so that any outcome can be coded.
    """
    top = max(scores)
    gaps = [min(top - score, HIGHEST) for score in scores]
    # A weight halves with each whole doubling in its gap, and falls in a straight line between.
    weights = [(4095 - gap % _DOUBLING) >> (gap // _DOUBLING) for gap in gaps]
    # `unit / 4096` is about `_SHARED / sum(weights)`. The kernel looks it up by eighths of the sum.
    unit = (_SHARED << 9) // (sum(weights) // 8 + 1)
    probabilities = [(weight * unit) >> 12 for weight in weights]
    ends = [((total * unit) >> 12) + count for count, total in enumerate(accumulate(weights), 1)]
    return probabilities, ends
