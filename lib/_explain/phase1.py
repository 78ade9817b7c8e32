"""Phase 1's working: the sorted rotations of each block."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .. import header, ph1
from .._base import streams
from .._base.streams import Stream
from .._cli import printable
from ..unbwt import link_rows
from .page import heading, marked

_ROTATION_WIDTH = 50


def explain(file: Stream) -> Iterator[str]:
    """Yield the lines for a phase 1 file. The rotations are rebuilt from its last columns."""
    head, file = streams.peek(file, header.SIZE)
    block_size = header.unpack(1, head)
    yield f"header {printable.hexadecimal(head)}: phase 1, block size {block_size}"
    for number, block in enumerate(ph1.blocks(file), 1):
        offset, last, marker_row = block
        yield heading(
            f"block {number}, at byte {offset}: {len(last) - 1} bytes and the marker \\x03"
        )
        text = ph1.backward_block(block)
        yield f"  text         {printable.clip(printable.data(text[:65]), 64)}"
        yield f"  last column  {marked(printable.clip(printable.data(last[:65]), 64))}"
        following, digits = link_rows(last, marker_row), max(len(str(len(last))), 3)
        yield heading(f"  {'row':>{digits}}  sorted rotation [last column]")
        for row in range(len(last)):
            end = marked(f"[{printable.data(last[row : row + 1])}]")
            note = "  <- text" if row == marker_row else ""
            yield f"  {row:>{digits}}  {_rotation(last, following, row)} {end}{note}"


def _rotation(last: bytes, following: Sequence[int], row: int) -> str:
    """Return a row, but for its last byte."""
    start = bytearray()
    for _ in range(min(len(last) - 1, _ROTATION_WIDTH + 1)):
        row = following[row]
        start.append(last[row])
    return printable.clip(printable.data(bytes(start)), _ROTATION_WIDTH)
