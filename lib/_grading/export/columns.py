"""Finds the roster's column that takes the marks, or adds one, and reads what it is out of."""

from __future__ import annotations

import re
from decimal import Decimal

from ..._base.records import NamedTuple
from ..._cli import command
from .. import spreadsheet
from ..collect import sites
from ..collect.sites import POINTS_POSSIBLE, SITES
from ..roster.class_list import Roster

# A roster that has the column for the marks.
Gradebook = NamedTuple(
    "Gradebook",
    [
        ("roster", Roster),
        ("source", bytes),  # The roster's file as it was read.
        ("column", int),
        ("title", str),  # The column's whole heading.
        ("is_new", bool),
        ("points", Decimal),  # For passing every case.
    ],
)


def prepare(roster: Roster, name: str, points: Decimal, is_in_place: bool) -> Gradebook:
    """Return the roster with the column that --column names, and warn of any guess.

    `is_in_place` says that the roster will be replaced, so that a wrong guess would lose cells.
    """
    source = spreadsheet.to_bytes(roster.table)
    if roster.heading_row is None:  # Such a list has room for one assignment's marks.
        if (column := roster.default_column) is not None:
            command.say("warning: the roster has no headings, so its last column gets the marks")
            return Gradebook(roster, source, column, name, False, points)
    else:
        column = _surely_meant(roster, name)
        if column is None:
            column = roster.default_column
        if column is None:
            column = _perhaps_meant(roster, name, is_in_place)
        if column is not None:
            return Gradebook(roster, source, column, roster.headings[column], False, points)
    title = new_heading(roster, name)
    widened, column = _with_new_column(roster, title, points)
    return Gradebook(widened, source, column, title, True, points)


def _surely_meant(roster: Roster, name: str) -> int | None:
    """Return the column of this name, perhaps with a site's ending."""
    headings = roster.headings
    exact = [at for at, heading in enumerate(headings) if heading.casefold() == name.casefold()]
    pattern = re.compile(rf"{re.escape(name)}(?:{sites.ANY_ENDING})", re.IGNORECASE)
    found = exact or [at for at, heading in enumerate(headings) if pattern.fullmatch(heading)]
    if len(found) != 1:
        return None
    _check_takes_marks(roster, found[0])
    return found[0]


def _perhaps_meant(roster: Roster, name: str, is_in_place: bool) -> int | None:
    """Return the only column whose heading starts with the name, if it could be one of marks."""
    found = [at for at, heading in enumerate(roster.headings) if _starts(heading, name)]
    if not found:
        return None
    listed = " and ".join(f"'{roster.headings[at]}'" for at in found)
    open_to_marks = [at for at in found if not _is_read_only(roster, at)]
    if len(open_to_marks) == 1:
        _check_takes_marks(roster, open_to_marks[0])
    if SITES[roster.site].ending:
        open_to_marks = [
            at for at in open_to_marks if has_sites_ending(roster, roster.headings[at])
        ]
    if len(open_to_marks) != 1 or _holds_words(roster, open_to_marks[0]):
        command.say(f"warning: '{name}' is the start of {listed}, but it becomes a new column")
        return None
    heading = roster.headings[open_to_marks[0]]
    if is_in_place:
        cure = f"give that whole heading, or first add a column headed '{name}'"
        raise ValueError(f"--column: '{name}' is only the start of '{heading}'; {cure}")
    command.say(f"warning: '{name}' is only the start of '{heading}', which gets the marks")
    return open_to_marks[0]


def _starts(heading: str, name: str) -> bool:
    """Return whether a heading starts with a name. A1 is not the start of A10."""
    splits_a_number = name[-1:].isdigit() and heading[len(name) :][:1].isdigit()
    return heading.casefold().startswith(name.casefold()) and not splits_a_number


def _check_takes_marks(roster: Roster, column: int) -> None:
    heading = roster.headings[column]
    if column in roster.kinds:
        raise ValueError(f"--column: '{heading}' says who the students are; name another column")
    if _is_read_only(roster, column):
        raise ValueError(f"--column: '{heading}' is read only on the site; name another column")


def _is_read_only(roster: Roster, column: int) -> bool:
    """Return whether the site fills a column itself, and takes no marks from it."""
    cells = [spreadsheet.value(row, column) for row in roster.table.rows]
    return any(re.search(sites.ANY_READ_ONLY, cell) for cell in cells)


def _holds_words(roster: Roster, column: int) -> bool:
    cells = [spreadsheet.value(roster.table.rows[one.line], column) for one in roster.people]
    return any(not sites.could_be_a_mark(cell) for cell in cells)


def _with_new_column(roster: Roster, title: str, points: Decimal) -> tuple[Roster, int]:
    """Return the roster with one more column, and the place of that."""
    table, first, site = roster.table, roster.heading_row or 0, SITES[roster.site]
    column = max(len(row.cells) for row in table.rows[first:])
    if roster.site == sites.BRIGHTSPACE:
        column = roster.headings.index(sites.LAST_HEADING)
    rows = list(table.rows)
    for line, row in enumerate(rows):
        if line >= first and row.cells != [""]:
            padding = [""] * (column - len(row.cells))
            row = row._replace(cells=[*row.cells[:column], *padding, "", *row.cells[column:]])
            if line == roster.heading_row:
                row = spreadsheet.with_value(row, column, spreadsheet.as_text(title), table)
            elif site.has_points_row and POINTS_POSSIBLE in spreadsheet.values(row):
                row = spreadsheet.with_value(
                    row, column, spreadsheet.as_number(points, table), table
                )
            rows[line] = row
    table = table._replace(rows=rows)
    try:
        spreadsheet.to_bytes(table)
    except UnicodeError:
        raise ValueError(f"--column: the roster's encoding cannot hold '{title}'") from None
    headings = spreadsheet.values(rows[first]) if roster.headings else []
    return roster._replace(table=table, headings=headings), column


def new_heading(roster: Roster, name: str) -> str:
    """Return a heading as the roster's site wants it for a column that it does not have yet."""
    return name if has_sites_ending(roster, name) else name + SITES[roster.site].new_ending


def has_sites_ending(roster: Roster, heading: str) -> bool:
    """Return whether a heading ends as the roster's site ends those of its columns for marks."""
    ending = SITES[roster.site].ending
    return bool(ending and re.search(f"(?:{ending})$", heading))


def warnings(book: Gradebook) -> list[str]:
    """Return what would keep the site from taking these marks as they are meant."""
    found = []
    stated = _stated_points(book)
    if stated and stated != book.points:
        scales = f"is out of {stated}, but the marks are out of {book.points}"
        found.append(f"the column '{book.title}' {scales}; see --points")
    if (default := book.roster.default_column) is not None and default != book.column:
        grade = book.roster.headings[default]
        found.append(f"{book.roster.site} takes marks only from '{grade}'; give that to --column")
    site = SITES[book.roster.site]
    if site.for_new_column and not has_sites_ending(book.roster, book.title):
        found.append(
            f"'{book.title}' is not a column of {book.roster.site}'s; {site.for_new_column}"
        )
    return found


def _stated_points(book: Gradebook) -> Decimal | None:
    """Return what the column is out of, if the site's export says so."""
    rows = book.roster.table.rows
    match = re.search(sites.ANY_POINTS, book.title)  # It has a group for each site.
    stated = list(filter(None, match.groups())) if match else []
    if "Percentage" in stated:
        return Decimal(100)
    points_rows = [row for row in rows if POINTS_POSSIBLE in spreadsheet.values(row)]
    stated += [spreadsheet.value(row, book.column) for row in points_rows]
    if SITES[book.roster.site].has_points_column:
        stated.append(spreadsheet.value(rows[book.roster.people[0].line], book.column + 1))
    return next(filter(None, map(spreadsheet.number, stated)), None)
