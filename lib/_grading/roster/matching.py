"""Matches submissions to the people on the roster: by id or login, or else by full name."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable

from ..._base.records import NamedTuple
from ..collect import sites
from ..collect.sites import SITES
from ..collect.submissions import Submission, with_hold_reason, with_note
from ..hold_reasons import UNKNOWN_OWNER
from ..sources import letters
from .class_list import Person, name_keys, participant_number

# One row of the report. It is usually a person on the roster. If there is no roster, or if a
# submission's owner is not found on it, the row is named after the submission instead.
Student = NamedTuple(
    "Student",
    [
        ("name", str),
        ("site_id", str),  # From the course site or, failing that, from the roster.
        ("roster_row", "int | None"),  # An index in the roster's table, or None if not on it.
        ("aliases", list[str]),  # Every name, id and login that the student is known by.
        ("submissions", list[Submission]),  # Those that match this student and nobody else.
        ("ambiguous", list[Submission]),  # Those that match this student and somebody else.
        ("notes", list[str]),
    ],
)


def match_students(submissions: list[Submission], people: list[Person] | None) -> list[Student]:
    """Return a Student for each of the `people` and for each unmatched submission, sorted by name.

    `people` is None if there is no roster.
    """
    if people is None:
        students = _students_from_names(submissions)
    else:
        students = _students_from_roster(submissions, people)
    name_counts = Counter(student.name for student in students)
    for index, student in enumerate(students):
        if name_counts[student.name] > 1:
            prefix = f"id {student.site_id}: " if student.site_id else ""
            note = f"{prefix}another row has the same name"
            students[index] = student._replace(notes=[*student.notes, note])
    return sorted(
        students, key=lambda student: (student.name.casefold(), student.name, student.site_id)
    )


def count_matches(submissions: list[Submission], people: list[Person]) -> int:
    """Return how many of the `submissions` match exactly one of the `people`."""
    return sum(len(rows) == 1 for rows in _find_owners(submissions, people))


def is_unmatched(student: Student) -> bool:
    """Return whether `student` is only a placeholder for a submission whose owner is unknown."""
    if student.roster_row is not None:
        return False
    return any(reason.kind == UNKNOWN_OWNER for reason in student.submissions[0].hold_reasons)


def submission_label(submission: Submission) -> str:
    """Return a name that distinguishes `submission` from the others in its download."""
    if submission.site == sites.PLAIN:
        return submission.entries[0].name
    if submission.site_id in ("", submission.name):
        return submission.name
    return f"{submission.name} ({submission.site_id})"


def normalize_id(text: str) -> str:
    """Return the form in which an id or a login is compared.

    It is in lower case, and is the same whatever a spreadsheet has done to a number: "007", "'007"
    and "7.0" all give "7".
    """
    text = unicodedata.normalize("NFC", text.casefold()).removeprefix("'")
    number = re.fullmatch(r"([0-9]+)(\.0+)?", text)
    return (number[1].lstrip("0") or "0") if number else text


def _students_from_names(submissions: list[Submission]) -> list[Student]:
    """Return a Student for each group of `submissions` that have the same name and id.

    For example, s1/ and s1.zip belong to one student.
    """
    groups: dict[tuple[str, str], list[Submission]] = {}
    for submission in submissions:
        groups.setdefault((submission.name, submission.site_id), []).append(submission)
    return [
        Student(name, site_id, None, _aliases([], group), group, ambiguous=[], notes=[])
        for (name, site_id), group in groups.items()
    ]


def _students_from_roster(submissions: list[Submission], people: list[Person]) -> list[Student]:
    """Return a Student for each submission that has no single owner, and for each person."""
    owners = _find_owners(submissions, people)
    # GitHub Classroom may create a student's repository twice, and adds -1 to the second's name.
    # So if a submission such as a3-s1-1 matches nobody, it is given the owners of a3-s1.
    owners_by_name = {
        submission.name: rows
        for submission, rows in zip(submissions, owners)
        if submission.site == sites.PLAIN
    }
    matches = [
        (submission, rows or owners_by_name.get(re.sub(r"-[0-9]$", "", submission.name), []))
        for submission, rows in zip(submissions, owners)
    ]

    students = []
    name_in_row = {person.row: person.name for person in people}
    own_by_row: dict[int, list[Submission]] = {person.row: [] for person in people}
    ambiguous_by_row: dict[int, list[Submission]] = {person.row: [] for person in people}
    for submission, rows in matches:
        if len(rows) == 1:
            own_by_row[rows[0]].append(submission)
            continue
        for row in rows:
            ambiguous_by_row[row].append(submission)
        names = " and ".join(f"{name_in_row[row]} (row {row + 1})" for row in rows)
        whom = f"each of {names}" if rows else "nobody"
        cause, label = f"it fits {whom} on the roster", submission_label(submission)
        advice = f"on its owner's line, put {label} under work; if it is nobody's, mark it EX"
        unmatched = with_hold_reason(submission, UNKNOWN_OWNER, cause, advice)
        students += _students_from_names([unmatched])

    for person in people:
        own = [_note_different_name(submission, person) for submission in own_by_row[person.row]]
        ambiguous = ambiguous_by_row[person.row]
        roster_ids = [*person.ids, *person.logins]
        site_ids = [submission.site_id for submission in own]
        site_id = next(filter(None, site_ids + roster_ids), "")
        aliases = _aliases([person.name, *roster_ids], own)
        students.append(Student(person.name, site_id, person.row, aliases, own, ambiguous, []))
    return students


def _aliases(from_roster: list[str], submissions: list[Submission]) -> list[str]:
    """Return the names `from_roster`, and then those on the `submissions`, without repeats."""
    aliases = list(from_roster)
    for submission in submissions:
        aliases += [submission.name, submission.site_id, *submission.logins]
    return list(dict.fromkeys(filter(None, aliases)))


def _find_owners(submissions: list[Submission], people: list[Person]) -> list[list[int]]:
    """Return, for each submission, the roster rows of all the `people` whom it matches."""
    person_in_row = {person.row: person for person in people}
    by_id = _build_index(people, lambda person: map(participant_number, person.ids))
    by_login = _build_index(people, _possible_logins)
    by_name = _build_index(people, lambda person: person.name_keys)
    roster_has_site_ids = any(_gradebook_id(submission) in by_id for submission in submissions)

    def owners(submission: Submission) -> set[int]:
        name_matches = {row for key in name_keys(submission.name) for row in by_name.get(key, [])}

        is_plain = submission.site == sites.PLAIN
        id_key = normalize_id(submission.name) if is_plain else _gradebook_id(submission)
        id_matches = set(by_id.get(id_key, []))
        if submission.site == sites.MOODLE:
            # A team's submission has its group's id, which may equal some participant's id. So on
            # Moodle the name must agree too, if there is one.
            id_matches = {
                row
                for row in id_matches
                if row in name_matches or _is_anonymous(submission, person_in_row[row])
            }
        for login in submission.logins:
            id_matches.update(by_login.get(normalize_id(login), []))

        if id_matches and SITES[submission.site].has_names and id_matches.isdisjoint(name_matches):
            return id_matches | name_matches  # The id and the name may point to different people.
        if id_matches:
            return id_matches
        if roster_has_site_ids and _gradebook_id(submission):
            # Somebody with the same name but a different id is a different person.
            return {row for row in name_matches if not person_in_row[row].ids}
        return name_matches

    return [sorted(owners(submission)) for submission in submissions]


def _build_index(
    people: list[Person], keys_of: Callable[[Person], Iterable[str]]
) -> dict[str, list[int]]:
    """Return a map from each key that `keys_of` gives to the rows of the `people` who have it."""
    index: dict[str, list[int]] = {}
    for person in people:
        for key in set(map(normalize_id, keys_of(person))) - {""}:
            index.setdefault(key, []).append(person.row)
    return index


def _possible_logins(person: Person) -> list[str]:
    """Return a person's logins, their ids that are not numbers, and the part of each before @."""
    logins = person.logins + [site_id for site_id in person.ids if not site_id.isdecimal()]
    return logins + [login.partition("@")[0] for login in logins]


def _gradebook_id(submission: Submission) -> str:
    """Return the id in the name of `submission`, or "" if its site's gradebook uses other ids."""
    return normalize_id(submission.site_id) if SITES[submission.site].has_gradebook_ids else ""


def _is_anonymous(submission: Submission, person: Person) -> bool:
    """Return whether there are no names to compare, as in Moodle's blind marking."""
    is_named_by_id = letters(submission.name + submission.site_id) in map(letters, person.ids)
    return not person.name_keys or is_named_by_id


def _note_different_name(submission: Submission, person: Person) -> Submission:
    """Return `submission`, with a note if it was handed in under another name than `person`'s."""
    if SITES[submission.site].has_names and not name_keys(submission.name) & person.name_keys:
        return with_note(submission, f"handed in as {submission.name}")
    return submission
