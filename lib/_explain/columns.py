"""The Burrows-Wheeler transform of one block, in each direction."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence

from .._cli import printable
from .._phase1.unbwt import link_rows
from .page import heading, marked, tail
from .working import bwt

_ROTATION_WIDTH = 50
_TEXT_WIDTH = 40


def rotations(last: bytes, marker_row: int) -> Iterator[str]:
    """Yield the sorted rotations, rebuilt from the last column."""
    following = link_rows(last, marker_row)
    digits = max(len(str(len(last))), len("row"))
    yield heading(f"  {'row':>{digits}}  sorted rotation [last column]")
    for row in range(len(last)):
        end = marked(f"[{printable.data(last[row : row + 1])}]")
        note = "  <- text" if row == marker_row else ""
        yield f"  {row:>{digits}}  {_rotation(last, following, row)} {end}{note}"


def inverse(last: bytes, marker_row: int) -> Iterator[str]:
    """Yield the first and last columns with their ranks, and then the walk between them."""
    following = link_rows(last, marker_row)
    ranks = bwt.ranks(last, following)
    digits = max(len(str(len(last))), len("step"))
    width = 8 + len(str(len(last)))

    def ranked(row: int) -> str:
        return f"{printable.byte(last[row])}#{ranks[row]}".ljust(width)

    titles = f"  {'row':>{digits}}  {'first':<{width}}{'last':<{width}}"
    yield heading(titles) + "(first is last, sorted; #2 is a byte's 2nd copy)"
    for row, link in enumerate(following):
        note = "<- the marker: start here" if row == marker_row else ""
        yield f"  {row:>{digits}}  {ranked(link)}{marked(ranked(row))}{note}"
    yield "walk: write the row's first byte, then go to the row where that copy is last"

    def walk_line(step: object, row: object, first: str, link: object, so_far: str) -> str:
        return f"  {step:>{digits}}  {row:>{digits}}  {first:<{width}}{link:>{digits}}  {so_far}"

    yield heading(walk_line("step", "row", "first", "next", "text so far"))
    text: deque[int] = deque(maxlen=_TEXT_WIDTH + 1)
    for step, (row, link) in enumerate(bwt.walk(following, marker_row), 1):
        text.append(last[link])
        yield walk_line(step, row, marked(ranked(link)), link, tail(bytes(text), _TEXT_WIDTH))


def _rotation(last: bytes, following: Sequence[int], row: int) -> str:
    """Return a row's rotation without its last byte, cut to fit the page."""
    start = bytearray()
    for _ in range(min(len(last) - 1, _ROTATION_WIDTH + 1)):
        row = following[row]
        start.append(last[row])
    return printable.clip(printable.data(bytes(start)), _ROTATION_WIDTH)
