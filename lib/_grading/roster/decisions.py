"""Reads the decisions file, the table in which the instructor overrides the grader for a student.

    student,mark,due,penalty,comment
    # assignment: phase 2 / program phase2.py / folder a3 / column A3
    s1,,2017-07-14T23:55-07:00,20%,
    s2,9,,,One point off for the global variable.

The grader creates this file if it is missing, and never changes it afterwards. assignments.py
explains the second line.

To add a column:

1. Put its heading in _COLUMNS, before "comment". Use only lower-case letters and digits, because
   the file's headings are compared without case, spaces or punctuation, even underscores.
2. Give Decision a field of the same name, and give NO_DECISION that field's value for an empty
   cell. A file that lacks the column gets this value too, so older files still open.
3. Unless the field is plain text, add its parser in _parse_decision().
4. Use the field. What is graded is settled in locate/settings.py and locate/versions.py, the mark
   in autograde/marks.py, and what the student is told in export/feedback.py.
5. Describe the column in docs/classes.md.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import datetime
from decimal import Decimal
from functools import partial
from itertools import islice, zip_longest
from pathlib import Path
from typing import Optional

from ..._base.records import NamedTuple
from .. import spreadsheet
from ..collect import dates
from ..collect.submissions import Submission
from ..running import folders
from ..sources import letters
from ..spreadsheet import CsvTable
from . import assignments, lookup
from .assignments import Assignment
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
    "adjust",
    "cause",  # The grader writes here why the row has no mark, and never reads it back.
    "comment",
)
_DECISION_COLUMNS = tuple(column for column in _COLUMNS if column not in ("student", "cause"))
_OWN_COLUMN = "#"  # A column whose heading starts with this is never read.
_MINUS_SIGNS = ("-", "\N{MINUS SIGN}", "\N{EN DASH}")  # Autocorrect may type the last.

# The contents of a decisions file, before the names in it have been looked up.
DecisionsFile = NamedTuple(
    "DecisionsFile",
    [
        ("path", Path),
        ("assignments", dict[int, Assignment]),  # What it is for, by the line that says so.
        ("lines", dict[int, dict[str, str]]),  # The filled cells by column, for each line number.
        ("titles", dict[int, str]),  # The student column of each line above the headings.
    ],
)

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
        ("adjust", Decimal),  # Points to add after the penalty. It may be negative.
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
    adjust=Decimal(0),
    comment="",
)


def parse_decisions(
    file: DecisionsFile, students: list[Student], submissions: list[Submission]
) -> list[Decision]:
    """Return the decision in `file` for each of the `students`, in their order.

    The `work` column may name any of the `submissions`. Raise ValueError, with the line's number,
    if anything in the file is wrong.
    """
    decisions = [NO_DECISION] * len(students)
    student_index = lookup.index_students(students)
    submission_index = lookup.index_submissions(submissions)
    for line, title in file.titles.items():
        if title and lookup.students_called(student_index, title):  # The rows have been sorted.
            cause = f"{title} is above the headings; move the headings back to the top"
            raise ValueError(f"{file.path}: line {line}: {cause}")

    line_of_student: dict[int, int] = {}
    for line, cells in file.lines.items():
        location = f"{file.path}: line {line}"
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


def check_assignment(file: DecisionsFile, current: Assignment) -> list[str]:
    """Raise ValueError if `file` is for another assignment than `current`. Return any warnings."""
    warnings = []
    for line, recorded in file.assignments.items():
        warnings += assignments.check_same(recorded, current, f"{file.path}: line {line}")
    return warnings


def create_template(assignment: Assignment, names_and_causes: list[tuple[str, str]]) -> bytes:
    """Return a new decisions file, in which only the student and cause columns are filled."""
    # The headings stay first, which is where a spreadsheet expects them when it sorts the rows.
    lines = [{"student": assignments.format_line(assignment)}]
    lines += [{"student": name, "cause": cause} for name, cause in names_and_causes]
    rows = [[cells.get(column, "") for column in _COLUMNS] for cells in lines]
    return spreadsheet.new_csv([_COLUMNS, *rows])


def overrides_score(decision: Decision) -> bool:
    """Return whether `decision` gives a number or EXCUSED, so that the score does not count."""
    return decision.mark not in ("", ACCEPT_SCORE)


def affects_mark(decision: Decision) -> bool:
    """Return whether `decision` has more than a comment."""
    return any(column != "comment" for column in decision.cells)


def describe(decision: Decision) -> str:
    """Return a summary of what the instructor typed, such as "penalty 20%, a comment"."""
    return ", ".join(
        "a comment" if column == "comment" else f"{column} {cell}"
        for column, cell in decision.cells.items()
    )


def read_file(path: Path) -> DecisionsFile:
    """Read the decisions file at `path`. Raise ValueError if it is not laid out as one."""
    table = spreadsheet.load(path, _count_known_headings)
    rows = dict(zip(spreadsheet.line_numbers(table), map(spreadsheet.values, table.rows)))
    heading_line = _find_headings(path, rows)
    headings = rows[heading_line]
    columns = list(map(_column_of, headings))

    file = DecisionsFile(path, assignments={}, lines={}, titles={})
    for line, row in rows.items():
        for assignment in filter(None, map(assignments.parse_line, row)):
            file.assignments[line] = assignment
        student = spreadsheet.cell_at(row, columns.index("student"))
        if row == headings or assignments.parse_line(student):
            continue
        if row[0].startswith("# "):
            if columns[0] == _OWN_COLUMN and student and line > heading_line:
                cause = "it is unclear whether '# ' turns this line off; move your own column right"
                raise ValueError(f"{path}: line {line}: {cause}")
            continue
        if line < heading_line:
            file.titles[line] = student
            continue

        cells = [
            (column, cell)
            for column, cell in zip_longest(columns, row, fillvalue="")
            if cell and column != _OWN_COLUMN
        ]
        if not any(letters(cell) for _, cell in cells):
            continue
        if not all(column for column, _ in cells):
            cause = "a cell has no heading; put quotes around one that holds the separator"
            raise ValueError(f"{path}: line {line}: {cause}")
        file.lines[line] = dict(cells)
    return file


def _find_headings(path: Path, rows: dict[int, list[str]]) -> int:
    """Return which line of the `rows` has the headings. Raise ValueError if one is wrong."""
    for line, headings in islice(rows.items(), spreadsheet.HEADING_SEARCH_ROWS):
        columns = list(map(_column_of, headings))
        if "student" not in columns:
            continue
        for heading, column in zip(headings, columns):
            if column in _COLUMNS and columns.count(column) > 1:
                raise ValueError(f"{path}: line {line}: the column '{heading}' comes twice")
            if heading and column not in (*_COLUMNS, _OWN_COLUMN):
                cause = f"is none of {', '.join(_COLUMNS)}; if it is your own, put # before it"
                raise ValueError(f"{path}: line {line}: the column '{heading}' {cause}")
        return line
    raise ValueError(f"{path}: line 1: no column is headed student")


def _column_of(heading: str) -> str:
    """Return the column that a heading names, or _OWN_COLUMN if it is the instructor's own."""
    return _OWN_COLUMN if heading.startswith(_OWN_COLUMN) else letters(heading)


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
        "adjust": _parse_adjustment,
    }
    filled = {column: cells[column] for column in _DECISION_COLUMNS if column in cells}
    fields = {**NO_DECISION._asdict(), "location": location, "cells": filled}
    for column, cell in filled.items():
        try:
            fields[column] = parsers[column](cell) if column in parsers else cell
        except ValueError as error:
            raise ValueError(f"{column}: {error}") from None
    decision = Decision(**fields)
    is_number = decision.mark not in ("", ACCEPT_SCORE, EXCUSED)
    if is_number and decision.penalty:
        raise ValueError(
            "a number under mark is final; take the penalty off it, and empty that cell"
        )
    if is_number and decision.adjust:
        raise ValueError(
            "a number under mark is final; add the adjustment to it and empty that cell, "
            f"or put {ACCEPT_SCORE} under mark"
        )
    return decision


def _parse_adjustment(cell: str) -> Decimal:
    text = cell.removeprefix("'")  # That is how a spreadsheet keeps +1 from becoming a formula.
    is_negative = text.startswith(_MINUS_SIGNS)
    digits = text[1:] if is_negative else text.removeprefix("+")
    points = _parse_points(digits.strip())
    if points is None:
        raise ValueError(f"'{cell}' is not a number of points, such as -1 or 0.5")
    return -points if is_negative else points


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
    points = _parse_points(cell)
    if points is None:
        raise ValueError(f"'{cell}' is not a number of points, {ACCEPT_SCORE} or {EXCUSED}")
    return str(points)


def _parse_points(text: str) -> Decimal | None:
    """Return the number in `text`, or None. Raise ValueError if it can be read in two ways."""
    if re.search(r"[.,][0-9]{3}", text):  # 7,125 could mean either 7.125 or 7125.
        raise ValueError(f"'{text}' may have two decimals at most, and no sign for thousands")
    return spreadsheet.parse_number(text)
