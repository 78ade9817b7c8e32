"""Reads the decisions file, the table in which the instructor overrides the grader for a student.

    student,mark,due,penalty,comment
    s1,,2017-07-14T23:55-07:00,20%,
    s2,9,,,One point off for the global variable.

The grader creates this file if it is missing, and never changes it afterwards.

To add a column:

1. Put its heading in _COLUMNS, before "comment". Use only lower-case letters and digits, because
   the file's headings are compared without case, spaces or punctuation, even underscores.
2. Give Decision a field of the same name, and give NO_DECISION that field's value for an empty
   cell. A file that lacks the column gets this value too, so older files still open.
3. Unless the field is plain text, add its parser in _parse_decision().
4. Use the field. What is graded is settled in locate/settings.py and locate/versions.py, the mark
   in autograde/marks.py, and what the student is told in export/feedback.py.
5. Describe the column in docs/instructors.md.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import datetime
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Optional

from ..._base.records import NamedTuple
from .. import spreadsheet
from ..collect import dates
from ..collect.submissions import Submission
from ..running import folders
from ..sources import letters
from ..spreadsheet import CsvTable
from . import lookup
from .matching import Student

# The two words that the mark column takes in place of a number.
ACCEPT_SCORE, EXCUSED = "score", "EX"

# The columns, in the order of a new file. The comment is last so that an unquoted comma in it gives
# an error, and does not silently move the rest of the comment into the next column.
_COLUMNS = (
    "student",
    "mark",
    "work",
    "commit",
    "folder",
    "file",
    "build",
    "due",
    "penalty",
    "cause",  # The grader writes here why the row has no mark, and never reads it back.
    "comment",
)
_DECISION_COLUMNS = tuple(column for column in _COLUMNS if column not in ("student", "cause"))

# One line of the file. Besides `location` and `cells`, it has a field for each of the
# _DECISION_COLUMNS.
Decision = NamedTuple(
    "Decision",
    [
        ("location", str),  # Such as "decisions.csv: line 2", for messages.
        ("cells", dict[str, str]),  # The text in each of the _DECISION_COLUMNS that is not empty.
        ("mark", str),  # A number such as "7.5", or ACCEPT_SCORE, or EXCUSED.
        ("work", "Submission | None"),  # The submission that the instructor assigns to the student.
        ("commit", str),  # The branch, tag or hash to grade.
        ("folder", str),  # The folder to build and run in.
        ("file", str),  # The file to grade in place of the program.
        ("build", str),  # Replaces --build.
        ("due", Optional[datetime]),  # Replaces --due.
        ("penalty", Decimal),  # In percent of the mark that was earned.
        ("comment", str),  # For the student's feedback.
    ],
)

# The decision for a student who has no line. Each field has the value of an empty cell.
NO_DECISION = Decision(
    location="",
    cells={},
    mark="",
    work=None,
    commit="",
    folder="",
    file="",
    build="",
    due=None,
    penalty=Decimal(0),
    comment="",
)


def read_decisions(
    path: Path, students: list[Student], submissions: list[Submission]
) -> list[Decision]:
    """Read the file at `path`, and return a decision for each of the `students`, in their order.

    The `work` column may name any of the `submissions`. Raise ValueError, with the line's number,
    if anything in the file is wrong.
    """
    decisions = [NO_DECISION] * len(students)
    student_index = lookup.index_students(students)
    submission_index = lookup.index_submissions(submissions)
    line_of_student: dict[int, int] = {}
    for line, cells in _read_lines(path):
        location = f"{path}: line {line}"
        try:
            if "student" not in cells:
                raise ValueError("it names no student")
            index = lookup.find_student(student_index, cells["student"])
            if index in line_of_student:
                name, earlier = students[index].name, line_of_student[index]
                raise ValueError(f"{name} is on line {earlier} too; keep one line for each")
            line_of_student[index] = line
            decisions[index] = _parse_decision(location, cells, submission_index)
        except ValueError as error:
            raise ValueError(f"{location}: {error}") from None
    return decisions


def create_template(names_and_causes: list[tuple[str, str]]) -> bytes:
    """Return a new decisions file, in which only the student and cause columns are filled."""
    lines = [{"student": name, "cause": cause} for name, cause in names_and_causes]
    rows = [[cells.get(column, "") for column in _COLUMNS] for cells in lines]
    return spreadsheet.new_csv([_COLUMNS, *rows])


def overrides_score(decision: Decision) -> bool:
    """Return whether `decision` gives a number or EXCUSED, so that the score does not count."""
    return decision.mark not in ("", ACCEPT_SCORE)


def describe(decision: Decision) -> str:
    """Return a summary of what the instructor typed, such as "penalty 20%, a comment"."""
    return ", ".join(
        "a comment" if column == "comment" else f"{column} {cell}"
        for column, cell in decision.cells.items()
    )


def _read_lines(path: Path) -> list[tuple[int, dict[str, str]]]:
    """Return the number of each line below the headings, with its filled cells by column."""
    table = spreadsheet.load(path, _count_known_headings)
    rows = list(map(spreadsheet.values, table.rows))
    line_numbers = spreadsheet.line_numbers(table)
    top_rows = enumerate(rows[: spreadsheet.HEADING_SEARCH_ROWS])
    heading_row = next((index for index, row in top_rows if "student" in map(letters, row)), None)
    if heading_row is None:
        raise ValueError(f"{path}: line 1: no column is headed student")

    headings = rows[heading_row]
    columns = list(map(letters, headings))
    for heading, column in zip(headings, columns):
        if heading and (column not in _COLUMNS or columns.count(column) > 1):
            cause = "comes twice" if column in _COLUMNS else f"is none of {', '.join(_COLUMNS)}"
            line = line_numbers[heading_row]
            raise ValueError(f"{path}: line {line}: the column '{heading}' {cause}")

    lines = []
    for line, row in list(zip(line_numbers, rows))[heading_row + 1 :]:
        if not any(map(letters, row)) or row == headings or row[0].startswith("# "):
            continue
        if any(cell and not spreadsheet.cell_at(columns, index) for index, cell in enumerate(row)):
            cause = "a cell has no heading; put quotes around one that holds the separator"
            raise ValueError(f"{path}: line {line}: {cause}")
        lines.append((line, {column: cell for column, cell in zip(columns, row) if cell}))
    return lines


def _count_known_headings(table: CsvTable) -> int:
    """Return the most known headings that any row near the top of `table` has."""
    top_rows = map(spreadsheet.values, table.rows[: spreadsheet.HEADING_SEARCH_ROWS])
    return max((sum(letters(cell) in _COLUMNS for cell in row) for row in top_rows), default=0)


def _parse_decision(
    location: str, cells: dict[str, str], submissions: lookup.SubmissionIndex
) -> Decision:
    """Return the decision in one line's filled `cells`. Raise ValueError if a cell is invalid."""
    parsers: dict[str, Callable[[str], object]] = {  # Any other column is plain text.
        "mark": _parse_mark,
        "work": partial(lookup.find_submission, submissions),
        "folder": folders.inner_path,
        "file": folders.inner_path,
        "due": dates.parse_deadline,
        "penalty": _parse_penalty,
    }
    filled = {column: cells[column] for column in _DECISION_COLUMNS if column in cells}
    fields = {**NO_DECISION._asdict(), "location": location, "cells": filled}
    for column, cell in filled.items():
        try:
            fields[column] = parsers[column](cell) if column in parsers else cell
        except ValueError as error:
            raise ValueError(f"{column}: {error}") from None
    decision = Decision(**fields)
    if decision.penalty and decision.mark not in ("", ACCEPT_SCORE, EXCUSED):
        raise ValueError(
            "a number under mark is final; take the penalty off it, and empty that cell"
        )
    return decision


def _parse_penalty(cell: str) -> Decimal:
    match = re.fullmatch(r"(.*?)\s*%", cell)
    percent = spreadsheet.parse_number(match[1]) if match else None
    if percent is None or percent > 100:
        raise ValueError(f"'{cell}' is not a percentage from 0% to 100%")
    return percent


def _parse_mark(cell: str) -> str:
    for word in ACCEPT_SCORE, EXCUSED:
        if cell.casefold() == word.casefold():
            return word
    if re.search(r"[.,][0-9]{3}", cell):  # 7,125 could mean either 7.125 or 7125.
        raise ValueError(f"'{cell}' may have two decimals at most, and no sign for thousands")
    points = spreadsheet.parse_number(cell)
    if points is None:
        raise ValueError(f"'{cell}' is not a number of points, {ACCEPT_SCORE} or {EXCUSED}")
    return str(points)
