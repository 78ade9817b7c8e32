"""The walk through a block's sorted rotations, which visits them in the order of the text."""

from __future__ import annotations

from array import array
from collections.abc import Iterator, Sequence


def walk(following: Sequence[int], marker_row: int) -> Iterator[tuple[int, int]]:
    """Yield, for each byte of the text, the row in which it is first and that in which it is last.

    `following` is from link_rows(). In a corrupt block, the walk ends early.
    """
    row = marker_row
    while (link := following[row]) != marker_row:
        yield row, link
        row = link


def ranks(last: bytes, following: Sequence[int]) -> Sequence[int]:
    """Return, for each row, which copy of its byte the last column holds there, counting from 1."""
    found = array("I", [0]) * len(last)
    copies = [0] * 256
    for link in following:
        copies[last[link]] += 1
        found[link] = copies[last[link]]
    return found
