"""What one student handed in."""

from __future__ import annotations

from datetime import datetime
from pathlib import Path
from typing import Optional

from ..._base.records import NamedTuple
from ..hold_reasons import Doubt

# What was handed in at one time.
Attempt = NamedTuple(
    "Attempt",
    [
        ("parts", dict[str, Path]),  # By name in a copy of the work, where "" is the whole folder.
        ("date", str),  # As the site wrote it, if it did.
        ("time", Optional[datetime]),  # The same, if it could be read. It may have no zone.
    ],
)

Work = NamedTuple(
    "Work",
    [
        ("name", str),
        ("site", str),
        ("site_id", str),  # Empty if the work did not come from a course site.
        ("logins", list[str]),  # What its owner's login or student number could be.
        ("entries", list[Path]),  # Its folders and files in the download.
        ("attempts", list[Attempt]),
        ("repository", "Path | None"),  # git's own folder, if the work is a repository.
        ("why_undated", str),  # If it may be late and has no date to tell by, how that comes.
        ("notes", list[str]),
        ("doubts", list[Doubt]),
    ],
)


def new(name: str, site: str, site_id: str = "") -> Work:
    """Return the work of a student who has handed in nothing so far."""
    return Work(
        name,
        site,
        site_id,
        logins=[],
        entries=[],
        attempts=[],
        repository=None,
        why_undated="",
        notes=[],
        doubts=[],
    )


def doubted(work: Work, kind: str, cause: str) -> Work:
    """Return the work with one more doubt."""
    return work._replace(doubts=[*work.doubts, Doubt(kind, cause)])


def noted(work: Work, note: str) -> Work:
    """Return the work with one more note."""
    return work._replace(notes=[*work.notes, note])
