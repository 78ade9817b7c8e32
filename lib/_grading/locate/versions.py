"""Picks the version of a student's work that counts: a commit, or one of a site's attempts."""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from functools import partial
from itertools import takewhile
from pathlib import Path, PurePosixPath

from ..._base.records import NamedTuple
from .. import sources
from ..collect import archives, dates, repositories, sites
from ..collect.submissions import Attempt, Work
from ..hold_reasons import LEFT_OUT, TIME, Doubt
from ..running import folders
from . import candidates as choices
from . import copies
from .copies import Missing, Version
from .settings import Terms

Picked = NamedTuple(
    "Picked",
    [
        ("version", Version),
        ("notes", list[str]),
        ("doubts", list[Doubt]),
        ("other_attempts", list[Version]),  # Those that may have been meant in its place.
    ],
)


def pick(work: Work, terms: Terms) -> Picked:
    """Return the version to grade. Raise LookupError if there is no such commit as was named."""
    if work.repository:
        return _from_repository(work.repository, terms)
    if terms.decision.commit:
        raise LookupError("commit: their work is no git repository")
    picked = _from_attempts(work, terms)
    if terms.due and work.why_undated:
        return picked._replace(doubts=[Doubt(TIME, work.why_undated), *picked.doubts])
    return picked


def others(work: Work, picked: Picked, terms: Terms) -> Iterator[Version]:
    """Yield the other attempts, or the other branches and tags as they stood at the deadline."""
    yield from picked.other_attempts
    if work.repository and not terms.decision.commit:
        for commit, name in repositories.commits_in_time(work.repository, terms.due).items():
            if commit != picked.version.commit:
                yield Version(name, commit, partial(_write_commit, work.repository, commit))


def later_work(work: Work, picked: Version, folder: str | None, terms: Terms) -> list[str]:
    """Return a note if work that came after the deadline changes the graded folder."""
    if terms.due is None:
        return []
    if work.repository:
        paths = _paths_for_git(folder, terms.search.patterns)
        branches = [terms.decision.commit]
        if folder is None:  # Nothing came in time, so late work matters wherever it is.
            branches += repositories.own_branches(work.repository)
        delays = []
        for branch in branches:
            delays += repositories.delays(work.repository, branch, picked.commit, terms.due, paths)
    else:
        late = [attempt for attempt in work.attempts if _delay(attempt, terms) > 0]
        delays = [_delay(one, terms) for one in late if _contents(one, terms).has_work]
    if not delays:
        return []
    first, last = dates.duration(min(delays)), dates.duration(max(delays))
    return [f"later work exists, {first} late" + (f", and up to {last}" if last != first else "")]


def _paths_for_git(folder: str | None, patterns: list[str]) -> list[str]:
    """Return the graded folder, or else those that --folder names. An empty list means all."""
    if folder is None:
        return [] if "." in patterns else [f":(top,glob)**/{pattern}/**" for pattern in patterns]
    parts = PurePosixPath(folder).parts
    outside_archives = takewhile(lambda part: not archives.has_suffix(part), parts)
    return [f":(top,literal){'/'.join(outside_archives)}"]


def _from_repository(repository: Path, terms: Terms) -> Picked:
    """Take the files of a commit or, from a clone with no deadline, those that are checked out."""
    is_checked_out = repository.name == ".git" and folders.visible(repository.parent)
    if is_checked_out and terms.due is None and not terms.decision.commit:
        return Picked(Version("", None, partial(_write_clone, repository, terms)), [], [], [])
    commit, doubts = repositories.commit_to_grade(repository, terms.decision.commit, terms.due)
    if commit is None:
        return Picked(Version("", None, _write_nothing), [], doubts, [])
    version = Version("", commit, partial(_write_commit, repository, commit))
    return Picked(version, [f"commit {commit[: repositories.SHORT]}"], doubts, [])


def _from_attempts(work: Work, terms: Terms) -> Picked:
    """Take the latest attempt in time that has any work on the assignment."""
    in_time = [attempt for attempt in work.attempts if _delay(attempt, terms) <= 0]
    # Gradescope's export has only the last attempt, so an earlier one may have been in time.
    if work.attempts and not in_time and (work.site == sites.GRADESCOPE or terms.decision.work):
        last = max(work.attempts, key=lambda attempt: _delay(attempt, terms))
        doubt = Doubt(TIME, f"it is {dates.duration(_delay(last, terms))} late")
        return Picked(_version(last, terms), [], [doubt], [])
    if len(in_time) < 2:
        version = _version(in_time[0], terms) if in_time else Version("", None, _write_nothing)
        return Picked(version, [], [], [])

    in_time.sort(key=lambda attempt: attempt.time or datetime.min, reverse=True)
    contents = {attempt.date: _contents(attempt, terms) for attempt in in_time}
    with_work = [attempt for attempt in in_time if contents[attempt.date].has_work]
    chosen = (with_work or in_time)[0]
    doubts = []
    if any(not one.time or one.time == chosen.time for one in with_work[1:]):
        listed = " or ".join(map(_entry_of, with_work))
        doubts.append(Doubt(TIME, f"cannot tell the latest attempt: {listed}"))
    names = {name for one in contents.values() for name in one.sources}
    if elsewhere := sorted(names - contents[chosen.date].sources):
        doubts.append(
            Doubt(LEFT_OUT, f"only another attempt has {sources.list_briefly(elsewhere)}")
        )
    which = "latest" if chosen is in_time[0] else "latest with the program"
    note = f"{which} of {len(in_time)} attempts: {chosen.date}"
    other_attempts = [
        _version(attempt, terms)._replace(name=f"work {_entry_of(attempt)}")
        for at, attempt in enumerate(in_time)
        if at < in_time.index(chosen) or contents[attempt.date].sources.intersection(elsewhere)
    ]
    return Picked(_version(chosen, terms), [note], doubts, other_attempts)


def _entry_of(attempt: Attempt) -> str:
    return next(iter(attempt.parts.values())).name


def _delay(attempt: Attempt, terms: Terms) -> float:
    """Return the seconds by which an attempt is late. A time with no zone has the deadline's."""
    if terms.due is None or attempt.time is None:
        return 0
    time = attempt.time.replace(tzinfo=attempt.time.tzinfo or terms.due.tzinfo)
    return (time - terms.due).total_seconds()


_Contents = NamedTuple("_Contents", [("has_work", bool), ("sources", set[str])])


def _contents(attempt: Attempt, terms: Terms) -> _Contents:
    """Return whether an attempt may hold the program, and the names of its source files."""
    with copies.opened(_version(attempt, terms)) as packed:
        copy = copies.unpacked(packed)
        names = {path.name for path in folders.own_files(copy.top)}
        has_work = choices.likely_files(copy.top, terms.search) or copies.left_out(copy, ".", [])
        return _Contents(bool(has_work), set(filter(sources.is_source, names)))


def _version(attempt: Attempt, terms: Terms) -> Version:
    return Version("", None, partial(_write_attempt, attempt, terms))


def _write_nothing(top: Path) -> Missing:
    top.mkdir()
    return {}


def _write_attempt(attempt: Attempt, terms: Terms, top: Path) -> Missing:
    if "" in attempt.parts:  # It is one folder, and not a set of files.
        return copies.as_links(folders.copy(attempt.parts[""], top, terms.follow_links, ".git"))
    if sum(path.stat().st_size for path in attempt.parts.values()) > folders.LARGEST_COPY:
        raise ValueError(folders.TOO_LARGE)
    top.mkdir()
    for name, path in attempt.parts.items():
        shutil.copyfile(path, top / name)
    return {}


def _write_commit(repository: Path, commit: str, top: Path) -> Missing:
    skipped = repositories.export(repository, commit, top)
    return _empty_submodules(repository, commit, top) | copies.as_links(skipped)


def _write_clone(repository: Path, terms: Terms, top: Path) -> Missing:
    missing = copies.as_links(folders.copy(repository.parent, top, terms.follow_links, ".git"))
    with suppress(ValueError):  # The files can be graded even if there is no commit to read.
        missing |= _empty_submodules(repository, "HEAD", top)
    return missing


def _empty_submodules(repository: Path, commit: str, top: Path) -> Missing:
    names = repositories.submodules(repository, commit)
    return {name: "is a git submodule" for name in names if not any((top / name).glob("*"))}
