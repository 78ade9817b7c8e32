"""Writes the marks into one column of the roster, and leaves every other byte as it was."""

from __future__ import annotations

import re
from decimal import ROUND_HALF_UP, Decimal

from ..._base.records import NamedTuple
from ..._cli import command
from . import spreadsheet
from .marking import Student
from .roster import POINTS_POSSIBLE, Roster
from .status import GRADED

_EXCUSED = "EX"
_LAST_HEADING = "End-of-Line Indicator"  # Brightspace wants it to stay last.

# A roster that has the column for the marks.
Gradebook = NamedTuple(
    "Gradebook",
    [
        ("roster", Roster),
        ("column", int),
        ("title", str),  # The column's whole heading.
        ("is_new", bool),
        ("points", Decimal),  # For passing every case.
    ],
)


def prepare(roster: Roster, name: str, points: Decimal) -> Gradebook:
    """Find the one column whose heading starts with `name`, or else add one."""
    headings = spreadsheet.values(roster.table.rows[roster.heading or 0])
    columns = [at for at, heading in enumerate(headings) if heading.casefold() == name.casefold()]
    columns = columns or [at for at, heading in enumerate(headings) if _starts(heading, name)]
    if not columns:
        return _with_new_column(roster, name, points)
    listed = " and ".join(f"'{headings[at]}'" for at in columns)
    if roster.heading is None:
        raise ValueError(f"--column: to fill {listed}, head the students' column 'login' or 'name'")
    if len(columns) > 1:
        command.say(f"warning: '{name}' is the start of {listed}, so it becomes a new column")
        return _with_new_column(roster, name, points)
    if columns[0] in roster.kinds:
        raise ValueError(f"--column: {listed} says who the students are; name another column")
    return Gradebook(roster, columns[0], headings[columns[0]], False, points)


def _starts(heading: str, name: str) -> bool:
    """Return whether a heading starts with a name. A1 is not the start of A10."""
    splits_a_number = name[-1:].isdigit() and heading[len(name) :][:1].isdigit()
    return heading.casefold().startswith(name.casefold()) and not splits_a_number


def _with_new_column(roster: Roster, name: str, points: Decimal) -> Gradebook:
    table, first = roster.table, roster.heading or 0
    headings = spreadsheet.values(table.rows[first])
    column = max(len(row.cells) for row in table.rows[first:])
    if _LAST_HEADING in headings:
        column = headings.index(_LAST_HEADING)
    rows = list(table.rows)
    for line, row in enumerate(rows):
        if line >= first and row.cells != [""]:
            padding = [""] * (column - len(row.cells))
            rows[line] = row._replace(
                cells=[*row.cells[:column], *padding, "", *row.cells[column:]]
            )
    if roster.heading is not None:
        title = spreadsheet.as_text(name)
        rows[first] = spreadsheet.with_value(rows[first], column, title, table.separator)
    table = table._replace(rows=rows)
    try:
        spreadsheet.to_bytes(table)
    except UnicodeError:
        raise ValueError(f"--column: the roster's encoding cannot hold '{name}'") from None
    return Gradebook(roster._replace(table=table), column, name, True, points)


def stated_points(book: Gradebook) -> Decimal | None:
    """Return what the column is out of, if the site's export says so."""
    rows = list(map(spreadsheet.values, book.roster.table.rows))
    # Brightspace and Blackboard put it in the heading, Canvas in a row and Moodle in a column.
    stated = re.findall(r"(?:MaxPoints:|Total Pts: )([\d.,]+)", book.title)
    stated += [row[book.column] for row in rows if POINTS_POSSIBLE in row and row[book.column :]]
    headings, first = rows[book.roster.heading or 0], rows[book.roster.people[0].line]
    if book.title == "Grade":
        stated += [cell for heading, cell in zip(headings, first) if heading == "Maximum Grade"]
    numbers = [cell for cell in stated if re.fullmatch(r"[0-9]+([.,][0-9]+)?", cell)]
    return Decimal(numbers[0].replace(",", ".")) if numbers else None


def filled(book: Gradebook, students: list[Student]) -> tuple[bytes, int]:
    """Return the file, and how many marks went into it. An excused student gets none."""
    table = book.roster.table
    rows = list(table.rows)
    point = _decimal_point(table)
    count = 0
    for student in students:
        if student.status != GRADED or student.line is None:
            continue
        row = rows[student.line]
        old = spreadsheet.values(row)[book.column :][:1]
        if [cell.upper() for cell in old] != [_EXCUSED]:
            mark = _mark(student, book.points).replace(".", point)
            rows[student.line] = spreadsheet.with_value(row, book.column, mark, table.separator)
            count += 1
    return spreadsheet.to_bytes(table._replace(rows=rows)), count


def _mark(student: Student, points: Decimal) -> str:
    """Return the mark to two decimals, without zeros at the end."""
    mark = (points * student.passed / student.total).quantize(Decimal("0.01"), ROUND_HALF_UP)
    return f"{mark.normalize():f}"


def _decimal_point(table: spreadsheet.Table) -> str:
    """Return the sign that the table's numbers have, or else the one that suits its separator."""
    cells = [cell for row in table.rows for cell in spreadsheet.values(row)]
    signs = [match[1] for cell in cells if (match := re.fullmatch(r"\d+([.,])\d{1,2}", cell))]
    if signs:
        return max(".,", key=signs.count)
    return "," if table.separator == ";" else "."
