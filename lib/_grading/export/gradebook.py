"""Writes the marks into the roster, in two forms.

--gradebook is the instructor's record: the whole roster, with only the marks changed. --upload is
for the course site. It has only the rows and columns that an import needs, so that importing it
changes nothing else.
"""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

from ..._base.records import NamedTuple
from ..._cli import output
from .. import spreadsheet
from ..autograde.results import StudentResult
from ..collect import sites
from ..collect.sites import POINTS_POSSIBLE, SITES
from ..reports.destinations import STANDARD_OUTPUT, Save
from ..roster.decisions import EXCUSED
from ..spreadsheet import CsvRow, CsvTable
from . import columns
from .columns import Gradebook

# What happens to one student's cell in the column of marks.
CellUpdate = NamedTuple(
    "CellUpdate",
    [
        ("result", StudentResult),
        ("row", int),  # An index in the roster's table.
        ("old", str),
        ("new", str),  # It is "" if the cell stays as it was.
    ],
)


def cell_updates(
    book: Gradebook, results: list[StudentResult]
) -> tuple[list[CellUpdate], list[str]]:
    """Return an update for each of the `results` whose student is on the roster, and any warnings.

    A word such as "Excused" in the roster is replaced only if the instructor has decided the mark.
    """
    table = book.roster.table
    separator = spreadsheet.decimal_separator(table)
    updates, warnings = [], []
    for result in results:
        row = result.student.roster_row
        if row is None:
            continue
        old, new = spreadsheet.value(table.rows[row], book.column), result.mark
        if new and not sites.is_number_or_unmarked(old) and not result.decision.mark:
            warnings.append(f"{result.name} keeps the roster's '{old}', in place of the mark {new}")
            new = ""
        if new not in ("", EXCUSED):
            new = spreadsheet.format_number(Decimal(new), separator)
        updates.append(CellUpdate(result, row, old, new))
    return updates, warnings


def differs_from_roster(update: CellUpdate) -> bool:
    """Return whether the roster already had another mark for this student. 8.00 equals 8."""
    old_number, mark = spreadsheet.parse_number(update.old), update.result.mark
    is_same_number = old_number is not None and old_number == spreadsheet.parse_number(mark)
    is_same = is_same_number or update.old.upper() == mark
    return not is_same and not sites.is_unmarked(update.old)


def save_gradebook(
    path: str, book: Gradebook, updates: list[CellUpdate], save: Save
) -> tuple[str, list[str]]:
    """Write the whole roster with the `updates`. Return a summary for the report, and any warnings.

    `save` writes to `path`, the file of --gradebook.
    """
    table = _apply_updates(book, updates)
    save("gradebook", spreadsheet.to_bytes(table))

    def needs_backup(old: bytes) -> bool:
        # The roster itself needs no backup, unless it was the grader that chose the column.
        if old == book.original and book.column != book.roster.default_column:
            return False
        return _would_lose_cells(old, table)

    return _summary(path, book, updates), _back_up(path, needs_backup)


def save_upload(
    path: str, book: Gradebook, updates: list[CellUpdate], save: Save
) -> tuple[str, list[str]]:
    """Write the `updates` that have a mark. Return a summary for the report, and any warnings.

    `save` writes to `path`, the file of --upload.
    """
    included, warnings = [], []
    for update in updates:
        if update.new == EXCUSED and SITES[book.roster.site].lacks_excused:
            warnings.append(f"{update.result.name} is left out of {path}; excuse them on the site")
        elif update.new:
            included.append(update)
    table = _upload_table(book, included)
    save("upload", spreadsheet.to_bytes(table))
    warnings += _back_up(path, lambda old: _has_more_rows_or_columns(old, table))
    return _summary(path, book, included), warnings


def _summary(path: str, book: Gradebook, updates: list[CellUpdate]) -> str:
    """Return a line such as "upload.csv: 2 marks, each out of 10, in the column 'A3'"."""
    count = sum(bool(update.new) for update in updates)
    marks = "1 mark," if count == 1 else f"{count} marks, each"
    column = f"the {'new ' if book.is_new else ''}column '{book.heading}'"
    return f"{path}: {marks} out of {book.points}, in {column}"


def _apply_updates(book: Gradebook, updates: list[CellUpdate]) -> CsvTable:
    """Return the roster's table with the new marks in it, and every other byte as it was."""
    table = book.roster.table
    rows = list(table.rows)
    for _, row, _, new in updates:
        if new:
            rows[row] = spreadsheet.with_value(rows[row], book.column, new, table)
    return table._replace(rows=rows)


def _upload_table(book: Gradebook, updates: list[CellUpdate]) -> CsvTable:
    """Return a table with the headings, and a row for each of the `updates`.

    It keeps the columns that identify a student, those that the site requires, and the marks.
    """
    roster, table = book.roster, _apply_updates(book, updates)
    rows = [table.rows[row] for row in sorted(update.row for update in updates)]
    if roster.heading_row is None:
        return table._replace(rows=rows)

    site = SITES[roster.site]
    heading = spreadsheet.escape_formula(columns.heading_for_import(roster, book.heading))
    headings = spreadsheet.with_value(table.rows[roster.heading_row], book.column, heading, table)
    if site.has_points_row and not columns.has_site_suffix(roster, book.heading):
        # The import will create this column on the site, so it must be told the full mark.
        points = spreadsheet.format_number(book.points, spreadsheet.decimal_separator(table))
        points_row = CsvRow([POINTS_POSSIBLE], headings.line_ending)
        rows.insert(0, spreadsheet.with_value(points_row, book.column, points, table))
    required = [
        column
        for column, text in enumerate(roster.headings)
        if re.fullmatch(site.required_headings, text)
    ]
    kept = sorted({*roster.identity_columns, *required, book.column})
    return table._replace(rows=[spreadsheet.select_columns(row, kept) for row in [headings, *rows]])


def _back_up(path: str, needs_backup: Callable[[bytes], bool]) -> list[str]:
    """Back up the file at `path` as, say, marks.old.csv. Return a warning if a copy was made.

    `needs_backup` is given the old file's bytes, and returns whether to make the copy. The old file
    is still there, because outputs replace their files only at the end of the run.
    """
    if path in STANDARD_OUTPUT or not os.path.isfile(path):
        return []
    old_file = Path(path)
    data = old_file.read_bytes()
    with suppress(ValueError):  # A file that is not even a table always gets a backup.
        if not needs_backup(data):
            return []
    endings = itertools.chain([".old"], (f".old{number}" for number in itertools.count(2)))
    names = (old_file.with_name(old_file.stem + ending + old_file.suffix) for ending in endings)
    backup = str(next(name for name in names if not os.path.lexists(name)))
    with output.opened(backup, (path, old_file.stat()), overwrite=False, inherit=True) as file:
        output.write(file, data, backup)
    return [f"{path} has cells that this run changes or leaves out, so it is kept as {backup}"]


def _has_more_rows_or_columns(old_data: bytes, new: CsvTable) -> bool:
    """Return whether the file `old_data` is larger than the upload `new`, as a gradebook is."""
    old = spreadsheet.parse(old_data, new.separator)
    return _width(old) > _width(new) or len(old.rows) > len(new.rows)


def _width(table: CsvTable) -> int:
    return max((len(row.cells) for row in table.rows), default=0)


def _would_lose_cells(old_data: bytes, new: CsvTable) -> bool:
    """Return whether the file `old_data` has a filled cell that `new` changes or lacks."""
    old = spreadsheet.parse(old_data, new.separator)
    for old_row, new_row in itertools.zip_longest(old.rows, new.rows, fillvalue=CsvRow([], "")):
        for column, cell in enumerate(spreadsheet.values(old_row)):
            if cell and cell != spreadsheet.value(new_row, column):
                return True
    return False
