"""Reads a student's git repository as it stood at a deadline. Nothing here changes one.

The files come straight from git's objects. `git archive` and `git checkout` would leave out or
convert some, as the repository's own attributes tell them to.
"""

from __future__ import annotations

import io
import math
import os
import posixpath
import stat
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from ..._base.records import NamedTuple
from .. import git
from ..hold_reasons import STALE, TIME, Doubt
from ..running import folders
from . import archives, dates

SHORT = 10  # Digits of a commit's name.
_SUBMODULE = 0o160000  # The mode of a folder that is a repository of its own.
_STARTER = "upstream/"  # GitHub Classroom fetches the starter's branches under this name.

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


def commit_to_grade(
    repository: Path, name: str, due: datetime | None
) -> tuple[str | None, list[Doubt]]:
    """Return the commit at which a branch stood at the deadline, if it had one, and any doubts.

    `name` is the branch, or "" for the one at HEAD, or else a tag or a commit's hash. Raise
    LookupError if there is none, and ValueError if git cannot read it.
    """
    tip = _tip(repository, name)
    if tip is None and name:
        return _tag_or_hash(repository, name, due)
    if tip is None or due is None:
        return tip, []

    deadline = due.timestamp()
    commit = _at_deadline(repository, tip, deadline)
    doubts = []
    if commit and max(_dates(repository, commit).values()) > deadline:
        doubts.append(
            Doubt(TIME, f"commit {commit[:SHORT]} is dated in time, but follows a late one")
        )
    if not commit and _text(repository, "rev-parse", "--is-shallow-repository") == "true":
        doubts.append(Doubt(STALE, "the clone is too shallow to reach the deadline"))
    elif _is_behind(repository, name, tip, deadline):
        doubts.append(Doubt(STALE, "the clone is behind what it has fetched"))
    return commit, doubts


def _tag_or_hash(repository: Path, name: str, due: datetime | None) -> tuple[str, list[Doubt]]:
    """A hash is taken however late it is. A tag is not, as the student may have moved it since."""
    commit = _commit_named(repository, name)
    if commit is None:
        raise LookupError(f"commit: the repository has no commit, branch or tag {name}")
    delay = max(_dates(repository, commit).values()) - due.timestamp() if due else 0
    is_hash = commit.startswith(name.lower()) and not _commit_named(repository, f"refs/tags/{name}")
    if delay > 0 and not is_hash:
        return commit, [Doubt(TIME, f"{name} is {dates.duration(delay)} late")]
    return commit, []


def commits_in_time(repository: Path, due: datetime | None) -> dict[str, str]:
    """Return the commits that were in time and could be meant, each with words such as "tag v1"."""
    deadline = due.timestamp() if due else math.inf
    branches = _branches(repository)
    starters = {tip for name, tip in branches.items() if name.startswith(_STARTER)}
    found: dict[str, str] = {}
    for name, tip in branches.items():
        if tip not in starters and (commit := _at_deadline(repository, tip, deadline)):
            found.setdefault(commit, f"branch {name}")
    tags = _text(repository, "for-each-ref", "--format=%(refname:lstrip=2)", "refs/tags")
    for name in tags.split():
        commit = _commit_named(repository, f"refs/tags/{name}")
        if not commit or commit in starters:
            continue
        if _at_deadline(repository, commit, deadline) == commit:
            found.setdefault(commit, f"tag tags/{name}" if name in branches else f"tag {name}")
    if due and (head := _tip(repository, "")):
        for commit in _written_in_time(repository, head, deadline):
            found.setdefault(commit, f"commit {commit[:SHORT]}, which reached the branch late,")
    return found


def _written_in_time(repository: Path, head: str, deadline: float) -> list[str]:
    """Return the work that was in time, and that a late merge or rebase brought onto a branch."""
    log = _text(repository, "log", "--no-show-signature", "--format=%H %at %ct %P", head, "--")
    rows = list(map(str.split, log.splitlines()))
    late = {commit: parents for commit, _, date, *parents in rows if int(date) > deadline}
    merged = [parent for parents in late.values() for parent in parents if parent not in late]
    rebased = [
        commit for commit, written, *_ in rows if commit in late and int(written) <= deadline
    ]
    return merged + rebased[:1]


def own_branches(repository: Path) -> list[str]:
    """Return the names of the branches, but for the starter's."""
    return [name for name in _branches(repository) if not name.startswith(_STARTER)]


def delays(
    repository: Path, name: str, commit: str | None, due: datetime, paths: list[str]
) -> list[float]:
    """Return how many seconds late each commit is that follows the graded one, and changes `paths`.

    `name` is as commit_to_grade() takes it, and `paths` are in git's own form.
    """
    tip = _tip(repository, name)
    if tip is None or tip == commit:
        return []
    later = _dates(
        repository, "--first-parent", tip, *([f"^{commit}"] if commit else []), paths=paths
    )
    return [date - due.timestamp() for date in later.values() if date > due.timestamp()]


def _branches(repository: Path) -> dict[str, str]:
    """Return each branch's last commit. origin/mine is also mine, unless there is such a branch."""
    line = (
        "for-each-ref",
        "--format=%(refname:lstrip=2) %(objectname)",
        "refs/heads",
        "refs/remotes",
    )
    branches: dict[str, str] = {}
    for name, tip in map(str.split, _text(repository, *line).splitlines()):
        if not name.endswith("/HEAD"):
            branches.setdefault(name.removeprefix("origin/"), tip)
            branches.setdefault(name, tip)
    return branches


def _tip(repository: Path, name: str) -> str | None:
    """Return a branch's last commit. With no name, that is HEAD's, or else the only branch's."""
    if name:
        return _branches(repository).get(name)
    # HEAD is no commit if the student pushed to another branch.
    if head := _text(repository, "rev-list", "--ignore-missing", "-1", "HEAD", "--"):
        return head
    tips = set(_branches(repository).values())
    return tips.pop() if len(tips) == 1 else None


def _commit_named(repository: Path, name: str) -> str | None:
    with suppress(ValueError):
        return _text(repository, "rev-parse", "--verify", "--end-of-options", f"{name}^{{commit}}")
    return None


def _at_deadline(repository: Path, tip: str, deadline: float) -> str | None:
    # The other parents of a merge were on other branches until then.
    history = _dates(repository, "--first-parent", tip)
    return next((commit for commit, date in history.items() if date <= deadline), None)


def _dates(repository: Path, *which: str, paths: Sequence[str] = ()) -> dict[str, int]:
    """Return the date of each commit, the newest first."""
    lines = _text(repository, "rev-list", "--timestamp", *which, "--", *paths).splitlines()
    return {commit: int(date) for date, commit in map(str.split, lines)}


def _is_behind(repository: Path, name: str, tip: str, deadline: float) -> bool:
    """Return whether a branch lacks a commit that is in time, and is on the one that it follows."""
    is_detached = not name and _text(repository, "branch", "--show-current") == ""
    followed = ["--branches", "--remotes=origin"] if is_detached else [f"{name}@{{upstream}}"]
    try:
        return any(date <= deadline for date in _dates(repository, *followed, f"^{tip}").values())
    except ValueError:  # The branch follows no other.
        return False


def submodules(repository: Path, commit: str) -> list[str]:
    """Return the folders whose files were never pushed to this repository."""
    return [file.name for file in _files(repository, commit) if file.mode == _SUBMODULE]


def export(repository: Path, commit: str, target: Path) -> list[str]:
    """Write a commit's files into a new folder, and return the links left out."""
    files = [file for file in _files(repository, commit) if file.mode != _SUBMODULE]
    if sum(file.size for file in files) > folders.LARGEST_COPY:
        raise ValueError(folders.TOO_LARGE)
    request = "".join(f"{file.blob}\n" for file in files).encode()
    blobs = io.BytesIO(git.output(f"--git-dir={repository}", "cat-file", "--batch", given=request))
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
    return git.text(f"--git-dir={repository}", *words)
