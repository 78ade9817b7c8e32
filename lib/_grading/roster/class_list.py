"""Reads the roster, which is a course site's exported gradebook or a list made by hand.

Usually the headings say which columns hold the students' ids, logins and names. If no heading is
recognized, the layout is guessed from the cells and from the submissions, with a warning.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from itertools import zip_longest
from pathlib import Path

from ..._base.records import NamedTuple
from .. import spreadsheet
from ..collect import sites
from ..sources import letters
from ..spreadsheet import CsvTable

# The kinds of column that identify a student. An id is the one that appears in a site's download.
# A student number or an email address is treated as a login.
_ID, _LOGIN, _NAME, _FIRST_NAME, _LAST_NAME = "id", "login", "name", "first", "last"
# The headings that each kind may have, in lower case and without punctuation.
_HEADINGS = {
    _ID: "id identifier userid canvasid",
    _LOGIN: "login loginid username user sisloginid sisuserid orgdefinedid githubusername github "
    "netid netlink netlinkid email emailaddress sid studentid studentnumber studentno idnumber",
    _NAME: "name student fullname studentname",
    _FIRST_NAME: "firstname first givenname forename",
    _LAST_NAME: "lastname last surname familyname",
}
_KIND_OF_HEADING = {
    heading: kind for kind, headings in _HEADINGS.items() for heading in headings.split()
}
_MAX_NAME_WORDS = 12  # A file that is not a roster may have a whole text where a name should be.
_MOODLE_ID = re.compile(r"(\D{4,}|[^\0-\x7f]+ ?)(\d+)")  # "Participant 12", in any language.
_MOODLE_DATE = re.compile(r"-|.*\d{4}.*\d[:.]\d\d.*")  # "10 July 2017, 9:05 AM", or a dash.
_HEADING_ADVICE = "head the students' column login, id or name"

# One student, as the roster lists them.
Person = NamedTuple(
    "Person",
    [
        ("name", str),
        ("row", int),  # The index of their row in the roster's table.
        ("ids", list[str]),
        ("logins", list[str]),
        ("name_keys", set[str]),  # The forms of their name that name_keys() gives.
    ],
)

Roster = NamedTuple(
    "Roster",
    [
        ("table", CsvTable),
        ("site", str),  # The course site that exported it, or sites.PLAIN.
        ("heading_row", "int | None"),  # An index in the table, or None if there are no headings.
        ("headings", list[str]),
        ("identity_columns", dict[int, str]),  # The kind of each column that identifies a student.
        # The column for the marks if no heading matches --column. It is Moodle's Grade or, in a
        # list without headings, a last column that an earlier run may have filled.
        ("default_column", "int | None"),
        ("people", list[Person]),
    ],
)

# Takes a list of people, and returns how many submissions match exactly one of them.
CountMatches = Callable[[list[Person]], int]


def read_roster(
    path: Path, points: Decimal, count_matches: CountMatches
) -> tuple[Roster, list[str]]:
    """Return the roster at `path`, and any warnings. Raise ValueError if it lists nobody.

    The other arguments help to guess the layout of a roster without known headings. `points` is
    the full mark, and `count_matches` tells how well a guess fits the submissions.
    """
    table = spreadsheet.load(path, lambda table: len(_find_headings(table).identity_columns))
    warnings: list[str] = []
    try:
        roster = _find_headings(table)
        if roster.heading_row is None:
            roster, warnings = _guess_layout(roster, points, count_matches)
        people = _read_people(roster)
        if not people:
            raise ValueError("lists no students")
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    if roster.site == sites.PLAIN and roster.identity_columns and not count_matches(people):
        warnings.append(
            f"no work fits just one person by {_identity_headings(roster)}; {_HEADING_ADVICE}"
        )
    return roster._replace(people=people), [f"warning: {path}: {line}" for line in warnings]


def _identity_headings(roster: Roster) -> str:
    """Return the headings of the columns that identify a student, such as "login and name"."""
    return " and ".join(roster.headings[column] for column in roster.identity_columns)


def _find_headings(table: CsvTable) -> Roster:
    """Find the row of headings in `table`, and return a roster that has no people yet.

    Of the rows near the top, the one with the most known headings is chosen. If none has any, the
    roster's `heading_row` is None.
    """
    rows = list(map(spreadsheet.values, table.rows))
    best = Roster(
        table,
        sites.PLAIN,
        heading_row=None,
        headings=[],
        identity_columns={},
        default_column=None,
        people=[],
    )
    for index, cells in enumerate(rows[: spreadsheet.HEADING_SEARCH_ROWS]):
        columns = _recognize_headings(cells, rows)
        if len(columns) > len(best.identity_columns):
            site = sites.detect_gradebook(cells)
            best = best._replace(
                site=site, heading_row=index, headings=cells, identity_columns=columns
            )
    if best.site == sites.CLASSROOM:  # Its names are from GitHub profiles, and may be anything.
        columns = {column: kind for column, kind in best.identity_columns.items() if kind != _NAME}
        return best._replace(identity_columns=columns)
    if best.site == sites.MOODLE:
        return best._replace(default_column=best.headings.index("Grade"))
    if (grade_column := _translated_moodle_grade_column(rows)) is not None:
        return best._replace(
            site=sites.MOODLE,
            heading_row=0,
            headings=rows[0],
            # Moodle puts the id and the name first, whatever their headings are.
            identity_columns={0: _ID, 1: _NAME, **best.identity_columns},
            default_column=grade_column,
        )
    return best


def _recognize_headings(cells: list[str], rows: list[list[str]]) -> dict[int, str]:
    """Return the kind of each known heading in the row `cells`, by the index of its column.

    `rows` is the whole table. A word is not a heading if it appears again in the same column, as
    "Student" does in a column of roles.
    """
    other_rows = [row for row in rows if row != cells and len(row) == len(cells)]
    return {
        column: _KIND_OF_HEADING[letters(cell)]
        for column, cell in enumerate(cells)
        if letters(cell) in _KIND_OF_HEADING and all(row[column] != cell for row in other_rows)
    }


def _translated_moodle_grade_column(rows: list[list[str]]) -> int | None:
    """Return the index of the Grade column, if `rows` are a Moodle worksheet in another language.

    The worksheet is recognized by its cells. The first column has ids such as "Participant7".
    Further right come, in this order:

    - the grade;
    - the maximum grade, which is the same number in every row;
    - a date or a dash, under a heading with brackets such as "Modifié (note)".
    """
    students = [cells for cells in rows[1:] if any(cells)]
    if not students or not all(_MOODLE_ID.fullmatch(cells[0]) for cells in students):
        return None
    distinct_values = [
        {spreadsheet.cell_at(cells, column) for cells in students} for column in range(len(rows[0]))
    ]
    grade_column = None
    for column, (heading, values) in enumerate(zip(rows[0], distinct_values)):
        if re.fullmatch(sites.MOODLE_DATE_HEADING, heading) and all(
            map(_MOODLE_DATE.fullmatch, values)
        ):
            return grade_column
        is_maximum = len(values) == 1 and all(map(spreadsheet.parse_number, values))
        if is_maximum and all(map(sites.could_be_a_mark, distinct_values[column - 1])):
            grade_column = column - 1
    return None


def _guess_layout(
    roster: Roster, points: Decimal, count_matches: CountMatches
) -> tuple[Roster, list[str]]:
    """Guess the layout of a `roster` that has no known heading. Return it, and any warnings.

    Its first line either has headings that the grader does not know, or is already a student.
    """
    rows = list(map(spreadsheet.values, roster.table.rows))
    listed = [index for index, cells in enumerate(rows) if _is_student_line(cells)]
    if not listed:
        return roster, []
    first, *others = [rows[index] for index in listed]
    first_has_submission = count_matches([_person_from_line(first, 0)]) > 0
    if not first_has_submission and _looks_like_headings(first, others):
        roster = roster._replace(heading_row=listed[0], headings=first)
        roster = _guess_identity_columns(roster, count_matches)
        headings = _identity_headings(roster)
        warning = f"line {listed[0] + 1} is taken for headings, and work is matched by {headings}"
        return roster, [warning]

    warnings = []
    if not first_has_submission and others:
        line = ", ".join(filter(None, first))
        warnings.append(f"'{line}' is taken for a student; if not, {_HEADING_ADVICE}")
    last_column = max(map(len, [first, *others])) - 1
    cells = [spreadsheet.value(roster.table.rows[index], last_column) for index in listed]
    highest = max(spreadsheet.parse_number(cell) or 0 for cell in cells)
    # Twice the full mark leaves room for a bonus, and is far below a student number.
    has_marks = last_column > 0 and all(map(sites.could_be_a_mark, cells)) and highest <= 2 * points
    return roster._replace(default_column=last_column if has_marks else None), warnings


def _looks_like_headings(first: list[str], others: list[list[str]]) -> bool:
    """Return whether the row `first` seems to hold headings for the `others`.

    It does if one of its words stands above a column of numbers or email addresses. It also does if
    none of its cells is in lower case, and one stands above a column of logins.
    """
    has_columns = sum(map(bool, first)) > 1 and all(len(cells) > 1 for cells in others)
    is_capitalized = has_columns and not any(map(str.islower, first))
    for heading, *cells in zip_longest(first, *others, fillvalue=""):
        below = list(filter(None, cells))
        if not below or re.search(r"[\d@]", heading) or sites.could_be_a_mark(heading):
            continue
        if all(cell.isdecimal() or "@" in cell for cell in below):
            return True
        if is_capitalized and all(map(_could_be_a_login, below)):
            return True
    return False


def _could_be_a_login(cell: str) -> bool:
    return " " not in cell and (cell.islower() or any(map(str.isdigit, cell)))


def _guess_identity_columns(roster: Roster, count_matches: CountMatches) -> Roster:
    """Return `roster` with the identity column that matches the most submissions.

    Each column is tried as a login, an id and a name, and each pair as a last and a first name.
    """
    columns = range(len(roster.headings))
    guesses = [{column: kind} for column in columns for kind in (_LOGIN, _ID, _NAME)]
    guesses += [{column - 1: _LAST_NAME, column: _FIRST_NAME} for column in columns[1:]]
    rosters = [roster._replace(identity_columns=guess) for guess in guesses]
    best = max(rosters, key=lambda guessed: count_matches(_read_people(guessed)))
    if not count_matches(_read_people(best)):
        raise ValueError(
            f"no column of {', '.join(roster.headings)} fits the work; {_HEADING_ADVICE}"
        )
    return best


def _read_people(roster: Roster) -> list[Person]:
    """Return the students in the table of `roster`, whose layout is now known."""
    # A name that was pasted from a web page may have a no-break space in it.
    rows = [
        [" ".join(cell.split()) for cell in spreadsheet.values(row)] for row in roster.table.rows
    ]
    if roster.heading_row is None:
        without_marks = [cells[: roster.default_column] for cells in rows]
        return [
            _person_from_line(cells, index)
            for index, cells in enumerate(without_marks)
            if _is_student_line(cells)
        ]
    headings = rows[roster.heading_row]
    people = []
    for index, cells in enumerate(rows):
        if index <= roster.heading_row or cells == headings:
            continue
        if any(cells[len(headings) :]) and len(headings) > 1:
            raise ValueError(
                f"row {index + 1} has more cells than there are headings; check its quotes"
            )
        if len(headings) == 1:  # A name such as "One, Student" was split at its comma.
            cells = [f"{roster.table.separator} ".join(filter(None, cells))]
        person = _person_from_columns(cells, index, roster)
        # Canvas puts a few rows under its headings that are not students. They have no id.
        is_student = person.ids or roster.site != sites.CANVAS
        if is_student and person.name not in ("", sites.POINTS_POSSIBLE):
            people.append(person)
    return people


def _person_from_columns(cells: list[str], row: int, roster: Roster) -> Person:
    """Return the person whose `cells` are at index `row` of a `roster` that has headings."""
    kinds = roster.identity_columns

    def cells_of_kind(kind: str) -> list[str]:
        found = [cell for column, cell in enumerate(cells) if kinds.get(column) == kind]
        return [cell.lstrip("#") for cell in found if cell.lstrip("#")]  # Brightspace adds the #.

    ids, logins = cells_of_kind(_ID), cells_of_kind(_LOGIN)
    names = ids if roster.site == sites.CLASSROOM else cells_of_kind(_NAME)
    if parts := cells_of_kind(_FIRST_NAME) + cells_of_kind(_LAST_NAME):
        # With the headings "Name" and "First name", the column "Name" holds only the last name.
        has_both_parts = _FIRST_NAME in kinds.values() and _LAST_NAME in kinds.values()
        names = [*names, " ".join(parts)] if has_both_parts else [" ".join(names + parts)]
    keys = {key for name in names for key in name_keys(name)}
    display_name = next(filter(letters, [*names, *logins, *ids]), "")
    return Person(display_name, row, ids, logins, keys)


def _is_student_line(cells: list[str]) -> bool:
    """Return whether a line of a list without headings is neither blank nor a comment."""
    return any(map(letters, cells)) and not cells[0].startswith(("# ", "sep="))


def _person_from_line(cells: list[str], row: int) -> Person:
    """Return the person on a line such as `s1`, `s1,Student One` or `One, Student`."""
    cells = list(filter(None, cells))
    if len(cells) == 1:
        return Person(cells[0], row, ids=cells, logins=cells, name_keys=name_keys(cells[0]))
    logins = list(filter(_could_be_a_login, cells))
    name = ", ".join(cell for cell in cells if cell not in logins)
    return Person(name or logins[0], row, ids=logins, logins=logins, name_keys=name_keys(name))


def name_keys(name: str) -> set[str]:
    """Return the keys by which a full `name` is compared. Two names match if they share a key.

    "One, Student" gives "onestudent" and "studentone". The words are rotated because the family
    name may come first or last. Case, accents and punctuation are dropped, as sites drop them.
    """
    decomposed = unicodedata.normalize("NFKD", name.casefold())
    words = decomposed.replace(",", " ").replace("_", " ").split()
    starts = range(min(len(words), _MAX_NAME_WORDS))
    return {letters("".join(words[start:] + words[:start])) for start in starts} - {""}


def participant_number(site_id: str) -> str:
    """Return the number in a Moodle id such as "Participant 12", or any other id unchanged."""
    match = _MOODLE_ID.fullmatch(site_id)
    return match[2] if match else site_id
