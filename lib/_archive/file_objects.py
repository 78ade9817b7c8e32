"""phasezip.open(), which opens .ph3 files as bz2.open() opens its own.

A file object needs no class: an instance of io.RawIOBase takes closures as its methods. That is
the "raw" stream, and Python's own buffers and text wrappers go on top of it. Below it is `file`,
the archive, which "is ours" if we opened it from a path.
"""

from __future__ import annotations

import builtins
import io
import os
import sys
import threading
from collections.abc import Callable, Generator
from contextlib import suppress
from functools import partial

from .._base import files, header
from .._base.files import File
from .._core import driver
from .._core.steps import Step
from . import chain, process_hooks

_BUFFER_SIZE = 1 << 18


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
    direction = _direction(mode, encoding, errors, newline)
    block_size = chain.chosen_block_size(compresslevel, block_size)
    chain.check_jobs(jobs)
    header.check_block_size(block_size)
    header.check_coder(coder)

    is_ours = isinstance(file, (str, bytes, os.PathLike))
    if is_ours:
        # It has no buffer, because a forked child would inherit those bytes and write them again.
        file = builtins.open(file, direction + "b", buffering=0)  # noqa: SIM115 - closed later.
    elif not hasattr(file, "read" if direction == "r" else "write"):
        raise TypeError("file must be a str, bytes, path or file object")

    if direction == "r":
        reader = _reader(file, is_ours, max_size, jobs)
        return io.TextIOWrapper(reader, encoding, errors, newline) if "t" in mode else reader
    new_steps = partial(chain.compressing_steps, block_size, coder, independent)
    binary = _writer(file, is_ours, new_steps, chain.chosen_jobs(jobs, block_size))
    if "t" not in mode:
        return binary
    # Finding out whether there is text can mean restoring a block, so it is done only if needed.
    is_continued = _has_byte_order_mark(encoding) and _has_text(file, is_ours)
    return _text_writer(binary, is_continued, encoding, errors, newline)


def _direction(mode: str, encoding: str | None, errors: str | None, newline: str | None) -> str:
    """Return r, w, x or a, once the mode and what goes with it are seen to be sound."""
    direction = mode.replace("t" if "t" in mode else "b", "", 1) or "r"
    if direction not in ("r", "w", "x", "a"):
        raise ValueError(f"invalid mode: {mode!r}")
    if "t" in mode:
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)  # It raises if they are bad.
    elif (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline go with a text mode")
    return direction


def _has_byte_order_mark(encoding: str | None) -> bool:
    if encoding is None or encoding == "locale":
        return False
    return len("".encode(encoding)) > 0


def _has_text(file: File, is_ours: bool) -> bool:
    """Return whether any text comes before what will be written, as far as we can tell."""
    if not files.can_seek(file) or file.tell() == 0:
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


def _raw_stream(
    file: object, mode: str, close: Callable[[], None], **methods: Callable[..., object]
) -> io.RawIOBase:
    """Return a stream with the name of `file`, whose methods raise ValueError once it is closed.

    `close` is called just once. It must let go of `file`: the stream and its closures are a cycle,
    which lives until the next garbage collection.
    """
    raw = io.RawIOBase()

    def while_open(method: Callable[..., object]) -> Callable[..., object]:
        def checked(*args: object) -> object:
            if raw.closed:
                raise ValueError("I/O operation on closed file")
            return method(*args)

        return checked

    def close_once() -> None:
        if not raw.closed:
            try:
                close()
            finally:
                io.RawIOBase.close(raw)  # It sets `closed`.

    methods.update(readable=lambda: mode == "rb", writable=lambda: mode == "wb")
    attributes = vars(raw)
    for name, method in methods.items():
        attributes[name] = while_open(method)
    attributes.update(close=close_once, mode=mode)
    if hasattr(file, "name"):
        attributes["name"] = file.name
    return raw


def _reader(file: File, is_ours: bool, max_size: int | None, jobs: int | None) -> io.BufferedReader:
    """Return a binary file of the text in `file`. Closing it closes `file` only if that is ours."""
    is_seekable = files.can_seek(file)
    start = file.tell() if is_seekable else 0

    def restored() -> Generator[bytes, None, None]:
        chunks = files.chunks(file, is_seekable)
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
        while part := take(files.CHUNK):
            parts.append(part)
        return b"".join(parts)

    def seek(offset: int, whence: int = io.SEEK_SET) -> int:
        """As in bz2, going back starts again, and nothing goes past the end."""
        nonlocal stream, held, position, fault
        if whence not in (io.SEEK_SET, io.SEEK_CUR, io.SEEK_END):
            raise ValueError(f"whence must be 0, 1 or 2, not {whence}")
        while whence == io.SEEK_END and take(files.CHUNK):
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

    raw = _raw_stream(
        file,
        "rb",
        close,
        readinto=readinto,
        readall=readall,
        seek=seek,
        tell=lambda: position,
        seekable=lambda: is_seekable,
    )
    buffered: io.BufferedReader = io.BufferedReader(raw, _BUFFER_SIZE)
    vars(buffered)["writable"] = raw.writable  # Its own would answer even when it is closed.
    return buffered


def _writer(
    file: File, is_ours: bool, new_steps: Callable[[], list[Step]], jobs: int
) -> io.BufferedWriter:
    """Return a binary file that writes to `file`, and completes the archive however it ends.

    Closing it closes `file` only if that is ours.
    """
    waiting = bytearray()  # Text that has not yet been given to the compressor.
    given_size = 0  # Bytes of text that have been given to it.
    compressor: driver.Driver | None = None  # That of the archive in hand, once it is begun.
    is_complete = False  # Whether `file` has a whole archive of all the text but what is waiting.
    is_exiting = False
    exit_thread: int | None = None  # The thread that has run complete_at_exit(), once one has.
    failure: BaseException | None = None
    process = os.getpid()  # The one that the compressor belongs to.
    # A daemon thread may write while complete_at_exit() empties `waiting`. The lock is reentrant,
    # so that a signal handler that writes does not wait for its own thread.
    lock = threading.RLock()
    stop_signals = process_hooks.stop_signals(file)

    def write(data: memoryview) -> int:
        """Take the data, or raise and take none of it: the buffer will then offer it again.

        So the earlier text is compressed first, and a Ctrl-C during that leaves the data untaken.
        """
        nonlocal failure
        check_usable()
        part = data[:_BUFFER_SIZE]  # So that Ctrl-C need not wait for all of a large write.
        if len(waiting) + len(part) >= _BUFFER_SIZE and not is_exiting:
            compress_waiting(is_last=False)
        position_before = tell()
        waiting_before = len(waiting)
        try:
            with lock:
                waiting.extend(part)
            if threading.get_ident() == exit_thread:
                complete()  # A later atexit function is writing, and the file may never be closed.
            return len(part)
        except BaseException as error:
            del waiting[waiting_before:]
            if tell() > position_before:  # complete() has taken the data, so refuse it next time.
                failure = error
            raise

    def check_usable() -> None:
        if failure is not None:
            raise _after_failure(failure)
        if compressor and process != os.getpid():
            raise OSError("a forked process cannot go on with a file that its parent has begun")

    def compress_waiting(is_last: bool) -> None:
        nonlocal compressor, given_size, is_complete, failure, process
        with lock, process_hooks.signals_held(stop_signals):
            try:
                if compressor is None:
                    compressor = driver.start(new_steps(), jobs)
                    process = os.getpid()
                text = bytes(waiting)
                waiting.clear()
                given_size += len(text)
                files.write_all(file, compressor.push(text))
                if is_last:
                    files.write_all(file, compressor.finish())
                    compressor.close(True)  # Wait for the workers to end.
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

    def begin_exit() -> bool:
        """Return whether the archive is this process's to complete."""
        nonlocal is_exiting
        is_exiting = True  # A daemon thread must not begin an archive that it cannot end.
        return process == os.getpid()

    def complete_at_exit() -> None:
        """Python may never close the file. But it may also write more, so this leaves it open."""
        nonlocal exit_thread
        complete()
        exit_thread = threading.get_ident()

    def close() -> None:
        nonlocal file, compressor, failure
        cancel_at_exit()
        try:
            complete()
        finally:
            if compressor:  # It has failed, so its workers are not worth waiting for.
                compressor.close(False)
            if is_ours:
                file.close()
            file = compressor = failure = None

    def tell() -> int:
        return given_size + len(waiting)

    raw = _raw_stream(file, "wb", close, tell=tell, seekable=lambda: False)
    vars(raw)["write"] = write  # With no wrapper, in which Ctrl-C could follow a write that worked.
    buffered = io.BufferedWriter(raw, _BUFFER_SIZE)
    vars(buffered)["readable"] = raw.readable  # Its own would answer even when it is closed.
    cancel_at_exit = process_hooks.at_exit(buffered, begin_exit, complete_at_exit)
    return buffered


def _after_failure(failure: BaseException) -> BaseException:
    """Return the error for a use of the file after a write has failed."""
    # Do not hide what is already ending a `with` block: the failure, or what was raised after it,
    # as by the handler of a signal that the write held back.
    ending = earlier = sys.exc_info()[1]
    while ending and earlier:
        if earlier is failure:
            return ending
        earlier = earlier.__context__
    message = "an earlier write failed, so the file cannot be completed"
    if isinstance(failure, OSError) and failure.errno:
        return OSError(failure.errno, f"{failure.strerror}; {message}")
    return OSError(message)
