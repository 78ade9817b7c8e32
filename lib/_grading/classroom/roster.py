"""Reads the people on a class list: a course site's gradebook, or a list made by hand."""

from __future__ import annotations

import re
import unicodedata
from pathlib import Path

from ..._base.records import NamedTuple
from ..sources import letters
from . import spreadsheet
from .spreadsheet import Table

_ID, _LOGIN, _NAME, _FIRST, _LAST = "id", "login", "name", "first", "last"
# The headings of each kind of column, in lower case and without punctuation. An id is the one in
# a site's download. A student number or an address serves as a login.
_HEADINGS = {
    _ID: "id identifier userid canvasid",
    _LOGIN: "login loginid username user sisloginid sisuserid orgdefinedid githubusername github "
    "netid netlink netlinkid email emailaddress sid studentid studentnumber studentno idnumber",
    _NAME: "name student fullname studentname",
    _FIRST: "firstname first givenname forename",
    _LAST: "lastname last surname familyname",
}
_KINDS = {heading: kind for kind, headings in _HEADINGS.items() for heading in headings.split()}
_TITLE_ROWS = 10  # The headings may come after this many rows of other things.
_LONGEST_NAME = 12  # Words. A wrong file may have a whole text where a name should be.
_LARGEST = 16 << 20  # Bytes.
_PARTICIPANT = re.compile(r"(\D{4,})(\d+)")  # Moodle's "Participant 12", in any language.
_MOODLE_COLUMNS = 5  # Its worksheet has at least this many.
POINTS_POSSIBLE = "Points Possible"  # A row of Canvas's that is no student.

Person = NamedTuple(
    "Person",
    [
        ("name", str),
        ("line", int),  # The number of the row in the table, from 0.
        ("ids", list[str]),  # As they are written.
        ("logins", list[str]),
        ("names", set[str]),  # As name_keys() gives them.
    ],
)

Roster = NamedTuple(
    "Roster",
    [
        ("table", Table),
        ("heading", "int | None"),  # The number of the row of headings.
        ("kinds", dict[int, str]),  # Of the columns that say who a student is.
        ("people", list[Person]),
    ],
)


def read(path: Path) -> Roster:
    """Return a roster. Raise ValueError if nobody can be found in it."""
    with path.open("rb") as file:
        data = file.read(_LARGEST + 1)
    try:
        if len(data) > _LARGEST:
            raise ValueError("is too large to be a class list")
        roster = _with_best_separator(data)
        people = _people(roster)
        if not people:
            raise ValueError("lists no students")
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return roster._replace(people=people)


def _with_best_separator(data: bytes) -> Roster:
    """Return the reading that has headings we know, or else the most rows of several cells."""
    readings, errors = [], []
    for separator in spreadsheet.SEPARATORS:
        try:
            readings.append(_with_headings(spreadsheet.read(data, separator)))
        except ValueError as error:
            errors.append(error)

    def merit(roster: Roster) -> tuple[int, int]:
        return len(roster.kinds), sum(len(row.cells) > 1 for row in roster.table.rows)

    if errors and all(merit(roster) == (0, 0) for roster in readings):
        raise errors[0]
    return max(readings, key=merit)


def _with_headings(table: Table) -> Roster:
    rows = list(map(spreadsheet.values, table.rows))
    best = Roster(table, None, {}, [])
    for number, cells in enumerate(rows[:_TITLE_ROWS]):
        kinds = {
            at: _KINDS[letters(cell)] for at, cell in enumerate(cells) if letters(cell) in _KINDS
        }
        if len(kinds) > len(best.kinds):
            best = Roster(table, number, kinds, [])
    # Moodle translates its headings, but the first two columns are always the same.
    matches = [_PARTICIPANT.fullmatch(cells[0]) for cells in rows[1:] if any(cells)]
    words = {match[1] if match else None for match in matches}
    is_moodle = len(words) == 1 and None not in words and len(rows[0]) >= _MOODLE_COLUMNS
    if is_moodle and not _PARTICIPANT.fullmatch(rows[0][0]) and _NAME not in best.kinds.values():
        return Roster(table, 0, {0: _ID, 1: _NAME, **best.kinds}, [])
    return best


def _people(roster: Roster) -> list[Person]:
    # A name that was pasted from a web page may have a no-break space in it.
    rows = [
        [" ".join(cell.split()) for cell in spreadsheet.values(row)] for row in roster.table.rows
    ]
    if roster.heading is None:
        return [_from_line(cells, line) for line, cells in enumerate(rows) if _is_listed(cells)]
    headings = rows[roster.heading]
    is_canvas = {"ID", "Section"} <= set(headings)
    people = []
    for line, cells in enumerate(rows):
        if line <= roster.heading or cells == headings:
            continue
        if any(cells[len(headings) :]) and len(headings) > 1:
            raise ValueError(
                f"row {line + 1} has more cells than there are headings; check its quotes"
            )
        if len(headings) == 1:
            cells = [f"{roster.table.separator} ".join(filter(None, cells))]
        person = _from_columns(cells, line, roster.kinds)
        # Under Canvas's headings come rows that are no student, and have no id.
        is_student = person.name != POINTS_POSSIBLE and (person.ids or not is_canvas)
        if is_student and letters(person.name):
            people.append(person)
    return people


def _from_columns(cells: list[str], line: int, kinds: dict[int, str]) -> Person:
    def of_kind(kind: str) -> list[str]:
        found = [cell for at, cell in enumerate(cells) if kinds.get(at) == kind]
        return [cell.lstrip("#") for cell in found if cell.lstrip("#")]  # Brightspace adds the #.

    ids, logins, names = of_kind(_ID), of_kind(_LOGIN), of_kind(_NAME)
    if parts := of_kind(_FIRST) + of_kind(_LAST):
        # Beside only one of these columns, "Name" is the other.
        is_whole = _FIRST in kinds.values() and _LAST in kinds.values()
        names = [*names, " ".join(parts)] if is_whole else [" ".join(names + parts)]
    keys = {key for name in names for key in name_keys(name)}
    return Person([*names, *logins, *ids, ""][0], line, ids, logins, keys)


def _is_listed(cells: list[str]) -> bool:
    """Return whether a line of a list with no headings is a student, and not blank or a comment."""
    return any(map(letters, cells)) and not cells[0].startswith(("# ", "sep="))


def _from_line(cells: list[str], line: int) -> Person:
    """Return the person on a line such as `s1`, `s1,Student One` or `One, Student`."""
    cells = list(filter(None, cells))
    if len(cells) == 1:
        return Person(cells[0], line, cells, cells, name_keys(cells[0]))
    words = [cell for cell in cells if " " not in cell]
    logins = [word for word in words if word.islower() or any(map(str.isdigit, word))]
    name = ", ".join(cell for cell in cells if cell not in logins)
    return Person(name or logins[0], line, logins, logins, name_keys(name))


def name_keys(name: str) -> set[str]:
    """Return the ways to write a whole name, with its family name first or last.

    They have no case, accents, spaces or punctuation, as sites drop those.
    """
    words = (
        unicodedata.normalize("NFKD", name.casefold()).replace(",", " ").replace("_", " ").split()
    )
    return {
        letters("".join(words[at:] + words[:at])) for at in range(len(words[:_LONGEST_NAME]))
    } - {""}


def participant_number(site_id: str) -> str:
    """Return the number in Moodle's "Participant 12", or any other id as it is."""
    match = _PARTICIPANT.fullmatch(site_id)
    return match[2] if match else site_id
