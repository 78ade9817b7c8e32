"""The text report on a class, for the instructor. Its parts are defined in printing order."""

from __future__ import annotations

import unicodedata
from decimal import Decimal

from ..._cli import printable
from ..autograde.marks import GRADED, HELD, NO_SUBMISSION
from ..autograde.results import StudentResult, commonest_mistakes
from ..reports import text_report
from ..roster import decisions, lookup
from ..roster.decisions import EXCUSED
from ..roster.matching import Student
from ..verdict import has_run
from . import gradebook
from .gradebook import CellUpdate

_MISTAKES_SHOWN = 10  # In the summary of the class.


def format_row(result: StudentResult, name_width: int, show_examples: bool, verbose: bool) -> str:
    """Return a student's line, such as "s1  20/40  the last run dropped (commit 77d0e1c4a9)".

    The name is padded to `name_width` columns. Below the line comes every case if `verbose`, or
    else the smallest failing inputs if `show_examples`.
    """
    padding = " " * (name_width - display_width(result.name))
    digits = len(str(result.total))
    score = f"{result.passed:{digits}}/{result.total}"
    remarks = "; ".join(result.mistakes) if has_run(result.verdicts) else ""
    notes = "; ".join(result.notes)
    if result.status == GRADED and _has_decided_mark(result):
        score = "excused" if result.mark == EXCUSED else f"mark {result.mark}"
        notes = f"passes {result.passed} of {result.total} cases; {notes}"
    if result.status != GRADED:
        score, remarks = result.status, notes
    elif notes:
        remarks = f"{remarks} ({notes})".lstrip()
    details = []
    for verdict in result.verdicts:
        if verbose:
            details += text_report.case_lines(verdict)
        elif show_examples:
            details += text_report.example_lines(verdict)
    details += text_report.remark_lines(result.verdicts, result.findings or None, verbose)
    line = f"{result.name}{padding}  {score}  {remarks}".rstrip() + "\n"
    return line + "".join(f"  {detail}\n" for detail in details)


def _has_decided_mark(result: StudentResult) -> bool:
    """Return whether the instructor has set or changed the mark, so the score would mislead."""
    decision = result.decision
    return decisions.overrides_score(decision) or bool(decision.penalty or decision.adjust)


def name_column_width(students: list[Student]) -> int:
    """Return the width that fits the name of each of the `students`."""
    return max(display_width(printable.line(student.name)) for student in students)


def display_width(name: str) -> int:
    """Return how many columns `name` takes on a terminal."""
    width = 0
    for char in name:
        if not unicodedata.combining(char):
            is_wide = unicodedata.east_asian_width(char) in ("W", "F")
            width += 2 if is_wide else 1
    return width


def format_summary(results: list[StudentResult], points: Decimal) -> str:
    """Return how the class did, its commonest mistakes, and the outcome of each decision.

    `points` is the full mark.
    """
    statuses = [result.status for result in results]
    perfect = sum(result.status == GRADED and result.passed == result.total for result in results)
    lines = ["", f"{perfect} of {len(results)} passed every case"]
    if set(statuses) != {GRADED}:
        counts = [f"{statuses.count(status)} {status}" for status in (GRADED, NO_SUBMISSION, HELD)]
        lines.append(", ".join(counts))
    if commonest := commonest_mistakes(results)[:_MISTAKES_SHOWN]:
        lines.append("commonest mistakes, with the number of students:")
        lines += [f"{number:4}  {title}" for title, number in commonest]
    decided = [_format_decision(result, points) for result in results if result.decision.cells]
    return "\n".join(lines) + "\n" + _format_section("decided by you:", decided)


def _format_decision(result: StudentResult, points: Decimal) -> str:
    """Return a line such as "s1: penalty 20%; 8 out of 10"."""
    if result.mark == EXCUSED:
        outcome = "excused"
    elif result.mark:
        outcome = f"{result.mark} out of {points}"
    else:
        outcome = result.status
    return f"{result.name}: {decisions.describe(result.decision)}; {outcome}"


def format_changed_marks(updates: list[CellUpdate]) -> str:
    """Return a line for each student who already had a different mark in the roster."""
    lines = []
    for result, _, old, new in filter(gradebook.differs_from_roster, updates):
        if new:
            lines.append(f"{result.name}: {old} becomes {new}")
        elif result.mark:
            lines.append(f"{result.name}: {old} stays, though the mark is {result.mark}")
        else:
            lines.append(f"{result.name}: {old} stays, as the row is {result.status}")
    return _format_section("marks that differ from the roster's:", lines)


def format_saved_files(summaries: list[str]) -> str:
    """Return the `summaries` of the files that were written, each on a line of its own."""
    if not summaries:
        return ""
    return "".join(f"\n{printable.line(summary)}" for summary in summaries) + "\n"


def format_held_rows(
    results: list[StudentResult], students: list[Student], decisions_path: str | None
) -> str:
    """Return each held row in `results`, with its causes and the advice for each.

    Each row has a name that is unique among the `students`, for use in the decisions file.
    """
    index = lookup.index_students(students)
    lines = []
    for result in results:
        if result.hold_reasons:
            name = lookup.unique_name(index, result.student)
            score = f" ({result.passed}/{result.total} as it stands)"
            lines.append(name + score if has_run(result.verdicts) else name)
        for reason in result.hold_reasons:
            lines += [f"    {reason.cause}", f"    to do: {reason.advice}"]
    where = decisions_path or "the file that --decisions FILE begins"
    return _format_section(f"held, with no mark until you settle them in {where}:", lines)


def _format_section(heading: str, lines: list[str]) -> str:
    """Return a blank line, the `heading` and the indented `lines`, or "" if there are none."""
    if not lines:
        return ""
    indented = [f"  {line}" for line in lines]
    return "".join(f"{printable.line(line)}\n" for line in ["", heading, *indented])
