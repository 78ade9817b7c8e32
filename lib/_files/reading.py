"""The file object that restores what is read."""

from __future__ import annotations

import errno
import io
from collections.abc import Generator, Iterator

from .. import chain
from . import objects
from .objects import File

_CHUNK = 1 << 20


def reader(file: File, is_ours: bool, max_size: int | None, jobs: int | None) -> io.BufferedReader:
    """Return a binary file of the text in `file`. Closing it closes `file` only if that is ours."""
    is_seekable = objects.can_seek(file)
    start = file.tell() if is_seekable else 0

    def restored() -> Generator[bytes, None, None]:
        chunks = _chunks(file, is_seekable)
        return chain.decompress_stream(chunks, max_size, jobs=jobs, read_ahead=is_seekable)

    stream, held, position = restored(), memoryview(b""), 0
    fault: Exception | None = None  # A generator that has raised would next look finished.

    def take(most: int) -> memoryview:
        nonlocal held, position, fault
        if fault:
            raise fault.with_traceback(None)
        try:
            if not held:
                held = memoryview(next(stream, b""))
        except Exception as error:
            fault = error
            raise
        except BaseException:
            fault = OSError("an earlier read was interrupted")
            raise
        part, held = held[:most], held[most:]
        position += len(part)
        return part

    def readinto(buffer: memoryview) -> int:
        target = memoryview(buffer).cast("B")
        part = take(len(target))
        target[: len(part)] = part
        return len(part)

    def readall() -> bytes:
        parts = []
        while part := take(_CHUNK):
            parts.append(part)
        return b"".join(parts)

    def seek(offset: int, whence: int = io.SEEK_SET) -> int:
        """As in bz2, going back starts again, and nothing goes past the end."""
        nonlocal stream, held, position, fault
        if whence not in (io.SEEK_SET, io.SEEK_CUR, io.SEEK_END):
            raise ValueError(f"whence must be 0, 1 or 2, not {whence}")
        while whence == io.SEEK_END and take(_CHUNK):
            pass
        target = offset if whence == io.SEEK_SET else position + offset
        if target < position or fault:
            stream.close()
            file.seek(start)
            stream, held, position, fault = restored(), memoryview(b""), 0, None
        while position < target and take(target - position):
            pass
        return position

    def close() -> None:
        nonlocal file, held
        stream.close()
        if is_ours:
            file.close()
        file, held = None, memoryview(b"")

    raw = objects.raw_stream(
        file,
        "rb",
        close,
        readinto=readinto,
        readall=readall,
        seek=seek,
        tell=lambda: position,
        seekable=lambda: is_seekable,
    )
    buffered: io.BufferedReader = io.BufferedReader(raw, objects.BUFFER_SIZE)
    vars(buffered)["writable"] = raw.writable  # Its own would answer even when it is closed.
    return buffered


def _chunks(file: File, is_seekable: bool) -> Iterator[bytes]:
    """Yield a file's bytes. read() waits until it has them all, so a pipe is asked for few."""
    if _can_use_read1(file):
        read, size = file.read1, _CHUNK
    elif is_seekable or isinstance(file, io.RawIOBase):
        read, size = file.read, _CHUNK
    else:
        read, size = file.read, io.DEFAULT_BUFFER_SIZE
    while chunk := read(size):
        yield chunk
    if chunk is None:
        raise BlockingIOError(errno.EAGAIN, "the file is non-blocking, and has no data ready")


def _can_use_read1(file: File) -> bool:
    """Return whether read1() is defined beside read(). Otherwise it would bypass a wrapper."""
    for owner in file, *type(file).__mro__:
        names = getattr(owner, "__dict__", ())
        if "read" in names:
            return "read1" in names
    return False
