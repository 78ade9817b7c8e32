"""The line that records which assignment a decisions file is for.

    # assignment: phase 2 / program phase2.py / folder a3 / column A3

Without it, a file that is left over from one assignment would decide the marks of the next. The
line has what tells two assignments apart, and nothing that may change within one, such as the sets,
the deadline, the points or the download.

To survive a spreadsheet, the line is a single cell, with no separator or quotation mark in it. It
may be anywhere in the file, so the rows can be sorted.
"""

from __future__ import annotations

import re

# Maps "phase", "program", "folder" and "column" to their values. Any that is not given is left out.
Assignment = dict[str, str]

_START = re.compile(r"#\s*assignment:\s*(?=phase\b)", re.IGNORECASE)
_NAMES = {"folder", "column"}  # These are the instructor's own names for an assignment.


def from_options(phase: int, program: str, folders: list[str], column: str | None) -> Assignment:
    """Return the assignment that a run grades. `program` is the file that its command runs."""
    fields = {
        "phase": str(phase),
        "program": program,
        "folder": " ".join(sorted(set(folders))),
        "column": column or "",
    }
    return {key: _simplify(text) for key, text in fields.items() if _simplify(text)}


def _simplify(text: str) -> str:
    """Return `text` without anything that would split the line, here or in a spreadsheet."""
    words = re.sub(r'[,;|"]', " ", text).split()
    return " ".join(word for word in words if word != "/")


def format_line(assignment: Assignment) -> str:
    """Return the line that records `assignment`."""
    return "# assignment: " + " / ".join(f"{key} {text}" for key, text in assignment.items())


def parse_line(cell: str) -> Assignment | None:
    """Return the assignment that a `cell` records, or None if the cell is anything else."""
    start = _START.match(cell)
    if not start:
        return None
    parts = [_simplify(part).partition(" ") for part in cell[start.end() :].split(" / ")]
    return {key.lower(): text for key, _, text in parts}


def check_same(recorded: Assignment, current: Assignment, location: str) -> list[str]:
    """Raise ValueError unless the assignment `recorded` at `location` is the `current` one.

    If a flag was added or dropped, but the folder or the column shows that the assignment is the
    same, return a warning instead.
    """
    shared = recorded.keys() & current.keys()
    if all(recorded[key].casefold() == current[key].casefold() for key in shared):
        if recorded.keys() == current.keys():
            return []
        if shared & _NAMES:
            return [
                f"warning: {location}: this run's flags differ from those recorded here; "
                f"if it is the same assignment, change the line to: {format_line(current)}"
            ]
    described = ", ".join(f"{key} {text}" for key, text in recorded.items())
    raise ValueError(
        f"{location}: these decisions are for another assignment ({described}); to start a new "
        "file, give --decisions a new name; or if it is the same assignment, change the line to: "
        + format_line(current)
    )
