"""Puts the marks into the roster: whole for the instructor's record, and cut down for the site."""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

from ..._base.records import NamedTuple
from ..._cli import command, output
from .. import spreadsheet
from ..autograde.results import Student
from ..collect import sites
from ..collect.sites import POINTS_POSSIBLE, SITES
from ..reports.destinations import STANDARD_OUTPUT, Save
from ..roster.decisions import EXCUSED
from ..spreadsheet import RawRow, Table
from . import columns
from .columns import Gradebook

# What becomes of one student's cell. `new` is empty if the cell stays as it was.
Cell = NamedTuple("Cell", [("student", Student), ("line", int), ("old", str), ("new", str)])


def cells(book: Gradebook, students: list[Student]) -> list[Cell]:
    """Return the cell of each student who is on the roster.

    Words such as Excused give way only to a mark that the instructor has decided.
    """
    table, found = book.roster.table, []
    for student in students:
        if student.row.line is None:
            continue
        old = spreadsheet.value(table.rows[student.row.line], book.column)
        new = student.mark
        if new and not sites.is_number_or_unmarked(old) and not student.decision.mark:
            command.say(f"{student.name} keeps the roster's '{old}', in place of the mark {new}")
            new = ""
        if new not in ("", EXCUSED):
            new = spreadsheet.as_number(Decimal(new), table)
        found.append(Cell(student, student.row.line, old, new))
    return found


def differs(cell: Cell) -> bool:
    """Return whether a cell is filled, with something other than the row's mark. 8.00 is 8."""
    old, mark = spreadsheet.number(cell.old), cell.student.mark
    is_same = cell.old.upper() == mark or (old is not None and old == spreadsheet.number(mark))
    return not is_same and not sites.is_unmarked(cell.old)


def save_record(path: str, book: Gradebook, marks: list[Cell], save: Save) -> str:
    """Write --gradebook, and return a line on it."""
    table = _filled(book, marks)
    save("gradebook", spreadsheet.to_bytes(table))
    # The roster itself needs no copy, unless the column is one that we chose.
    not_to_keep = None if book.column == book.roster.default_column else book.source
    _keep_old_file(path, lambda old: old != not_to_keep and _loses_cells(old, table))
    return _written(path, book, marks)


def save_upload(path: str, book: Gradebook, marks: list[Cell], save: Save) -> str:
    """Write --upload, and return a line on it."""
    taken = []
    for cell in marks:
        if cell.new == EXCUSED and SITES[book.roster.site].lacks_excused:
            command.say(f"{cell.student.name} is left out of {path}; excuse them on the site")
        elif cell.new:
            taken.append(cell)
    table = _for_upload(book, taken)
    save("upload", spreadsheet.to_bytes(table))
    _keep_old_file(path, lambda old: _is_larger(old, table))
    return _written(path, book, taken)


def _written(path: str, book: Gradebook, marks: list[Cell]) -> str:
    count = sum(bool(cell.new) for cell in marks)
    some = "1 mark," if count == 1 else f"{count} marks, each"
    column = f"the {'new ' if book.is_new else ''}column '{book.title}'"
    return f"{path}: {some} out of {book.points}, in {column}"


def _filled(book: Gradebook, marks: list[Cell]) -> Table:
    """Return the roster with the marks in it, and every other byte as it was."""
    table = book.roster.table
    rows = list(table.rows)
    for cell in marks:
        if cell.new:
            rows[cell.line] = spreadsheet.with_value(rows[cell.line], book.column, cell.new, table)
    return table._replace(rows=rows)


def _for_upload(book: Gradebook, marks: list[Cell]) -> Table:
    """Return only these marks, and who they are for. An import then changes nothing else."""
    roster, table = book.roster, _filled(book, marks)
    rows = [table.rows[line] for line in sorted(cell.line for cell in marks)]
    if roster.heading_row is None:
        return table._replace(rows=rows)

    site = SITES[roster.site]
    title = spreadsheet.as_text(columns.new_heading(roster, book.title))
    heading = spreadsheet.with_value(table.rows[roster.heading_row], book.column, title, table)
    if site.has_points_row and not columns.has_sites_ending(roster, book.title):
        points = spreadsheet.as_number(book.points, table)
        row = RawRow([POINTS_POSSIBLE], heading.end)
        rows.insert(0, spreadsheet.with_value(row, book.column, points, table))
    needed = [at for at, one in enumerate(roster.headings) if re.fullmatch(site.needs, one)]
    kept = sorted({*roster.kinds, *needed, book.column})
    return table._replace(rows=[spreadsheet.only(row, kept) for row in [heading, *rows]])


def _keep_old_file(path: str, is_worth_keeping: Callable[[bytes], bool]) -> None:
    """Copy a file that is about to be replaced to a new name beside it, and say so."""
    if path in STANDARD_OUTPUT or not os.path.isfile(path):
        return
    target = Path(path)
    data = target.read_bytes()
    with suppress(ValueError):  # It is no table, so it is surely not one of ours.
        if not is_worth_keeping(data):
            return
    endings = itertools.chain([".old"], (f".old{number}" for number in itertools.count(2)))
    names = (target.with_name(target.stem + ending + target.suffix) for ending in endings)
    free = next(name for name in names if not os.path.lexists(name))
    with output.opened(str(free), (path, target.stat()), overwrite=False, inherit=True) as file:
        output.write(file, data, str(free))
    command.say(f"{path} has cells that this run changes or leaves out, so it is kept as {free}")


def _is_larger(data: bytes, new: Table) -> bool:
    """Return whether a file has more columns or rows than an upload, and so may be a record."""
    old = spreadsheet.read(data, new.separator)
    widths = [max((len(row.cells) for row in table.rows), default=0) for table in (old, new)]
    return widths[0] > widths[1] or len(old.rows) > len(new.rows)


def _loses_cells(data: bytes, new: Table) -> bool:
    old = spreadsheet.read(data, new.separator)
    for old_row, new_row in itertools.zip_longest(old.rows, new.rows, fillvalue=RawRow([], "")):
        for column, cell in enumerate(spreadsheet.values(old_row)):
            if cell and cell != spreadsheet.value(new_row, column):
                return True
    return False
