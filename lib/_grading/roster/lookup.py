"""Finds the student or the submission that the instructor means by a name."""

from __future__ import annotations

from fnmatch import fnmatchcase

from .. import sources
from ..collect.submissions import Submission
from .class_list import name_keys
from .matching import Student, normalize_id, submission_label


def matches_pattern(student: Student, pattern: str) -> bool:
    """Return whether a name, id or login of `student` fits the shell `pattern`, ignoring case."""
    pattern = pattern.casefold()
    aliases = [alias.casefold() for alias in student.aliases]
    return any(alias == pattern or fnmatchcase(alias, pattern) for alias in aliases)


def find_student(students: list[Student], name: str) -> int:
    """Return the index of the student whose name, id or login is `name`.

    Raise ValueError unless there is exactly one.
    """
    indexes = _students_called(students, name)
    if not indexes:
        raise ValueError(f"no student has the name, id or login '{name}'")
    if len(indexes) > 1:
        names = " or ".join(unique_name(students, students[index]) for index in indexes)
        raise ValueError(f"'{name}' fits several students; write {names}")
    return indexes[0]


def unique_name(students: list[Student], student: Student) -> str:
    """Return a name for which find_student() finds `student`, and none of the other `students`."""
    for alias in student.aliases:
        if len(_students_called(students, alias)) == 1:
            return alias
    return _qualified_name(student)


def _students_called(students: list[Student], name: str) -> list[int]:
    """Return the indexes of the `students` who have `name` as an alias.

    If there are none, `name` is compared with their full names, as name_keys() describes.
    """
    wanted, wanted_keys = normalize_id(name), name_keys(name)
    exact = [
        index
        for index, student in enumerate(students)
        if wanted in map(normalize_id, [*student.aliases, _qualified_name(student)])
    ]
    return exact or [
        index for index, student in enumerate(students) if wanted_keys & name_keys(student.name)
    ]


def _qualified_name(student: Student) -> str:
    """Return a name such as "Student One (row 4)", which tells apart students of the same name."""
    if student.roster_row is None:
        return f"{student.name} ({submission_label(student.submissions[0])})"
    return f"{student.name} (row {student.roster_row + 1})"


def find_submission(submissions: list[Submission], name: str) -> Submission:
    """Return the submission that is called `name`. Raise ValueError unless there is exactly one.

    If `name` is that of a folder or a file in the download, the result has only the attempt which
    that folder or file belongs to.
    """
    wanted = normalize_id(name.rstrip("/\\"))
    for submission in submissions:
        for entry in submission.entries:
            if normalize_id(entry.name) != wanted:
                continue
            attempts = [
                attempt for attempt in submission.attempts if entry in attempt.parts.values()
            ]
            if submission.attempts and not attempts:
                label = submission_label(submission)
                raise ValueError(f"'{name}' is no part of an attempt; write {label} for the work")
            return submission._replace(attempts=attempts)

    # Partners on Gradescope have a Submission each for the same folder, which must count once.
    by_first_entry = {}
    for submission in submissions:
        label = submission_label(submission)
        names = [submission.name, submission.site_id, label, *submission.logins]
        if wanted in map(normalize_id, names):
            by_first_entry[submission.entries[0]] = submission
    found = list(by_first_entry.values())
    if not found:
        raise ValueError(f"the download has no entry '{name}'")
    if len(found) > 1:
        labels = sources.list_briefly(list(map(submission_label, found)))
        raise ValueError(f"'{name}' fits several entries; write one of {labels}")
    return found[0]
