"""Puts the marks into the roster: whole for the instructor's record, and cut down for the site."""

from __future__ import annotations

import itertools
import os
import re
from decimal import Decimal
from pathlib import Path

from ..._base.records import NamedTuple
from ..._cli import output
from . import columns, sites, spreadsheet
from .columns import Gradebook
from .decisions import EXCUSED
from .marking import Student
from .sites import POINTS_POSSIBLE, SITES
from .spreadsheet import Row, Table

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
        if not sites.is_open(old) and not student.decision.mark:
            new = ""
        if new not in ("", EXCUSED):
            new = spreadsheet.as_number(Decimal(new), table)
        found.append(Cell(student, student.row.line, old, new))
    return found


def is_changed(cell: Cell) -> bool:
    """Return whether a cell held something, and now gets another mark. 8.00 is the same as 8."""
    old, new = spreadsheet.number(cell.old), spreadsheet.number(cell.new)
    is_same = cell.old.upper() == cell.new or (old is not None and old == new)
    return bool(cell.old and cell.new) and not is_same


def filled(book: Gradebook, marks: list[Cell]) -> Table:
    """Return the roster with the marks in it, and every other byte as it was."""
    table = book.roster.table
    rows = list(table.rows)
    for cell in marks:
        if cell.new:
            rows[cell.line] = spreadsheet.with_value(rows[cell.line], book.column, cell.new, table)
    return table._replace(rows=rows)


def importable(book: Gradebook, marks: list[Cell]) -> list[Cell]:
    """Return the cells that have a mark which the site can take from a file."""
    takes_excused = SITES[book.roster.site].takes_excused
    return [cell for cell in marks if cell.new and (takes_excused or cell.new != EXCUSED)]


def for_upload(book: Gradebook, marks: list[Cell]) -> Table:
    """Return only these marks, and who they are for. An import then changes nothing else."""
    roster, table = book.roster, filled(book, marks)
    rows = [table.rows[line] for line in sorted(cell.line for cell in marks)]
    if roster.heading is None:
        return table._replace(rows=rows)

    site = SITES[roster.site]
    title = spreadsheet.as_text(columns.new_heading(roster, book.title))
    heading = spreadsheet.with_value(table.rows[roster.heading], book.column, title, table)
    if site.has_points_row and not columns.has_sites_ending(roster, book.title):
        points = spreadsheet.as_number(book.points, table)
        row = Row([POINTS_POSSIBLE], heading.end)
        rows.insert(0, spreadsheet.with_value(row, book.column, points, table))
    needed = [at for at, one in enumerate(roster.headings) if one and re.fullmatch(site.needs, one)]
    kept = sorted({*roster.kinds, *needed, book.column})
    return table._replace(rows=[spreadsheet.only(row, kept) for row in [heading, *rows]])


def keep_old_file(path: str, source: bytes | None, new: Table) -> Path | None:
    """If replacing a file would lose any of its cells, copy it to a new name and return that.

    Nothing is lost from a file that is still the `source` from which the new table was made.
    """
    if not os.path.isfile(path):
        return None
    target = Path(path)
    data = target.read_bytes()
    if data == source or not _loses_cells(data, new):
        return None
    endings = itertools.chain([".old"], (f".old{number}" for number in itertools.count(2)))
    names = (target.with_name(target.stem + ending + target.suffix) for ending in endings)
    free = next(name for name in names if not os.path.lexists(name))
    with output.opened(str(free), (path, target.stat()), overwrite=False, inherit=True) as file:
        output.write(file, data, str(free))
    return free


def _loses_cells(data: bytes, new: Table) -> bool:
    try:
        old = spreadsheet.read(data, new.separator)
    except ValueError:
        return True
    for old_row, new_row in itertools.zip_longest(old.rows, new.rows, fillvalue=Row([], "")):
        for column, cell in enumerate(spreadsheet.values(old_row)):
            if cell and cell != spreadsheet.value(new_row, column):
                return True
    return False
