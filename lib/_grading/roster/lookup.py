"""Finds the student or the submission that the instructor means by a name."""

from __future__ import annotations

from fnmatch import fnmatchcase
from pathlib import Path

from ..._base.records import NamedTuple
from .. import sources
from ..collect.submissions import Submission
from .class_list import name_keys
from .matching import Student, normalize_id, submission_label

StudentIndex = NamedTuple(
    "StudentIndex",
    [
        ("students", list[Student]),
        ("by_alias", dict[str, list[int]]),  # Their positions in that list, by name, id and login.
        ("by_name", dict[str, list[int]]),  # The same, by the keys that name_keys() gives.
    ],
)

SubmissionIndex = NamedTuple(
    "SubmissionIndex",
    [
        ("by_entry", dict[str, tuple[Submission, Path]]),  # By each folder's or file's name.
        # By the owner's name, id or login, and then by the submission's first entry.
        ("by_name", dict[str, dict[Path, Submission]]),
    ],
)


def matches_pattern(student: Student, pattern: str) -> bool:
    """Return whether a name, id or login of `student` fits the shell `pattern`, ignoring case."""
    pattern = pattern.casefold()
    aliases = [alias.casefold() for alias in student.aliases]
    return any(alias == pattern or fnmatchcase(alias, pattern) for alias in aliases)


def index_students(students: list[Student]) -> StudentIndex:
    """Return an index of the `students`, so that finding one does not need a search of them all."""
    index = StudentIndex(students, by_alias={}, by_name={})
    for position, student in enumerate(students):
        for alias in set(map(normalize_id, [*student.aliases, _qualified_name(student)])):
            index.by_alias.setdefault(alias, []).append(position)
        for key in name_keys(student.name):
            index.by_name.setdefault(key, []).append(position)
    return index


def find_student(index: StudentIndex, name: str) -> int:
    """Return the position of the student whose name, id or login is `name`.

    Raise ValueError unless there is exactly one.
    """
    positions = students_called(index, name)
    if not positions:
        raise ValueError(f"no student has the name, id or login '{name}'")
    if len(positions) > 1:
        names = " or ".join(unique_name(index, index.students[position]) for position in positions)
        raise ValueError(f"'{name}' fits several students; write {names}")
    return positions[0]


def unique_name(index: StudentIndex, student: Student) -> str:
    """Return a name for which find_student() finds `student`, and nobody else."""
    for alias in student.aliases:
        if len(students_called(index, alias)) == 1:
            return alias
    return _qualified_name(student)


def students_called(index: StudentIndex, name: str) -> list[int]:
    """Return the positions of the students who have `name` as an alias.

    If there are none, `name` is compared with their full names, as name_keys() describes.
    """
    if exact := index.by_alias.get(normalize_id(name)):
        return exact
    return sorted({position for key in name_keys(name) for position in index.by_name.get(key, [])})


def _qualified_name(student: Student) -> str:
    """Return a name such as "Student One (row 4)", which tells apart students of the same name."""
    if student.roster_row is None:
        return f"{student.name} ({submission_label(student.submissions[0])})"
    return f"{student.name} (row {student.roster_row + 1})"


def index_submissions(submissions: list[Submission]) -> SubmissionIndex:
    """Return an index of the `submissions`, for find_submission()."""
    index = SubmissionIndex(by_entry={}, by_name={})
    for submission in submissions:
        for entry in submission.entries:
            index.by_entry.setdefault(normalize_id(entry.name), (submission, entry))
        label = submission_label(submission)
        for name in submission.name, submission.site_id, label, *submission.logins:
            # Partners on Gradescope have a Submission each for one folder, which must count once.
            index.by_name.setdefault(normalize_id(name), {})[submission.entries[0]] = submission
    return index


def find_submission(index: SubmissionIndex, name: str) -> Submission:
    """Return the submission that is called `name`. Raise ValueError unless there is exactly one.

    If `name` is that of a folder or a file in the download, the result has only the attempt which
    that folder or file belongs to.
    """
    wanted = normalize_id(name.rstrip("/\\"))
    if wanted in index.by_entry:
        submission, entry = index.by_entry[wanted]
        attempts = [attempt for attempt in submission.attempts if entry in attempt.parts.values()]
        if submission.attempts and not attempts:
            label = submission_label(submission)
            raise ValueError(f"'{name}' is no part of an attempt; write {label} for the work")
        return submission._replace(attempts=attempts)

    found = list(index.by_name.get(wanted, {}).values())
    if not found:
        raise ValueError(f"the download has no entry '{name}'")
    if len(found) > 1:
        labels = sources.list_briefly(list(map(submission_label, found)))
        raise ValueError(f"'{name}' fits several entries; write one of {labels}")
    return found[0]
