"""Reads a student's git repository as it stood at a deadline. Nothing here changes a repository.

Throughout, `repository` is the git directory: the .git of a clone, or a bare repository itself. A
commit is "in time" if its commit date is no later than the deadline, and "late" otherwise.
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
from ..hold_reasons import POSSIBLY_LATE, STALE_CLONE, HoldReason, make_reason
from ..running import folders
from . import archives, dates
from .archives import ArchiveMember

_SHORT_HASH_LENGTH = 10
_SUBMODULE_MODE = 0o160000
_STARTER_PREFIX = "upstream/"  # GitHub Classroom fetches the starter code's branches under this.

Revision = NamedTuple(
    "Revision",
    [
        ("name", str),  # What the instructor can type to have it graded, such as "v1".
        ("description", str),  # Such as "tag v1".
    ],
)

# One line of `git ls-tree`.
_TreeEntry = NamedTuple("_TreeEntry", [("name", str), ("mode", int), ("blob", str), ("size", int)])


def is_bare(folder: Path) -> bool:
    """Return whether `folder` is a git directory, with no working tree around it."""
    return os.path.isfile(folder / "HEAD") and os.path.isdir(folder / "objects")


def git_directory(path: Path) -> Path | None:
    """Return the git directory of the repository at `path`, or None if there is none.

    `path` may also be a folder whose only visible entry is a repository.
    """
    if not os.path.isdir(path) or not os.access(path, os.R_OK | os.X_OK):
        return None
    inside = folders.visible(path)
    for folder in [path, *inside] if len(inside) == 1 else [path]:
        if os.path.exists(folder / ".git"):
            return folder / ".git"
        if is_bare(folder):
            return folder
    return None


def is_repository(path: Path) -> bool:
    """Return whether git_directory() finds a repository at `path`."""
    return git_directory(path) is not None


def short_hash(commit: str) -> str:
    """Return the start of a commit's hash, for a message."""
    return commit[:_SHORT_HASH_LENGTH]


def commit_to_grade(
    repository: Path, revision: str, due: datetime | None
) -> tuple[str | None, list[HoldReason]]:
    """Return the hash of the commit to grade, and any reasons to hold the row.

    `revision` is the branch, tag or hash that the instructor has named, or "" for the branch at
    HEAD. For a branch, the result is the commit at which it stood when the work was `due`, or None
    if it had no commit by then.

    Raise LookupError if there is no such revision, and ValueError if git cannot read it.
    """
    tip = _branch_tip(repository, revision)
    if tip is None and revision:
        return _resolve_tag_or_hash(repository, revision, due)
    if tip is None or due is None:
        return tip, []

    deadline = due.timestamp()
    commit = _commit_at_deadline(repository, tip, deadline)
    reasons = []
    if commit and _latest_date(repository, commit) > deadline:
        cause = f"commit {short_hash(commit)} is dated in time, but follows a late one"
        reasons.append(make_reason(POSSIBLY_LATE, cause))
    if not commit and _run_git(repository, "rev-parse", "--is-shallow-repository") == "true":
        reasons.append(make_reason(STALE_CLONE, "the clone is too shallow to reach the deadline"))
    elif _is_behind_upstream(repository, revision, tip, deadline):
        reasons.append(make_reason(STALE_CLONE, "the clone is behind what it has fetched"))
    return commit, reasons


def _resolve_tag_or_hash(
    repository: Path, revision: str, due: datetime | None
) -> tuple[str, list[HoldReason]]:
    """Return the commit that `revision` names, and a hold reason if it is a late tag.

    A hash is accepted however late it is, since the instructor chose that very commit. A tag is
    not, because the student may have moved it after the instructor looked.
    """
    commit = _resolve(repository, revision)
    if commit is None:
        raise LookupError(f"commit: the repository has no commit, branch or tag {revision}")
    seconds_late = _latest_date(repository, commit) - due.timestamp() if due else 0
    looks_like_hash = commit.startswith(revision.lower())
    is_hash = looks_like_hash and not _resolve(repository, f"refs/tags/{revision}")
    if seconds_late > 0 and not is_hash:
        cause = f"{revision} is {dates.format_duration(seconds_late)} late"
        return commit, [make_reason(POSSIBLY_LATE, cause)]
    return commit, []


def commits_in_time(repository: Path, due: datetime | None) -> dict[str, Revision]:
    """Return the commits that the student may have meant to hand in by `due`.

    These are each branch as it stood then, each tag that was in time, and work that was written in
    time but merged or rebased late. The keys of the result are the commits' hashes.
    """
    deadline = due.timestamp() if due else math.inf
    branches = _branch_tips(repository)
    starter_tips = {tip for name, tip in branches.items() if name.startswith(_STARTER_PREFIX)}
    revisions: dict[str, Revision] = {}
    for name, tip in branches.items():
        if tip not in starter_tips and (commit := _commit_at_deadline(repository, tip, deadline)):
            revisions.setdefault(commit, Revision(name, f"branch {name}"))

    tags = _run_git(repository, "for-each-ref", "--format=%(refname:lstrip=2)", "refs/tags")
    for name in _lines(tags):
        commit = _resolve(repository, f"refs/tags/{name}")
        if not commit or commit in starter_tips:
            continue
        if _commit_at_deadline(repository, commit, deadline) == commit:
            # If a branch has the same name, the instructor must type tags/NAME to get the tag.
            tag = f"tags/{name}" if name in branches else name
            revisions.setdefault(commit, Revision(tag, f"tag {tag}"))

    if due and (head := _branch_tip(repository, "")):
        for commit in _merged_or_rebased_late(repository, head, deadline):
            description = f"commit {short_hash(commit)}, which reached the branch late,"
            revisions.setdefault(commit, Revision(short_hash(commit), description))
    return revisions


def last_changes(repository: Path, start: str | None, pathspecs: list[str], most: int) -> list[str]:
    """Return the last commits that changed a file that git's `pathspecs` match, newest first.

    The search goes back from the commit `start`, or from HEAD if that is None, and stops after
    `most` commits.
    """
    start = start or _branch_tip(repository, "")
    if start is None:
        return []
    return list(_commit_dates(repository, "--date-order", f"-{most}", start, pathspecs=pathspecs))


def _merged_or_rebased_late(repository: Path, head: str, deadline: float) -> list[str]:
    """Return the commits that were written by the `deadline`, but reached `head` only after it.

    There are two kinds. One is a commit in time that is the parent of a late commit, such as a
    merge. The other is a rebased commit, whose author date is in time but whose commit date is
    late. Of the rebased commits, only the newest is returned.
    """
    log = _run_git(repository, "log", "--no-show-signature", "--format=%H %at %ct %P", head, "--")
    late, parents_of_late, rebased = set(), [], []
    for commit, author_date, commit_date, *parents in map(str.split, log.splitlines()):
        if int(commit_date) > deadline:
            late.add(commit)
            parents_of_late += parents
            if int(author_date) <= deadline:
                rebased.append(commit)
    merged = [parent for parent in parents_of_late if parent not in late]
    return merged + rebased[:1]


def student_branches(repository: Path) -> list[str]:
    """Return the names of all branches except those of the starter code."""
    return [name for name in _branch_tips(repository) if not name.startswith(_STARTER_PREFIX)]


def lateness_of_commits(
    repository: Path, branch: str, graded: str | None, due: datetime, pathspecs: list[str]
) -> list[float]:
    """Return how many seconds after `due` each late commit on `branch` was made.

    `branch` is "" for the one at HEAD. A commit counts only if it follows the commit `graded`, and
    changes a file that git's `pathspecs` match. An empty list matches every file.
    """
    tip = _branch_tip(repository, branch)
    if tip is None or tip == graded:
        return []
    excluded = [f"^{graded}"] if graded else []
    later = _commit_dates(repository, "--first-parent", tip, *excluded, pathspecs=pathspecs)
    return [date - due.timestamp() for date in later.values() if date > due.timestamp()]


def _branch_tips(repository: Path) -> dict[str, str]:
    """Return the last commit of each local and remote branch, by name.

    A remote branch such as origin/mine is also listed as "mine", unless a local one has that name.
    """
    line_format = "--format=%(refname:lstrip=2) %(objectname)"
    listing = _run_git(repository, "for-each-ref", line_format, "refs/heads", "refs/remotes")
    tips: dict[str, str] = {}
    for line in _lines(listing):
        name, tip = line.split(" ")
        if not name.endswith("/HEAD"):
            tips.setdefault(name.removeprefix("origin/"), tip)
            tips.setdefault(name, tip)
    return tips


def _branch_tip(repository: Path, branch: str) -> str | None:
    """Return the last commit of `branch`, or None if there is no such branch.

    An empty `branch` means HEAD or, if HEAD has no commit, the repository's only branch.
    """
    if branch:
        # No branch has a plain space in its name. That is how a table's no-break space is read.
        return _branch_tips(repository).get(branch.replace(" ", "\N{NO-BREAK SPACE}"))
    if head := _run_git(repository, "rev-list", "--ignore-missing", "-1", "HEAD", "--"):
        return head
    # HEAD names a branch that does not exist, as when it says main and the student pushed master.
    tips = set(_branch_tips(repository).values())
    return tips.pop() if len(tips) == 1 else None


def _resolve(repository: Path, revision: str) -> str | None:
    """Return the hash of the commit that `revision` names, or None if it names none."""
    with suppress(ValueError):
        as_commit = f"{revision}^{{commit}}"
        return _run_git(repository, "rev-parse", "--verify", "--end-of-options", as_commit)
    return None


def _commit_at_deadline(repository: Path, tip: str, deadline: float) -> str | None:
    """Return the newest commit in time on the branch that ends at `tip`, if there is one."""
    # Only first parents count. The other parents of a merge were on other branches until then.
    history = _commit_dates(repository, "--first-parent", tip)
    return next((commit for commit, date in history.items() if date <= deadline), None)


def _latest_date(repository: Path, commit: str) -> int:
    """Return the latest date among `commit` and its ancestors, as it was made after them all."""
    return max(_commit_dates(repository, commit).values())


def _commit_dates(
    repository: Path, *revisions: str, pathspecs: Sequence[str] = ()
) -> dict[str, int]:
    """Return the timestamp of each commit that `git rev-list` lists, by hash, newest first."""
    lines = _run_git(
        repository, "rev-list", "--timestamp", *revisions, "--", *pathspecs
    ).splitlines()
    return {commit: int(date) for date, commit in map(str.split, lines)}


def _is_behind_upstream(repository: Path, branch: str, tip: str, deadline: float) -> bool:
    """Return whether the upstream of `branch` has a commit that is in time and that `tip` lacks.

    A detached HEAD tracks nothing, so it is compared with all the branches.
    """
    is_detached = not branch and _run_git(repository, "branch", "--show-current") == ""
    upstream = ["--branches", "--remotes=origin"] if is_detached else [f"{branch}@{{upstream}}"]
    try:
        missing = _commit_dates(repository, *upstream, f"^{tip}")
    except ValueError:  # The branch tracks no other.
        return False
    return any(date <= deadline for date in missing.values())


def submodules(repository: Path, commit: str) -> list[str]:
    """Return the paths of the submodules in `commit`. Their files are not in this repository."""
    return [entry.name for entry in _list_tree(repository, commit) if entry.mode == _SUBMODULE_MODE]


def export_commit(repository: Path, commit: str, target: Path) -> list[str]:
    """Write the files of `commit` into the new folder `target`. Return the links that were skipped.

    The files come straight from git's objects. `git archive` and `git checkout` would leave out or
    convert some of them, if the student's .gitattributes said so.
    """
    files = [entry for entry in _list_tree(repository, commit) if entry.mode != _SUBMODULE_MODE]
    if sum(file.size for file in files) > folders.LARGEST_COPY:
        raise ValueError(folders.TOO_LARGE)
    request = "".join(f"{file.blob}\n" for file in files).encode()
    blobs = io.BytesIO(git.output(f"--git-dir={repository}", "cat-file", "--batch", given=request))
    now = time.time()

    def read_members() -> Iterator[ArchiveMember]:
        for file in files:
            blobs.readline()  # git prints a header line before each blob, and a newline after it.
            data = blobs.read(file.size + 1)[:-1]
            link = None
            if stat.S_ISLNK(file.mode):
                link = posixpath.join(posixpath.dirname(file.name), os.fsdecode(data))
            open_data = partial(io.BytesIO, data)
            yield ArchiveMember(file.name, file.size, file.mode, now, link, open_data)

    return archives.write_members(read_members(), target, folders.LARGEST_COPY)


def _list_tree(repository: Path, commit: str) -> list[_TreeEntry]:
    entries = []
    for line in filter(None, _run_git(repository, "ls-tree", "-r", "-l", "-z", commit).split("\0")):
        fields, _, name = line.partition("\t")
        mode, kind, blob, size = fields.split()
        if kind == "blob" and not size.isdecimal():
            raise ValueError(f"git cannot read it: the contents of {name} are missing")
        entries.append(_TreeEntry(name, int(mode, 8), blob, int(size) if kind == "blob" else 0))
    return entries


def _lines(listing: str) -> list[str]:
    """Split at newlines only. A branch's name may have Unicode's other spaces and line breaks."""
    return [line for line in listing.split("\n") if line]


def _run_git(repository: Path, *arguments: str) -> str:
    """Run a git command on `repository`, and return what it prints."""
    return git.text(f"--git-dir={repository}", *arguments)
