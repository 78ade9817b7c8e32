"""Makes a temporary copy of one version of a submission, and tracks what is missing from it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from ..._base.records import NamedTuple
from .. import sources
from ..collect import archives
from ..hold_reasons import MISSING_FILES, HoldReason, make_reason
from ..running import folders
from ..running.runner import private_folder

_LFS_POINTER = b"version https://git-lfs.github.com/spec/v1"

# Maps the path of each thing that could not be copied to the reason, such as "is a git submodule".
MissingFiles = dict[str, str]

# A submission's files at one time: a commit, an attempt, or the working tree of a clone.
Version = NamedTuple(
    "Version",
    [
        ("name", str),  # Such as "branch mine". It is "" for the version that was selected.
        # The column and the value that select it in the decisions file, such as {"commit": "mine"}.
        ("cells", dict[str, str]),
        ("commit", "str | None"),  # The hash, if it is a commit.
        ("write", Callable[[Path], MissingFiles]),  # Creates the given folder, with the files.
    ],
)

Copy = NamedTuple(
    "Copy",
    [
        ("root", Path),  # The temporary folder.
        ("missing", MissingFiles),
        ("archives", list[Path]),  # The archives in it that have not been unpacked yet.
    ],
)


@contextmanager
def open_copy(version: Version) -> Iterator[Copy]:
    """Yield a copy of `version`, which is removed when the `with` block ends.

    This copy is only searched. Each candidate in it is built and run in a further copy.
    """
    with private_folder() as root:
        missing = version.write(root)
        files = [path for path in folders.own_files(root) if not path.is_symlink()]
        yield Copy(root, missing, list(filter(archives.is_archive, files)))


def unpack_archives(copy: Copy) -> Copy:
    """Replace each archive in `copy` with a folder of the same name, and return the updated Copy.

    An archive inside another stays packed. It counts as missing, as does one that is damaged.
    """
    missing = dict(copy.missing)
    for path in copy.archives:
        name = path.relative_to(copy.root).as_posix()
        moved = path.replace(copy.root.with_name("archive"))  # This frees its name for the folder.
        space_left = folders.LARGEST_COPY - folders.total_size(copy.root)
        try:
            skipped = archives.unpack(moved, path, space_left)
        except ValueError as error:
            missing[name] = str(error)
            folders.discard(path)
            moved.replace(path)
        else:
            missing |= broken_links([f"{name}/{member}" for member in skipped])
            for nested in filter(archives.is_archive, folders.own_files(path)):
                missing[nested.relative_to(copy.root).as_posix()] = "is not unpacked"
    return Copy(copy.root, missing, archives=[])


def broken_links(skipped: list[str]) -> MissingFiles:
    """Return the paths that were `skipped` while copying or unpacking, as missing files."""
    return dict.fromkeys(skipped, "leads to no file in the work")


def check_for_missing_files(
    copy: Copy, folder: str | None, patterns: list[str]
) -> list[HoldReason]:
    """Return a hold reason if one of the student's own files is missing from the graded `folder`.

    `folder` is None if no program was found in `copy`. In that case a missing file counts if it
    could be or contain the program, given the `patterns` of --folder.
    """
    missing = dict(copy.missing)
    for path in folders.own_files(copy.root):
        if sources.first_line(path).startswith(_LFS_POINTER):
            missing[path.relative_to(copy.root).as_posix()] = "is only a Git LFS pointer"

    def is_relevant(path: PurePosixPath) -> bool:
        if folder is not None:
            return path.is_relative_to(folder)
        if not patterns or "." in patterns or len(path.parts) == 1:
            return True
        is_in_named_folder = any(
            ancestor.match(pattern) for ancestor in (path, *path.parents) for pattern in patterns
        )
        return is_in_named_folder or archives.has_suffix(path.parts[0])

    names = [name for name in missing if sources.is_own(name) and is_relevant(PurePosixPath(name))]
    if not names:
        return []
    first, *others = names
    more = f", and {len(others)} more are left out" if others else ""
    return [make_reason(MISSING_FILES, f"{first} {missing[first]}{more}")]
