"""Finds the roster's column for the marks, or adds one, and checks that the site will accept it."""

from __future__ import annotations

import re
from decimal import Decimal

from ..._base.records import NamedTuple
from .. import spreadsheet
from ..collect import sites
from ..collect.sites import POINTS_POSSIBLE, SITES
from ..roster.class_list import Roster

# A roster, together with its column for this assignment's marks.
Gradebook = NamedTuple(
    "Gradebook",
    [
        ("roster", Roster),
        ("original", bytes),  # The roster's file, before any column was added.
        ("column", int),
        ("heading", str),  # The column's whole heading, such as "A3 (1234)".
        ("is_new", bool),  # Whether the column was added in this run.
        ("in_place", bool),  # Whether --gradebook replaces the roster's own file.
        ("points", Decimal),  # The full mark.
    ],
)


def prepare_gradebook(
    roster: Roster, name: str, points: Decimal, in_place: bool
) -> tuple[Gradebook, list[str]]:
    """Return the gradebook with the column that --column calls `name`, and any warnings.

    `points` is the full mark. `in_place` says that the roster's own file will be replaced. A wrong
    guess at the column would then destroy cells, so a guess raises ValueError instead.
    """
    original = spreadsheet.to_bytes(roster.table)
    column, warnings = _find_column(roster, name, in_place)
    is_new = column is None
    if column is None:
        heading = heading_for_import(roster, name)
        roster, column = _add_column(roster, heading, points)
    else:
        heading = name if roster.heading_row is None else roster.headings[column]
    book = Gradebook(roster, original, column, heading, is_new, in_place, points)
    return book, [f"warning: {warning}" for warning in warnings + _import_warnings(book)]


def _find_column(roster: Roster, name: str, in_place: bool) -> tuple[int | None, list[str]]:
    """Return the index of the column for `name`, and a warning if the column was guessed.

    The index is None if a new column must be added.
    """
    if roster.heading_row is None:  # Such a list has room for only one assignment's marks.
        if roster.default_column is None:
            return None, []
        warning = "the roster has no headings, so its last column gets the marks"
        return roster.default_column, [warning]
    if (column := _find_by_whole_name(roster, name)) is not None:
        return column, []
    if roster.default_column is not None:
        return roster.default_column, []
    return _find_by_prefix(roster, name, in_place)


def _find_by_whole_name(roster: Roster, name: str) -> int | None:
    """Return the only column headed `name`, perhaps with a site's suffix as in "A3 (1234)"."""
    headings = list(enumerate(roster.headings))
    exact = [column for column, heading in headings if heading.casefold() == name.casefold()]
    with_suffix = re.compile(rf"{re.escape(name)}(?:{sites.ANY_HEADING_SUFFIX})", re.IGNORECASE)
    found = exact or [column for column, heading in headings if with_suffix.fullmatch(heading)]
    if len(found) != 1:
        return None
    _check_writable(roster, found[0])
    return found[0]


def _find_by_prefix(roster: Roster, name: str, in_place: bool) -> tuple[int | None, list[str]]:
    """Return the column of marks whose heading starts with `name`, and any warnings.

    The column is None unless there is exactly one. If there is one and `in_place` is true, raise
    ValueError rather than overwrite a column that was only guessed.
    """
    headings = roster.headings
    found = [column for column, heading in enumerate(headings) if _starts_with(heading, name)]
    if not found:
        return None, []
    writable = [column for column in found if not _is_read_only(roster, column)]
    if len(writable) == 1:
        _check_writable(roster, writable[0])
    if SITES[roster.site].heading_suffix:
        writable = [column for column in writable if has_site_suffix(roster, headings[column])]
    if len(writable) != 1 or _holds_words(roster, writable[0]):
        listed = " and ".join(f"'{headings[column]}'" for column in found)
        return None, [f"'{name}' is the start of {listed}, but it becomes a new column"]
    heading = headings[writable[0]]
    if in_place:
        advice = f"give that whole heading, or first add a column headed '{name}'"
        raise ValueError(f"--column: '{name}' is only the start of '{heading}'; {advice}")
    return writable[0], [f"'{name}' is only the start of '{heading}', which gets the marks"]


def _starts_with(heading: str, name: str) -> bool:
    """Return whether `heading` starts with `name`. A1 does not count as the start of A10."""
    splits_a_number = name[-1:].isdigit() and heading[len(name) :][:1].isdigit()
    return heading.casefold().startswith(name.casefold()) and not splits_a_number


def _check_writable(roster: Roster, column: int) -> None:
    """Raise ValueError if marks must not be written into `column`."""
    heading = roster.headings[column]
    if column in roster.identity_columns:
        raise ValueError(f"--column: '{heading}' says who the students are; name another column")
    if _is_read_only(roster, column):
        raise ValueError(f"--column: '{heading}' is read only on the site; name another column")


def _is_read_only(roster: Roster, column: int) -> bool:
    """Return whether the site fills `column` itself, and ignores it in an import."""
    cells = [spreadsheet.value(row, column) for row in roster.table.rows]
    return any(re.search(sites.ANY_READ_ONLY, cell) for cell in cells)


def _holds_words(roster: Roster, column: int) -> bool:
    """Return whether some student has a cell in `column` that cannot be a mark."""
    cells = [spreadsheet.value(roster.table.rows[person.row], column) for person in roster.people]
    return any(not sites.could_be_a_mark(cell) for cell in cells)


def _add_column(roster: Roster, heading: str, points: Decimal) -> tuple[Roster, int]:
    """Return `roster` with an empty column for marks out of `points`, and that column's index."""
    table, first_row, site = roster.table, roster.heading_row or 0, SITES[roster.site]
    column = max(len(row.cells) for row in table.rows[first_row:])
    if roster.site == sites.BRIGHTSPACE:
        column = roster.headings.index(sites.BRIGHTSPACE_LAST_HEADING)
    rows = list(table.rows)
    for index, row in enumerate(rows):
        if index < first_row or row.cells == [""]:  # A title or a blank line stays as it is.
            continue
        padding = [""] * (column - len(row.cells))
        row = row._replace(cells=[*row.cells[:column], *padding, "", *row.cells[column:]])
        if index == roster.heading_row:
            row = spreadsheet.with_value(row, column, spreadsheet.escape_formula(heading), table)
        elif site.has_points_row and POINTS_POSSIBLE in spreadsheet.values(row):
            full_mark = spreadsheet.format_number(points, spreadsheet.decimal_separator(table))
            row = spreadsheet.with_value(row, column, full_mark, table)
        rows[index] = row
    table = table._replace(rows=rows)
    try:
        spreadsheet.to_bytes(table)
    except UnicodeError:
        raise ValueError(f"--column: the roster's encoding cannot hold '{heading}'") from None
    headings = spreadsheet.values(rows[first_row]) if roster.headings else []
    return roster._replace(table=table, headings=headings), column


def heading_for_import(roster: Roster, name: str) -> str:
    """Return `name`, with any suffix that the roster's site needs to import a column of marks."""
    return name if has_site_suffix(roster, name) else name + SITES[roster.site].new_heading_suffix


def has_site_suffix(roster: Roster, heading: str) -> bool:
    """Return whether `heading` has the suffix that the roster's site gives its columns of marks."""
    suffix = SITES[roster.site].heading_suffix
    return bool(suffix and re.search(f"(?:{suffix})$", heading))


def _import_warnings(book: Gradebook) -> list[str]:
    """Return a warning for anything that would make the site misread or ignore the marks."""
    warnings = []
    roster = book.roster
    stated = stated_points(book)
    if stated and stated != book.points:
        mismatch = f"is out of {stated}, but the marks are out of {book.points}"
        warnings.append(f"the column '{book.heading}' {mismatch}; see --points")
    if roster.default_column is not None and roster.default_column != book.column:
        heading = roster.headings[roster.default_column]
        warnings.append(f"{roster.site} takes marks only from '{heading}'; give that to --column")
    if roster.site == sites.CANVAS and book.is_new and has_site_suffix(roster, book.heading):
        cause = f"Canvas will take the number in '{book.heading}' for an assignment's id"
        warnings.append(f"{cause}; give --column a name that does not end in one")
    if roster.site == sites.MOODLE and sites.MOODLE_SCALE_HEADING in roster.headings:
        cause = "the assignment is marked on a scale, and Moodle erases a grade that is a number"
        warnings.append(f"{cause}; set it to points, and export the worksheet again")
    advice = SITES[roster.site].new_column_advice
    if advice and not has_site_suffix(roster, book.heading):
        warnings.append(f"'{book.heading}' is not a column of {roster.site}'s; {advice}")
    return warnings


def stated_points(book: Gradebook) -> Decimal | None:
    """Return the full mark of the column, if the site's export states it.

    Depending on the site, it is in the heading, in a row of its own, or in the next column.
    """
    rows = book.roster.table.rows
    match = re.search(sites.ANY_POINTS, book.heading)  # The pattern has a group for each site.
    stated = list(filter(None, match.groups())) if match else []
    if "Percentage" in stated:
        return Decimal(100)
    points_rows = [row for row in rows if POINTS_POSSIBLE in spreadsheet.values(row)]
    stated += [spreadsheet.value(row, book.column) for row in points_rows]
    if SITES[book.roster.site].has_points_column:
        stated.append(spreadsheet.value(rows[book.roster.people[0].row], book.column + 1))
    return next(filter(None, map(spreadsheet.parse_number, stated)), None)
