"""Verdicts as text for people. Their strings are already free of control characters."""

from __future__ import annotations

import textwrap
import unicodedata

from . import classroom
from .classroom import Student
from .verdict import PASS, Verdict

_INDENT = " " * 6
_WIDTH = 100
_COMMONEST = 10


def entry(verdicts: list[Verdict]) -> str:
    """Return one entry for cases that came out alike: a heading, and under it the reasons."""
    first = verdicts[0]
    if first["status"] == PASS:
        head, notes = f"ok    {first['name']}", first["details"]
    elif len(verdicts) == 1:
        head, notes = f"FAIL  {first['name']}: {first['status']}", reasons(first) + printed(first)
    else:
        head = f"FAIL  {len(verdicts)} cases: {first['status']}"
        names = ", ".join(verdict["name"].replace(" ", "\0") for verdict in verdicts)
        lines = textwrap.wrap(
            names, _WIDTH - len(_INDENT), break_long_words=False, break_on_hyphens=False
        )
        notes = [line.replace("\0", " ") for line in lines] + reasons(first) + printed(first)
    return f"\n{_INDENT}".join([head, *notes]) + "\n"


def failures(verdicts: list[Verdict]) -> str:
    """Return the failures, with identical ones folded into one entry."""
    alike: dict[tuple[str, ...], list[Verdict]] = {}
    for verdict in verdicts:
        if verdict["status"] != PASS:
            key = verdict["status"], *reasons(verdict), *printed(verdict)
            alike.setdefault(key, []).append(verdict)
    return "".join(map(entry, alike.values()))


def reasons(verdict: Verdict) -> list[str]:
    """Return the lines that say what went wrong."""
    mistakes = [f"mistake: {mistake}" for mistake in verdict["mistakes"]]
    return [*verdict["details"], *mistakes, *(f"hint: {hint}" for hint in verdict["hints"])]


def printed(verdict: Verdict) -> list[str]:
    """Return the submission's own lines, marked so that they cannot pass for ours."""
    return [f"| {line}" for line in verdict["output"]]


def row(student: Student, name_width: int) -> str:
    """Return a student's line."""
    name, total = student["student"], student["total"]
    padding = " " * (name_width - columns(name))
    score = f"{student['passed']:{len(str(total))}}/{total}"
    notes = "; ".join(student["mistakes"])
    if not student["passed"] and student["mistakes"] == ["cannot start"]:
        notes += f": {student['cases'][0]['details'][0]}"
    return f"{name}{padding}  {score}  {notes}".rstrip() + "\n"


def columns(name: str) -> int:
    """Return how wide a name is on a terminal."""
    spacing = [char for char in name if not unicodedata.combining(char)]
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in spacing)


def summary(graded: list[Student]) -> str:
    """Return how the class did, and its commonest mistakes."""
    perfect = sum(student["passed"] == student["total"] for student in graded)
    lines = ["", f"{perfect} of {len(graded)} passed every case"]
    if found := classroom.commonest(graded)[:_COMMONEST]:
        lines.append("commonest mistakes, with the number of students:")
        lines += [f"{count:4}  {title}" for title, count in found]
    return "\n".join(lines) + "\n"
