"""Output that appears whole or not at all.

A regular file is written under a temporary name beside it and then renamed. If the user names
a device, a FIFO or an open descriptor, that is written directly, and a link is followed. At a name
that phz chose, nothing is written through: what is there is replaced, which needs -f.
"""

from __future__ import annotations

import errno
import os
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from . import permissions, signals
from .source import BINARY, blamed_on, chunks, widen_pipe

_MAX_LINKS = 40  # As many as Linux follows.

# How a file system says that it cannot sync in the way that was asked.
_UNSUPPORTED = (errno.EINVAL, errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOTTY)


def label(path: str) -> str:
    """Return an output's name for messages."""
    return "standard output" if path == "-" else path


@contextmanager
def opened(
    path: str,
    source: tuple[str, os.stat_result] | None = None,
    *,
    overwrite: bool = True,
    follow: bool = True,
    inherit: bool = False,
    sync: bool = False,
    is_whole: Callable[[], bool] = lambda: True,
) -> Iterator[int]:
    """Yield a descriptor for `path`, or for standard output if that is "-".

    The output may not be `source`, a path and its status. With `inherit` it gets that file's owner,
    permissions and times; without, a replaced file keeps its owner and permissions. Without
    `follow`, a link, FIFO or device at `path` counts as an old file to replace. With `sync` the
    output reaches the disk. is_whole() is asked at the end: only a whole output inherits the times,
    as they are what tells a later `phz -r` that the work is done.
    """
    with blamed_on(label(path)):
        replaces_special = not follow and _is_link_or_special(path)
        target = path if replaces_special else _resolve(path)
        try:
            old = None if replaces_special else os.stat(target)
        except FileNotFoundError:
            old = None
    if old and stat.S_ISDIR(old.st_mode):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR), label(path))
    regular = old is None or stat.S_ISREG(old.st_mode)
    if regular and old and source and same_file((path, old), source):
        raise ValueError("is both the input and the output; name another output file")
    if isinstance(target, int):
        with blamed_on(label(path)):
            if stat.S_ISCHR(os.fstat(target).st_mode) and not os.isatty(target):
                os.write(target, b"")  # Fails if it only stands in for a closed descriptor.
            widen_pipe(target)
        yield target
    elif regular:
        like = None
        if source and inherit:
            like = permissions.read(*source)
        elif old:
            like = permissions.read(target, old)
        if not overwrite and os.path.lexists(path):
            raise _exists(path)
        if old and not inherit and not os.access(target, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES), path)
        replacing = _replacing(path, target, like, lambda: inherit and is_whole(), overwrite, sync)
        with signals.unwinding(), replacing as file:
            yield file
    else:
        with blamed_on(label(path)):
            direct = os.open(target, os.O_WRONLY | BINARY)
        try:
            widen_pipe(direct)
            yield direct
        finally:
            os.close(direct)


def same_file(one: tuple[str, os.stat_result], other: tuple[str, os.stat_result]) -> bool:
    """Return whether two paths, each with its status, are one file."""
    if one[1].st_ino and other[1].st_ino:  # Some file systems have no inode numbers.
        return os.path.samestat(one[1], other[1])
    if "-" in (one[0], other[0]):
        return False
    first, second = (os.path.normcase(os.path.realpath(path)) for path, _ in (one, other))
    return first == second


def is_temporary(path: str, descriptor: int) -> bool:
    """Return whether what opened() gave for `path` is thrown away after a fault."""
    return descriptor != _resolve(path) and stat.S_ISREG(os.fstat(descriptor).st_mode)


def is_temporary_name(name: str) -> bool:
    """Return whether a file is another command's output in the making, or left by a killed one."""
    return name.startswith(".phasezip-") and name.endswith(".tmp")


def write(descriptor: int, data: bytes, path: str) -> None:
    """Write all of `data`. An error names `path`."""
    rest = memoryview(data)
    with blamed_on(label(path)):
        while rest:
            try:
                rest = rest[os.write(descriptor, rest) :]
            except BlockingIOError:  # Another program has made the pipe non-blocking.
                import select

                select.select([], [descriptor], [])
            except OSError as error:
                if error.errno == errno.EINVAL and stat.S_ISFIFO(os.fstat(descriptor).st_mode):
                    raise BrokenPipeError(errno.EPIPE, "") from None  # As Windows says it.
                raise


def read_back(descriptor: int, path: str) -> Iterator[bytes]:
    """Yield a temporary output from its start: from the disk, where the cache can be dropped."""
    with blamed_on(label(path)):
        getattr(os, "fdatasync", os.fsync)(descriptor)
        with suppress(AttributeError, OSError):
            os.posix_fadvise(descriptor, 0, 0, os.POSIX_FADV_DONTNEED)
        os.lseek(descriptor, 0, os.SEEK_SET)
        yield from chunks(descriptor)


def save(path: str, data: bytes) -> None:
    """Make `data` the whole of an output."""
    with opened(path) as descriptor:
        write(descriptor, data, path)


def _is_link_or_special(path: str) -> bool:
    if path == "-" or not os.path.lexists(path):
        return False
    mode = os.lstat(path).st_mode
    return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))


def _exists(path: str) -> OSError:
    return OSError(errno.EEXIST, "already exists; -f overwrites it", path)


def _resolve(path: str) -> str | int:
    """Return the file at the end of any links, or the descriptor for a name like /dev/stdout."""
    if path == "-":
        return 1
    for _ in range(_MAX_LINKS):
        folder, name = os.path.split(path)
        if name.isdecimal() and os.path.realpath(folder) == os.path.realpath("/dev/fd"):
            return int(name) if os.path.lexists(path) else path
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return path


@contextmanager
def _replacing(
    path: str,
    target: str,
    like: permissions.Permissions | None,
    gets_times: Callable[[], bool],
    overwrite: bool,
    sync: bool,
) -> Iterator[int]:
    folder = os.path.dirname(target) or "."
    temporary = os.path.join(folder, f".phasezip-{os.urandom(8).hex()}.tmp")
    try:
        with blamed_on(label(path)):
            flags = os.O_RDWR | os.O_CREAT | os.O_EXCL | BINARY
            descriptor = os.open(temporary, flags, 0o600 if like else 0o666)
        try:
            yield descriptor
            with blamed_on(label(path)):
                if like:
                    permissions.apply(descriptor, like)
                if like and gets_times() and os.utime in os.supports_fd:
                    _copy_times(descriptor, like.status)
                if sync:
                    _sync(descriptor)
        finally:
            with blamed_on(label(path)):
                os.close(descriptor)
        with blamed_on(label(path)):
            if like and gets_times() and os.utime not in os.supports_fd:
                _copy_times(temporary, like.status)
            _publish(temporary, target, overwrite)
            if sync:
                _sync_folder(folder)
    finally:
        with suppress(OSError):
            os.unlink(temporary)


def _copy_times(file: int | str, like: os.stat_result) -> None:
    with suppress(OSError):
        os.utime(file, ns=(like.st_atime_ns, like.st_mtime_ns))


def _publish(temporary: str, target: str, overwrite: bool) -> None:
    if not overwrite:
        with suppress(OSError):  # The name has been taken since, or there are no hard links here.
            os.link(temporary, target)
            return
        if os.path.lexists(target):
            raise _exists(target)
    os.replace(temporary, target)


def _sync(descriptor: int) -> None:
    """Put a file on the disk. On macOS, fsync() leaves it in the drive's own cache."""
    if sys.platform == "darwin":
        import fcntl

        try:
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
        except OSError as error:
            if error.errno not in _UNSUPPORTED:
                raise
    os.fsync(descriptor)


def _sync_folder(folder: str) -> None:
    try:
        descriptor = os.open(folder, os.O_RDONLY)
    except PermissionError:  # It may not be listed. Windows opens no folder, and needs no more.
        if hasattr(os, "sync"):
            os.sync()
        return
    try:
        _sync(descriptor)
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise
    finally:
        os.close(descriptor)
