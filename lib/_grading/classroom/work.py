"""What one student handed in, and the reasons to hold it for a person to look at."""

from __future__ import annotations

from pathlib import Path

from ..._base.records import NamedTuple

Hold = NamedTuple("Hold", [("cause", str), ("advice", str)])

# The advice for each kind of doubt.
WHOSE = "find out whose it is; then rename it or correct the roster, or enter the mark yourself"
WHICH = "decide which is meant; then name its place with --folder, or grade it alone"
ONLY_ONE = "remove the one that does not count, and grade again"
OPEN_IT = "open it yourself, put its files in its place, and grade again"
READ_IT = "read it, as it may say where the program is"
SEE_IT = "see whether that is the work that counts; if it is, grade it alone"
WHEN = "decide what was in on time, and grade that alone"
LOOK = "see whether that explains the failure; if not, enter the score shown"
SET_UP = "check the command, --build and --phase on a program that you know to be right"

# One attempt. `parts` are by name in the private copy, where "" is the whole folder.
Upload = NamedTuple("Upload", [("parts", dict[str, Path]), ("date", str)])

Work = NamedTuple(
    "Work",
    [
        ("name", str),
        ("site", str),
        ("site_id", str),  # Empty if the work did not come from a course site.
        ("logins", list[str]),  # What its owner's login or student number could be.
        ("uploads", list[Upload]),  # The latest first, if `is_ordered`.
        ("is_ordered", bool),
        ("repository", "Path | None"),  # git's own folder, if the work is a repository.
        ("notes", list[str]),
        ("doubts", list[str]),  # Each holds the row if any case fails.
        ("hold", "Hold | None"),  # This holds it whatever the score.
        ("line", "int | None"),  # The number of its owner's row in the roster's table.
    ],
)


def new(name: str, site: str = "", site_id: str = "") -> Work:
    """Return the work of a student who has handed in nothing so far."""
    return Work(
        name,
        site,
        site_id,
        logins=[],
        uploads=[],
        is_ordered=True,
        repository=None,
        notes=[],
        doubts=[],
        hold=None,
        line=None,
    )


def held(work: Work, cause: str, advice: str) -> Work:
    """Return the work held for a cause, unless it is held already."""
    return work if work.hold else work._replace(hold=Hold(cause, advice))


def noted(work: Work, note: str) -> Work:
    """Return the work with one more note."""
    return work._replace(notes=[*work.notes, note])
