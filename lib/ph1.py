"""Phase 1 as functions on streams. The format is in _phase1/blocks.py."""

from __future__ import annotations

from collections.abc import Iterator

from ._base import header
from ._base.streams import Stream
from ._core import driver
from ._core.steps import file_reader, file_writer, text_reader
from ._old.functions import backward_blocks
from ._phase1.blocks import (
    MARKER,
    ROW_SIZE,
    Batch,
    Block,
    backward_block,
    backward_steps,
    block_reader,
    forward_block,
    forward_steps,
)

__all__ = [
    "MARKER",
    "ROW_SIZE",
    "Block",
    "backward",
    "backward_block",
    "backward_blocks",
    "blocks",
    "forward",
    "forward_block",
]


def forward(
    text: Stream,
    block_size: int = header.DEFAULT_BLOCK_SIZE,
    jobs: int = 1,
    *,
    read_ahead: bool = False,
) -> Iterator[bytes]:
    """Yield the phase 1 file of any bytes."""
    steps = [text_reader(block_size), *forward_steps(), file_writer(1)]
    return driver.run(steps, text, jobs, read_ahead)


def backward(ph1: Stream, jobs: int = 1, *, read_ahead: bool = False) -> Iterator[bytes]:
    """Yield the bytes from which a phase 1 file was made."""
    steps = [file_reader(1), *backward_steps()]
    return driver.run(steps, ph1, jobs, read_ahead)


def blocks(ph1: Stream, max_size: int | None = None) -> Iterator[Block]:
    """Yield the blocks of a phase 1 file, whose text may be at most `max_size` bytes."""
    steps = [file_reader(1), block_reader(max_size)]
    for batch in driver.results(Batch, steps, ph1):
        for offset, last_column, marker_row in batch.blocks:
            yield Block(offset, bytes(last_column), marker_row)
