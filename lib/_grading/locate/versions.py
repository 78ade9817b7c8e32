"""Selects the version of a submission that counts: a commit, or an attempt on a course site.

This is where the deadline is applied. Normally the latest version that was in time is graded, and
later work only gets a note. A late version is run if the instructor has named it, or if it is the
one attempt that Gradescope exports.
"""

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
from ..collect.repositories import Revision
from ..collect.submissions import WHOLE_FOLDER, Attempt, Submission
from ..hold_reasons import MISSING_FILES, POSSIBLY_LATE, HoldReason, make_reason
from ..running import folders
from . import candidates, copies
from .copies import MissingFiles, Version
from .settings import StudentSettings

_EARLIER_COMMITS = 3  # How many to try for a program that passes no case.

SelectedVersion = NamedTuple(
    "SelectedVersion",
    [
        ("version", Version),
        ("notes", list[str]),  # Which version it is, such as "commit 3f1c09a2be".
        ("hold_reasons", list[HoldReason]),
        ("other_attempts", list[Version]),  # Attempts that the student may have meant instead.
    ],
)

_AttemptContents = NamedTuple(
    "_AttemptContents",
    [
        ("has_program", bool),  # Whether it holds, or may hold, work on this assignment.
        ("source_names", set[str]),
    ],
)


def select_version(submission: Submission, settings: StudentSettings) -> SelectedVersion:
    """Return the version of `submission` to grade. It has no files if nothing came in time.

    Raise LookupError if the student's decision names a commit that does not exist.
    """
    if submission.repository:
        return _select_commit(submission.repository, settings)
    if settings.decision.commit:
        raise LookupError("commit: their work is no git repository")
    selected = _select_attempt(submission, settings)
    if settings.due and submission.date_problem:
        reason = make_reason(POSSIBLY_LATE, submission.date_problem)
        return selected._replace(hold_reasons=[reason, *selected.hold_reasons])
    return selected


def _select_commit(repository: Path, settings: StudentSettings) -> SelectedVersion:
    """Select the commit at the deadline, or the one that the student's decision names.

    With neither a deadline nor such a decision, a clone's checked-out files are graded as they are.
    """
    revision = settings.decision.commit
    has_working_tree = repository.name == ".git" and folders.visible(repository.parent)
    if has_working_tree and settings.due is None and not revision:
        version = Version("", {}, None, partial(_write_working_tree, repository, settings))
        return SelectedVersion(version, notes=[], hold_reasons=[], other_attempts=[])
    commit, reasons = repositories.commit_to_grade(repository, revision, settings.due)
    if commit is None:
        return SelectedVersion(_empty_version(), notes=[], hold_reasons=reasons, other_attempts=[])
    version = Version("", {}, commit, partial(_write_commit, repository, commit))
    note = f"commit {repositories.short_hash(commit)}"
    return SelectedVersion(version, [note], reasons, other_attempts=[])


def _select_attempt(submission: Submission, settings: StudentSettings) -> SelectedVersion:
    """Select the latest attempt that was in time and has any work on the assignment."""
    in_time = [attempt for attempt in submission.attempts if _seconds_late(attempt, settings) <= 0]
    if len(in_time) > 1:
        return _select_among(in_time, settings)
    if in_time:
        version = _attempt_version(in_time[0], settings)
        return SelectedVersion(version, notes=[], hold_reasons=[], other_attempts=[])

    # A late attempt is run, and its row held, in two cases. The instructor may have named it. Or it
    # is from Gradescope, which exports only the last attempt, so an earlier one may be in time.
    if submission.attempts and (settings.decision.work or submission.site == sites.GRADESCOPE):
        last = max(submission.attempts, key=lambda attempt: _seconds_late(attempt, settings))
        delay = dates.format_duration(_seconds_late(last, settings))
        reasons = [make_reason(POSSIBLY_LATE, f"it is {delay} late")]
        version = _attempt_version(last, settings)
        return SelectedVersion(version, notes=[], hold_reasons=reasons, other_attempts=[])
    return SelectedVersion(_empty_version(), notes=[], hold_reasons=[], other_attempts=[])


def _select_among(in_time: list[Attempt], settings: StudentSettings) -> SelectedVersion:
    """Select the latest of the attempts `in_time` that has the program, or else the latest of all.

    The very last attempt is not always the right one, because it may hold only a README.
    """
    newest_first = sorted(in_time, key=lambda attempt: attempt.time or datetime.min, reverse=True)
    contents = {attempt.date: _inspect_attempt(attempt, settings) for attempt in newest_first}
    with_program = [attempt for attempt in newest_first if contents[attempt.date].has_program]
    chosen = (with_program or newest_first)[0]

    reasons = []
    if any(not attempt.time or attempt.time == chosen.time for attempt in with_program[1:]):
        names = " or ".join(map(_entry_name, with_program))
        reasons.append(make_reason(POSSIBLY_LATE, f"cannot tell the latest attempt: {names}"))
    all_sources = {name for content in contents.values() for name in content.source_names}
    missing_sources = all_sources - contents[chosen.date].source_names
    if missing_sources:
        cause = f"only another attempt has {sources.list_briefly(sorted(missing_sources))}"
        reasons.append(make_reason(MISSING_FILES, cause))

    # If the chosen attempt fails, the newer ones are tried, and those with a source that it lacks.
    newer = newest_first[: newest_first.index(chosen)]
    other_attempts = [
        _attempt_version(attempt, settings)._replace(
            name=f"work {_entry_name(attempt)}", cells={"work": _entry_name(attempt)}
        )
        for attempt in newest_first
        if attempt in newer or contents[attempt.date].source_names & missing_sources
    ]
    which = "latest with the program" if newer else "latest"
    note = f"{which} of {len(in_time)} attempts: {chosen.date}"
    return SelectedVersion(_attempt_version(chosen, settings), [note], reasons, other_attempts)


def other_versions(
    submission: Submission, selected: SelectedVersion, settings: StudentSettings
) -> Iterator[Version]:
    """Yield the versions to try if the `selected` one fails: attempts, branches or tags in time."""
    yield from selected.other_attempts
    repository = submission.repository
    if repository and not settings.decision.commit:
        for commit, revision in repositories.commits_in_time(repository, settings.due).items():
            if commit != selected.version.commit:
                yield _commit_version(repository, commit, revision)


def earlier_versions(
    submission: Submission, graded: Version, folder: str | None, settings: StudentSettings
) -> Iterator[Version]:
    """Yield the last few commits before the version `graded` that changed the graded `folder`.

    They are for a program that passes no case, as the last commit may have broken it by accident.
    `folder` is None if no program was found.
    """
    repository = submission.repository
    has_no_commit_in_time = settings.due and not graded.commit
    if not repository or settings.decision.commit or has_no_commit_in_time:
        return
    pathspecs = _git_pathspecs(folder, settings.search.patterns)
    # The newest of these commits left the folder as it has already been graded.
    changes = repositories.last_changes(repository, graded.commit, pathspecs, _EARLIER_COMMITS + 1)
    for commit in changes[1:]:
        short_hash = repositories.short_hash(commit)
        revision = Revision(short_hash, f"the earlier commit {short_hash}")
        yield _commit_version(repository, commit, revision)


def _commit_version(repository: Path, commit: str, revision: Revision) -> Version:
    # A report shows a character such as a no-break space as an escape, which cannot be typed back.
    name = revision.name if revision.name.isprintable() else repositories.short_hash(commit)
    write = partial(_write_commit, repository, commit)
    return Version(revision.description, {"commit": name}, commit, write)


def describe_late_work(
    submission: Submission, graded: Version, folder: str | None, settings: StudentSettings
) -> list[str]:
    """Return a list of one note if `submission` has work from after the deadline, or else [].

    `folder` is the one that was graded in the version `graded`, or None if no program was found.
    Late commits that change only other folders are ignored, as they are for the next assignment.
    """
    if settings.due is None:
        return []
    delays = []
    if repository := submission.repository:
        pathspecs = _git_pathspecs(folder, settings.search.patterns)
        branches = [settings.decision.commit]  # This is "" for the branch at HEAD.
        if folder is None:  # No program came in time, so late work on any branch matters.
            branches += repositories.student_branches(repository)
        for branch in branches:
            delays += repositories.lateness_of_commits(
                repository, branch, graded.commit, settings.due, pathspecs
            )
    else:
        for attempt in submission.attempts:
            delay = _seconds_late(attempt, settings)
            if delay > 0 and _inspect_attempt(attempt, settings).has_program:
                delays.append(delay)
    if not delays:
        return []
    first, last = dates.format_duration(min(delays)), dates.format_duration(max(delays))
    return [f"later work exists, {first} late" + (f", and up to {last}" if last != first else "")]


def _git_pathspecs(folder: str | None, patterns: list[str]) -> list[str]:
    """Return git's pathspecs for the graded `folder` or, if it is None, for --folder's `patterns`.

    An empty list matches every file.
    """
    if folder is None:
        return [] if "." in patterns else [f":(top,glob)**/{pattern}/**" for pattern in patterns]
    parts = PurePosixPath(folder).parts
    outside_archives = takewhile(lambda part: not archives.has_suffix(part), parts)
    return [f":(top,literal){'/'.join(outside_archives)}"]


def _entry_name(attempt: Attempt) -> str:
    """Return the name by which the `work` column of the decisions file can select `attempt`."""
    return next(iter(attempt.parts.values())).name


def _seconds_late(attempt: Attempt, settings: StudentSettings) -> float:
    """Return how late `attempt` is. The result is zero or less if it is in time or has no date.

    A time without a zone is taken to be in the deadline's zone.
    """
    if settings.due is None or attempt.time is None:
        return 0
    time = attempt.time.replace(tzinfo=attempt.time.tzinfo or settings.due.tzinfo)
    return (time - settings.due).total_seconds()


def _inspect_attempt(attempt: Attempt, settings: StudentSettings) -> _AttemptContents:
    """Copy and unpack `attempt`, and return what it holds."""
    with copies.open_copy(_attempt_version(attempt, settings)) as packed:
        copy = copies.unpack_archives(packed)
        names = {path.name for path in folders.own_files(copy.root)}
        # The program may also be in something that cannot be read, such as a .rar file.
        has_program = bool(
            candidates.likely_files(copy.root, settings.search)
            or copies.check_for_missing_files(copy, folder=".", patterns=[])
        )
        return _AttemptContents(has_program, set(filter(sources.is_source, names)))


def _attempt_version(attempt: Attempt, settings: StudentSettings) -> Version:
    return Version("", {}, None, partial(_write_attempt, attempt, settings))


def _empty_version() -> Version:
    return Version("", {}, None, _write_nothing)


# Each of the next four functions serves as a Version's `write`. It creates the folder `root`, puts
# the files in it, and returns whatever it had to leave out.


def _write_nothing(root: Path) -> MissingFiles:
    root.mkdir()
    return {}


def _write_attempt(attempt: Attempt, settings: StudentSettings, root: Path) -> MissingFiles:
    if WHOLE_FOLDER in attempt.parts:
        skipped = folders.copy(attempt.parts[WHOLE_FOLDER], root, settings.follow_links, ".git")
        return copies.broken_links(skipped)
    if sum(path.stat().st_size for path in attempt.parts.values()) > folders.LARGEST_COPY:
        raise ValueError(folders.TOO_LARGE)
    root.mkdir()
    for name, path in attempt.parts.items():
        shutil.copyfile(path, root / name)
    return {}


def _write_commit(repository: Path, commit: str, root: Path) -> MissingFiles:
    skipped = repositories.export_commit(repository, commit, root)
    return _empty_submodules(repository, commit, root) | copies.broken_links(skipped)


def _write_working_tree(repository: Path, settings: StudentSettings, root: Path) -> MissingFiles:
    skipped = folders.copy(repository.parent, root, settings.follow_links, ".git")
    missing = copies.broken_links(skipped)
    with suppress(ValueError):  # The files can be graded even if there is no commit to read.
        missing |= _empty_submodules(repository, "HEAD", root)
    return missing


def _empty_submodules(repository: Path, commit: str, root: Path) -> MissingFiles:
    """Return the submodules of `commit` that have no files in the copy at `root`."""
    names = repositories.submodules(repository, commit)
    return {name: "is a git submodule" for name in names if not any((root / name).glob("*"))}
