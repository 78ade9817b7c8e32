"""Finds and sorts the peaks, the suffixes from which bwt.py induces the rest.

A suffix rises if it sorts below the next one, and otherwise falls; the last one falls. A peak is
a rising suffix just before a falling one (a B* suffix, in the literature).
"""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from ._base import meter

_HUGE_GROUP = 1 << 18  # Above this, a list and a key for each peak would take too much memory.
_SLOW_GROUP = 1 << 10  # Takes long enough for a word to the progress line.
_KEY_MEMORY = 1 << 25  # The most bytes that the keys of one group may take.
_FIRST_WIDTH = 24  # Tells most peaks of a text apart in one step.
_BYTES_PER_STEP = 256  # Slicing and hashing this much costs about as much as the loop around it.
_STEPS_PER_BYTE = 4  # Text needs about one. Past this, a linear sort is the quicker way.


def find_peaks(text: bytes) -> array[int]:
    """Return where the peaks start, in text order."""
    peaks = array("I")
    previous, rise = 256, -1
    for at, byte in enumerate(text, -1):
        if byte > previous:
            rise = at
        elif byte < previous and rise >= 0:
            peaks.append(rise)
            rise = -1
        previous = byte
    if rise >= 0:
        peaks.append(rise)
    return peaks


def sort_peaks(text: bytes) -> array[int] | None:
    """Return the peaks sorted as far as the last column shows, or None if that runs long.

    A peak's place decides only the places of the suffixes back to the peak before it. Tied peaks
    that follow the same such stretch give the same last column in any order, so they stay tied.
    That makes a long repeat cheap: only the peaks at its start need a deep look.
    """
    peaks = find_peaks(text)
    meter.reached(0.1)
    peak_before = array("I", [0]) * len(text)
    for earlier, later in zip(peaks, peaks[1:]):
        peak_before[later] = earlier

    def same_past(group: Sequence[int]) -> bool:
        first = group[0]
        past = text[peak_before[first] : first]
        if first == peaks[0] or not text.endswith(past, 0, group[-1]):
            return False
        return all(text.endswith(past, 0, start) for start in group)

    order = array("I")
    budget = _STEPS_PER_BYTE * len(text)
    stack: list[tuple[Sequence[int], int]] = [(peaks, 0)] if peaks else []
    while stack:
        group, depth = stack.pop()
        if len(group) == 1 or same_past(group):
            order.extend(group)
            continue
        if len(group) > _SLOW_GROUP:
            meter.reached(0.15 + 0.5 * len(order) / len(peaks))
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
