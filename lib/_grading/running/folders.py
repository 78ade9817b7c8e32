"""The folders that a submission works in."""

from __future__ import annotations

import os
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# A student's C program may keep a file name in a buffer of 40 bytes or so. A parent of this length
# and "/pg12345678/out.ph1" make 31.
_LONGEST_PARENT = 12
LARGEST_COPY = 1 << 30  # Bytes. More means that --build was run in the wrong folder.
TOO_LARGE = "cannot copy its folder: it holds over 1 GiB"
_IGNORED = (".", "__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini")  # How such names start.

Snapshot = dict[Path, tuple[int, ...]]  # Each entry's inode, size and times of change.


@contextmanager
def scratch(working: Path) -> Iterator[str]:
    """Make a temporary folder for a case's files, and yield a short path to it from `working`."""
    parent = _short_parent(working)
    with tempfile.TemporaryDirectory(prefix="pg", dir=working / parent) as folder:
        yield os.path.join(parent, os.path.basename(folder))


def _short_parent(working: Path) -> str:
    """Return a folder for temporary files that has a short name, or "" for `working` itself."""
    others = [] if sys.platform == "win32" else ["/tmp", "/var/tmp"]
    for parent in tempfile.gettempdir(), *others:
        if len(os.fsencode(parent)) <= _LONGEST_PARENT and os.access(working / parent, os.W_OK):
            return parent
    return ""


def visible(folder: Path) -> list[Path]:
    """Return a folder's entries in order, without those that systems and tools leave behind."""
    return sorted(path for path in folder.iterdir() if not path.name.startswith(_IGNORED))


def wrappers(folder: Path) -> list[Path]:
    """Return a folder, and those below it for as long as each holds nothing but one other."""
    paths = visible(folder)
    if len(paths) == 1 and paths[0].is_dir() and not paths[0].is_symlink():
        return [folder, *wrappers(paths[0])]
    return [folder]


def total_size(folder: Path) -> int:
    """Return the bytes in all the files under a folder."""
    return sum(path.stat().st_size for path in folder.rglob("*") if os.path.isfile(path))


def snapshot(folder: Path, recursive: bool = True) -> Snapshot:
    """Return enough about a folder's entries to see later which have been written."""
    found: Snapshot = {}
    for parent, folders, files in os.walk(folder):
        for name in folders + files:
            path = Path(parent, name)
            with suppress(OSError):
                status = os.lstat(path)
                found[path] = status.st_ino, status.st_size, status.st_ctime_ns, status.st_mtime_ns
        if not recursive:
            break
    return found


def copy(source: Path, target: Path, follow_links: bool, skip: str = "") -> list[str]:
    """Make a writable copy of a folder, but for entries named `skip`. Return the links left out.

    A link that leads outside becomes a copy of its file, or is left out if it leads to no file.
    Without `follow_links` it stays a link, so that our rights bring in nothing.
    """
    source = source.resolve()
    size = 0
    left_out = []

    def copy_folder(folder: Path, destination: Path) -> None:
        nonlocal size
        destination.mkdir()
        for path in folder.iterdir():
            if path.name == skip:
                continue
            new = destination / path.name
            real = Path(os.path.realpath(path))
            is_link = real != path
            if is_link and real.is_relative_to(source):
                new.symlink_to(os.path.relpath(real, folder))
            elif is_link and not follow_links:
                new.symlink_to(real)
            elif not is_link and path.is_dir():
                if path != target.parent:  # The copy must not be copied into itself.
                    copy_folder(path, new)
            elif os.path.isfile(real):
                size += real.stat().st_size
                if size > LARGEST_COPY:
                    raise ValueError(TOO_LARGE)
                shutil.copy2(real, new)
                new.chmod(real.stat().st_mode & 0o777 | stat.S_IRUSR | stat.S_IWUSR)
            elif is_link:
                left_out.append(path.relative_to(source).as_posix())

    copy_folder(source, target)
    return sorted(left_out)


def discard(folder: Path) -> None:
    """Remove a folder, even if a submission has taken away the permissions in it.

    TemporaryDirectory resets permissions as it cleans up, so the folder is moved into one.
    """
    with tempfile.TemporaryDirectory(dir=folder.parent) as trash, suppress(FileNotFoundError):
        folder.chmod(0o700)
        folder.rename(Path(trash, "old"))
