"""Phase 1 files: a header, then the last column of each block (docs/formats/ph1.md)."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator

from . import header
from ._base import streams
from ._base.parallel import ordered_map
from ._base.streams import Stream
from .bwt import bwt
from .unbwt import unbwt

MARKER = b"\x03"
ROW_SIZE = 4  # A block whose text holds the marker byte is followed by the true marker's row.
_BATCH = 1 << 18  # Small blocks go to a worker together, at least this many bytes of them...
_BATCH_BLOCKS = 1 << 12  # ...or this many blocks.
_TOO_LONG = "the original is longer than max_size"

Block = tuple[int, bytes, int]  # Its offset in the file, its last column, and the marker's row.


def forward(
    text: Stream, block_size: int = header.DEFAULT_BLOCK_SIZE, jobs: int = 1
) -> Iterator[bytes]:
    """Yield the phase 1 file of any bytes."""
    yield header.pack(1, block_size)

    def transform(batch: bytes) -> bytes:
        return b"".join(map(forward_block, streams.slices([batch], block_size)))

    batch_size = block_size * min(max(1, _BATCH // block_size), _BATCH_BLOCKS)
    yield from ordered_map(transform, streams.pieces(streams.reader(text), batch_size), jobs, len)


def backward(ph1: Stream, jobs: int = 1) -> Iterator[bytes]:
    """Yield the bytes from which a phase 1 file was made."""
    return backward_blocks(blocks(ph1), jobs)


def forward_block(text: bytes) -> bytes:
    """Return one block as the file holds it."""
    last, row = bwt(text + MARKER)
    return last + row.to_bytes(ROW_SIZE, "little") if MARKER in text else last


def backward_block(block: Block) -> bytes:
    """Return the text of one block."""
    offset, last, row = block
    text = unbwt(last, row)
    if text is None:
        raise ValueError(
            f"byte {offset}: corrupt or cut block: the walk closes before it has visited every row"
        )
    return text


def backward_blocks(found: Iterable[Block], jobs: int) -> Iterator[bytes]:
    """Yield the texts of the blocks."""
    return ordered_map(
        lambda batch: b"".join(map(backward_block, batch)),
        _batches(found),
        jobs,
        size=lambda batch: sum(len(last) for _, last, _ in batch),
    )


def blocks(ph1: Stream, max_size: int | None = None) -> Iterator[Block]:
    """Yield the blocks of a phase 1 file, whose text may be at most `max_size` bytes.

    More than one 03 means that a row follows. In a short last block the first read has already
    taken some or all of it, so the row is the last four bytes of both reads together.
    """
    take = streams.reader(ph1)
    block_size = header.unpack(1, take(header.SIZE))
    offset = header.SIZE
    room = sys.maxsize if max_size is None else max_size
    while last := take(min(block_size, max(room, 0) + ROW_SIZE + 1) + 1):
        if len(last) > room + ROW_SIZE + 1:
            raise ValueError(_TOO_LONG)
        size, row = len(last), last.find(MARKER)
        if row < 0:
            raise ValueError(f"byte {offset}: corrupt or cut block: it has no end marker (03)")
        if last.find(MARKER, row + 1) >= 0:
            last += take(ROW_SIZE)
            size, row = len(last), int.from_bytes(last[-ROW_SIZE:], "little")
            last = last[:-ROW_SIZE]
            if last[row : row + 1] != MARKER:
                raise ValueError(
                    f"byte {offset}: corrupt or cut block: its row {row} is not an end marker (03)"
                )
        if (room := room - (len(last) - 1)) < 0:
            raise ValueError(_TOO_LONG)
        yield offset, last, row
        offset += size


def _batches(found: Iterable[Block]) -> Iterator[list[Block]]:
    batch, size = [], 0
    for block in found:
        batch.append(block)
        size += len(block[1])
        if size >= _BATCH or len(batch) == _BATCH_BLOCKS:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
