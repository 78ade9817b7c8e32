"""Phase 1 files: a header, then the last column of each block (docs/formats/ph1.md)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from . import header
from ._base import streams
from ._base.parallel import Crew, ordered_map
from ._base.streams import Stream
from .bwt import bwt
from .unbwt import unbwt

MARKER = b"\x03"
ROW_SIZE = 4  # A block whose text holds the marker byte is followed by the true marker's row.
_BATCH = 1 << 18  # Small blocks go to a worker together, at least this many bytes of them...
_BATCH_BLOCKS = 1 << 12  # ...or this many blocks.
_TOO_LONG = "the original is longer than max_size"

Block = tuple[int, bytes, int]  # Its offset in the file, its last column, and the marker's row.


@streams.stage
def forward(
    text: Stream, block_size: int = header.DEFAULT_BLOCK_SIZE, jobs: int | Crew = 1
) -> Iterator[bytes]:
    """Yield the phase 1 file of any bytes."""
    yield header.pack(1, block_size)

    def transform(batch: bytes) -> bytes:
        return b"".join(map(forward_block, streams.slices([batch], block_size)))

    batches = streams.units(text, block_size, min(max(1, _BATCH // block_size), _BATCH_BLOCKS))
    yield from ordered_map(transform, batches, jobs, len)


@streams.stage
def backward(ph1: Stream, jobs: int | Crew = 1) -> Iterator[bytes]:
    """Yield the bytes from which a phase 1 file was made."""
    return backward_blocks(blocks(streams.ahead(ph1)), jobs)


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


def backward_blocks(found: Iterable[Block], jobs: int | Crew) -> Iterator[bytes]:
    """Yield the texts of the blocks, right up to one that is corrupt."""

    def size(batch: list[Block]) -> int:
        return sum(len(last) for _, last, _ in batch)

    for result in ordered_map(_backward_batch, _batches(found), jobs, size):
        text, fault = result or (result, None)
        yield text
        if fault:
            raise fault


@streams.stage
def blocks(ph1: Stream, max_size: int | None = None) -> Iterator[Block]:
    """Yield the blocks of a phase 1 file, whose text may be at most `max_size` bytes.

    More than one 03 means that a row follows. In a short last block the first read has already
    taken some or all of it, so the row is the last four bytes of both reads together.
    """
    file = streams.reading(ph1)
    yield from file.wait(header.SIZE)
    block_size = header.unpack(1, file.take(header.SIZE))
    while True:
        offset, room = file.tell(), block_size if max_size is None else max(max_size, 0)
        size = min(block_size, room + ROW_SIZE + 1) + 1
        yield from file.wait(size)
        if not (last := file.take(size)):
            return
        if len(last) > room + ROW_SIZE + 1:
            raise ValueError(_TOO_LONG)
        if (row := last.find(MARKER)) < 0:
            raise ValueError(f"byte {offset}: corrupt or cut block: it has no end marker (03)")
        if last.find(MARKER, row + 1) >= 0:
            yield from file.wait(ROW_SIZE)
            tail = file.take(ROW_SIZE)
            row = int.from_bytes((last[-ROW_SIZE:] + tail)[-ROW_SIZE:], "little")
            last = last[: max(len(last) + len(tail) - ROW_SIZE, 0)]
            if last[row : row + 1] != MARKER:
                raise ValueError(
                    f"byte {offset}: corrupt or cut block: its row {row} is not an end marker (03)"
                )
        if max_size is not None and (max_size := max_size - (len(last) - 1)) < 0:
            raise ValueError(_TOO_LONG)
        yield offset, last, row


def _backward_batch(batch: list[Block]) -> tuple[bytes, ValueError | None]:
    texts = []
    try:
        for block in batch:
            texts.append(backward_block(block))
    except ValueError as fault:
        return b"".join(texts), fault
    return b"".join(texts), None


def _batches(found: Iterable[Block]) -> Iterator[list[Block] | Block]:
    """Yield the blocks in lists, holding none back at a pause or a fault."""
    batch: list[Block] = []
    size = 0
    try:
        for block in found:
            if block:
                batch.append(block)
                size += len(block[1])
            if batch and (not block or size >= _BATCH or len(batch) == _BATCH_BLOCKS):
                yield batch
                batch, size = [], 0
            if not block:
                yield block
    except Exception:
        yield from filter(None, [batch])
        raise
    yield from filter(None, [batch])
