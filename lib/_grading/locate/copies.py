"""A private copy of one version of a student's work, and what is missing from it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from ..._base.records import NamedTuple
from .. import sources
from ..collect import archives
from ..hold_reasons import LEFT_OUT, Doubt
from ..running import folders, runner

_LFS_POINTER = b"version https://git-lfs.github.com/spec/v1"

# By its path in the work, each thing that could not be copied, and what it is.
Missing = dict[str, str]

# The work's files at one time: a commit, an attempt, or those that a clone has checked out.
Version = NamedTuple(
    "Version",
    [
        ("name", str),  # Such as "branch mine", unless it is the one that is graded by default.
        ("commit", "str | None"),
        ("write", Callable[[Path], Missing]),  # Puts the files into a new folder.
    ],
)

Copy = NamedTuple(
    "Copy",
    [
        ("top", Path),
        ("missing", Missing),
        ("archives", list[Path]),  # Those that are still to be unpacked.
    ],
)


@contextmanager
def opened(version: Version) -> Iterator[Copy]:
    """Yield a copy, which is for searching. Nothing runs in it."""
    with runner.private_folder() as top:
        missing = version.write(top)
        files = [path for path in folders.own_files(top) if not path.is_symlink()]
        yield Copy(top, missing, list(filter(archives.is_archive, files)))


def unpacked(copy: Copy) -> Copy:
    """Replace each archive with a folder of the same name. One inside another stays packed."""
    missing = dict(copy.missing)
    for path in copy.archives:
        name = path.relative_to(copy.top).as_posix()
        moved = path.replace(copy.top.with_name("archive"))
        room = folders.LARGEST_COPY - folders.total_size(copy.top)
        try:
            skipped = archives.unpack(moved, path, room)
        except ValueError as error:
            missing[name] = str(error)
            folders.discard(path)
            moved.replace(path)
        else:
            missing |= as_links([f"{name}/{member}" for member in skipped])
            inner = filter(archives.is_archive, folders.own_files(path))
            missing |= {one.relative_to(copy.top).as_posix(): "is not unpacked" for one in inner}
    return Copy(copy.top, missing, [])


def as_links(names: list[str]) -> Missing:
    """Return the entries that a copy or an archive skipped, as things that are missing."""
    return dict.fromkeys(names, "leads to no file in the work")


def left_out(copy: Copy, folder: str | None, patterns: list[str]) -> list[Doubt]:
    """Return a doubt if the graded folder lacks something of the student's own.

    If there is no such folder, the doubt is about anything that could have held it.
    """
    missing = dict(copy.missing)
    for path in folders.own_files(copy.top):
        if sources.first_line(path).startswith(_LFS_POINTER):
            missing[path.relative_to(copy.top).as_posix()] = "is only a Git LFS pointer"

    def matters(path: PurePosixPath) -> bool:
        if folder is not None:
            return path.is_relative_to(folder)
        if not patterns or "." in patterns or len(path.parts) == 1:
            return True
        is_named = any(place.match(one) for place in (path, *path.parents) for one in patterns)
        return is_named or archives.has_suffix(path.parts[0])

    names = [name for name in missing if sources.is_own(name) and matters(PurePosixPath(name))]
    if not names:
        return []
    more = f", and {len(names) - 1} more are left out" if names[1:] else ""
    return [Doubt(LEFT_OUT, f"{names[0]} {missing[names[0]]}{more}")]
