"""Finds each student's work in a class's folder or archive, and warns of whatever it leaves out.

A plain download has a folder or an archive for each student. The course sites name their entries
like this:

    Canvas       NAME_USERID_FILEID_phase2.py
    Moodle       FULL NAME_ID_assignsubmission_file/
    Brightspace  ID-ID - FULL NAME - Jul 9, 2017 1130 PM/
"""

from __future__ import annotations

import re
import tempfile
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from fnmatch import fnmatch
from pathlib import Path

from ..._base.records import NamedTuple
from ..._cli import command, printable
from ..running import folders
from . import archives

_LARGEST_CLASS = 16 << 30  # Bytes, once unpacked.

_CANVAS, _MOODLE, _BRIGHTSPACE = "Canvas", "Moodle", "Brightspace"

# `detail` tells one student's entries apart. It is Canvas's file id, Moodle's kind of submission,
# or Brightspace's date. Moodle and Brightspace can also be set to give files in place of folders,
# and the name that the student gave then comes last.
_PATTERNS = {
    _MOODLE: r"(?P<name>.+?)_(?P<id>\d+)_assignsubmission_(?P<detail>[a-z]+)(_(?P<file>.*))?",
    _BRIGHTSPACE: r"(?P<id>\d+-\d+) - (?P<name>.+?) - "
    r"(?P<detail>[^-]*\d{4}[^-]*?)( - (?P<file>.+))?",
    _CANVAS: r"(?P<name>.+?)_(?P<late>(LATE|late)_)?(?P<id>\d+)_"
    r"((?P<detail>\d+)_(?P<file>.+)|(text|link)\.html)",
}
# Canvas numbers a name that is uploaded again: phase2-1.py, or a3.tar-1.gz.
_RESUBMITTED = re.compile(r"(?P<stem>.*[^.].*)-\d+(?P<suffix>(\.[A-Za-z]\w*|\.7z)*)")
_COMPILED = (".c", ".cc", ".cpp", ".go", ".java")  # A build may take every such file that it finds.

# A folder or a file of the download.
_Entry = NamedTuple(
    "_Entry",
    [
        ("path", Path),
        ("site", str),
        ("name", str),
        ("site_id", str),
        ("detail", str),
        ("file", str),  # The name that the student gave it; empty for a folder.
        ("is_late", bool),
    ],
)

# What one student handed in.
Work = NamedTuple(
    "Work",
    [
        ("name", str),
        ("site_id", str),
        ("parts", dict[str, Path]),  # By name in the private copy. "" is the whole folder.
        ("notes", list[str]),
        ("problem", "str | None"),  # Why it cannot be graded.
    ],
)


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


def _site_entry(path: Path) -> _Entry | None:
    """Return what a site's name for a folder or a file says, or None if it is no site's."""
    for site, pattern in _PATTERNS.items():
        match = re.fullmatch(pattern, path.name)
        if not match:
            continue
        fields = match.groupdict("")
        name, site_id, detail, file = (fields[key] for key in ("name", "id", "detail", "file"))
        should_be_folder = site != _CANVAS and not file
        if path.is_dir() == should_be_folder and file not in (".", ".."):
            return _Entry(path, site, name, site_id, detail, file, bool(fields.get("late")))
    return None


def _listing(folder: Path) -> list[Path]:
    """Return a class folder's entries, without hidden files."""
    # A student who has only one name may be given "." as the first. That entry only looks hidden.
    dotted = [path for path in folder.glob(".[!_]*") if _site_entry(path)]
    return sorted(dotted) + folders.visible(folder)


def _without_wrapper(folder: Path, archive_name: str | None) -> Path:
    """Return the one folder in `folder`, if that is clearly the class and not a lone student."""
    paths = _listing(folder)
    if len(paths) != 1 or not paths[0].is_dir() or _site_entry(paths[0]):
        return folder
    holds_download = any(map(_site_entry, _listing(paths[0])))
    return paths[0] if holds_download or paths[0].name == archive_name else folder


def _students(folder: Path, source: Path, wanted: list[str]) -> list[Work]:
    by_student: dict[tuple[str, str], list[_Entry]] = {}
    plain, loose = [], []
    for path in _listing(folder):
        if entry := _site_entry(path):
            by_student.setdefault((entry.site, entry.site_id), []).append(entry)
        elif path.is_dir() or archives.is_archive(path):
            plain.append(path)
        else:
            loose.append(path.name)

    layouts = sorted({site for site, _ in by_student})
    if _BRIGHTSPACE in layouts and "index.html" in loose:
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


def _from_site(entries: list[_Entry], wanted: list[str]) -> list[Work]:
    """Return the work under one id. Should it bear several names, each gets a row."""
    names = sorted({entry.name for entry in entries})
    found = []
    for name in names:
        work = _work_of([entry for entry in entries if entry.name == name], wanted)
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
        work = Work(name, "", parts, notes=[], problem=None)
        if names.count(name) > 1:
            note = f"ambiguous: {names.count(name)} submissions are named {name}"
            work = work._replace(name=path.name, notes=[note])
        found.append(work)
    return found


def _in_order(found: list[Work]) -> list[Work]:
    """Return the students sorted by name, with a note on any who share one."""
    # macOS stores an accent apart from its letter, and NFC joins the two.
    found = [work._replace(name=unicodedata.normalize("NFC", work.name)) for work in found]
    rows = Counter(work.name for work in found)
    for work in found:
        if rows[work.name] > 1:
            note = "another row has the same name"
            work.notes.append(f"id {work.site_id}: {note}" if work.site_id else note)
    return sorted(found, key=lambda work: (work.name.casefold(), work.name, work.site_id))


def _work_of(entries: list[_Entry], wanted: list[str]) -> Work:
    """Return one student's work. `wanted` has the names of files that the command asks for."""
    work = Work(
        entries[0].name,
        entries[0].site_id,
        parts={},
        notes=[],
        problem=None,
    )
    if entries[0].site == _CANVAS:
        return _from_canvas(work, entries, wanted)
    if entries[0].site == _MOODLE:
        return _from_moodle(work, entries)
    return _from_brightspace(work, entries)


def _from_canvas(work: Work, entries: list[_Entry], wanted: list[str]) -> Work:
    """Give each file its own name back. Of several with one name, the last uploaded counts."""
    if any(entry.is_late for entry in entries):
        work.notes.append("late")
    versions: dict[str, list[_Entry]] = {}
    for entry in entries:
        if entry.file:
            match = None if entry.file in wanted else _RESUBMITTED.fullmatch(entry.file)
            name = match["stem"] + match["suffix"] if match else entry.file
            versions.setdefault(name, []).append(entry)
    for name, files in versions.items():
        files.sort(key=lambda entry: int(entry.detail))
        is_asked_for = archives.is_archive(files[0].path) or any(fnmatch(name, w) for w in wanted)
        is_lone_source = len(files) == 1 and name.endswith(_COMPILED)
        if not is_asked_for and not is_lone_source:
            # The number may be the student's own, as in table-256.txt, so that name is kept too.
            work.parts.update({entry.file: entry.path for entry in files})
        latest = files[-1]
        work.parts[name] = latest.path
        if len(files) > 1:
            work.notes.append(f"{name} is the latest of {len(files)} uploads ({latest.file})")
        elif latest.file != name:
            work.notes.append(f"{latest.file} taken as {name}")
    return work if work.parts else work._replace(problem="no file, only a text entry or a link")


def _from_moodle(work: Work, entries: list[_Entry]) -> Work:
    files = [entry for entry in entries if entry.detail == "file"]
    if not files:
        return work._replace(problem="no file, only online text or comments")
    return _with_parts(work, files)


def _from_brightspace(work: Work, entries: list[_Entry]) -> Work:
    """Take the latest attempt."""
    attempts = sorted({entry.detail for entry in entries})
    latest = attempts[0]
    if len(attempts) > 1:
        dates = {_date(attempt): attempt for attempt in attempts}
        known = sorted(date for date in dates if date)
        if len(known) < len(attempts):
            listed = " or ".join(attempts)
            return work._replace(problem=f"ambiguous: cannot tell the latest attempt: {listed}")
        latest = dates[known[-1]]
        work.notes.append(f"latest of {len(attempts)} attempts: {latest}")
    return _with_parts(work, [entry for entry in entries if entry.detail == latest])


def _date(text: str) -> datetime | None:
    """Return the time that is written as "Jul 9, 2017 1130 PM", or with the day first."""
    text = re.sub(r"(\d\d)\s([AP]M)$", r":\1 \2", text)  # Without the colon, 130 could be 13:0.
    for layout in "%b %d, %Y", "%B %d, %Y", "%d %b, %Y", "%d %B, %Y":
        with suppress(ValueError):
            return datetime.strptime(text, f"{layout} %I:%M %p")
    return None


def _with_parts(work: Work, entries: list[_Entry]) -> Work:
    parts = {entry.file: entry.path for entry in entries}
    if len(entries) > 1 and ("" in parts or len(parts) < len(entries)):
        listed = " or ".join(entry.path.name for entry in entries)
        return work._replace(problem=f"ambiguous: cannot tell which to grade: {listed}")
    return work._replace(parts=parts)
