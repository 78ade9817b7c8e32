"""Finds and sorts the B* suffixes, from which bwt.py works out the order of the rest.

A suffix rises if it sorts below the one that starts a byte later, and otherwise falls; the last one
falls. A B* suffix is a rising suffix just before a falling one.
"""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Sequence
from functools import partial

_HUGE_GROUP = 1 << 18  # Above this, a list and a key for each suffix would take too much memory.
_KEY_MEMORY = 1 << 25  # The most bytes that the keys of one group may take.
_FIRST_WIDTH = 24  # Tells most suffixes of a text apart in one step.
_BYTES_PER_STEP = 256  # Slicing and hashing this much costs about as much as the loop around it.
_STEPS_PER_BYTE = 4  # Text needs about one. Past this, a linear sort is the quicker way.


def find_bstar(text: bytes) -> array[int]:
    """Return where the B* suffixes start, in text order."""
    starts = array("I")
    previous, rise = 256, -1
    for at, byte in enumerate(text, -1):
        if byte > previous:
            rise = at
        elif byte < previous and rise >= 0:
            starts.append(rise)
            rise = -1
        previous = byte
    if rise >= 0:
        starts.append(rise)
    return starts


def sort_bstar(text: bytes) -> array[int] | None:
    """Return them sorted as far as the last column shows, or None if that takes too long.

    It sorts a group by its next few bytes, and then each part that is still tied by the bytes
    after.

    The place of one B* suffix decides only the places of the suffixes back to the one before it.
    Tied ones that follow the same such stretch give the same last column in any order, so they
    stay tied. That makes a long repeat cheap: only those at its start need a deep look.
    """
    starts = find_bstar(text)
    start_before = array("I", [0]) * len(text)
    for earlier, later in zip(starts, starts[1:]):
        start_before[later] = earlier

    def same_past(group: Sequence[int]) -> bool:
        first = group[0]
        past = text[start_before[first] : first]
        if first == starts[0] or not text.endswith(past, 0, group[-1]):
            return False
        return all(text.endswith(past, 0, start) for start in group)

    order = array("I")
    budget = _STEPS_PER_BYTE * len(text)
    stack: list[tuple[Sequence[int], int]] = [(starts, 0)] if starts else []
    while stack:
        group, depth = stack.pop()
        if len(group) == 1 or same_past(group):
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
