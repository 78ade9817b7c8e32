"""Output that appears whole or not at all.

A regular file is written under a temporary name beside it and then renamed. A device, a FIFO or
an open descriptor cannot be replaced, so it is written directly. A link is followed.
"""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from .source import BINARY, blamed_on, widen_pipe

_MAX_LINKS = 40  # As many as Linux follows.


def label(path: str) -> str:
    """Return an output's name for messages."""
    return "standard output" if path == "-" else path


@contextmanager
def opened(
    path: str,
    source: os.stat_result | None = None,
    *,
    overwrite: bool = True,
    inherit: bool = False,
    sync: bool = False,
) -> Iterator[int]:
    """Yield a descriptor for `path`, or for standard output if that is "-".

    The output may not be the file `source`. With `inherit` it gets that file's owner, mode and
    times; without, a replaced file keeps its owner and mode. With `sync` it reaches the disk.
    """
    with blamed_on(label(path)):
        target = _resolve(path)
        try:
            old = os.stat(target)
        except FileNotFoundError:
            old = None
    regular = old is None or stat.S_ISREG(old.st_mode)
    if regular and old and source and os.path.samestat(old, source):
        raise ValueError("is both the input and the output; name another output file")
    if isinstance(target, str) and regular:
        like = source if inherit else old
        if not overwrite and os.path.lexists(path):
            raise _exists(path)
        if old and not inherit and not os.access(target, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES), path)
        with _replacing(path, target, like, inherit, overwrite, sync) as descriptor:
            yield descriptor
        return
    with blamed_on(label(path)):
        direct = (
            os.dup(target) if isinstance(target, int) else os.open(target, os.O_WRONLY | BINARY)
        )
    try:
        widen_pipe(direct)
        yield direct
    finally:
        os.close(direct)


def is_file(path: str) -> bool:
    """Return whether `path` names a regular file, as opposed to a device or a descriptor."""
    target = _resolve(path)
    return isinstance(target, str) and os.path.isfile(target)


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


def save(path: str, data: bytes) -> None:
    """Make `data` the whole of an output."""
    with opened(path) as descriptor:
        write(descriptor, data, path)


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
    path: str, target: str, like: os.stat_result | None, times: bool, overwrite: bool, sync: bool
) -> Iterator[int]:
    folder = os.path.dirname(target) or "."
    temporary = os.path.join(folder, f".phasezip-{os.urandom(8).hex()}.tmp")
    try:
        with blamed_on(label(path)):
            flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | BINARY
            descriptor = os.open(temporary, flags, 0o600 if like else 0o666)
        try:
            yield descriptor
            with blamed_on(label(path)):
                if like:
                    _copy_status(descriptor, like, times)
                if sync:
                    os.fsync(descriptor)
        finally:
            with blamed_on(label(path)):
                os.close(descriptor)
        with blamed_on(label(path)):
            _publish(temporary, target, overwrite)
            if sync:
                _sync_folder(folder)
    finally:
        with suppress(OSError):
            os.unlink(temporary)


def _copy_status(descriptor: int, like: os.stat_result, times: bool) -> None:
    """Copy what this user and file system allow. Rights meant for another owner are dropped."""
    for owner, group in (-1, like.st_gid), (like.st_uid, -1):
        with suppress(OSError, AttributeError):
            os.fchown(descriptor, owner, group)
    mode, now = stat.S_IMODE(like.st_mode), os.fstat(descriptor)
    if now.st_gid != like.st_gid:
        mode &= ~(stat.S_ISGID | stat.S_IRWXG) | (mode & stat.S_IRWXO) << 3
    if now.st_uid != like.st_uid:
        mode &= ~stat.S_ISUID
    with suppress(OSError, AttributeError):
        os.fchmod(descriptor, mode)
    if times and os.utime in os.supports_fd:
        with suppress(OSError):
            os.utime(descriptor, ns=(like.st_atime_ns, like.st_mtime_ns))


def _publish(temporary: str, target: str, overwrite: bool) -> None:
    if not overwrite:
        with suppress(OSError):  # The name has been taken since, or there are no hard links here.
            os.link(temporary, target)
            return
        if os.path.lexists(target):
            raise _exists(target)
    os.replace(temporary, target)


def _sync_folder(folder: str) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
