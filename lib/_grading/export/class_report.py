"""A class's results as text for people, and as JSON, CSV and JUnit XML for programs."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from xml.etree import ElementTree

from ..._cli import printable
from .. import spreadsheet
from ..autograde import results as marking
from ..autograde.marks import GRADED, HELD, NO_SUBMISSION
from ..autograde.results import Student
from ..hold_reasons import RULES
from ..reports import data_reports, text_report
from ..roster import decisions
from ..roster import lookup as naming
from ..roster.decisions import EXCUSED
from ..roster.matching import Row
from ..verdict import has_run
from . import gradebook
from .gradebook import Cell

_CSV_COLUMNS = "student,passed,total,mistakes,id,note,status,mark,sets_passed,sets"
_MISTAKES_SHOWN = 10  # In a class's summary.


def row(student: Student, name_width: int, shows_smallest: bool, is_verbose: bool) -> str:
    """Return a student's line, and under it whatever else was asked for."""
    padding = " " * (name_width - display_width(student.name))
    digits = len(str(student.total))
    score = f"{student.passed:{digits}}/{student.total}"
    remarks = "; ".join(student.mistakes) if has_run(student.cases) else ""
    notes = "; ".join(student.notes)
    if student.status != GRADED:
        score, remarks = student.status, notes
    elif notes:
        remarks = f"{remarks} ({notes})".lstrip()
    below = []
    for case in student.cases:
        if is_verbose:
            below += text_report.case_lines(case)
        elif shows_smallest:
            below += text_report.example_lines(case)
    below += text_report.remark_lines(student.cases, student.findings or None, is_verbose)
    line = f"{student.name}{padding}  {score}  {remarks}".rstrip() + "\n"
    return line + "".join(f"  {more}\n" for more in below)


def display_width(name: str) -> int:
    """Return how many columns a name takes on a terminal."""
    width = 0
    for char in name:
        if not unicodedata.combining(char):
            is_wide = unicodedata.east_asian_width(char) in ("W", "F")
            width += 2 if is_wide else 1
    return width


def summary(students: list[Student], points: Decimal) -> str:
    """Return how the class did, its commonest mistakes, and what the decisions did."""
    statuses = [student.status for student in students]
    perfect = [one for one in students if one.status == GRADED and one.passed == one.total]
    lines = ["", f"{len(perfect)} of {len(students)} passed every case"]
    if set(statuses) != {GRADED}:
        counts = [f"{statuses.count(one)} {one}" for one in (GRADED, NO_SUBMISSION, HELD)]
        lines.append(", ".join(counts))
    commonest = marking.commonest(students)[:_MISTAKES_SHOWN]
    if commonest:
        lines.append("commonest mistakes, with the number of students:")
        lines += [f"{number:4}  {title}" for title, number in commonest]
    decided = [_decided(student, points) for student in students if student.decision.cells]
    return "\n".join(lines) + "\n" + _section("decided by you:", decided)


def _decided(student: Student, points: Decimal) -> str:
    typed = decisions.in_words(student.decision)
    outcome = f"{student.mark} out of {points}" if student.mark else student.status
    return f"{student.name}: {typed}; {'excused' if student.mark == EXCUSED else outcome}"


def changed_cells(cells: list[Cell]) -> str:
    """Return each mark that differs from the roster's, and each old one that has no new one."""
    lines = []
    for student, _, old, new in filter(gradebook.differs, cells):
        if new:
            lines.append(f"{student.name}: {old} becomes {new}")
        elif student.mark:
            lines.append(f"{student.name}: {old} stays, though the mark is {student.mark}")
        else:
            lines.append(f"{student.name}: {old} stays, as the row is {student.status}")
    return _section("marks that differ from the roster's:", lines)


def ending(written: list[str], students: list[Student], rows: list[Row], path: str | None) -> str:
    """Return the lines on the files, and each held row with its causes and what to do."""
    lines = []
    for student in students:
        if student.holds:
            so_far = f" ({student.passed}/{student.total} as it stands)"
            lines.append(
                naming.label_of(rows, student.row) + (so_far if has_run(student.cases) else "")
            )
        for kind, cause in student.holds:
            lines += [f"    {cause}", f"    to do: {RULES[kind].advice}"]
    where = path or "the file that --decisions FILE begins"
    files = "".join(f"\n{printable.line(line)}" for line in written) + "\n" if written else ""
    return files + _section(f"held, with no mark until you settle them in {where}:", lines)


def _section(heading: str, lines: list[str]) -> str:
    if not lines:
        return ""
    return "".join(
        f"{printable.line(line)}\n" for line in ["", heading, *(f"  {one}" for one in lines)]
    )


def note(student: Student) -> str:
    """Return a row's notes for one cell. A spreadsheet may take semicolons for separators too."""
    return ", ".join(student.notes).replace(";", ",")


def as_json(students: list[Student], has_rules: bool) -> bytes:
    """Return a class's report."""
    fields = [
        {
            "student": student.name,
            "passed": student.passed,
            "total": student.total,
            "mistakes": student.mistakes,
            "cases": list(map(data_reports.case_fields, student.cases)),
            "id": student.site_id,
            "note": ", ".join(student.notes),
            "status": student.status,
            "mark": _mark_for_json(student.mark),
            "sets_passed": student.sets_passed,
            "sets": student.sets,
            **data_reports.optional_fields(
                student.cases, (student.findings or []) if has_rules else None
            ),
        }
        for student in students
    ]
    commonest = marking.commonest(students)
    mistakes = [{"mistake": title, "students": number} for title, number in commonest]
    return data_reports.json_bytes({"students": fields, "mistakes": mistakes})


def _mark_for_json(mark: str) -> float | str | None:
    if mark in ("", EXCUSED):
        return mark or None
    return float(mark) if "." in mark else int(mark)


def as_csv(students: list[Student]) -> bytes:
    """Return a row for each student."""
    rows: list[Sequence[object]] = [_CSV_COLUMNS.split(",")]
    for one in students:
        score, mistakes = (one.passed, one.total), ", ".join(one.mistakes)
        outcome = one.status, one.mark, one.sets_passed, one.sets
        rows.append([one.name, *score, mistakes, one.site_id, note(one), *outcome])
    return spreadsheet.as_csv(rows)


def as_junit(name: str, students: list[Student]) -> bytes:
    """Return a test suite for each student. A held row's cases are skipped, as it has no result."""
    results = [case for student in students if student.status != HELD for case in student.cases]
    skipped = sum(student.total for student in students if student.status == HELD)
    root = ElementTree.Element("testsuites", data_reports.totals(results, skipped), name=name)
    for student in students:
        if student.status == HELD:
            suite = data_reports.skipped_suite(
                student.name, student.cases, f"held: {student.notes[0]}"
            )
        else:
            suite = data_reports.suite(student.name, student.cases)
        suite.set("status", student.status)
        root.append(suite)
    return data_reports.xml_bytes(root)
