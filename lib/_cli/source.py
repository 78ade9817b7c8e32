"""Input files as streams."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from .._base.streams import Stream

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

_CHUNK = 1 << 20
_SHORTEST_WAIT, _LONGEST_WAIT = 0.005, 0.2  # Seconds.
_FOLDER = "is a directory, not a file"
BINARY = getattr(os, "O_BINARY", 0)


def label(path: str) -> str:
    """Return an input's name for messages."""
    return "standard input" if path == "-" else path


@contextmanager
def blamed_on(name: str) -> Iterator[None]:
    """Give an OSError the name of the file as the user knows it."""
    try:
        yield
    except OSError as error:
        cause = "is closed" if error.errno == errno.EBADF else error.strerror
        raise OSError(error.errno, cause, name) from None


@contextmanager
def opened(path: str) -> Iterator[int]:
    """Yield the descriptor of a file, or of standard input for "-"."""
    if path != "-" and os.path.isdir(path):  # Windows would say only "permission denied".
        raise ValueError(_FOLDER)
    descriptor = os.dup(0) if path == "-" else os.open(path, os.O_RDONLY | BINARY)
    try:
        if stat.S_ISDIR(os.fstat(descriptor).st_mode):
            raise ValueError(_FOLDER)
        widen_pipe(descriptor)
        yield descriptor
    finally:
        os.close(descriptor)


def chunks(descriptor: int) -> Iterator[bytes]:
    """Yield a file's bytes as soon as they arrive, and an empty chunk now and then while none do.

    So the caller is never stuck in a read, and can pass on finished work and move the progress
    line.
    """
    is_regular = stat.S_ISREG(os.fstat(descriptor).st_mode)
    while True:
        if not is_regular:
            yield from _until_readable(descriptor)
        try:
            chunk = os.read(descriptor, _CHUNK)
        except BlockingIOError:  # Another program has made the pipe non-blocking, and read it.
            continue
        except OSError as error:
            if error.errno == errno.EBADF:
                raise ValueError("is closed") from None
            raise
        if not chunk:
            return
        yield chunk


def _until_readable(descriptor: int) -> Iterator[bytes]:
    """Yield empty chunks, less often as the input stays idle."""
    import select

    seconds = _SHORTEST_WAIT
    with suppress(OSError, ValueError):  # Windows can watch only sockets, but it has no workers.
        while not select.select([descriptor], [], [], seconds)[0]:
            yield b""
            seconds = min(1.1 * seconds, _LONGEST_WAIT)


def widen_pipe(descriptor: int) -> None:
    """Let a Linux pipe hold a whole chunk; at the usual 64 kB the phases wait on each other."""
    if stat.S_ISFIFO(os.fstat(descriptor).st_mode):
        with suppress(ImportError, AttributeError, OSError):
            import fcntl

            fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, _CHUNK)


@contextmanager
def seekable(descriptor: int) -> Iterator[BinaryIO]:
    """Yield the rest of an input as a file that can seek: itself, or else a nameless copy."""
    import tempfile

    is_regular = stat.S_ISREG(os.fstat(descriptor).st_mode)
    if is_regular and os.lseek(descriptor, 0, os.SEEK_CUR) == 0:
        with open(descriptor, "rb", closefd=False) as file:
            yield file
        return
    with tempfile.TemporaryFile() as copy:
        for chunk in chunks(descriptor):
            with blamed_on("temporary file"):
                copy.write(chunk)
                copy.flush()
        yield copy


@contextmanager
def spooled(stream: Stream) -> Iterator[Callable[[], Iterator[bytes]]]:
    """Yield replay(), which gives the stream anew each time, from a nameless temporary file.

    The stream is read only as far as a replay goes, so one that has no end can still be refused.
    """
    import tempfile

    unread = iter(stream)
    with tempfile.SpooledTemporaryFile(_CHUNK) as spool:

        def fill(size: int) -> None:
            spool.seek(0, os.SEEK_END)
            while spool.tell() < size and (chunk := next(unread, None)) is not None:
                with blamed_on("temporary file"):
                    spool.write(chunk)
                    spool.flush()

        def replay() -> Iterator[bytes]:
            offset = 0
            while True:
                fill(offset + _CHUNK)
                spool.seek(offset)
                if not (chunk := spool.read(_CHUNK)):
                    return
                offset += len(chunk)
                yield chunk

        fill(_CHUNK)  # So that nothing is printed while a short input is still being typed.
        yield replay
