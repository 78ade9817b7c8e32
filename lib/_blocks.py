"""Cuts a phase 1 file into its blocks, and gathers them for the workers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from . import header
from ._base import spans, streams
from ._base.spans import Parts
from ._base.streams import Stream

MARKER = b"\x03"
ROW_SIZE = 4  # A block whose text holds the marker byte is followed by the true marker's row.
BATCH = 1 << 18  # Small blocks go to a worker together, at least this many bytes of them...
BATCH_BLOCKS = 1 << 12  # ...or this many blocks.
TOO_LONG = "the original is longer than max_size"

Cut = tuple[
    int, Parts, int
]  # A block's offset, the parts of its last column, and the marker's row.


def cut(ph1: Stream, max_size: int | None = None) -> Iterator[Cut]:
    """Yield the blocks of a file whose text may be at most `max_size` bytes, and its pauses."""
    file = streams.reading(ph1)
    yield from file.wait(header.SIZE)
    block_size = header.unpack(1, file.take(header.SIZE))
    arrived = 0
    while True:
        offset, room = file.tell(), block_size if max_size is None else max(max_size, 0)
        wanted = min(block_size, room + ROW_SIZE + 1) + 1
        if offset + wanted > arrived:
            arrived = offset + (yield from file.wait(wanted))
        if not (parts := file.take_parts(wanted)):
            return
        if min(wanted, arrived - offset) > room + ROW_SIZE + 1:
            raise ValueError(TOO_LONG)
        row, has_row_field = spans.locate(parts, MARKER)
        if row < 0:
            raise ValueError(f"byte {offset}: corrupt or cut block: it has no end marker (03)")
        if has_row_field:
            yield from file.wait(ROW_SIZE)
            parts, row = _without_row(offset, parts + file.take_parts(ROW_SIZE))
        if max_size is not None and (max_size := max_size - (sum(map(len, parts)) - 1)) < 0:
            raise ValueError(TOO_LONG)
        yield offset, parts, row


def size(block: Cut) -> int:
    """Return the length of a block's last column."""
    return sum(map(len, block[1]))


def batches(found: Iterable[Cut]) -> Iterator[list[Cut] | Cut]:
    """Yield the blocks in lists, holding none back at a pause or a fault."""
    batch: list[Cut] = []
    total = 0
    try:
        for block in found:
            if block:
                batch.append(block)
                total += size(block)
            if batch and (not block or total >= BATCH or len(batch) == BATCH_BLOCKS):
                yield batch
                batch, total = [], 0
            if not block:
                yield block
    except Exception:
        yield from filter(None, [batch])
        raise
    yield from filter(None, [batch])


def _without_row(offset: int, parts: Parts) -> tuple[Parts, int]:
    """Return the column and the row of a block that holds more than one 03.

    In a short last block the first read has already taken some or all of the row, so it is the last
    four bytes of both reads together.
    """
    length = max(sum(map(len, parts)) - ROW_SIZE, 0)
    row = int.from_bytes(b"".join(spans.between(parts, length, length + ROW_SIZE)), "little")
    if row >= length or spans.between(parts, row, row + 1) != [MARKER]:
        raise ValueError(
            f"byte {offset}: corrupt or cut block: its row {row} is not an end marker (03)"
        )
    return spans.between(parts, 0, length), row
