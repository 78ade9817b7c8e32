"""The methods of a raw stream that restores a file."""

from __future__ import annotations

import io
from collections.abc import Callable, Generator
from functools import partial
from typing import Any

from .. import chain

_CHUNK = 1 << 20


def equip(raw: Any, file: Any, max_size: int | None, jobs: int) -> Callable[[], None]:
    """Give `raw` its methods. Return the function that ends its workers."""
    can_seek = bool(getattr(file, "seekable", lambda: False)())
    start = file.tell() if can_seek else 0

    def restored() -> Generator[bytes, None, None]:
        chunks = iter(partial(getattr(file, "read1", file.read), _CHUNK), b"")
        return chain.decompress_stream(chunks, max_size, jobs=jobs, read_ahead=can_seek)

    stream, held, position = restored(), memoryview(b""), 0
    fault: Exception | None = None

    def take(most: int) -> memoryview:
        """A generator that has raised would next look finished, so its fault is kept."""
        nonlocal held, position, fault
        if fault:
            raise fault.with_traceback(None)
        try:
            held = held or memoryview(next(stream, b""))
        except BaseException as error:
            fault = (
                error
                if isinstance(error, Exception)
                else OSError("an earlier read was interrupted")
            )
            raise
        part, held = held[:most], held[most:]
        position += len(part)
        return part

    def readinto(buffer: Any) -> int:
        target = memoryview(buffer).cast("B")
        part = take(len(target))
        target[: len(part)] = part
        return len(part)

    def seek(offset: int, whence: int = io.SEEK_SET) -> int:
        """As in bz2, going back starts again, and nothing goes past the end."""
        nonlocal stream, held, position, fault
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

    raw.readinto, raw.readall = readinto, lambda: b"".join(iter(partial(take, _CHUNK), b""))
    raw.seek, raw.tell = seek, lambda: position
    raw.readable, raw.seekable = lambda: True, lambda: can_seek
    return lambda: stream.close()
