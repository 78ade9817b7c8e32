"""A class's results as files for other programs: JSON, CSV, JUnit XML and a new decisions file."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from xml.etree import ElementTree

from .. import spreadsheet
from ..autograde.marks import GRADED, HELD
from ..autograde.results import StudentResult, commonest_mistakes
from ..reports import data_reports
from ..roster import decisions, lookup
from ..roster.assignments import Assignment
from ..roster.decisions import EXCUSED
from ..roster.matching import Student
from . import backups

_CSV_HEADINGS = "student,passed,total,mistakes,id,note,status,mark,sets_passed,sets"


def as_json(results: list[StudentResult], with_rules: bool) -> bytes:
    """Return the report of --json. `with_rules` adds each student's findings from --rules."""
    students = [
        {
            "student": result.name,
            "passed": result.passed,
            "total": result.total,
            "mistakes": result.mistakes,
            "cases": list(map(data_reports.case_fields, result.verdicts)),
            "id": result.site_id,
            "note": ", ".join(result.notes),
            "status": result.status,
            "mark": _mark_for_json(result.mark),
            "sets_passed": result.sets_passed,
            "sets": result.sets,
            **data_reports.optional_fields(
                result.verdicts, (result.findings or []) if with_rules else None
            ),
        }
        for result in results
    ]
    commonest = commonest_mistakes(results)
    mistakes = [{"mistake": title, "students": number} for title, number in commonest]
    return data_reports.json_bytes({"students": students, "mistakes": mistakes})


def _mark_for_json(mark: str) -> float | str | None:
    if mark in ("", EXCUSED):
        return mark or None
    return float(mark) if "." in mark else int(mark)


def as_csv(results: list[StudentResult]) -> bytes:
    """Return the report of --csv, with a row for each student."""
    rows: list[Sequence[object]] = [_CSV_HEADINGS.split(",")]
    rows += [
        [
            result.name,
            result.passed,
            result.total,
            ", ".join(result.mistakes),
            result.site_id,
            _notes_cell(result),
            result.status,
            result.mark,
            result.sets_passed,
            result.sets,
        ]
        for result in results
    ]
    return spreadsheet.new_csv(rows)


def back_up_fuller_reports(outputs: dict[str, str], results: list[StudentResult]) -> list[str]:
    """Keep an old --csv or --junit file that has students whom `results` lacks. Return warnings.

    `outputs` has the path for each kind of output. After --student, the old file is often that of
    the whole class.
    """
    warnings = []
    if "csv" in outputs:
        table = spreadsheet.parse(as_csv(results), ",")
        would_lose = partial(backups.has_other_rows_or_columns, new=table)
        warnings += backups.back_up(outputs["csv"], would_lose)
    if "junit" in outputs:
        warnings += backups.back_up(
            outputs["junit"], lambda old: old.count(b"<testsuite ") > len(results)
        )
    return warnings


def _notes_cell(result: StudentResult) -> str:
    """Return a student's notes as one cell. Some spreadsheets would split it at a semicolon."""
    return ", ".join(result.notes).replace(";", ",")


def as_junit(name: str, results: list[StudentResult]) -> bytes:
    """Return the report of --junit, called `name`, with a test suite for each student.

    The cases of a held row are reported as skipped, because its result is not settled.
    """
    counted = [
        verdict for result in results if result.status != HELD for verdict in result.verdicts
    ]
    skipped = sum(result.total for result in results if result.status == HELD)
    root = ElementTree.Element("testsuites", data_reports.totals(counted, skipped), name=name)
    for result in results:
        if result.status == HELD:
            suite = data_reports.skipped_suite(
                result.name, result.verdicts, f"held: {result.notes[0]}"
            )
        else:
            suite = data_reports.suite(result.name, result.verdicts)
        suite.set("status", result.status)
        root.append(suite)
    return data_reports.xml_bytes(root)


def as_decisions_template(
    assignment: Assignment, results: list[StudentResult], students: list[Student]
) -> bytes:
    """Return a new decisions file, with a line for each of the `results` that has no mark.

    Each line has a name that is unique among the `students` of the whole class.
    """
    index = lookup.index_students(students)
    return decisions.create_template(
        assignment,
        [
            (lookup.unique_name(index, result.student), _notes_cell(result))
            for result in results
            if result.status != GRADED
        ],
    )
