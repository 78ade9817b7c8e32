"""Phase 3 as functions on streams. The format is in _phase3/, from container.py on."""

from __future__ import annotations

from collections.abc import Iterator

from ._base import streams
from ._base.streams import Stream
from ._core import driver
from ._core.steps import file_reader, file_writer
from ._old.functions import Record, decode_member, records, unpack_frame
from ._phase3 import container
from ._phase3.container import END_TAG as END
from ._phase3.container import TRAILING_GARBAGE, VERSION
from ._phase3.frame import MAX_FRAME

__all__ = [
    "END",
    "MAX_FRAME",
    "TRAILING_GARBAGE",
    "VERSION",
    "Record",
    "decode",
    "decode_member",
    "decodes_to",
    "encode",
    "records",
    "unpack_frame",
]


def encode(
    ph2: Stream, jobs: int = 1, coder: str = "huffman", *, read_ahead: bool = False
) -> Iterator[bytes]:
    """Yield the phase 3 file of a phase 2 file."""
    steps = [file_reader(2), *container.encoding_steps(coder)]
    yield from driver.run(steps, ph2, jobs, read_ahead)


def decode(ph3: Stream, jobs: int = 1, *, read_ahead: bool = False) -> Iterator[bytes]:
    """Yield the phase 2 file of exactly one phase 3 file."""
    steps = [*container.decoding_steps(may_be_joined=False), file_writer(2)]
    yield from driver.run(steps, ph3, jobs, read_ahead)


def decodes_to(ph3: bytes, ph2: bytes) -> bool:
    """Return whether a phase 3 file holds this phase 2 file, decoding no more than that takes."""
    start, _ = streams.peek(decode([ph3]), len(ph2) + 1)
    return start == ph2
