"""Makes, searches and copies the folders that a submission runs in."""

from __future__ import annotations

import os
import shutil
import stat
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

from .. import sources

# A student's C program may keep a file name in a buffer of 40 bytes or so. A parent of this length
# and "/pg12345678/out.ph1" make 31.
_LONGEST_PARENT = 12
LARGEST_COPY = 1 << 30  # Bytes. More means that --build was run in the wrong folder.
TOO_LARGE = "cannot copy its folder: it holds over 1 GiB"
_SPACE_NEEDED = 16 << 20  # Bytes. Ample for a student's build, and for what a program prints.

Snapshot = dict[Path, tuple[int, ...]]  # Each entry's inode, size and times of change.


@contextmanager
def temporary(prefix: str, parent: Path | None = None) -> Iterator[Path]:
    """Yield a new folder, which is removed afterwards whatever a submission has put in it."""
    folder = tempfile.TemporaryDirectory(prefix=prefix, dir=parent)
    try:
        yield Path(folder.name)
    finally:
        try:
            folder.cleanup()
        except RecursionError:  # Python calls itself for each level of folders, and rm does not.
            subprocess.run(["rm", "-rf", "--", folder.name], capture_output=True)


@contextmanager
def scratch(working: Path) -> Iterator[str]:
    """Make a temporary folder for a case's files, and yield a short path to it from `working`."""
    parent = _short_parent(working)
    with temporary("pg", working / parent) as folder:
        yield os.path.join(parent, folder.name)


def _short_parent(working: Path) -> str:
    """Return a folder for temporary files that has a short name, or "" for `working` itself."""
    others = [] if sys.platform == "win32" else ["/tmp", "/var/tmp"]
    for parent in tempfile.gettempdir(), *others:
        if len(os.fsencode(parent)) <= _LONGEST_PARENT and os.access(working / parent, os.W_OK):
            return parent
    return ""


def check_free_space(case_size: int) -> None:
    """Raise ValueError if a temporary folder is so full that a right program could fail.

    `case_size` is the bytes in the largest case's files. This really writes a file, since the
    disk's free space says nothing about the user's quota.
    """
    for folder in {tempfile.gettempdir(), _short_parent(Path())} - {""}:
        try:
            with tempfile.TemporaryFile(dir=folder) as file:
                file.write(bytes(_SPACE_NEEDED + case_size))
        except OSError:
            cure = "make room there, or set TMPDIR"
            raise ValueError(f"the temporary folder {folder} is nearly full; {cure}") from None


def visible(folder: Path) -> list[Path]:
    """Return a folder's entries in order, without those that systems and tools leave behind."""
    return sorted(path for path in folder.iterdir() if not path.name.startswith(sources.LEFTOVERS))


def with_sole_subfolders(folder: Path) -> list[Path]:
    """Return a folder and, if it holds nothing but one subfolder, that subfolder too, and so on.

    An archive often wraps its files in such folders, as in `upload/s1/a3/phase2.py`.
    """
    paths = visible(folder)
    if len(paths) == 1 and paths[0].is_dir() and not paths[0].is_symlink():
        return [folder, *with_sole_subfolders(paths[0])]
    return [folder]


def inner_path(text: str) -> str:
    """Normalise a path that a user typed. Raise ValueError if it leads out of the submission."""
    path = PurePosixPath(text.strip().replace("\\", "/"))
    if path.is_absolute() or ".." in path.parts:
        raise ValueError(f"'{text}' is not a path inside a student's work")
    return str(path)


def matching(roots: list[Path], patterns: list[str]) -> list[Path]:
    """Return the folders that the patterns of --folder name below any root, shallowest first."""
    found = set()
    for pattern in patterns:
        matches = roots
        for part in PurePosixPath(pattern).parts:
            inside = [path for match in matches for path in visible(match)]
            matches = [path for path in inside if fnmatchcase(path.name, part) and path.is_dir()]
        found |= {path.resolve() for path in matches}
    return _shallowest_first(path for path in found if path.is_relative_to(roots[0].resolve()))


def own_files(top: Path) -> list[Path]:
    """Return the student's own files under a folder, shallowest first."""
    files, waiting = [], [top]
    while waiting:
        for path in visible(waiting.pop()):
            if os.path.isfile(path):
                files.append(path)
            elif not path.is_symlink() and path.is_dir() and sources.is_own(path.name):
                waiting.append(path)
    return _shallowest_first(files)


def _shallowest_first(paths: Iterable[Path]) -> list[Path]:
    return sorted(paths, key=lambda path: (len(path.parts), path))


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
    """Make a writable copy of a folder, without entries named `skip`. Return the links left out.

    With `follow_links`, a link that leads out of the folder becomes a copy of its file, and is left
    out if it leads to no file. Without it, the link stays a link. That is for --user: we must not
    copy, with our own rights, a file that the other user may not read.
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

    A temporary folder resets permissions as it cleans up, so the folder is moved into one.
    """
    with temporary("trash", folder.parent) as trash, suppress(FileNotFoundError):
        folder.chmod(0o700)
        folder.rename(trash / "old")
