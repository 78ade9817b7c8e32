"""Gives each person on the roster their work: by id or login, or else by a whole name."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from fnmatch import fnmatchcase

from ..sources import letters
from . import roster, sites
from .roster import Person
from .work import ONLY_ONE, WHOSE, Work, held, new, noted

_SITES_WITH_IDS = (sites.CANVAS, sites.MOODLE, sites.BLACKBOARD)
_SITES_WITH_NAMES = (sites.CANVAS, sites.MOODLE, sites.BRIGHTSPACE, sites.GRADESCOPE)


def rows(works: list[Work], people: list[Person] | None) -> list[Work]:
    """Return a row for all work, and for everyone on the roster, sorted by name."""
    if people is not None:
        works = _matched(works, {person.line: person for person in people})
    names = Counter(work.name for work in works)
    note = "another row has the same name"
    works = [
        noted(work, f"id {work.site_id}: {note}" if work.site_id else note)
        if names[work.name] > 1
        else work
        for work in works
    ]
    return sorted(works, key=lambda work: (work.name.casefold(), work.name, work.site_id))


def is_chosen(work: Work, patterns: list[str]) -> bool:
    """Return whether a row's name, id or login fits a shell pattern, in any letter case."""
    labels = [label.casefold() for label in (work.name, work.site_id, *work.logins) if label]
    folded = [pattern.casefold() for pattern in patterns]
    return any(one == label or fnmatchcase(label, one) for one in folded for label in labels)


def _owners(works: list[Work], people: dict[int, Person]) -> list[list[int]]:
    """Return for each work the lines of the people whom it fits."""
    by_id = _index(people, lambda person: map(roster.participant_number, person.ids))
    by_login = _index(people, _logins_of)
    by_name = _index(people, lambda person: person.names)
    has_site_ids = any(_site_key(work) in by_id for work in works)

    def owners(work: Work) -> set[int]:
        named = {line for key in roster.name_keys(work.name) for line in by_name.get(key, [])}
        known = set(by_id.get(_key(work.name) if work.site == sites.PLAIN else _site_key(work), []))
        if work.site == sites.MOODLE:
            # A team has its group's id, which may be a participant's too.
            known = {line for line in known if line in named or _is_unnamed(work, people[line])}
        known |= {line for login in work.logins for line in by_login.get(_key(login), [])}
        if known:
            # If the site's name for the work is another person's, it fits them both.
            return known | named if work.site in _SITES_WITH_NAMES and not known & named else known
        if has_site_ids and _site_key(work):
            return {line for line in named if not people[line].ids}  # The others are namesakes.
        return named

    return [sorted(owners(work)) for work in works]


def _matched(works: list[Work], people: dict[int, Person]) -> list[Work]:
    fits = _owners(works, people)
    handed_in = Counter(lines[0] for lines in fits if len(lines) == 1)
    possible = {line: work for work, lines in zip(works, fits) if len(lines) > 1 for line in lines}

    matched = []
    for work, lines in zip(works, fits):
        if not lines:
            matched.append(held(work, "it fits nobody on the roster", WHOSE))
        elif len(lines) > 1:
            listed = " and ".join(f"{people[line].name} (row {line + 1})" for line in lines)
            matched.append(held(work, f"it fits each of {listed} on the roster", WHOSE))
        elif handed_in[lines[0]] > 1 or lines[0] in possible:
            cause = f"{work.name} is not the only submission that fits this student"
            matched.append(held(_as_work_of(work, people[lines[0]]), cause, ONLY_ONE))
        else:
            matched.append(_as_work_of(work, people[lines[0]]))
    for person in people.values():
        if person.line not in handed_in:
            work = _as_work_of(new(person.name), person)
            if person.line in possible:
                work = held(work, f"the work of {possible[person.line].name} may be theirs", WHOSE)
            matched.append(work)
    return matched


def _index(
    people: dict[int, Person], keys_of: Callable[[Person], Iterable[str]]
) -> dict[str, list[int]]:
    """Return the lines of the people who have each key."""
    index: dict[str, list[int]] = {}
    for person in people.values():
        for key in set(map(_key, keys_of(person))) - {""}:
            index.setdefault(key, []).append(person.line)
    return index


def _key(text: str) -> str:
    """Return an id or a login without what a spreadsheet adds to a number, or takes from it."""
    text = unicodedata.normalize("NFC", text.casefold()).removeprefix("'")
    number = re.fullmatch(r"([0-9]+)(\.0+)?", text)
    return (number[1].lstrip("0") or "0") if number else text


def _logins_of(person: Person) -> list[str]:
    """Return the logins, the start of any address, and the ids that cannot be a site's number."""
    logins = person.logins + [one for one in person.ids if not one.isdecimal()]
    return logins + [login.partition("@")[0] for login in logins]


def _site_key(work: Work) -> str:
    """Return the work's id, if it is one that the site's gradebook has."""
    return _key(work.site_id) if work.site in _SITES_WITH_IDS else ""


def _is_unnamed(work: Work, person: Person) -> bool:
    """Return whether there is no name to compare, as in Moodle's blind marking."""
    return not person.names or letters(work.name + work.site_id) in map(letters, person.ids)


def _as_work_of(work: Work, person: Person) -> Work:
    if work.site in _SITES_WITH_NAMES and not roster.name_keys(work.name) & person.names:
        work = noted(work, f"handed in as {work.name}")
    site_id = work.site_id or [*person.ids, *person.logins, ""][0]
    return work._replace(name=person.name, site_id=site_id, line=person.line)
