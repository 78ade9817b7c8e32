"""The record of what one student handed in."""

from __future__ import annotations

from datetime import datetime
from pathlib import Path
from typing import Optional

from ..._base.records import NamedTuple
from ..hold_reasons import HoldReason, make_reason

# If an attempt is a folder and not separate files, Attempt.parts maps this key to the folder.
WHOLE_FOLDER = ""

# The files that were handed in at one time. Some course sites keep several attempts of a student.
Attempt = NamedTuple(
    "Attempt",
    [
        # Maps the name that each file should have when it is graded to its path in the download.
        ("parts", dict[str, Path]),
        ("date", str),  # As the site wrote it in the file's name, or "".
        ("time", Optional[datetime]),  # When it was handed in, if known. It may lack a time zone.
    ],
)

# Everything that one student or team handed in.
Submission = NamedTuple(
    "Submission",
    [
        ("name", str),  # The name that it has in the download.
        ("site", str),  # A key of sites.SITES.
        ("site_id", str),  # The course site's id for its owner, or "".
        ("logins", list[str]),  # Guesses at its owner's login or student number.
        ("entries", list[Path]),  # Its folders and files in the download.
        ("attempts", list[Attempt]),
        ("repository", "Path | None"),  # The git directory, if the submission is a repository.
        # Why it cannot be checked against a deadline, or "". If the student has a deadline, this
        # becomes a hold reason.
        ("date_problem", str),
        ("notes", list[str]),  # For the instructor's report.
        ("hold_reasons", list[HoldReason]),
    ],
)


def empty_submission(name: str, site: str, site_id: str = "") -> Submission:
    """Return a submission that has no files yet."""
    return Submission(
        name,
        site,
        site_id,
        logins=[],
        entries=[],
        attempts=[],
        repository=None,
        date_problem="",
        notes=[],
        hold_reasons=[],
    )


def with_hold_reason(submission: Submission, kind: str, cause: str, advice: str = "") -> Submission:
    """Return a copy of `submission` with one more reason to hold its row."""
    reason = make_reason(kind, cause, advice)
    return submission._replace(hold_reasons=[*submission.hold_reasons, reason])


def with_note(submission: Submission, note: str) -> Submission:
    """Return a copy of `submission` with one more note."""
    return submission._replace(notes=[*submission.notes, note])


def deadline_warnings(submissions: list[Submission], source: Path) -> list[str]:
    """Return a warning if none of the `submissions` in the download `source` has any date."""
    for submission in submissions:
        has_dated_attempt = any(attempt.date or attempt.time for attempt in submission.attempts)
        if submission.repository or has_dated_attempt:
            return []
    return [f"{source}: --due cannot be applied, as nothing in it has a date"]
