"""Chooses the name of each student's file in --feedback, and of their folder in --export."""

from __future__ import annotations

import re

from ..roster.matching import Student

_MAX_LENGTH = 50  # Characters. Each may take four of a file name's 255 bytes.
_WINDOWS_DEVICES = r"con|prn|aux|nul|com\d|lpt\d"  # No file may have one of these names.

FileNames = dict[str, str]  # Each student's file name, without a suffix. Read it with name_of().


def choose(students: list[Student]) -> FileNames:
    """Return a name for each of the `students`. No two are the same, even ignoring case.

    Give the whole class, so that the names are the same when --student selects a few.
    """
    names: FileNames = {}
    taken: set[str] = set()
    for student in students:
        label = student.name
        if student.site_id not in ("", student.name):
            label += f"-{student.site_id}"
        stem = re.sub(r"[^\w-]+", "_", label).strip("_-")[:_MAX_LENGTH] or "student"
        if re.fullmatch(_WINDOWS_DEVICES, stem, re.IGNORECASE):
            stem += "_"
        name, number = stem, 1
        while name.casefold() in taken:
            number += 1
            name = f"{stem}.{number}"  # No stem has a dot, so this cannot be another student's.
        taken.add(name.casefold())
        names[_key(student)] = name
    return names


def name_of(student: Student, names: FileNames) -> str:
    """Return the name that choose() gave to `student`."""
    return names[_key(student)]


def _key(student: Student) -> str:
    """Return what tells `student` from all others: their row of the roster, or else their work."""
    if student.roster_row is not None:
        return f"row {student.roster_row}"
    submission = student.submissions[0]
    return repr((submission.name, submission.logins, submission.entries))
