"""A caller's file object, which can be anything at all that has read() or write()."""

from __future__ import annotations

import errno
import io
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

File = Any
CHUNK = 1 << 20


def can_seek(file: File) -> bool:
    """Return whether a file can seek and tell."""
    try:
        if file.seekable():
            file.tell()
            return True
    except Exception:  # A member of a tar stream raises AttributeError, and others what they like.
        pass
    return False


def chunks(file: File, is_seekable: bool) -> Iterator[bytes]:
    """Yield a file's bytes, as soon as they come.

    read1() returns whatever is ready. A buffered read() waits for the full amount, so if it may be
    reading a pipe, it is asked for only a little.
    """
    if _can_use_read1(file):
        read, size = file.read1, CHUNK
    elif is_seekable or isinstance(file, io.RawIOBase):
        read, size = file.read, CHUNK
    else:
        read, size = file.read, io.DEFAULT_BUFFER_SIZE
    while chunk := read(size):
        yield chunk
    if chunk is None:
        raise BlockingIOError(errno.EAGAIN, "the file is non-blocking, and has no data ready")


def _can_use_read1(file: File) -> bool:
    """Return whether read1() is defined in the same place as read().

    A subclass may override only read(), say to decrypt. Its inherited read1() would skip that.
    """
    for owner in file, *type(file).__mro__:
        names = getattr(owner, "__dict__", ())
        if "read" in names:
            return "read1" in names
    return False


def write_all(file: File, items: Iterable[object]) -> None:
    """Write the items that are bytes, however few the file takes at a time."""
    for chunk in items:
        if not isinstance(chunk, bytes):
            continue
        while chunk:
            count = file.write(chunk)
            if type(count) is not int and not _may_be_non_blocking(file):
                count = len(chunk)  # Many a simple write() returns no count.
            if not count:
                raise BlockingIOError(errno.EAGAIN, "the file is non-blocking, and is full")
            chunk = chunk[count:]
    if isinstance(file, (io.BufferedWriter, io.BufferedRandom)):
        file.flush()  # A forked child would inherit the buffered bytes, and write them again.


def _may_be_non_blocking(file: File) -> bool:
    """Return whether None from this file's write() means that it has taken nothing."""
    with suppress(Exception):  # Objects have many ways to say that they have no descriptor.
        return isinstance(file, io.RawIOBase) or not os.get_blocking(file.fileno())
    return False
