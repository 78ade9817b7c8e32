"""Finds each student's work in a class's folder or archive, and warns of whatever it leaves out.

The whole download has one layout: a course site's, or else a folder, a git repository or an archive
for each student.
"""

from __future__ import annotations

import os
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..._cli import command, printable
from .. import sources
from ..hold_reasons import LEFT_OUT, OWNER
from ..running import folders
from . import archives, canvas, dates, gradescope, repositories, sites
from .sites import Entry
from .submissions import Attempt, Work, doubted, new, noted

_LARGEST_CLASS = 16 << 30  # Bytes, once unpacked.
_SITES_OWN = ("index.html", gradescope.METADATA)


@contextmanager
def opened(source: Path, program: str) -> Iterator[list[Work]]:
    """Yield each student's work."""
    if repositories.is_bare(source):
        raise ValueError(
            f"{source}: is one repository; give --class the folder that holds them all"
        )
    if not source.is_file():
        yield _students(_without_wrapper(source, None), source, program)
        return
    with folders.temporary("phase-grade-") as parent:
        folder = parent / "class"
        try:
            left_out = archives.unpack(source, folder, _LARGEST_CLASS)
        except ValueError as error:
            raise ValueError(f"{source}: {error}") from None
        works = _students(_without_wrapper(folder, archives.stem(source.name)), source, program)
        yield _with_losses(works, left_out, folder, source)


def has_dates(work: Work) -> bool:
    """Return whether anything in the work can be compared with a deadline."""
    return bool(work.repository) or any(one.date or one.time for one in work.attempts)


def _with_losses(works: list[Work], lost: list[str], folder: Path, source: Path) -> list[Work]:
    """Give the work a doubt for each entry of its folder that was not unpacked. Warn of others."""
    owned = set()
    marked = []
    for work in works:
        names = [name for name in lost if set(work.entries) & set((folder / name).parents)]
        owned.update(names)
        if own := list(filter(sources.is_own, names)):
            work = doubted(work, LEFT_OUT, f"left out {sources.list_briefly(own)}")
        marked.append(work)
    if others := ", ".join(name for name in lost if name not in owned):
        command.say(f"{source}: left out, as they lead to no file in it: {others}")
    return marked


def _listing(folder: Path) -> list[Path]:
    """Return a class folder's entries, without hidden files."""
    # A student who has only one name may be given "." as the first. That entry only looks hidden.
    dotted = [path for path in folder.glob(".[!_]*") if sites.fits_any_site(path)]
    paths = sorted(dotted) + folders.visible(folder)
    return [path for path in paths if path.name not in _SITES_OWN]


def _without_wrapper(folder: Path, archive_name: str | None) -> Path:
    """Return the one folder in `folder`, if that is clearly the class and not a lone student."""
    paths = _listing(folder)
    if len(paths) != 1 or not paths[0].is_dir() or sites.fits_any_site(paths[0]):
        return folder
    inner = _listing(paths[0])
    holds_class = sites.layout(inner) != sites.PLAIN or sum(map(_is_repository, inner)) > 1
    return paths[0] if holds_class or paths[0].name == archive_name else folder


def _is_repository(path: Path) -> bool:
    return repositories.git_folder(path) is not None


def _students(folder: Path, source: Path, program: str) -> list[Work]:
    paths = _listing(folder)
    site = sites.layout(paths)
    if site == sites.GRADESCOPE and not (folder / gradescope.METADATA).is_file():
        site = sites.PLAIN
    entries = sites.entries(site, paths)
    others = sorted(set(paths) - {entry.path for entry in entries})
    packed = [path for path in others if path.is_dir() or archives.is_archive(path)]
    loose = [path for path in others if path not in packed]
    if not entries and not packed:
        cause = "each student needs a folder or an archive in it, or a course site's file names"
        names = printable.clip(", ".join(path.name for path in loose), 60)
        only = f"; it holds only {names}" if loose else ""
        raise ValueError(f"{source}: no submissions: {cause}{only}")

    if site == sites.GRADESCOPE:
        works = _from_gradescope(folder, entries)
    else:
        works = _from_site(site, entries, program)
    strays = [path for path in loose if sources.is_source(path.name)]
    if site == sites.PLAIN:
        works = _from_plain(packed)
    else:
        strays += packed
    cause = f"its name does not fit the download's {site} layout"
    works += [doubted(work, OWNER, cause) for work in _from_plain(strays)]
    if names := ", ".join(path.name for path in loose if path not in strays):
        command.say(f"{source}: left out, as no student's folder or archive: {names}")

    if len(works) == 1 and _could_be_a_class(works[0]):
        command.say(
            f"{source}: ambiguous: everything is taken as the work of one student, "
            f"{works[0].name}; if that is wrong, give --class a folder with a subfolder for each"
        )
    return [work._replace(name=_as_written(work.name)) for work in works]


def _as_written(name: str) -> str:
    """Return a name from the file system with its accents whole, whatever the locale."""
    with suppress(UnicodeError):
        name = name.encode(errors="surrogateescape").decode()
    return unicodedata.normalize("NFC", name)  # macOS stores an accent apart from its letter.


def _could_be_a_class(work: Work) -> bool:
    """Return whether one student's work is made of several folders or archives."""
    if work.repository or not work.attempts:
        return False
    parts = work.attempts[0].parts
    paths = folders.visible(parts[""]) if "" in parts else list(parts.values())
    return sum(path.is_dir() or archives.is_archive(path) for path in paths) > 1


def _from_plain(paths: list[Path]) -> list[Work]:
    """Return a student for each folder, repository and archive."""
    names = [
        path.name.removesuffix(".git") if path.is_dir() else archives.stem(path.name)
        for path in paths
    ]
    # GitHub Classroom's clones are named ASSIGNMENT-LOGIN, and RepoBee's LOGIN-ASSIGNMENT.
    prefix = _shared_prefix(names, "-")
    reversed_suffix = _shared_prefix([name[::-1] for name in names], "-")
    has_repositories = any(map(_is_repository, paths))
    works = []
    for name, path in zip(names, paths):
        before_suffix = [login[::-1] for login in _logins(name[::-1], reversed_suffix, "-")[1:]]
        work = new(name, sites.PLAIN)._replace(
            logins=_logins(name, prefix, "-") + before_suffix,
            entries=[path],
            attempts=[Attempt({"" if path.is_dir() else path.name: path}, "", None)],
            repository=repositories.git_folder(path),
        )
        if has_repositories and not work.repository:
            work = work._replace(why_undated="it is no git repository, so it has no date")
        works.append(work)
    return works


def _shared_prefix(names: list[str], separator: str) -> str:
    """Return the longest start that ends in the separator, and that most of the names have."""
    starts = Counter(
        name[: at + 1] for name in names for at, char in enumerate(name) if char == separator
    )
    shared = [start for start, count in starts.items() if count > max(len(names) / 2, 1)]
    return max(shared, key=len, default="")


def _logins(name: str, prefix: str, separator: str) -> list[str]:
    """Return the name, and what follows each part of the prefix. Logins too may start alike."""
    cuts = [at + 1 for at, char in enumerate(prefix) if char == separator]
    return [name] + [name[cut:] for cut in cuts if name.startswith(prefix[:cut])]


def _from_gradescope(folder: Path, entries: list[Entry]) -> list[Work]:
    """Return the work once for each person who is named on a submission."""
    submissions = gradescope.submissions(folder)
    works = []
    for entry in entries:
        people, time = submissions.get(entry.name, gradescope.Submission([], None))
        work = new(entry.name, sites.GRADESCOPE, entry.site_id)._replace(
            entries=[entry.path],
            attempts=[Attempt({"": entry.path}, "", time)],
            why_undated="" if time else f"{gradescope.METADATA} gives it no date",
        )
        if not people:
            works.append(doubted(work, OWNER, f"{gradescope.METADATA} does not say whose it is"))
        for person in people:
            logins = [person[key] for key in ("sid", "email") if person.get(key)]
            works.append(work._replace(name=person.get("name") or entry.name, logins=logins))
    return works


def _from_site(site: str, entries: list[Entry], program: str) -> list[Work]:
    by_student: dict[tuple[str, str], list[Entry]] = {}
    for entry in entries:
        by_student.setdefault((entry.name, entry.site_id), []).append(entry)
    names_of_id = Counter(site_id for _, site_id in by_student)
    title = _blackboard_title([name for name, _ in by_student]) if site == sites.BLACKBOARD else ""

    works = []
    for (name, site_id), own in by_student.items():
        work = new(name, site, site_id)
        if site == sites.BLACKBOARD:
            login = name.removeprefix(title)
            work = new(login, site, login)._replace(logins=_logins(name, title, "_"))
        if site == sites.BRIGHTSPACE and " - " in name:
            login, _, full_name = name.partition(" - ")
            if " " not in login:
                work = work._replace(name=full_name, logins=[login])
        work = work._replace(entries=[entry.path for entry in own])
        if site_id and names_of_id[site_id] > 1:
            work = doubted(work, OWNER, "another entry has the same id")
        if any(entry.is_late for entry in own):
            work = noted(work, "late")._replace(
                why_undated="Canvas calls it late, and gives no date"
            )

        files = [entry for entry in own if not entry.is_text]
        if not files:
            work = doubted(work, LEFT_OUT, "no file, only a text entry or a link")
        elif site == sites.CANVAS:
            work = canvas.with_files(work, files, program)
        else:
            work = _with_attempts(work, files)
        works.append(work)
    return works


def _blackboard_title(names: list[str]) -> str:
    """Return the TITLE_ with which every TITLE_LOGIN starts."""
    shared = os.path.commonprefix(names)
    return shared[: shared.rfind("_") + 1]


def _with_attempts(work: Work, entries: list[Entry]) -> Work:
    """Return the work with an attempt for each date."""
    attempts: dict[str, Attempt] = {}
    for entry in entries:
        date = entry.upload
        attempt = attempts.setdefault(date, Attempt({}, date, dates.parse(date)))
        if entry.file in attempt.parts or (attempt.parts and "" in (entry.file, *attempt.parts)):
            work = doubted(work, LEFT_OUT, f"{entry.path.name} is a second entry for its attempt")
        else:
            attempt.parts[entry.file] = entry.path
        if date and attempt.time is None:
            work = work._replace(why_undated=f"cannot read the date {date}")
    return work._replace(attempts=list(attempts.values()))
