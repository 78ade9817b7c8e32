"""--decisions: the table in which the instructor has the last word. A run may begin it, no more."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import Optional

from ..._base.records import NamedTuple
from .. import spreadsheet
from ..collect import dates
from ..collect.submissions import Work
from ..running import folders
from ..sources import letters
from ..spreadsheet import Table
from . import lookup as naming
from .matching import Row

SCORE, EXCUSED = "score", "EX"
_STUDENT, _CAUSE = "student", "cause"  # The cause is for the instructor, and is never read.
_DECIDING = "mark", "work", "commit", "folder", "file", "build", "due", "penalty", "comment"
# The comment is last, so that a comma in it cannot move its end into the cause, unseen.
_COLUMNS = _STUDENT, *_DECIDING[:-1], _CAUSE, "comment"

# What an empty cell leaves undecided is "", None or 0.
Decision = NamedTuple(
    "Decision",
    [
        ("place", str),  # The file and the line, for a message.
        ("cells", dict[str, str]),  # Those that decide something, by column, as they were typed.
        ("work", "Work | None"),
        ("commit", str),
        ("folder", str),
        ("file", str),
        ("build", str),
        ("due", Optional[datetime]),
        ("penalty", Decimal),  # In percent.
        ("mark", str),  # A number such as 7.5, or SCORE, or EXCUSED.
        ("comment", str),
    ],
)
UNDECIDED = Decision("", {}, None, "", "", "", "", None, Decimal(0), "", "")


def read(path: Path, rows: list[Row], works: list[Work]) -> list[Decision]:
    """Return a decision for each row. Raise ValueError, with the line, if anything is amiss."""
    decisions = [UNDECIDED] * len(rows)
    lines_of_rows: dict[int, int] = {}
    for number, cells in _lines(path):
        place = f"{path}: line {number}"
        try:
            if _STUDENT not in cells:
                raise ValueError("it names no student")
            index = naming.row_named(rows, cells[_STUDENT])
            if (line := lines_of_rows.setdefault(index, number)) != number:
                raise ValueError(
                    f"{rows[index].name} is on line {line} too; keep one line for each"
                )
            decisions[index] = _decision(place, cells, works)
        except ValueError as error:
            raise ValueError(f"{place}: {error}") from None
    return decisions


def begun(lines: list[tuple[str, str]]) -> bytes:
    """Return a file that decides nothing, with a line for each student and cause."""
    filled = [{_STUDENT: name, _CAUSE: cause} for name, cause in lines]
    rows = [[cells.get(column, "") for column in _COLUMNS] for cells in filled]
    return spreadsheet.as_csv([_COLUMNS, *rows])


def sets_the_mark(decision: Decision) -> bool:
    """Return whether the mark is a number or EXCUSED, so that the score does not count."""
    return decision.mark not in ("", SCORE)


def in_words(decision: Decision) -> str:
    """Return what was typed, such as "penalty 20%, a comment"."""
    typed = decision.cells.items()
    return ", ".join("a comment" if one == "comment" else f"{one} {cell}" for one, cell in typed)


def _lines(path: Path) -> list[tuple[int, dict[str, str]]]:
    """Return the number of each line under the headings, and its cells that are not empty."""
    table = spreadsheet.load(path, lambda table: max(map(_known_headings, _top(table)), default=0))
    heading_rows = [at for at, cells in enumerate(_top(table)) if _STUDENT in map(letters, cells)]
    if not heading_rows:
        raise ValueError(f"{path}: line 1: no column is headed {_STUDENT}")
    rows = list(map(spreadsheet.values, table.rows))
    numbers = spreadsheet.line_numbers(table)
    first = heading_rows[0]
    columns = list(map(letters, rows[first]))
    for heading, column in zip(rows[first], columns):
        if heading and (column not in _COLUMNS or columns.count(column) > 1):
            cause = "comes twice" if column in _COLUMNS else f"is none of {', '.join(_COLUMNS)}"
            raise ValueError(f"{path}: line {numbers[first]}: the column '{heading}' {cause}")

    lines = []
    for number, row in list(zip(numbers, rows))[first + 1 :]:
        if not any(map(letters, row)) or row == rows[first] or row[0].startswith("# "):
            continue
        if any(cell and not spreadsheet.cell(columns, at) for at, cell in enumerate(row)):
            cause = "a cell has no heading; put quotes around one that holds the separator"
            raise ValueError(f"{path}: line {number}: {cause}")
        lines.append((number, {column: cell for column, cell in zip(columns, row) if cell}))
    return lines


def _top(table: Table) -> list[list[str]]:
    return list(map(spreadsheet.values, table.rows[: spreadsheet.TITLE_ROWS]))


def _known_headings(cells: list[str]) -> int:
    return sum(letters(cell) in _COLUMNS for cell in cells)


def _decision(place: str, cells: dict[str, str], works: list[Work]) -> Decision:
    readers: dict[str, Callable[[str], object]] = {
        "work": lambda name: naming.work_named(works, name),
        "folder": folders.inner_path,
        "file": folders.inner_path,
        "due": dates.deadline,
        "penalty": _penalty,
        "mark": _mark,
    }
    typed = {column: cells[column] for column in _DECIDING if column in cells}
    fields = {**UNDECIDED._asdict(), "place": place, "cells": typed}
    for column, cell in typed.items():
        try:
            fields[column] = readers[column](cell) if column in readers else cell
        except ValueError as error:
            raise ValueError(f"{column}: {error}") from None
    decision = Decision(**fields)
    if decision.penalty and decision.mark not in ("", SCORE, EXCUSED):
        raise ValueError(
            "a number under mark is final; take the penalty off it, and empty that cell"
        )
    return decision


def _penalty(cell: str) -> Decimal:
    match = re.fullmatch(r"(.*?)\s*%", cell)
    percent = spreadsheet.number(match[1]) if match else None
    if percent is None or percent > 100:
        raise ValueError(f"'{cell}' is not a percentage from 0% to 100%")
    return percent


def _mark(cell: str) -> str:
    for word in SCORE, EXCUSED:
        if cell.casefold() == word.casefold():
            return word
    if re.search(r"[.,][0-9]{3}", cell):  # 7,125 is ambiguous.
        raise ValueError(f"'{cell}' may have two decimals at most, and no sign for thousands")
    points = spreadsheet.number(cell)
    if points is None:
        raise ValueError(f"'{cell}' is not a number of points, {SCORE} or {EXCUSED}")
    return str(points)
