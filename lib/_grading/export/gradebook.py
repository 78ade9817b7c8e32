"""Writes the marks into the roster, in two forms.

--gradebook is the instructor's record: the whole roster, with only the marks changed. --upload is
for the course site. It has only the rows and columns that an import needs, so that importing it
changes nothing else.
"""

from __future__ import annotations

import itertools
import os
import re
from decimal import Decimal
from pathlib import Path

from ..._base.records import NamedTuple
from ..._cli import output
from .. import spreadsheet
from ..autograde.results import StudentResult
from ..collect import sites
from ..collect.sites import POINTS_POSSIBLE, SITES
from ..reports.destinations import Save
from ..roster.decisions import EXCUSED
from ..spreadsheet import CsvRow, CsvTable
from . import backups, columns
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

    `path` is the file of --gradebook. `save` writes to it, unless it is the roster itself. If the
    roster has changed since it was read, it is left alone, and a new file is written beside it.
    """
    table = _apply_updates(book, updates)
    data = spreadsheet.to_bytes(table)
    if book.in_place and not (os.path.isfile(path) and Path(path).read_bytes() == book.original):
        beside = backups.unused_name(path, "new")
        output.save(beside, data)
        cause = f"{path} changed during this run, so it is left as it is"
        return _summary(beside, book, updates), [f"warning: {cause}; the marks are in {beside}"]

    def needs_backup(old: bytes) -> bool:
        # The roster itself needs no backup, unless it was the grader that chose the column.
        if old == book.original and book.column != book.roster.default_column:
            return False
        return _would_lose_cells(old, table)

    warnings = backups.back_up(path, needs_backup)
    if book.in_place:
        output.save(path, data)
    else:
        save("gradebook", data)
    return _summary(path, book, updates), warnings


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
    warnings += _moodle_warnings(book, included)
    table = _upload_table(book, included)
    if book.roster.site == sites.CANVAS:  # It reads no other encoding.
        table = table._replace(encoding="utf-8")
    save("upload", spreadsheet.to_bytes(table))
    warnings += backups.back_up(path, lambda old: backups.has_other_rows_or_columns(old, table))
    return _summary(path, book, included), warnings


def lowered_mark_warnings(updates: list[CellUpdate]) -> list[str]:
    """Return a warning for each of the `updates` that lowers a mark in the roster."""
    warnings = []
    for result, _, old, new in updates:
        old_mark, new_mark = spreadsheet.parse_number(old), spreadsheet.parse_number(new)
        if old_mark is not None and new_mark is not None and new_mark < old_mark:
            warnings.append(f"warning: this run lowers {result.name}'s mark from {old} to {new}")
    return warnings


def _moodle_warnings(book: Gradebook, updates: list[CellUpdate]) -> list[str]:
    """Return a warning for each of the `updates` whose mark is over Moodle's maximum grade."""
    maximum = columns.stated_points(book) if book.roster.site == sites.MOODLE else None
    return [
        f"warning: Moodle will skip {result.name}'s mark, {new}, as it is over {maximum}"
        for result, _, _, new in updates
        if maximum and Decimal(result.mark) > maximum
    ]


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
    identity = list(roster.identity_columns)
    if roster.site == sites.CANVAS:  # It would import a custom column, and undo later edits to it.
        identity = [
            column
            for column in identity
            if re.fullmatch(sites.CANVAS_OWN_HEADINGS, roster.headings[column])
        ]
    kept = sorted({*identity, *required, book.column})
    return table._replace(rows=[spreadsheet.select_columns(row, kept) for row in [headings, *rows]])


def _would_lose_cells(old_data: bytes, new: CsvTable) -> bool:
    """Return whether the file `old_data` has a filled cell that `new` changes or lacks."""
    old = spreadsheet.parse(old_data, new.separator)
    for old_row, new_row in itertools.zip_longest(old.rows, new.rows, fillvalue=CsvRow([], "")):
        for column, cell in enumerate(spreadsheet.values(old_row)):
            if cell and cell != spreadsheet.value(new_row, column):
                return True
    return False
