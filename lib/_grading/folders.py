"""The folders that a submission works in."""

from __future__ import annotations

import os
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# Students' C programs keep a name in 40 bytes or so. With "/pg12345678/out.ph1", this makes 31.
_LONGEST_PARENT = 12
_LARGEST_COPY = 1 << 30  # Bytes. More means that --build was run in the wrong folder.

Survey = dict[Path, tuple[int, int, int]]  # Each entry's inode, size and time of change.


@contextmanager
def short(working: Path) -> Iterator[str]:
    """Yield the short name, as seen from `working`, of a new folder for a case's files."""
    for parent in tempfile.gettempdir(), "/tmp", "/var/tmp", "":
        if len(os.fsencode(parent)) <= _LONGEST_PARENT and os.access(working / parent, os.W_OK):
            break
    with tempfile.TemporaryDirectory(prefix="pg", dir=working / parent) as folder:
        yield os.path.join(parent, os.path.basename(folder))


def survey(folder: Path, deep: bool) -> Survey:
    """Return enough about a folder's entries to see later which have been written."""
    found = {}
    for parent, folders, files in os.walk(folder):
        for name in folders + files:
            with suppress(OSError):
                status = os.lstat(path := Path(parent, name))
                found[path] = status.st_ino, status.st_size, status.st_ctime_ns
        if not deep:
            break
    return found


def copy(source: Path, target: Path) -> None:
    """Copy a folder so that it can be written to, and so that no link leads out of the copy."""
    source, size = source.resolve(), 0

    def copy_folder(folder: Path, made: Path) -> None:
        nonlocal size
        made.mkdir()
        for path in folder.iterdir():
            real = Path(os.path.realpath(path))
            if real != path and real.is_relative_to(source):
                (made / path.name).symlink_to(os.path.relpath(real, folder))
            elif real == path and path.is_dir() and path != target.parent:
                copy_folder(path, made / path.name)
            elif os.path.isfile(real):
                if (size := size + real.stat().st_size) > _LARGEST_COPY:
                    raise ValueError("it holds over 1 GiB")
                shutil.copy2(real, made / path.name)
                (made / path.name).chmod(real.stat().st_mode & 0o777 | stat.S_IRUSR | stat.S_IWUSR)

    copy_folder(source, target)


def discard(folder: Path) -> None:
    """Remove a folder, whatever a submission has done to the modes in it."""
    with tempfile.TemporaryDirectory(dir=folder.parent) as bin_, suppress(FileNotFoundError):
        folder.chmod(0o700)
        folder.rename(Path(bin_, "old"))
