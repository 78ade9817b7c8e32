"""Opens .ph3 files as bz2.open() opens its own."""

from __future__ import annotations

import builtins
import io
import os
from contextlib import suppress
from functools import partial

from .. import chain, header
from . import objects, reading, writing
from .objects import File


def open(
    file: File,
    mode: str = "rb",
    compresslevel: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    block_size: int = header.DEFAULT_BLOCK_SIZE,
    coder: str = "huffman",
    jobs: int | None = None,
    max_size: int | None = None,
    independent: bool = False,
) -> File:
    """Return a binary or text file that compresses what is written, or restores what is read.

    `file` is a path, or a binary file object, which is left open.
    """
    # All is checked before the file is opened, which may empty it.
    way = _direction(mode, encoding, errors, newline)
    block_size = chain._block_size(compresslevel, block_size)
    chain._check_jobs(jobs)
    header._check_block_size(block_size)
    header._check_coder(coder)

    is_ours = isinstance(file, (str, bytes, os.PathLike))
    if is_ours:
        # With a buffer, a forked child could write its copy of that as it exits.
        file = builtins.open(file, way + "b", buffering=0)  # noqa: SIM115 - the result closes it.
    elif not hasattr(file, "read" if way == "r" else "write"):
        raise TypeError("file must be a str, bytes, path or file object")

    if way == "r":
        reader = reading.reader(file, is_ours, max_size, jobs)
        return io.TextIOWrapper(reader, encoding, errors, newline) if "t" in mode else reader
    new_steps = partial(chain._compressing_steps, block_size, coder, independent)
    binary = writing.writer(file, is_ours, new_steps, chain._jobs(jobs, block_size))
    if "t" not in mode:
        return binary
    # Finding out whether there is text can mean restoring a block, so it is done only if needed.
    is_continued = _has_byte_order_mark(encoding) and _has_text(file, is_ours)
    return _text_writer(binary, is_continued, encoding, errors, newline)


def _direction(mode: str, encoding: str | None, errors: str | None, newline: str | None) -> str:
    """Return r, w, x or a, once the mode and what goes with it are seen to be sound."""
    way = mode.replace("t" if "t" in mode else "b", "", 1) or "r"
    if way not in ("r", "w", "x", "a"):
        raise ValueError(f"invalid mode: {mode!r}")
    if "t" in mode:
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    elif (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline go with a text mode")
    return way


def _has_byte_order_mark(encoding: str | None) -> bool:
    if encoding is None or encoding == "locale":
        return False
    return len("".encode(encoding)) > 0


def _has_text(file: File, is_ours: bool) -> bool:
    """Return whether any text comes before what will be written, as far as we can tell."""
    if not objects.can_seek(file) or file.tell() == 0:
        return False
    if is_ours:  # It may hold only empty archives.
        with suppress(OSError, ValueError), open(file.name, jobs=1) as earlier:  # Our own open().
            return len(earlier.read(1)) > 0
    return True


def _text_writer(
    binary: File, is_continued: bool, encoding: str | None, errors: str | None, newline: str | None
) -> io.TextIOWrapper:
    """Return a text file that begins with a byte-order mark wherever the built-in open()'s would.

    A TextIOWrapper decides that as it is made, by asking whether its file can seek and is at 0. So
    for that moment, ours gives the answers of a plain file.
    """
    binary.seekable = lambda: True
    binary.tell = lambda: 1 if is_continued else 0
    # Text that waited in the wrapper would be lost to Ctrl-C, and missed at exit.
    text = io.TextIOWrapper(binary, encoding, errors, newline, write_through=True)
    del binary.seekable, binary.tell
    return text
