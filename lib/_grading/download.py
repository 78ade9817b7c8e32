"""Works out who is in a class's folder or archive. Whatever it leaves out, it names."""

from __future__ import annotations

import tempfile
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .._cli import command, printable
from . import archives, folders, sites
from .sites import Entry, Work

_LARGEST_CLASS = 16 << 30  # Bytes, once unpacked.


@contextmanager
def opened(source: Path, wanted: list[str]) -> Iterator[list[Work]]:
    """Yield each student's work, sorted by name. `wanted` has the files that the command names."""
    if not source.is_file():
        yield _students(_without_wrapper(source, None), source, wanted)
        return
    with tempfile.TemporaryDirectory(prefix="phase-grade-") as parent:
        folder = Path(parent, "class")
        try:
            outside = archives.unpack(source, folder, _LARGEST_CLASS)
        except ValueError as error:
            raise ValueError(f"{source}: {error}") from None
        if outside:
            command.say(f"{source}: left out, as they lead outside it: {', '.join(outside)}")
        yield _students(_without_wrapper(folder, archives.stem(source.name)), source, wanted)


def _listing(folder: Path) -> list[Path]:
    """Return a class folder's entries. A student with one name may have "." for the other."""
    dotted = [path for path in folder.glob(".[!_]*") if sites.read_name(path)]
    return sorted(dotted) + folders.visible(folder)


def _without_wrapper(folder: Path, archive_name: str | None) -> Path:
    """Return the one folder in `folder`, if that is clearly the class and not a lone student."""
    paths = _listing(folder)
    if len(paths) != 1 or not paths[0].is_dir() or sites.read_name(paths[0]):
        return folder
    holds_download = any(map(sites.read_name, _listing(paths[0])))
    return paths[0] if holds_download or paths[0].name == archive_name else folder


def _students(folder: Path, source: Path, wanted: list[str]) -> list[Work]:
    by_student: dict[tuple[str, str], list[Entry]] = {}
    plain, loose = [], []
    for path in _listing(folder):
        if entry := sites.read_name(path):
            by_student.setdefault((entry.site, entry.site_id), []).append(entry)
        elif path.is_dir() or archives.is_archive(path):
            plain.append(path)
        else:
            loose.append(path.name)

    layouts = sorted({site for site, _ in by_student})
    if sites.BRIGHTSPACE in layouts and "index.html" in loose:
        loose.remove("index.html")
    if not by_student and not plain:
        cause = "each student needs a folder or an archive in it, or a course site's file names"
        only = f"; it holds only {printable.clip(', '.join(loose), 60)}" if loose else ""
        raise ValueError(f"{source}: no submissions: {cause}{only}")
    if loose:
        command.say(f"{source}: left out, as no student's folder or archive: {', '.join(loose)}")
    if plain:
        layouts.append("plain")
    if len(layouts) > 1:
        command.say(f"{source}: mixes {' and '.join(layouts)} names; a student may have two rows")

    found = [work for group in by_student.values() for work in _from_site(group, wanted)]
    found += _from_plain(plain)
    if len(found) == 1 and _could_be_a_class(found[0]):
        command.say(
            f"{source}: ambiguous: everything is taken as the work of one student, "
            f"{found[0].name}; if that is wrong, give --class a folder with a subfolder for each"
        )
    return _in_order(found)


def _could_be_a_class(work: Work) -> bool:
    """Return whether one student's work is made of several folders or archives."""
    paths = folders.visible(work.parts[""]) if "" in work.parts else list(work.parts.values())
    return sum(path.is_dir() or archives.is_archive(path) for path in paths) > 1


def _from_site(entries: list[Entry], wanted: list[str]) -> list[Work]:
    """Return the work under one id. Should it bear several names, each gets a row."""
    names = sorted({entry.name for entry in entries})
    found = []
    for name in names:
        work = sites.work_of([entry for entry in entries if entry.name == name], wanted)
        if len(names) > 1:
            work.notes.append("ambiguous: another row has the same id")
        found.append(work)
    return found


def _from_plain(paths: list[Path]) -> list[Work]:
    """Return a student for each folder and archive. If two share a name, both are graded."""
    names = [path.name if path.is_dir() else archives.stem(path.name) for path in paths]
    found = []
    for name, path in zip(names, paths):
        parts = {"" if path.is_dir() else path.name: path}
        work = Work(name, "", parts, notes=[], if_absent=[], problem=None)
        if names.count(name) > 1:
            note = f"ambiguous: {names.count(name)} submissions are named {name}"
            work = work._replace(name=path.name, notes=[note])
        found.append(work)
    return found


def _in_order(found: list[Work]) -> list[Work]:
    """Return the students sorted. macOS stores an accent apart from its letter; they are joined."""
    found = [work._replace(name=unicodedata.normalize("NFC", work.name)) for work in found]
    rows = Counter(work.name for work in found)
    for work in found:
        if rows[work.name] > 1:
            note = "another row has the same name"
            work.notes.append(f"id {work.site_id}: {note}" if work.site_id else note)
    return sorted(found, key=lambda work: (work.name.casefold(), work.name, work.site_id))
