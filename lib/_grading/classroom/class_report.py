"""A class's results as text for people, and as JSON, CSV and JUnit XML for programs."""

from __future__ import annotations

import csv
import io
import unicodedata
from xml.etree import ElementTree

from ..diagnosis.verdict import CANNOT_START, has_run
from ..reports import report, text_report
from . import marking
from .marking import Student
from .spreadsheet import as_text
from .status import GRADED, HELD, NO_SUBMISSION

_MISTAKES_SHOWN = 10  # In a class's summary.


def row(student: Student, name_width: int, shows_smallest: bool, is_verbose: bool) -> str:
    """Return a student's line, and under it whatever else was asked for."""
    padding = " " * (name_width - display_width(student.name))
    digits = len(str(student.total))
    score = f"{student.passed:{digits}}/{student.total}"
    remarks = "; ".join(student.mistakes)
    notes = "; ".join(student.notes)
    if student.status != GRADED:
        score, remarks = student.status, notes
    elif student.passed == 0 and student.mistakes == [CANNOT_START]:
        remarks += f": {notes}"
    elif notes:
        remarks = f"{remarks} ({notes})".lstrip()
    below = []
    for case in student.cases:
        if is_verbose:
            below += text_report.case(case)
        elif shows_smallest:
            below += text_report.smallest(case)
    below += text_report.remarks(student.cases, student.findings or None, is_verbose)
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


def summary(graded: list[Student]) -> str:
    """Return how the class did, and its commonest mistakes."""
    statuses = [student.status for student in graded]
    perfect = [one for one in graded if one.status == GRADED and one.passed == one.total]
    lines = ["", f"{len(perfect)} of {len(graded)} passed every case"]
    if set(statuses) != {GRADED}:
        counts = [f"{statuses.count(one)} {one}" for one in (GRADED, NO_SUBMISSION, HELD)]
        lines.append(", ".join(counts))
    commonest = marking.commonest(graded)[:_MISTAKES_SHOWN]
    if commonest:
        lines.append("commonest mistakes, with the number of students:")
        lines += [f"{students:4}  {title}" for title, students in commonest]
    return "\n".join(lines) + "\n"


def held_rows(graded: list[Student]) -> str:
    """Return the rows that a person must look at, each with its cause and what to do."""
    lines = []
    for student in graded:
        if student.hold:
            so_far = f" ({student.passed}/{student.total} as it stands)"
            score = so_far if has_run(student.cases) else ""
            lines.append(f"  {student.name}{score}: {student.hold.cause}")
            lines.append(f"      to do: {student.hold.advice}")
    return "\n".join(["", "held, with no mark until you have looked:", *lines, ""]) if lines else ""


def as_json(graded: list[Student], has_rules: bool) -> bytes:
    """Return a class's report."""
    students = [
        {
            "student": student.name,
            "passed": student.passed,
            "total": student.total,
            "mistakes": student.mistakes,
            "cases": list(map(report.case_fields, student.cases)),
            "id": student.site_id,
            "note": ", ".join(student.notes),
            "status": student.status,
            **report.optional_fields(
                student.cases, (student.findings or []) if has_rules else None
            ),
        }
        for student in graded
    ]
    commonest = marking.commonest(graded)
    mistakes = [{"mistake": title, "students": number} for title, number in commonest]
    return report.json_bytes({"students": students, "mistakes": mistakes})


def as_csv(graded: list[Student]) -> bytes:
    """Return a row for each student. Without the byte-order mark, Excel would garble accents."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["student", "passed", "total", "mistakes", "id", "note", "status"])
    for student in graded:
        name, mistakes = as_text(student.name), ", ".join(student.mistakes)
        # No semicolons: a spreadsheet may take them for separators too.
        note = as_text(", ".join(student.notes).replace(";", ","))
        score = student.passed, student.total
        writer.writerow([name, *score, mistakes, as_text(student.site_id), note, student.status])
    return text.getvalue().encode("utf-8-sig")


def as_junit(name: str, graded: list[Student]) -> bytes:
    """Return a test suite for each student."""
    everything = [case for student in graded for case in student.cases]
    root = ElementTree.Element("testsuites", report.totals(everything), name=name)
    for student in graded:
        suite = report.suite(student.name, student.cases)
        suite.set("status", student.status)
        root.append(suite)
    return report.xml_bytes(root)
