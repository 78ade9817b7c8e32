"""The lines of one range of an archive, so that many readers can share it.

A member belongs to the range that holds its first byte. A line belongs to the member that holds the
newline before it. So a reader skips the text up to its first newline, which the reader before it
takes, and reads past its last member as far as the next newline.
"""

from __future__ import annotations

import os
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from io import BytesIO, TextIOBase
from operator import index
from typing import BinaryIO

from .._base import header
from .._core import driver
from .._core.steps import Opening
from .._phase1 import blocks
from .._phase2 import pieces
from .._phase3 import container
from . import chain
from .members import Archive, frame_size, from_file, header_offsets

_LEAST_READ, _MOST_READ = 1 << 12, 1 << 20


def read_lines(
    file: str | bytes | os.PathLike[str] | BinaryIO,
    start: int,
    end: int,
    *,
    jobs: int | None = None,
    max_size: int | None = None,
) -> Generator[bytes, None, None]:
    """Yield the lines that belong to the archive's offsets from `start` to before `end`.

    `file` is a path, or a binary file object that can seek, which is left open.
    """
    if not 0 <= index(start) <= index(end):
        raise ValueError(f"the range must have 0 <= start <= end, not {start} and {end}")
    with ExitStack() as stack:
        if isinstance(file, (str, bytes, os.PathLike)):
            file = stack.enter_context(open(file, "rb"))
        if isinstance(file, TextIOBase):
            raise TypeError("file must be opened in binary mode")
        archive = from_file(file)
        first = _first_member(archive, start, end)
        if first is None:
            return
        job_count = chain.chosen_jobs(
            jobs, header.stated_block_size(archive.read(first, header.SIZE))
        )
        steps = [
            *container.decoding_steps(may_be_joined=True, start=first),
            *pieces.decoding_steps(),
            *blocks.backward_steps(max_size),
        ]
        # The Openings are wanted as well as the text, as they tell where each member starts.
        items = driver.results(object, steps, _chunks(archive, first, end), job_count)
        with closing(items):
            yield from _lines(_own_text(items, end, has_first_line=first == 0))


def _first_member(archive: Archive, start: int, end: int) -> int | None:
    """Return the offset of the range's first member, if it has one.

    A member whose start is too damaged to be found is not lost in silence: the reader before this
    one meets it, as it reads on for its last line.
    """
    if start == 0:
        return 0 if end > 0 else None
    for offset in header_offsets(archive, max(start, container.END_RECORD_SIZE), end):
        before = archive.read(offset - container.END_RECORD_SIZE, container.END_RECORD_SIZE)
        follows_member = before[0] == container.END_TAG or before[-1] == 0  # Zeros may pad one.
        after = archive.read(offset + container.HEADER_SIZE, container.LONGEST_FIELDS)
        starts_record = after[:1] == bytes([container.END_TAG]) or frame_size(after) is not None
        if follows_member and starts_record:
            return offset
    return None


def _chunks(archive: Archive, offset: int, end: int) -> Iterator[bytes]:
    """Yield the archive from an offset on. Past `end`, read at most an eighth too much."""
    while offset < archive.size:
        wanted = end - offset if offset < end else (offset - end) // 8
        chunk = archive.read(offset, min(max(wanted, _LEAST_READ), _MOST_READ))
        if not chunk:  # The file has shrunk.
            return
        yield chunk
        offset += len(chunk)


def _own_text(items: Iterable[object], end: int, has_first_line: bool) -> Iterator[bytes]:
    """Yield the text from the start of the range's first line to the end of its last."""
    has_begun, is_past_end = has_first_line, False
    for item in items:
        if isinstance(item, Opening):
            is_past_end = item.archive_offset is not None and item.archive_offset >= end
            if is_past_end and not has_begun:
                return  # The range lies inside one long line.
        elif isinstance(item, bytes):
            line_end = item.find(b"\n") + 1  # 0 if there is no newline.
            if is_past_end and line_end:
                yield item[:line_end]
                return
            if has_begun:
                yield item
            elif line_end:
                has_begun = True
                yield item[line_end:]


def _lines(text: Iterable[bytes]) -> Iterator[bytes]:
    parts: list[bytes] = []  # Of the line in hand.
    for chunk in text:
        for part in BytesIO(chunk):
            parts.append(part)
            if part.endswith(b"\n"):
                yield b"".join(parts)
                parts = []
    if parts:
        yield b"".join(parts)
