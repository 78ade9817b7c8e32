"""Phase 1 as functions on streams. The format is in _blocks.py."""

from __future__ import annotations

from collections.abc import Iterator

from . import _blocks, header
from ._base.streams import Stream
from ._blocks import MARKER, ROW_SIZE, Block, backward_block, forward_block
from ._compat import backward_blocks
from ._core import driver
from ._core.steps import file_reader, file_writer, text_reader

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
    steps = [text_reader(block_size), *_blocks.forward_steps(), file_writer(1)]
    return driver.run(steps, text, jobs, read_ahead)


def backward(ph1: Stream, jobs: int = 1, *, read_ahead: bool = False) -> Iterator[bytes]:
    """Yield the bytes from which a phase 1 file was made."""
    steps = [file_reader(1), *_blocks.backward_steps()]
    return driver.run(steps, ph1, jobs, read_ahead)


def blocks(ph1: Stream, max_size: int | None = None) -> Iterator[Block]:
    """Yield the blocks of a phase 1 file, whose text may be at most `max_size` bytes."""
    steps = [file_reader(1), _blocks.block_reader(max_size)]
    for batch in driver.results(_blocks.Batch, steps, ph1):
        yield from batch.blocks
