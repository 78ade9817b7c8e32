"""The file object that compresses what is written, and completes the archive however it ends."""

from __future__ import annotations

import atexit
import errno
import io
import os
import signal
import sys
import threading
import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any

from .. import chain
from .._base.streams import PAUSE, ahead
from . import objects

_CHUNK = 1 << 20  # A large write is taken in parts, so that Ctrl-C need not wait for all of it.
_STOPS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGALRM")
    if hasattr(signal, name)
]


def writer(file: Any, is_ours: bool, block_size: int, coder: str, jobs: int) -> io.BufferedWriter:
    """Return a binary file that writes to `file`. Closing it closes `file` only if that is ours."""
    waiting: list[bytes] = []  # The latest write. Each is compressed when the next one comes.
    position = 0
    compressor: Callable[[bytes, bool], Iterator[bytes]] | None = None
    is_complete = False  # Whether `file` holds a whole archive of all the text so far.
    failure: BaseException | None = None
    process, lock = os.getpid(), threading.RLock()

    def write(data: memoryview) -> int:
        """Take the data, or raise and take none of it: the buffer will then offer it again."""
        nonlocal position
        check_usable()
        compress_waiting(is_last=False)
        part, before = bytes(data[:_CHUNK]), position
        try:
            waiting.append(part)
            position += len(part)
            return len(part)
        except BaseException:  # Ctrl-C can come between any two steps.
            waiting.clear()
            position = before
            raise

    def check_usable() -> None:
        nonlocal process
        if failure is not None and failure is sys.exc_info()[1]:
            raise failure  # A new error would hide the one that is ending the `with` block.
        if failure is not None:
            raise OSError("an earlier write failed, so the file cannot be completed")
        if process != os.getpid() and compressor:  # The parent's workers have some of the text.
            raise OSError("a forked process cannot go on with a file that its parent has begun")
        process = os.getpid()

    def compress_waiting(is_last: bool) -> None:
        nonlocal compressor, is_complete, failure
        with lock, _signals_held():
            try:
                compressor = compressor or _compressor(block_size, coder, jobs)
                _write_all(file, compressor(waiting.pop() if waiting else b"", is_last))
            except BaseException as error:
                failure = error
                raise
            is_complete = is_last
            if is_last:
                compressor = None

    def complete() -> None:
        """Write the rest of the archive. Any later text goes into another, joined to it."""
        if process == os.getpid() and not is_complete:
            check_usable()
            compress_waiting(is_last=True)

    def complete_at_exit(_raw: io.RawIOBase) -> None:
        """Python may never close the file. But it may also write more, so this leaves it open."""
        nonlocal jobs
        jobs = 1  # No worker can start from here on.
        if process == os.getpid():
            if (left_open := weak_buffered()) is not None and left_open.raw is not None:
                left_open.flush()
            complete()

    def close() -> None:
        nonlocal file, compressor, failure
        atexit.unregister(complete_at_exit)
        try:
            complete()
        finally:
            if is_ours:
                file.close()
            file = compressor = failure = None

    raw = objects.raw_stream(file, "wb", close, tell=lambda: position, seekable=lambda: False)
    vars(raw)["write"] = write  # As it is: a wrapper could be interrupted after it has returned.
    buffered = io.BufferedWriter(raw, objects.BUFFER_SIZE)
    vars(buffered)["readable"] = raw.readable  # Its own would answer even when it is closed.
    weak_buffered = weakref.ref(buffered)
    # While atexit holds `raw`, the garbage collector cannot close it ahead of its buffer.
    atexit.register(complete_at_exit, raw)
    return buffered


def _compressor(block_size: int, coder: str, jobs: int) -> Callable[[bytes, bool], Iterator[bytes]]:
    """Return compress(text, is_last), which yields as much more of one archive as is ready."""
    given: list[bytes] = []
    is_ended = False

    def texts() -> Iterator[bytes]:
        while given or not is_ended:
            yield given.pop() if given else PAUSE

    packed = chain._compress(ahead(texts()), block_size, coder, jobs)

    def compress(text: bytes, is_last: bool) -> Iterator[bytes]:
        nonlocal is_ended
        given.append(text)
        is_ended = is_last
        for chunk in packed:
            if not (chunk or given or is_ended):
                return
            yield chunk

    return compress


def _write_all(file: Any, chunks: Iterable[bytes]) -> None:
    """Write the chunks, and leave none in the file's buffer, which a fork would copy."""
    for chunk in chunks:
        while chunk:
            count = file.write(chunk)
            if type(count) is not int and not _may_refuse(file):
                count = len(chunk)  # Many a simple write() returns no count.
            if not count:
                raise BlockingIOError(errno.EAGAIN, "the file is non-blocking, and is full")
            chunk = chunk[count:]
    if hasattr(file, "flush"):
        file.flush()


def _may_refuse(file: Any) -> bool:
    """Return whether None from this file's write() means that it has taken nothing."""
    with suppress(AttributeError, OSError):
        return isinstance(file, io.RawIOBase) or not os.get_blocking(file.fileno())
    return False


@contextmanager
def _signals_held() -> Iterator[None]:
    """Put off a signal's handler until the end, as its exception would lose the text in hand.

    A second signal is handled at once, so that a write that is stuck can still be stopped.
    """
    handlers: dict[int, Callable[[int, FrameType | None], object]] = {}
    held: list[int] = []

    def hold(number: int, frame: FrameType | None) -> None:
        if held:
            handlers[number](number, frame)
        else:
            held.append(number)

    try:
        for number in _STOPS:
            if callable(handler := signal.getsignal(number)):
                handlers[number] = handler
                with suppress(ValueError):  # Only the main thread sets or runs a handler.
                    signal.signal(number, hold)
        yield
    finally:
        for number, handler in handlers.items():
            with suppress(ValueError):
                signal.signal(number, handler)
    for number in held:
        handlers[number](number, None)
