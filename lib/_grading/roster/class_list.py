"""Reads the people on a class list: a course site's gradebook, or a list made by hand."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from itertools import zip_longest
from pathlib import Path

from ..._base.records import NamedTuple
from ..._cli import command
from .. import spreadsheet
from ..collect import sites
from ..sources import letters
from ..spreadsheet import Table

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
_LONGEST_NAME = 12  # Words. A wrong file may have a whole text where a name should be.
# Moodle's "Participant 12", in any language.
_PARTICIPANT = re.compile(r"(\D{4,}|[^\0-\x7f]+ ?)(\d+)")
_MODIFIED = re.compile(r"-|.*\d{4}.*\d[:.]\d\d.*")  # Moodle's "10 July 2017, 9:05 AM", or none.
_CURE = "head the students' column login, id or name"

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
        ("site", str),  # Whose export it is.
        ("heading_row", "int | None"),  # None if the list has no headings.
        ("headings", list[str]),
        ("kinds", dict[int, str]),  # Of the columns that say who a student is.
        # The one that takes the marks if no heading has the name that --column gives: Moodle's
        # Grade or, in a list with no headings, one that an earlier run may have filled.
        ("default_column", "int | None"),
        ("people", list[Person]),
    ],
)

CountFitting = Callable[[list[Person]], int]  # Gives how many of the works are some people's.


def read(path: Path, points: Decimal, count_fitting: CountFitting) -> Roster:
    """Return a roster. Raise ValueError if nobody can be found in it. `points` is the full mark."""
    table = spreadsheet.load(path, lambda table: len(_with_headings(table).kinds))
    warn = command.warner(f"warning: {path}")
    try:
        roster = _with_headings(table)
        if roster.heading_row is None:
            roster = _guessed(roster, points, count_fitting, warn)
        people = _people(roster)
        if not people:
            raise ValueError("lists no students")
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    if roster.site == sites.PLAIN and roster.kinds and not count_fitting(people):
        warn(f"no work fits just one person by {_used(roster)}; {_CURE}")
    return roster._replace(people=people)


def _used(roster: Roster) -> str:
    return " and ".join(roster.headings[at] for at in roster.kinds)


def _with_headings(table: Table) -> Roster:
    """Return the roster with the row that has the most headings that we know, if any has one."""
    rows = list(map(spreadsheet.values, table.rows))
    best = Roster(
        table, sites.PLAIN, heading_row=None, headings=[], kinds={}, default_column=None, people=[]
    )
    for number, cells in enumerate(rows[: spreadsheet.TITLE_ROWS]):
        if len(kinds := _kinds(cells, rows)) > len(best.kinds):
            site = sites.of_gradebook(cells)
            best = best._replace(site=site, heading_row=number, headings=cells, kinds=kinds)
    if best.site == sites.CLASSROOM:  # Its name is a profile's, which can be anything.
        kinds = {at: kind for at, kind in best.kinds.items() if kind != _NAME}
        return best._replace(kinds=kinds)
    if best.site == sites.MOODLE:
        return best._replace(default_column=best.headings.index("Grade"))
    if (grade := _translated_grade(rows)) is not None:
        kinds = {0: _ID, 1: _NAME, **best.kinds}  # Those two columns stay where they are.
        return best._replace(
            site=sites.MOODLE, heading_row=0, headings=rows[0], kinds=kinds, default_column=grade
        )
    return best


def _kinds(cells: list[str], rows: list[list[str]]) -> dict[int, str]:
    """Return the headings that we know in a row.

    A word that its column has in another row too, such as the role Student, is no heading.
    """
    known = {at: _KINDS[letters(cell)] for at, cell in enumerate(cells) if letters(cell) in _KINDS}
    others = [row for row in rows if row != cells and len(row) == len(cells)]
    return {at: kind for at, kind in known.items() if all(row[at] != cells[at] for row in others)}


def _translated_grade(rows: list[list[str]]) -> int | None:
    """Return the place of Grade, if a table is Moodle's worksheet in another language.

    Its cells tell it. It has ids such as Participant7, and later the grade, then the maximum with
    one number all the way down, and then a date or a dash under a heading like Modifié (note).
    """
    students = [cells for cells in rows[1:] if any(cells)]
    if not students or not all(_PARTICIPANT.fullmatch(cells[0]) for cells in students):
        return None
    columns = [{spreadsheet.cell(cells, at) for cells in students} for at in range(len(rows[0]))]
    grade = None
    for at, (heading, column) in enumerate(zip(rows[0], columns)):
        if re.fullmatch(sites.IN_BRACKETS, heading) and all(map(_MODIFIED.fullmatch, column)):
            return grade
        is_maximum = len(column) == 1 and all(map(spreadsheet.number, column))
        if is_maximum and all(map(sites.could_be_a_mark, columns[at - 1])):
            grade = at - 1
    return None


def _guessed(
    roster: Roster, points: Decimal, count_fitting: CountFitting, warn: Callable[[str], None]
) -> Roster:
    """Return the reading of a roster that has no heading that we know, and say what was guessed."""
    rows = list(map(spreadsheet.values, roster.table.rows))
    lines = [line for line, cells in enumerate(rows) if _is_listed(cells)]
    if not lines:
        return roster
    first, *others = [rows[line] for line in lines]
    has_work = count_fitting([_from_line(first, 0)]) > 0
    if not has_work and _looks_like_headings(first, others):
        roster = _with_fitting_column(
            roster._replace(heading_row=lines[0], headings=first), count_fitting
        )
        warn(f"line {lines[0] + 1} is taken for headings, and work is matched by {_used(roster)}")
        return roster
    if not has_work and others:
        warn(f"'{', '.join(filter(None, first))}' is taken for a student; if not, {_CURE}")

    last = max(map(len, [first, *others])) - 1
    cells = [spreadsheet.value(roster.table.rows[line], last) for line in lines]
    highest = max(spreadsheet.number(cell) or 0 for cell in cells)
    # Twice the full mark leaves room for a bonus, and is far below a student number.
    has_marks = last > 0 and all(map(sites.could_be_a_mark, cells)) and highest <= 2 * points
    return roster._replace(default_column=last if has_marks else None)


def _looks_like_headings(first: list[str], others: list[list[str]]) -> bool:
    """Return whether a line has a word over numbers or addresses, or a title over logins."""
    is_table = sum(map(bool, first)) > 1 and all(len(cells) > 1 for cells in others)
    has_titles = is_table and not any(map(str.islower, first))  # A login is in lower case.
    for heading, *cells in zip_longest(first, *others, fillvalue=""):
        below = list(filter(None, cells))
        if not below or re.search(r"[\d@]", heading) or sites.could_be_a_mark(heading):
            continue
        if all(cell.isdecimal() or "@" in cell for cell in below):
            return True
        if has_titles and all(map(_could_be_a_login, below)):
            return True
    return False


def _could_be_a_login(cell: str) -> bool:
    return " " not in cell and (cell.islower() or any(map(str.isdigit, cell)))


def _with_fitting_column(roster: Roster, count_fitting: CountFitting) -> Roster:
    """Return the roster with the column, or pair of columns, whose values best fit the work."""
    places = range(len(roster.headings))
    guesses = [{at: kind} for at in places for kind in (_LOGIN, _ID, _NAME)]
    guesses += [{at - 1: _LAST, at: _FIRST} for at in places[1:]]
    readings = [roster._replace(kinds=guess) for guess in guesses]
    best = max(readings, key=lambda reading: count_fitting(_people(reading)))
    if not count_fitting(_people(best)):
        raise ValueError(f"no column of {', '.join(roster.headings)} fits the work; {_CURE}")
    return best


def _people(roster: Roster) -> list[Person]:
    # A name that was pasted from a web page may have a no-break space in it.
    rows = [
        [" ".join(cell.split()) for cell in spreadsheet.values(row)] for row in roster.table.rows
    ]
    if roster.heading_row is None:
        listed = [(line, cells[: roster.default_column]) for line, cells in enumerate(rows)]
        return [_from_line(cells, line) for line, cells in listed if _is_listed(cells)]
    headings = rows[roster.heading_row]
    people = []
    for line, cells in enumerate(rows):
        if line <= roster.heading_row or cells == headings:
            continue
        if any(cells[len(headings) :]) and len(headings) > 1:
            raise ValueError(
                f"row {line + 1} has more cells than there are headings; check its quotes"
            )
        if len(headings) == 1:
            cells = [f"{roster.table.separator} ".join(filter(None, cells))]
        person = _from_columns(cells, line, roster)
        # Under Canvas's headings come rows that are no student, and have no id.
        is_student = person.ids or roster.site != sites.CANVAS
        if is_student and person.name not in ("", sites.POINTS_POSSIBLE):
            people.append(person)
    return people


def _from_columns(cells: list[str], line: int, roster: Roster) -> Person:
    kinds = roster.kinds

    def of_kind(kind: str) -> list[str]:
        found = [cell for at, cell in enumerate(cells) if kinds.get(at) == kind]
        return [cell.lstrip("#") for cell in found if cell.lstrip("#")]  # Brightspace adds the #.

    ids, logins = of_kind(_ID), of_kind(_LOGIN)
    names = ids if roster.site == sites.CLASSROOM else of_kind(_NAME)
    if parts := of_kind(_FIRST) + of_kind(_LAST):
        # Beside only one of these columns, "Name" is the other.
        is_whole = _FIRST in kinds.values() and _LAST in kinds.values()
        names = [*names, " ".join(parts)] if is_whole else [" ".join(names + parts)]
    keys = {key for name in names for key in name_keys(name)}
    return Person(next(filter(letters, [*names, *logins, *ids]), ""), line, ids, logins, keys)


def _is_listed(cells: list[str]) -> bool:
    """Return whether a line of a list with no headings is a student, and not blank or a comment."""
    return any(map(letters, cells)) and not cells[0].startswith(("# ", "sep="))


def _from_line(cells: list[str], line: int) -> Person:
    """Return the person on a line such as `s1`, `s1,Student One` or `One, Student`."""
    cells = list(filter(None, cells))
    if len(cells) == 1:
        return Person(cells[0], line, cells, cells, name_keys(cells[0]))
    logins = list(filter(_could_be_a_login, cells))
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
