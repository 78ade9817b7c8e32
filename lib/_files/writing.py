"""The file object that compresses what is written, and completes the archive however it ends."""

from __future__ import annotations

import atexit
import errno
import gc
import io
import os
import signal
import sys
import threading
import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType

from .._core import driver
from .._core.steps import Step
from . import objects
from .objects import File


def writer(
    file: File, is_ours: bool, new_steps: Callable[[], list[Step]], jobs: int
) -> io.BufferedWriter:
    """Return a binary file that writes to `file`. Closing it closes `file` only if that is ours."""
    waiting = bytearray()  # Text that has not yet been given to the compressor.
    compressed_size = 0  # Bytes of text that have.
    compressor: driver.Driver | None = None  # That of the archive in hand, once it is begun.
    is_complete = False  # Whether `file` has a whole archive of all the text but what is waiting.
    is_exiting = False
    exit_thread: int | None = None  # The thread that has run complete_at_exit(), once one has.
    failure: BaseException | None = None
    process = os.getpid()  # The one that the compressor belongs to.
    # A daemon thread may write while complete_at_exit() empties `waiting`. The lock is reentrant,
    # so that a signal handler that writes does not wait for its own thread.
    lock = threading.RLock()
    stop_signals = _stop_signals(file)

    def write(data: memoryview) -> int:
        """Take the data, or raise and take none of it: the buffer will then offer it again.

        So the earlier text is compressed first, and a Ctrl-C during that leaves the data untaken.
        """
        nonlocal failure
        check_usable()
        part = data[: objects.BUFFER_SIZE]  # So that Ctrl-C need not wait for all of a large write.
        if len(waiting) + len(part) >= objects.BUFFER_SIZE and not is_exiting:
            compress_waiting(is_last=False)
        size_before = tell()
        waiting_before = len(waiting)
        try:
            with lock:
                waiting.extend(part)
            if threading.get_ident() == exit_thread:
                complete()  # A later atexit function is writing, and the file may never be closed.
            return len(part)
        except BaseException as error:
            del waiting[waiting_before:]
            if tell() > size_before:  # complete() has taken the data, so refuse a second offer.
                failure = error
            raise

    def check_usable() -> None:
        if failure is not None:
            raise _after_failure(failure)
        if compressor and process != os.getpid():
            raise OSError("a forked process cannot go on with a file that its parent has begun")

    def compress_waiting(is_last: bool) -> None:
        nonlocal compressor, compressed_size, is_complete, failure, process
        with lock, _signals_held(stop_signals):
            try:
                if compressor is None:
                    compressor = driver.start(new_steps(), jobs)
                    process = os.getpid()
                text = bytes(waiting)
                waiting.clear()
                compressed_size += len(text)
                _write_all(file, compressor.push(text))
                if is_last:
                    _write_all(file, compressor.finish())
                    compressor.close(True)
                    compressor = None
                is_complete = is_last
            except BaseException as error:
                failure = error
                raise

    def complete() -> None:
        """Write the rest of the archive. Any later text goes into another, joined to it."""
        if waiting or not is_complete:
            check_usable()
            compress_waiting(is_last=True)

    def complete_at_exit(_raw: io.RawIOBase) -> None:
        """Python may never close the file. But it may also write more, so this leaves it open."""
        nonlocal is_exiting, exit_thread
        is_exiting = True  # A daemon thread must not begin an archive that it cannot end.
        if process == os.getpid():
            left_open = weak_buffered()
            if left_open is not None and left_open.raw is not None:  # detach() makes `raw` None.
                _flush_with_wrappers(left_open)
            complete()
            exit_thread = threading.get_ident()

    def close() -> None:
        nonlocal file, compressor, failure
        atexit.unregister(complete_at_exit)
        try:
            complete()
        finally:
            if compressor:  # It has failed.
                compressor.close(False)
            if is_ours:
                file.close()
            file = compressor = failure = None

    def tell() -> int:
        return compressed_size + len(waiting)

    raw = objects.raw_stream(file, "wb", close, tell=tell, seekable=lambda: False)
    vars(raw)["write"] = write  # With no wrapper, in which Ctrl-C could follow a write that worked.
    buffered = io.BufferedWriter(raw, objects.BUFFER_SIZE)
    vars(buffered)["readable"] = raw.readable  # Its own would answer even when it is closed.
    weak_buffered = weakref.ref(buffered)
    # While atexit holds `raw`, the garbage collector cannot close it ahead of its buffer.
    atexit.register(complete_at_exit, raw)
    return buffered


def _flush_with_wrappers(file: io.IOBase) -> None:
    """Flush every text file or buffer on top of `file`, outermost first, and then `file`.

    At exit, Python may close such a wrapper too late or never, and its text would be lost. A file
    does not know its wrappers, so the garbage collector searches every object for its holders.
    """
    for holder in gc.get_referrers(file):
        with suppress(Exception):  # The failure of one holder must not cost the whole archive.
            if isinstance(holder, (io.TextIOWrapper, io.BufferedWriter)):
                _flush_with_wrappers(holder)
    file.flush()


def _after_failure(failure: BaseException) -> BaseException:
    """Return the error for a use of the file after a write has failed."""
    if failure is sys.exc_info()[1]:  # It is already ending a `with` block, so do not hide it.
        return failure
    message = "an earlier write failed, so the file cannot be completed"
    if isinstance(failure, OSError) and failure.errno:
        return OSError(failure.errno, f"{failure.strerror}; {message}")
    return OSError(message)


def _write_all(file: File, items: Iterable[object]) -> None:
    for chunk in items:
        while isinstance(chunk, bytes) and chunk:
            count = file.write(chunk)
            if type(count) is not int and not _may_be_non_blocking(file):
                count = len(chunk)  # Many a simple write() returns no count.
            if not count:
                raise BlockingIOError(errno.EAGAIN, "the file is non-blocking, and is full")
            chunk = chunk[count:]
    if isinstance(file, (io.BufferedWriter, io.BufferedRandom)):
        file.flush()  # Or a forked child would write its copy of the buffer as it exits.


def _may_be_non_blocking(file: File) -> bool:
    """Return whether None from this file's write() means that it has taken nothing."""
    with suppress(Exception):  # Objects have many ways to say that they have no descriptor.
        return isinstance(file, io.RawIOBase) or not os.get_blocking(file.fileno())
    return False


def _stop_signals(file: File) -> list[int]:
    """Return the signals to hold back while writing to `file`.

    A pipe can stall. A user can then press Ctrl-C again, but the other signals are sent only once.
    """
    names = ["SIGINT", "SIGTERM", "SIGHUP"] if objects.can_seek(file) else ["SIGINT"]
    return [getattr(signal, name) for name in names if hasattr(signal, name)]


@contextmanager
def _signals_held(numbers: list[int]) -> Iterator[None]:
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
        for number in numbers:
            if callable(handler := signal.getsignal(number)):
                handlers[number] = handler
                with suppress(ValueError):  # Only the main thread sets or runs a handler.
                    signal.signal(number, hold)
        yield
    finally:
        for number, handler in handlers.items():
            if signal.getsignal(number) is hold:
                signal.signal(number, handler)
    for number in held:
        handlers[number](number, None)
