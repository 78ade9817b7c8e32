"""Reads a student's git repository as it stood at a deadline. Nothing here changes one.

The files come straight from git's objects. `git archive` and `git checkout` would leave out or
convert some, as the repository's own attributes tell them to.
"""

from __future__ import annotations

import io
import os
import posixpath
import stat
import subprocess
import time
from collections.abc import Iterator
from datetime import datetime
from functools import partial
from pathlib import Path

from ..._base.records import NamedTuple
from ..running import folders
from . import archives
from .work import WHEN, Hold

_SUBMODULE = 0o160000  # The mode of a folder that is a repository of its own.
_SHORT = 10  # Digits of a commit's name.
_OTHER_WORK = "--branches", "--remotes", "--tags"

# The state of a repository that is to be graded.
Version = NamedTuple(
    "Version",
    [
        ("commit", "str | None"),  # None if there was none yet.
        ("notes", list[str]),
        ("hold", "Hold | None"),
        ("unmerged", dict[str, str]),  # Files changed in time but not in `commit`, and by which.
    ],
)
_File = NamedTuple("_File", [("name", str), ("mode", int), ("blob", str), ("size", int)])


def is_bare(folder: Path) -> bool:
    """Return whether a folder is git's own, with no working tree."""
    return os.path.isfile(folder / "HEAD") and os.path.isdir(folder / "objects")


def git_folder(path: Path) -> Path | None:
    """Return git's own folder, if `path` is a repository or holds nothing but one."""
    if not os.path.isdir(path) or not os.access(path, os.R_OK | os.X_OK):
        return None
    inside = folders.visible(path)
    for folder in [path, *inside] if len(inside) == 1 else [path]:
        if os.path.exists(folder / ".git"):
            return folder / ".git"
        if is_bare(folder):
            return folder
    return None


def version(repository: Path, due: datetime | None) -> Version:
    """Return the commit at which the branch stood at `due`, or its last one.

    Raise ValueError if git cannot read the repository.
    """
    tip = _tip(repository)
    if tip is None:
        return Version(None, ["the repository has no commits"], None, {})
    deadline = due.timestamp() if due else float("inf")
    # The other parents of a merge were on other branches until then.
    history = _commits(repository, "--first-parent", tip)
    commit = next((name for name, date in history.items() if date <= deadline), None)
    notes = [f"commit {commit[:_SHORT]}" if commit else "no commit before --due"]
    if commit != tip:
        notes.append(f"later work exists, up to commit {tip[:_SHORT]}")

    hold = None
    if commit and max(_commits(repository, commit).values()) > deadline:
        hold = Hold(f"commit {commit[:_SHORT]} is dated in time, but follows a late one", WHEN)
    elif not commit and _text(repository, "rev-parse", "--is-shallow-repository") == "true":
        hold = Hold("the clone is too shallow to reach --due", "run git fetch --unshallow in it")
    elif due and _is_detached(repository) and _has_more(repository, _OTHER_WORK, deadline):
        hold = Hold("the clone has an old commit checked out", "check out its branch in it")
    elif due and _is_behind(repository, deadline):
        hold = Hold("the clone is behind the branch that it has fetched", "run git pull in it")
    return Version(commit, notes, hold, _unmerged(repository, commit, deadline))


def has_head(repository: Path) -> bool:
    """Return whether HEAD is a commit. It is not if the student pushed to another branch."""
    return bool(_text(repository, "rev-list", "--ignore-missing", "-1", "HEAD", "--"))


def _tip(repository: Path) -> str | None:
    """Return the commit at HEAD or, if there is none, at the only branch."""
    if has_head(repository):
        return _text(repository, "rev-parse", "HEAD")
    line = "for-each-ref", "--format=%(objectname)", "refs/heads", "refs/remotes"
    tips = set(_text(repository, *line).split())
    if len(tips) > 1:
        raise ValueError("its HEAD is on none of its branches, so any of them may be meant")
    return tips.pop() if tips else None


def _commits(repository: Path, *which: str) -> dict[str, int]:
    """Return the date of each commit, the newest first."""
    rows = map(str.split, _text(repository, "rev-list", "--timestamp", *which, "--").splitlines())
    return {name: int(date) for date, name in rows}


def _is_detached(repository: Path) -> bool:
    return _text(repository, "branch", "--show-current") == ""


def _has_more(repository: Path, which: tuple[str, ...], deadline: float) -> bool:
    """Return whether these branches have a commit that is in time, and that HEAD lacks."""
    return any(date <= deadline for date in _commits(repository, *which, "^HEAD").values())


def _is_behind(repository: Path, deadline: float) -> bool:
    try:
        return _has_more(repository, ("@{upstream}",), deadline)
    except ValueError:  # The branch follows no other.
        return False


def _unmerged(repository: Path, commit: str | None, deadline: float) -> dict[str, str]:
    """Return the files that were changed in time on other branches, or before a late rebase."""
    which = [*_OTHER_WORK, *([f"^{commit}"] if commit else [])]
    flags = "-z", "--name-only", "--no-renames", "--no-show-signature", "--format=%x01%H %at %ct"
    found: dict[str, str] = {}
    for record in _text(repository, "log", *flags, *which, "--").split("\x01")[1:]:
        heading, *files = record.split("\0")
        name, *dates = heading.split()
        if any(int(date) <= deadline for date in dates):
            for file in filter(None, files):
                found.setdefault(file.lstrip("\n"), name[:_SHORT])
    return found


def deleted(repository: Path, commit: str) -> list[str]:
    """Return the files that were removed at some time before a commit."""
    flags = (
        "-z",
        "--name-only",
        "--no-renames",
        "--no-show-signature",
        "--diff-filter=D",
        "--format=",
    )
    return [
        name.lstrip("\n") for name in _text(repository, "log", *flags, commit, "--").split("\0")
    ]


def submodules(repository: Path, commit: str) -> list[str]:
    """Return the folders whose files were never pushed to this repository."""
    return [file.name for file in _files(repository, commit) if file.mode == _SUBMODULE]


def export(repository: Path, commit: str, target: Path) -> list[str]:
    """Write a commit's files into a new folder, and return the links left out."""
    files = [file for file in _files(repository, commit) if file.mode != _SUBMODULE]
    if sum(file.size for file in files) > folders.LARGEST_COPY:
        raise ValueError(folders.TOO_LARGE)
    request = "".join(f"{file.blob}\n" for file in files).encode()
    blobs = io.BytesIO(_git(repository, "cat-file", "--batch", given=request))
    now = time.time()

    def members() -> Iterator[archives.Member]:
        for file in files:
            blobs.readline()  # Each has a line before it, and a newline after.
            data = blobs.read(file.size + 1)[:-1]
            link = None
            if stat.S_ISLNK(file.mode):
                link = posixpath.join(posixpath.dirname(file.name), os.fsdecode(data))
            read = partial(io.BytesIO, data)
            yield archives.Member(file.name, file.size, file.mode, now, link, read)

    return archives.write(members(), target, folders.LARGEST_COPY)


def _files(repository: Path, commit: str) -> list[_File]:
    files = []
    for row in filter(None, _text(repository, "ls-tree", "-r", "-l", "-z", commit).split("\0")):
        fields, _, name = row.partition("\t")
        mode, kind, blob, size = fields.split()
        if kind == "blob" and not size.isdecimal():
            raise ValueError(f"git cannot read it: the contents of {name} are missing")
        files.append(_File(name, int(mode, 8), blob, int(size) if kind == "blob" else 0))
    return files


def _text(repository: Path, *words: str) -> str:
    return _git(repository, *words).decode(errors="surrogateescape").removesuffix("\n")


def _git(repository: Path, *words: str, given: bytes = b"") -> bytes:
    """Return what a git command prints. Raise ValueError if it fails."""
    # In a hook, these variables would point git to another repository.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    environment.update(GIT_NO_LAZY_FETCH="1", GIT_ALLOW_PROTOCOL="")  # It must fetch nothing.
    line = ["git", "--no-replace-objects", f"--git-dir={repository}", *words]
    try:
        result = subprocess.run(line, input=given, capture_output=True, env=environment)
    except FileNotFoundError:
        raise ValueError("git is not installed") from None
    if result.returncode or b"broken ref" in result.stderr:
        message = result.stderr.decode(errors="replace").strip().partition("\n")[0]
        raise ValueError(f"git cannot read it: {message}")
    return result.stdout
