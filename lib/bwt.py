"""The Burrows-Wheeler transform."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from .kernel import twin

_HUGE_GROUP = 1 << 18  # Above this, a list and a key for each suffix would take too much memory.
_KEY_MEMORY = 1 << 25  # The most bytes that the keys of one group may take.
_FIRST_WIDTH = 48  # Tells most suffixes of a text apart in one step.
_BYTES_PER_STEP = 256  # Slicing and hashing this much costs about as much as the loop around it.
_STEPS_PER_BYTE = 7  # Text needs two to four. Past this, DC3 is the quicker way.


@twin
def bwt(text: bytes) -> tuple[bytes, int]:
    """Return the last column of a text that ends with its marker, and the row of suffix 0.

    The rows are the sorted suffixes, where a prefix of another comes first. The last column is
    the byte cyclically before each.
    """
    before = text[-1:] + text[:-1]
    order = _sort_by_slices(text, before)
    if order is None:
        from .dc3 import suffix_array

        order = suffix_array(text)
    return bytes(map(before.__getitem__, order)), order.index(0)


def _sort_by_slices(text: bytes, before: bytes) -> array[int] | None:
    """Return the suffixes sorted as far as the last column shows, or None if that runs long.

    Tied suffixes that all follow the same byte give the same column in any order, so they stay
    tied. That makes a long repeat cheap: only the suffixes at its start need a deep look.
    """
    order = array("I")
    budget = _STEPS_PER_BYTE * len(text)
    stack: list[tuple[Sequence[int], int]] = [(range(len(text)), 0)]
    while stack:
        group, depth = stack.pop()
        if len(group) == 1 or (group[0] != 0 and len({before[i] for i in group}) == 1):
            order.extend(group)
            continue
        parts: defaultdict[bytes, list[int] | array[int]]
        if len(group) > _HUGE_GROUP:
            width, parts = 2, defaultdict(partial(array, "I"))
        else:
            width = min(max(_FIRST_WIDTH, 3 * depth), _KEY_MEMORY // len(group))
            parts = defaultdict(list)
        budget -= len(group) * (1 + width // _BYTES_PER_STEP)
        if budget < 0:
            return None
        end = depth + width
        for start in group:
            parts[text[start + depth : start + end]].append(start)
        stack += [(parts[key], end) for key in sorted(parts, reverse=True)]
    return order
