"""Phase 2 as functions on streams. The format is in tokens.py, and the steps in _phase2/."""

from __future__ import annotations

from collections.abc import Iterator

from ._base.streams import Stream
from ._core import driver
from ._core.steps import file_reader, file_writer
from ._old.functions import decode_body, encode_body
from ._phase2 import pieces

__all__ = ["decode", "decode_body", "encode", "encode_body"]


def encode(ph1: Stream, jobs: int = 1, *, read_ahead: bool = False) -> Iterator[bytes]:
    """Yield the phase 2 file of a phase 1 file."""
    steps = [file_reader(1), *pieces.encoding_steps(), file_writer(2)]
    return driver.run(steps, ph1, jobs, read_ahead)


def decode(ph2: Stream, jobs: int = 1, *, read_ahead: bool = False) -> Iterator[bytes]:
    """Yield the phase 1 file of a phase 2 file."""
    steps = [file_reader(2), *pieces.decoding_steps(), file_writer(1)]
    return driver.run(steps, ph2, jobs, read_ahead)
