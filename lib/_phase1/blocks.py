"""The body of a phase 1 file: the last column of each block (docs/formats/ph1.md)."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from .._base import header, streams
from .._base.records import NamedTuple
from .._core.buffers import Buffer, join_block, new_buffer
from .._core.steps import Closing, Opening, Step, Task, each, error_offset, nothing, per_file
from .bwt import bwt_with_marker
from .unbwt import unbwt_in_place

MARKER = b"\x03"
# If a block's text has a 03 of its own, a reader cannot tell which 03 is the marker. The marker's
# row number is then written after the column, in this many bytes.
ROW_SIZE = 4

# Small blocks make one task together, until it has this many bytes or this many blocks.
_BATCH_BYTES, _BATCH_BLOCKS = 1 << 18, 1 << 12

Block = NamedTuple("Block", [("offset", int), ("last_column", bytes), ("marker_row", int)])

# A block with a column that nothing else needs, so that restoring may overwrite it.
OwnedBlock = NamedTuple(
    "OwnedBlock", [("offset", int), ("last_column", bytearray), ("marker_row", int)]
)
Batch = NamedTuple("Batch", [("blocks", list[OwnedBlock])])

# The text of a batch. If a block is corrupt, `text` holds only the blocks before it.
_Restored = NamedTuple("_Restored", [("text", bytes), ("fault", "ValueError | None")])


def forward_block(text: bytes) -> bytes:
    """Return a block's last column, and after it the marker's row if the text has its own 03."""
    text = bytes(text)
    last_column, marker_row = bwt_with_marker(text, MARKER)
    if MARKER in text:
        return last_column + marker_row.to_bytes(ROW_SIZE, "little")
    return last_column


def backward_block(block: Block) -> bytes:
    """Return the text of one block."""
    return _backward_in_place(owned_copy(block))


def owned_copy(block: tuple[int, bytes, int]) -> OwnedBlock:
    """Return a copy of a caller's block, whose own column must never be changed."""
    offset, last_column, marker_row = block
    return OwnedBlock(offset, bytearray(last_column), marker_row)


def _backward_in_place(block: OwnedBlock) -> bytes:
    offset, last_column, marker_row = block
    text = unbwt_in_place(last_column, marker_row)
    if text is None:
        raise _corrupt(offset, "the walk closes before it has visited every row")
    return text


def forward_steps() -> list[Step]:
    """Return the steps from a text to the body of its phase 1 file."""
    return [per_file(_text_cutter)]


def backward_steps(max_size: int | None = None) -> list[Step]:
    """Return the steps from phase 1 bodies to their text, of at most `max_size` bytes in all."""
    return [block_reader(max_size), *inverse_steps()]


def inverse_steps() -> list[Step]:
    """Return the steps from batches of blocks to their text."""
    return [each(Batch, _inverse_task), each(_Restored, _text_then_fault)]


def _text_cutter(opening: Opening) -> Step:
    block_size, buffer = opening.block_size, new_buffer()
    batch_size = _blocks_per_batch(block_size) * block_size

    def task(size: int) -> Task:
        text = join_block(bytes, buffer.take_parts(size))
        return Task(partial(_forward_blocks, text, block_size), size)

    def feed(chunk: bytes) -> Iterator[Task]:
        buffer.add(chunk)
        while buffer.size() >= block_size:
            whole_blocks = buffer.size() // block_size * block_size
            yield task(min(whole_blocks, batch_size))

    def finish() -> Iterator[Task]:
        if buffer.size():  # The last block is a short one.
            yield task(buffer.size())

    return Step(feed, finish)


def _forward_blocks(text: bytes, block_size: int) -> bytes:
    return b"".join(map(forward_block, streams.slices([text], block_size)))


def splitter(block_size: int) -> Step:
    """Return the step that makes each block of a text a file of its own."""
    room = block_size  # Bytes that the file in hand still takes. At 0 it has ended.

    def feed(item: Opening | bytes | Closing) -> Iterator[object]:
        if isinstance(item, bytes):
            yield from split(item)
        elif isinstance(item, Opening) or room > 0:  # After a full block, Closing has been sent.
            yield item

    def split(chunk: bytes) -> Iterator[object]:
        nonlocal room
        start = 0
        while start < len(chunk):
            if room == 0:
                room = block_size
                yield Opening(block_size, None)
            part = chunk[start : start + room]
            start, room = start + len(part), room - len(part)
            yield part
            if room == 0:
                yield Closing()

    return Step(feed, nothing)


def block_reader(max_size: int | None) -> Step:
    """Return the step that cuts phase 1 bodies into batches of blocks."""
    text_size = 0  # Of all the blocks so far, in all the files.

    def check_size(more: int) -> None:
        if max_size is not None and text_size + more > max_size:
            error = ValueError("the original is longer than max_size")
            vars(error)["max_size"] = max_size  # By this, a command knows to name its own flag.
            raise error

    def make_step(opening: Opening) -> Step:
        buffer, offset = new_buffer(), header.SIZE
        full_column = opening.block_size + len(MARKER)

        def blocks(is_last: bool) -> Iterator[OwnedBlock]:
            nonlocal offset, text_size
            while buffer.size():
                # Check max_size before the whole block has come. Its text is at least what has
                # come, less the marker and a row number.
                check_size(min(buffer.size(), full_column) - len(MARKER) - ROW_SIZE)
                before = buffer.size()
                block = _take_block(buffer, full_column, error_offset(opening, offset), is_last)
                if block is None:
                    return
                offset += before - buffer.size()
                text_size += len(block.last_column) - len(MARKER)
                check_size(0)
                yield block

        def feed(chunk: bytes) -> Iterator[Batch]:
            buffer.add(chunk)
            return batches(blocks(is_last=False))

        return Step(feed, lambda: batches(blocks(is_last=True)))

    return per_file(make_step)


def _take_block(buffer: Buffer, full_column: int, offset: int, is_last: bool) -> OwnedBlock | None:
    """Take the first block out of the buffer, or return None if more of it is to come."""
    if buffer.size() < full_column and not is_last:
        return None
    column = join_block(bytearray, buffer.take_parts(full_column))
    row = column.find(MARKER)
    if row < 0:
        raise _corrupt(offset, "it has no end marker (03)")
    if column.find(MARKER, row + 1) < 0:
        return OwnedBlock(offset, column, row)

    # There is more than one 03, so the marker's row number follows the column.
    if (missing := ROW_SIZE - buffer.size()) > 0:
        if not is_last:
            buffer.put_back(bytes(column))
            return None
        buffer.put_back(bytes(column[-missing:]))  # The block is short, and ends with that number.
        del column[-missing:]
    row = int.from_bytes(buffer.take(ROW_SIZE), "little")
    if column[row : row + 1] != MARKER:
        raise _corrupt(offset, f"its row {row} is not an end marker (03)")
    return OwnedBlock(offset, column, row)


def batches(blocks: Iterator[OwnedBlock]) -> Iterator[Batch]:
    """Yield the blocks in batches. Those before a fault are not held back."""
    batch: list[OwnedBlock] = []
    try:
        for block in blocks:
            batch.append(block)
            if len(batch) >= _blocks_per_batch(len(block.last_column)):
                yield Batch(batch)
                batch = []
    except ValueError:
        if batch:
            yield Batch(batch)
        raise
    if batch:
        yield Batch(batch)


def _blocks_per_batch(block_size: int) -> int:
    return min(max(_BATCH_BYTES // block_size, 1), _BATCH_BLOCKS)


def _inverse_task(batch: Batch) -> Iterator[Task]:
    size = sum(len(block.last_column) for block in batch.blocks)
    yield Task(partial(_backward_blocks, batch), size)


def _backward_blocks(batch: Batch) -> _Restored:
    texts = []
    for block in batch.blocks:
        try:
            texts.append(_backward_in_place(block))
        except ValueError as fault:
            return _Restored(b"".join(texts), fault)
    return _Restored(b"".join(texts), None)


def _text_then_fault(restored: _Restored) -> Iterator[bytes]:
    yield restored.text
    if restored.fault:
        raise restored.fault


def _corrupt(offset: int, cause: str) -> ValueError:
    return ValueError(f"byte {offset}: corrupt or cut block: {cause}")
