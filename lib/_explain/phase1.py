"""Phase 1's working: the sorted rotations of each block, or the walk that undoes them."""

from __future__ import annotations

from collections.abc import Iterator

from .. import ph1
from .._base import header, streams
from .._base.streams import Stream
from .._cli import printable
from . import columns, typed
from .page import heading, is_plain_text, marked, text_lines


def explain(file: Stream, forward: bool) -> Iterator[str]:
    """Yield the lines for a phase 1 file."""
    head, file = streams.peek(file, header.SIZE)
    block_size = header.unpack(1, head)
    yield f"header {printable.hexadecimal(head)}: phase 1, block size {block_size}"
    for number, block in enumerate(ph1.blocks(file), 1):
        offset, last, row = block
        yield heading(
            f"block {number}, at byte {offset}: {len(last) - 1} bytes and the marker \\x03"
        )
        if forward:
            yield f"  text         {_clipped(ph1.backward_block(block))}"
            yield f"  last column  {marked(_clipped(last))}"
        if (copies := last.count(ph1.MARKER)) > 1:
            spelled = printable.hexadecimal(row.to_bytes(ph1.ROW_SIZE, "little"))
            yield f"  row field    {marked(spelled)}, after a column with {copies} of \\x03:"
            yield f"               the marker is in row {row}, and ranks before the other \\x03s"
        yield from (columns.rotations if forward else columns.inverse)(last, row)
        ph1.backward_block(block)  # A corrupt block ends the lines here.


def explain_backward(given: Stream) -> Iterator[str]:
    """Yield the lines for a phase 1 file, or for a last column that was typed."""
    head, given = streams.peek(given, header.SIZE)
    if not is_plain_text(head):
        yield from explain(given, forward=False)
        return
    [block] = ph1.blocks([typed.ph1_file(given)])
    _, last, marker_row = block
    yield "no phase 1 header, so this is a last column, and its $ is the marker \\x03"
    yield from columns.inverse(last, marker_row)
    yield from text_lines(ph1.backward_block(block))


def _clipped(data: bytes) -> str:
    return printable.clip(printable.data(data[:65]), 64)
