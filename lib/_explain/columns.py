"""The Burrows-Wheeler transform of one block, in each direction."""

from __future__ import annotations

from array import array
from collections import deque
from collections.abc import Iterator, Sequence

from .._cli import printable
from ..unbwt import link_rows
from .page import heading, marked, tail

_ROTATION_WIDTH = 50
_TEXT_WIDTH = 40


def rotations(last: bytes, marker_row: int) -> Iterator[str]:
    """Yield the sorted rotations, rebuilt from the last column."""
    following, digits = link_rows(last, marker_row), max(len(str(len(last))), 3)
    yield heading(f"  {'row':>{digits}}  sorted rotation [last column]")
    for row in range(len(last)):
        end = marked(f"[{printable.data(last[row : row + 1])}]")
        note = "  <- text" if row == marker_row else ""
        yield f"  {row:>{digits}}  {_rotation(last, following, row)} {end}{note}"


def inverse(last: bytes, marker_row: int) -> Iterator[str]:
    """Yield the first and last columns with their ranks, and then the walk between them."""
    following, digits = link_rows(last, marker_row), max(len(str(len(last))), 4)
    width = 8 + len(str(len(last)))
    starts: dict[int, int] = {}
    ranks = array("I", [0]) * len(last)
    for row, link in enumerate(following):
        ranks[link] = row - starts.setdefault(last[link], row) + 1

    def ranked(row: int) -> str:
        return f"{printable.byte(last[row])}#{ranks[row]}".ljust(width)

    titles = f"  {'row':>{digits}}  {'first':<{width}}{'last':<{width}}"
    yield heading(titles) + "(first is last, sorted; #2 is a byte's 2nd copy)"
    for row, link in enumerate(following):
        note = "<- the marker: start here" if row == marker_row else ""
        yield f"  {row:>{digits}}  {ranked(link)}{marked(ranked(row))}{note}"
    yield "walk: write the row's first byte, then go to the row where that copy is last"
    form = f"  {{:>{digits}}}  {{:>{digits}}}  {{:<{width}}}{{:>{digits}}}  {{}}"
    yield heading(form.format("step", "row", "first", "next", "text so far"))
    row, text = marker_row, deque(b"", _TEXT_WIDTH + 1)
    for step in range(1, len(last)):
        if (link := following[row]) == marker_row:
            return
        text.append(last[link])
        yield form.format(step, row, marked(ranked(link)), link, tail(bytes(text), _TEXT_WIDTH))
        row = link


def _rotation(last: bytes, following: Sequence[int], row: int) -> str:
    """Return a row, but for its last byte."""
    start = bytearray()
    for _ in range(min(len(last) - 1, _ROTATION_WIDTH + 1)):
        row = following[row]
        start.append(last[row])
    return printable.clip(printable.data(bytes(start)), _ROTATION_WIDTH)
