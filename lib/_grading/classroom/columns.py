"""Finds the roster's column that takes the marks, or adds one, and reads what it is out of."""

from __future__ import annotations

import re
from decimal import Decimal

from ..._base.records import NamedTuple
from ..._cli import command
from . import sites, spreadsheet
from .roster import Roster
from .sites import POINTS_POSSIBLE, SITES

_READ_ONLY = "(read only)"  # Canvas writes it under the heading of a column that it works out.
# What the sites put after an assignment's name, in a column that is about its marks.
_NOT_FOR_MARKS = re.compile(r" (Scheme Symbol|- (Max Points|Submission Time|Lateness))\b")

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
    if roster.heading is None:
        return _without_headings(roster, name, points)
    column = _surely_meant(roster, name)
    if column is None:
        column = _perhaps_meant(roster, name, is_in_place)
    if column is None:
        return _with_new_column(roster, name, points)
    source = spreadsheet.to_bytes(roster.table)
    return Gradebook(roster, source, column, roster.headings[column], False, points)


def _surely_meant(roster: Roster, name: str) -> int | None:
    """Return the column that has this very name, or has it with the ending that a site adds."""
    headings = roster.headings
    if roster.site == sites.MOODLE and (grade := _moodles_grade(headings)) is not None:
        return grade
    exact = [at for at, heading in enumerate(headings) if heading.casefold() == name.casefold()]
    pattern = re.compile(rf"{re.escape(name)}(?:{sites.ANY_ENDING})", re.IGNORECASE)
    found = exact or [at for at, heading in enumerate(headings) if pattern.fullmatch(heading)]
    if len(found) != 1:
        return None
    _check_takes_marks(roster, found[0])
    return found[0]


def _moodles_grade(headings: list[str]) -> int | None:
    """Return the place of Grade. In any language, another heading is like Last modified (grade)."""
    folded = [heading.casefold() for heading in headings]
    for at, heading in enumerate(folded):
        if heading == "grade" or any(other.endswith(f"({heading})") for other in folded):
            return at
    return None


def _perhaps_meant(roster: Roster, name: str, is_in_place: bool) -> int | None:
    """Return the only column whose heading starts with the name, if it could be one of marks."""
    found = [at for at, heading in enumerate(roster.headings) if _starts(heading, name)]
    if not found:
        return None
    listed = " and ".join(f"'{roster.headings[at]}'" for at in found)
    open_to_marks = [at for at in found if not _is_the_sites(roster, at)]
    if len(open_to_marks) == 1 and open_to_marks[0] in roster.kinds:
        _check_takes_marks(roster, open_to_marks[0])
    if len(open_to_marks) != 1 or _holds_words(roster, open_to_marks[0]):
        command.say(f"warning: '{name}' is the start of {listed}, but it becomes a new column")
        return None
    heading = roster.headings[open_to_marks[0]]
    if is_in_place:
        cure = "give that whole heading, or a new name"
        raise ValueError(f"--column: '{name}' is only the start of '{heading}'; {cure}")
    command.say(f"warning: '{name}' is only the start of '{heading}', whose cells are replaced")
    return open_to_marks[0]


def _starts(heading: str, name: str) -> bool:
    """Return whether a heading starts with a name. A1 is not the start of A10."""
    splits_a_number = name[-1:].isdigit() and heading[len(name) :][:1].isdigit()
    return heading.casefold().startswith(name.casefold()) and not splits_a_number


def _check_takes_marks(roster: Roster, column: int) -> None:
    heading = roster.headings[column]
    if column in roster.kinds:
        raise ValueError(f"--column: '{heading}' says who the students are; name another column")
    if _is_the_sites(roster, column):
        raise ValueError(f"--column: '{heading}' is read only on the site; name another column")


def _is_the_sites(roster: Roster, column: int) -> bool:
    """Return whether the site fills a column itself, and takes no marks from it."""
    cells = [spreadsheet.value(row, column) for row in roster.table.rows]
    is_read_only = any(_READ_ONLY in cell for cell in cells)
    return is_read_only or bool(_NOT_FOR_MARKS.search(roster.headings[column]))


def _holds_words(roster: Roster, column: int) -> bool:
    cells = [spreadsheet.value(roster.table.rows[one.line], column) for one in roster.people]
    return any(not sites.could_be_a_mark(cell) for cell in cells)


def _without_headings(roster: Roster, name: str, points: Decimal) -> Gradebook:
    """A list with no headings has room for one assignment's marks, in its last column."""
    if roster.marks is None:
        return _with_new_column(roster, name, points)
    command.say("warning: the roster has no headings, so its last column is taken for the marks")
    return Gradebook(roster, spreadsheet.to_bytes(roster.table), roster.marks, name, False, points)


def _with_new_column(roster: Roster, name: str, points: Decimal) -> Gradebook:
    table, first, site = roster.table, roster.heading or 0, SITES[roster.site]
    column = max(len(row.cells) for row in table.rows[first:])
    if sites.LAST_HEADING in roster.headings:
        column = roster.headings.index(sites.LAST_HEADING)
    title = new_heading(roster, name)
    rows = list(table.rows)
    for line, row in enumerate(rows):
        if line >= first and row.cells != [""]:
            padding = [""] * (column - len(row.cells))
            row = row._replace(cells=[*row.cells[:column], *padding, "", *row.cells[column:]])
            if line == roster.heading:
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
        raise ValueError(f"--column: the roster's encoding cannot hold '{name}'") from None
    kinds = {at + (at >= column): kind for at, kind in roster.kinds.items()}
    headings = spreadsheet.values(rows[first]) if roster.headings else []
    widened = roster._replace(table=table, headings=headings, kinds=kinds)
    return Gradebook(widened, spreadsheet.to_bytes(roster.table), column, title, True, points)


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
    site = SITES[book.roster.site]
    is_on_site = has_sites_ending(book.roster, book.title) if site.ending else not book.is_new
    if site.for_new_column and not is_on_site:
        found.append(
            f"'{book.title}' is not a column of {book.roster.site}'s; {site.for_new_column}"
        )
    return found


def _stated_points(book: Gradebook) -> Decimal | None:
    """Return what the column is out of, if the site's export says so."""
    rows = book.roster.table.rows
    if re.search(sites.PERCENTAGE, book.title):
        return Decimal(100)
    stated = re.findall(sites.POINTS_IN_HEADING, book.title)
    points_rows = [row for row in rows if POINTS_POSSIBLE in spreadsheet.values(row)]
    stated += [spreadsheet.value(row, book.column) for row in points_rows]
    if SITES[book.roster.site].has_points_column:
        stated.append(spreadsheet.value(rows[book.roster.people[0].line], book.column + 1))
    return next(filter(None, map(spreadsheet.number, stated)), None)
