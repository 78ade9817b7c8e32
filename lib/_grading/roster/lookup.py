"""The names by which the instructor points to a row, or to an entry of the download."""

from __future__ import annotations

from fnmatch import fnmatchcase

from .. import sources
from ..collect.submissions import Work
from . import class_list as roster
from .matching import Row, key, title


def is_chosen(row: Row, patterns: list[str]) -> bool:
    """Return whether a row's name, id or login fits a shell pattern, in any letter case."""
    labels = [label.casefold() for label in row.labels]
    folded = [pattern.casefold() for pattern in patterns]
    return any(one == label or fnmatchcase(label, one) for one in folded for label in labels)


def row_named(rows: list[Row], name: str) -> int:
    """Return the place of the one row that has this name, id or login, or raise ValueError."""
    places = _rows_named(rows, name)
    if not places:
        raise ValueError(f"no student has the name, id or login '{name}'")
    if len(places) > 1:
        labels = " or ".join(label_of(rows, rows[at]) for at in places)
        raise ValueError(f"'{name}' fits several students; write {labels}")
    return places[0]


def label_of(rows: list[Row], row: Row) -> str:
    """Return a name that row_named() takes for this row, and for no other."""
    own = (label for label in row.labels if len(_rows_named(rows, label)) == 1)
    return next(own, _last_resort(row))


def _rows_named(rows: list[Row], name: str) -> list[int]:
    wanted, whole_name = key(name), roster.name_keys(name)
    exact = [
        at for at, row in enumerate(rows) if wanted in map(key, [*row.labels, _last_resort(row)])
    ]
    return exact or [at for at, row in enumerate(rows) if whole_name & roster.name_keys(row.name)]


def _last_resort(row: Row) -> str:
    """Return a name for a row that shares all its others with a namesake."""
    where = title(row.works[0]) if row.line is None else f"row {row.line + 1}"
    return f"{row.name} ({where})"


def work_named(works: list[Work], name: str) -> Work:
    """Return the one work that has this name, or raise ValueError.

    The name of a folder or a file in the download also picks the attempt that it is part of.
    """
    wanted = key(name.rstrip("/\\"))
    for work in works:
        for entry in work.entries:
            if key(entry.name) == wanted:
                attempts = [one for one in work.attempts if entry in one.parts.values()]
                if work.attempts and not attempts:
                    raise ValueError(
                        f"'{name}' is no part of an attempt; write {title(work)} for the work"
                    )
                return work._replace(attempts=attempts)
    # Partners on Gradescope have the same entry.
    found = {
        work.entries[0]: work
        for work in works
        if wanted in map(key, [work.name, work.site_id, title(work), *work.logins])
    }
    if not found:
        raise ValueError(f"the download has no entry '{name}'")
    if len(found) > 1:
        titles = sources.list_briefly(list(map(title, found.values())))
        raise ValueError(f"'{name}' fits several entries; write one of {titles}")
    return found.popitem()[1]
