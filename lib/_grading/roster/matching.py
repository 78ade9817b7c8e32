"""Gives each person on the roster their work: by id or login, or else by a whole name."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path

from ..._base.records import NamedTuple
from ..collect import sites
from ..collect.sites import SITES
from ..collect.submissions import Work, doubted, new, noted
from ..hold_reasons import OWNER, SEVERAL
from ..sources import letters
from . import class_list as roster
from .class_list import Person

# A line of the report: a person on the roster, or else work under the name that it came with.
Row = NamedTuple(
    "Row",
    [
        ("name", str),
        ("site_id", str),  # The course site's or, failing that, the roster's.
        ("line", "int | None"),  # The number of the person's row in the roster's table.
        ("labels", list[str]),  # Every name, id and login that it is known by.
        ("works", list[Work]),  # Those that fit this row alone.
        ("shared", list[Work]),  # Those that fit another person too.
        ("notes", list[str]),
    ],
)


def rows(works: list[Work], people: list[Person] | None) -> list[Row]:
    """Return a row for everyone on the roster, and for all other work, sorted by name."""
    found = _by_name(works) if people is None else _matched(works, people)
    names = Counter(row.name for row in found)
    for at, row in enumerate(found):
        if names[row.name] > 1:
            which = f"id {row.site_id}: " if row.site_id else ""
            found[at] = row._replace(notes=[*row.notes, f"{which}another row has the same name"])
    return sorted(found, key=lambda row: (row.name.casefold(), row.name, row.site_id))


def count_fitting(works: list[Work], people: list[Person]) -> int:
    """Return how many of the works fit just one of the people."""
    return sum(len(owners) == 1 for owners in _owners(works, {one.line: one for one in people}))


def work_of(row: Row, named: Work | None, claimed: set[Path]) -> Work:
    """Return a row's work, with any doubt about whose it is.

    `named` is the work that a decision gives it. `claimed` has the first entry of each such work.
    """
    shared = [work for work in row.shared if work.entries[0] not in claimed]
    work = named or (row.works[0] if row.works else new(row.name, sites.PLAIN))
    work = work._replace(notes=work.notes + row.notes)
    others = " and ".join(title(one) for one in row.works + shared if one.entries != work.entries)
    if named:
        work = work._replace(doubts=[doubt for doubt in work.doubts if doubt.kind != OWNER])
        return noted(work, f"set aside: {others}") if others else work
    if others and row.works:
        return doubted(work, SEVERAL, f"{title(work)} was run, but {others} may be theirs too")
    return doubted(work, SEVERAL, f"{others} may be theirs") if others else work


def is_stray(row: Row) -> bool:
    """Return whether a row stands only for work whose owner is not known."""
    return row.line is None and any(doubt.kind == OWNER for doubt in row.works[0].doubts)


def title(work: Work) -> str:
    """Return a name that tells a work from all the others in its download."""
    if work.site == sites.PLAIN:
        return work.entries[0].name
    return work.name if work.site_id in ("", work.name) else f"{work.name} ({work.site_id})"


def _by_name(works: list[Work]) -> list[Row]:
    """Return a row for each name and id. s1/ and s1.zip are two works of one student."""
    alike: dict[tuple[str, str], list[Work]] = {}
    for work in works:
        alike.setdefault((work.name, work.site_id), []).append(work)
    return [
        Row(name, site_id, None, _labels([], own), own, [], [])
        for (name, site_id), own in alike.items()
    ]


def _labels(own_labels: list[str], works: list[Work]) -> list[str]:
    of_works = [label for work in works for label in (work.name, work.site_id, *work.logins)]
    return list(dict.fromkeys(filter(None, own_labels + of_works)))


def _owners(works: list[Work], people: dict[int, Person]) -> list[list[int]]:
    """Return for each work the lines of the people whom it fits."""
    by_id = _index(people, lambda person: map(roster.participant_number, person.ids))
    by_login = _index(people, _logins_of)
    by_name = _index(people, lambda person: person.names)
    has_site_ids = any(_site_key(work) in by_id for work in works)

    def owners(work: Work) -> set[int]:
        named = {line for one in roster.name_keys(work.name) for line in by_name.get(one, [])}
        known = set(by_id.get(key(work.name) if work.site == sites.PLAIN else _site_key(work), []))
        if work.site == sites.MOODLE:
            # A team has its group's id, which may be a participant's too.
            known = {line for line in known if line in named or _is_unnamed(work, people[line])}
        known |= {line for login in work.logins for line in by_login.get(key(login), [])}
        if known and SITES[work.site].has_names and known.isdisjoint(named):
            return known | named  # If the site's name for it is another person's, it fits both.
        if known:
            return known
        if has_site_ids and _site_key(work):
            return {line for line in named if not people[line].ids}  # The others are namesakes.
        return named

    return [sorted(owners(work)) for work in works]


def _matched(works: list[Work], people: list[Person]) -> list[Row]:
    by_line = {person.line: person for person in people}
    owners = _owners(works, by_line)
    # GitHub Classroom may make a student's repository twice, and adds -1 to the second's name.
    of_name = {work.name: lines for work, lines in zip(works, owners) if work.site == sites.PLAIN}
    fits = [
        (work, lines or of_name.get(re.sub(r"-[0-9]$", "", work.name), []))
        for work, lines in zip(works, owners)
    ]
    strays = []
    for work, lines in fits:
        if not lines:
            strays.append(doubted(work, OWNER, "it fits nobody on the roster"))
        elif len(lines) > 1:
            listed = " and ".join(f"{by_line[line].name} (row {line + 1})" for line in lines)
            strays.append(doubted(work, OWNER, f"it fits each of {listed} on the roster"))
    found = [row for stray in strays for row in _by_name([stray])]
    for person in people:
        own = [_as_work_of(work, person) for work, lines in fits if lines == [person.line]]
        shared = [work for work, lines in fits if person.line in lines and len(lines) > 1]
        known_as = [*person.ids, *person.logins]
        site_id = next(filter(None, [*(work.site_id for work in own), *known_as]), "")
        labels = _labels([person.name, *known_as], own)
        found.append(Row(person.name, site_id, person.line, labels, own, shared, []))
    return found


def _index(
    people: dict[int, Person], keys_of: Callable[[Person], Iterable[str]]
) -> dict[str, list[int]]:
    """Return the lines of the people who have each key."""
    index: dict[str, list[int]] = {}
    for person in people.values():
        for one in set(map(key, keys_of(person))) - {""}:
            index.setdefault(one, []).append(person.line)
    return index


def key(text: str) -> str:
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
    return key(work.site_id) if SITES[work.site].has_ids else ""


def _is_unnamed(work: Work, person: Person) -> bool:
    """Return whether there is no name to compare, as in Moodle's blind marking."""
    return not person.names or letters(work.name + work.site_id) in map(letters, person.ids)


def _as_work_of(work: Work, person: Person) -> Work:
    if SITES[work.site].has_names and not roster.name_keys(work.name) & person.names:
        return noted(work, f"handed in as {work.name}")
    return work
