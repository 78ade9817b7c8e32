"""Phase 1 files: a header, then the last column of each block (docs/formats/ph1.md)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from . import _blocks, header
from ._base import spans, streams
from ._base.parallel import Crew, ordered_map
from ._base.spans import Parts
from ._base.streams import Stream
from .bwt import _bwt
from .unbwt import _unbwt

MARKER, ROW_SIZE = _blocks.MARKER, _blocks.ROW_SIZE

Block = tuple[int, bytes, int]  # Its offset in the file, its last column, and the marker's row.


@streams.stage
def forward(
    text: Stream, block_size: int = header.DEFAULT_BLOCK_SIZE, jobs: int | Crew = 1
) -> Iterator[bytes]:
    """Yield the phase 1 file of any bytes."""
    yield header.pack(1, block_size)
    count = min(max(1, _blocks.BATCH // block_size), _blocks.BATCH_BLOCKS)

    def transform(parts: Parts) -> bytes:
        if count == 1:
            return _forward(parts)
        return b"".join(map(forward_block, streams.slices([b"".join(parts)], block_size)))

    batches = streams.units(text, block_size, count)
    yield from ordered_map(transform, batches, jobs, lambda parts: sum(map(len, parts)))


@streams.stage
def backward(ph1: Stream, jobs: int | Crew = 1) -> Iterator[bytes]:
    """Yield the bytes from which a phase 1 file was made."""
    return _backward(_blocks.cut(ph1), jobs)


def forward_block(text: bytes) -> bytes:
    """Return one block as the file holds it."""
    return _forward([bytes(text)])


def backward_block(block: Block) -> bytes:
    """Return the text of one block."""
    offset, last, row = block
    return _text_of(offset, [bytes(last)], row)


def backward_blocks(found: Iterable[Block], jobs: int) -> Iterator[bytes]:
    """Yield the texts of the blocks."""
    return _backward(((offset, [last], row) for offset, last, row in found), jobs)


def blocks(ph1: Stream, max_size: int | None = None) -> Iterator[Block]:
    """Yield the blocks of a phase 1 file, whose text may be at most `max_size` bytes."""
    for offset, parts, row in filter(None, _blocks.cut(ph1, max_size)):
        yield offset, b"".join(parts), row


def _forward(text: Parts) -> bytes:
    last, row = _bwt([*text, MARKER])
    _, has_row_field = spans.locate([last], MARKER)
    return spans.join([last, row.to_bytes(ROW_SIZE, "little")]) if has_row_field else last


def _text_of(offset: int, last: Parts, row: int) -> bytes:
    text = _unbwt(last, row)
    if text is None:
        raise ValueError(
            f"byte {offset}: corrupt or cut block: the walk closes before it has visited every row"
        )
    return text


def _backward(found: Iterable[_blocks.Cut], jobs: int | Crew) -> Iterator[bytes]:
    """Yield the texts of the blocks, right up to one that is corrupt."""

    def transform(batch: list[_blocks.Cut]) -> tuple[bytes, ValueError | None]:
        texts = []
        try:
            for block in batch:
                texts.append(_text_of(*block))
        except ValueError as fault:
            return b"".join(texts), fault
        return b"".join(texts), None

    batches = _blocks.batches(found)
    for result in ordered_map(transform, batches, jobs, lambda one: sum(map(_blocks.size, one))):
        text, fault = result or (result, None)
        yield text
        if fault:
            raise fault
        del result, text  # A whole block, which would stay in memory while the next is made.
