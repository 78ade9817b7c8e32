"""The Burrows-Wheeler transform by two-stage sorting (Itoh and Tanaka, as refined by Mori).

Only the B* suffixes, about a third of a text, are compared; bstar.py defines the terms. Two
suffixes that start with the same byte are in the order of the suffixes after them. So one pass
over the sorted rows then places the other rising suffixes, and one more the falling.
"""

from __future__ import annotations

from array import array
from collections import defaultdict
from functools import partial

from .._base.kernel import twin
from .bstar import sort_bstar
from .dc3 import suffix_array

_SMALL = 512  # Up to this length, sorting whole suffixes is quickest, though it copies each.


def bwt(text: bytes) -> tuple[bytes, int]:
    """Return the last column of a text that ends with its marker, and the marker's row in it.

    The rows are the sorted suffixes, where a prefix of another comes first. The last column is
    the byte cyclically before each.
    """
    return bwt_with_marker(bytes(text), b"")


@twin
def bwt_with_marker(text: bytes, marker: bytes) -> tuple[bytes, int]:
    """As bwt(). The marker, at most one byte, is apart to spare the kernel a copy of the text."""
    text += marker
    before = text[-1:] + text[:-1]
    if len(text) <= _SMALL:
        rows = array("I", sorted(range(len(text)), key=lambda start: text[start:]))
    elif (bstar := sort_bstar(text)) is not None:
        rising = _place_rising(text, before, bstar)
        rows = _place_falling(text, before, rising)
    else:
        rows = suffix_array(text)
    return bytes(map(before.__getitem__, rows)), rows.index(0)


def _place_rising(text: bytes, before: bytes, bstar: array[int]) -> dict[int, array[int]]:
    """Return the sorted rising suffixes that start with each byte.

    It works from the last row up. Among suffixes that share two bytes, the B* are lowest.
    """
    bstar_of: defaultdict[int, array[int]] = defaultdict(partial(array, "I"))
    for start in reversed(bstar):
        bstar_of[text[start] << 8 | text[start + 1]].append(start)
    others_of: defaultdict[int, array[int]] = defaultdict(partial(array, "I"))
    alphabet = sorted(set(text), reverse=True)
    rising = {}
    for index, first in enumerate(alphabet):
        rows = array("I")
        for second in alphabet[: index + 1]:
            for group in others_of[first << 8 | second], bstar_of[first << 8 | second]:
                for start in group:  # Where second is first, the group grows as it is read.
                    byte = before[start]
                    if byte <= first and start > 0:  # The suffix before this one rises too.
                        others_of[byte << 8 | first].append(start - 1)
                rows += group
        rising[first] = rows[::-1]
    return rising


def _place_falling(text: bytes, before: bytes, rising: dict[int, array[int]]) -> array[int]:
    """Return all the rows. Among suffixes that share a byte, the falling are lowest."""
    falling = [array("I") for _ in range(256)]
    falling[text[-1]].append(len(text) - 1)
    rows = array("I")
    for first in sorted(rising):
        for group, lowest in (falling[first], first), (rising[first], first + 1):
            for start in group:  # The falling group grows as it is read.
                byte = before[start]
                if byte >= lowest and start > 0:  # The suffix before this one falls.
                    falling[byte].append(start - 1)
            rows += group
    return rows
