"""Finds each student's work in a class's folder or archive, and warns of whatever it leaves out.

The whole download has one layout: a course site's, or else a folder, a git repository or an archive
for each student.
"""

from __future__ import annotations

import os
import tempfile
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from ..._cli import command, printable
from .. import sources
from ..running import folders
from . import archives, canvas, dates, gradescope, repositories, sites
from .sites import Entry
from .work import ONLY_ONE, READ_IT, WHEN, WHOSE, Upload, Work, held, new, noted

_LARGEST_CLASS = 16 << 30  # Bytes, once unpacked.
_SITES_OWN = ("index.html", gradescope.METADATA)


@contextmanager
def opened(source: Path, program: str, due: datetime | None) -> Iterator[list[Work]]:
    """Yield each student's work, without the attempts that a site dates after `due`."""
    if repositories.is_bare(source):
        raise ValueError(
            f"{source}: is one repository; give --class the folder that holds them all"
        )
    if not source.is_file():
        yield _students(_without_wrapper(source, None), source, program, due)
        return
    with tempfile.TemporaryDirectory(prefix="phase-grade-") as parent:
        folder = Path(parent, "class")
        try:
            left_out = archives.unpack(source, folder, _LARGEST_CLASS)
        except ValueError as error:
            raise ValueError(f"{source}: {error}") from None
        works = _students(
            _without_wrapper(folder, archives.stem(source.name)), source, program, due
        )
        lost = [name for name in left_out if name != archives.TOP]
        yield _with_losses(works, lost, folder, source)


def _with_losses(works: list[Work], lost: list[str], folder: Path, source: Path) -> list[Work]:
    """Give the work a doubt for each entry of its folder that was not unpacked. Warn of others."""
    owned = set()
    marked = []
    for work in works:
        parts = {path for upload in work.uploads for path in upload.parts.values()}
        names = [name for name in lost if parts.intersection((folder / name).parents)]
        owned.update(names)
        if names:
            doubt = f"left out {printable.clip(', '.join(names), 100)}"
            work = noted(work, doubt)._replace(doubts=[*work.doubts, doubt])
        marked.append(work)
    if others := ", ".join(name for name in lost if name not in owned):
        command.say(f"{source}: left out, as they lead to no file in it: {others}")
    return marked


def _listing(folder: Path) -> list[Path]:
    """Return a class folder's entries, without hidden files."""
    # A student who has only one name may be given "." as the first. That entry only looks hidden.
    dotted = [path for path in folder.glob(".[!_]*") if sites.is_sites(path)]
    paths = sorted(dotted) + folders.visible(folder)
    return [path for path in paths if path.name not in _SITES_OWN]


def _without_wrapper(folder: Path, archive_name: str | None) -> Path:
    """Return the one folder in `folder`, if that is clearly the class and not a lone student."""
    paths = _listing(folder)
    if len(paths) != 1 or not paths[0].is_dir() or sites.is_sites(paths[0]):
        return folder
    inner = _listing(paths[0])
    holds_class = sites.layout(inner) != sites.PLAIN or sum(map(_is_repository, inner)) > 1
    return paths[0] if holds_class or paths[0].name == archive_name else folder


def _is_repository(path: Path) -> bool:
    return repositories.git_folder(path) is not None


def _students(folder: Path, source: Path, program: str, due: datetime | None) -> list[Work]:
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
        works = _from_gradescope(folder, entries, due)
    else:
        works = _from_site(site, entries, program, due)
    strays = [path for path in loose if sources.is_source(path.name)]
    if site == sites.PLAIN:
        works = _from_plain(packed)
    else:
        strays += packed
    cause = f"its name does not fit the download's {site} layout"
    works += [held(work, cause, WHOSE) for work in _from_plain(strays)]
    if names := ", ".join(path.name for path in loose if path not in strays):
        command.say(f"{source}: left out, as no student's folder or archive: {names}")

    if len(works) == 1 and _could_be_a_class(works[0]):
        command.say(
            f"{source}: ambiguous: everything is taken as the work of one student, "
            f"{works[0].name}; if that is wrong, give --class a folder with a subfolder for each"
        )
    if due and site in (sites.PLAIN, sites.MOODLE, sites.CANVAS):
        works = _without_dates(works, source)
    return [work._replace(name=_as_written(work.name)) for work in works]


def _as_written(name: str) -> str:
    """Return a name from the file system with its accents whole, whatever the locale."""
    with suppress(UnicodeError):
        name = name.encode(errors="surrogateescape").decode()
    return unicodedata.normalize("NFC", name)  # macOS stores an accent apart from its letter.


def _could_be_a_class(work: Work) -> bool:
    """Return whether one student's work is made of several folders or archives."""
    if work.repository or not work.uploads:
        return False
    parts = work.uploads[0].parts
    paths = folders.visible(parts[""]) if "" in parts else list(parts.values())
    return sum(path.is_dir() or archives.is_archive(path) for path in paths) > 1


def _without_dates(works: list[Work], source: Path) -> list[Work]:
    """Hold the work that has no date, if it is among repositories. Otherwise warn of --due."""
    if not any(work.repository for work in works):
        command.say(f"{source}: --due cannot be applied, as nothing in it has a date")
        return works
    cause = "it is no git repository, so it has no date to compare with --due"
    return [work if work.repository else held(work, cause, WHEN) for work in works]


def _from_plain(paths: list[Path]) -> list[Work]:
    """Return a student for each folder, repository and archive."""
    names = [
        path.name.removesuffix(".git") if path.is_dir() else archives.stem(path.name)
        for path in paths
    ]
    prefix = _shared_prefix(names, "-")  # GitHub Classroom's clones are named ASSIGNMENT-LOGIN.
    works = []
    for name, path in zip(names, paths):
        work = new(name, sites.PLAIN)._replace(
            logins=_logins(name, prefix, "-"),
            uploads=[Upload({"" if path.is_dir() else path.name: path}, "")],
            repository=repositories.git_folder(path),
        )
        if names.count(name) > 1:
            cause = f"ambiguous: {names.count(name)} submissions are named {name}"
            work = held(work._replace(name=path.name), cause, ONLY_ONE)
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


def _from_gradescope(folder: Path, entries: list[Entry], due: datetime | None) -> list[Work]:
    """Return a row for each person who is named on a submission."""
    submissions = gradescope.submissions(folder)
    works = []
    for entry in entries:
        people, time = submissions.get(entry.name, gradescope.Submission([], None))
        work = new(entry.name, sites.GRADESCOPE, entry.site_id)
        work = work._replace(uploads=[Upload({"": entry.path}, "")])
        if due and (time is None or time > due):
            work = held(work, "the export has no attempt that is dated before --due", WHEN)
        if not people:
            works.append(held(work, f"{gradescope.METADATA} does not say whose it is", WHOSE))
        for person in people:
            logins = [person[key] for key in ("sid", "email") if person.get(key)]
            works.append(work._replace(name=person.get("name") or entry.name, logins=logins))
    return works


def _from_site(site: str, entries: list[Entry], program: str, due: datetime | None) -> list[Work]:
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
        if site_id and names_of_id[site_id] > 1:
            work = held(work, "ambiguous: another row has the same id", WHOSE)
        if any(entry.is_late for entry in own):
            work = noted(work, "late")
            if due:
                work = held(work, "Canvas calls it late, and gives no date", WHEN)

        files = [entry for entry in own if not entry.is_text]
        if not files:
            work = held(work, "no file, only a text entry or a link", READ_IT)
        elif site == sites.CANVAS:
            work = canvas.with_files(work, files, program)
        else:
            work = _with_attempts(work, files, due)
        works.append(work)
    return works


def _blackboard_title(names: list[str]) -> str:
    """Return the TITLE_ with which every TITLE_LOGIN starts."""
    shared = os.path.commonprefix(names)
    return shared[: shared.rfind("_") + 1]


def _with_attempts(work: Work, entries: list[Entry], due: datetime | None) -> Work:
    """Return the work with its attempts, the latest first."""
    uploads: dict[str, Upload] = {}
    for entry in entries:
        parts = uploads.setdefault(entry.upload, Upload({}, entry.upload)).parts
        if entry.file in parts or (parts and "" in (entry.file, *parts)):
            cause = f"ambiguous: {entry.path.name} is not the only entry for its attempt"
            return held(work, cause, ONLY_ONE)
        parts[entry.file] = entry.path

    times = {date: time for date in uploads if (time := dates.parse(date))}
    unread = [date for date in uploads if date and date not in times]
    if due and unread:
        work = held(work, f"cannot read the date {unread[0]}, to compare it with --due", WHEN)
    if len(times) < len(uploads):
        return work._replace(uploads=list(uploads.values()), is_ordered=len(uploads) == 1)
    # A site's dates have no time zone, so they are taken to be in that of --due.
    in_time = [date for date in times if not due or times[date] <= due.replace(tzinfo=None)]
    if len(in_time) < len(times):
        work = noted(work, f"later work exists, of {max(times, key=times.__getitem__)}")
    in_time.sort(key=times.__getitem__, reverse=True)
    is_ordered = len({times[date] for date in in_time}) == len(in_time)
    return work._replace(uploads=[uploads[date] for date in in_time], is_ordered=is_ordered)
