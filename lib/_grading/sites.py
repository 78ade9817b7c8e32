"""How Canvas, Moodle and Brightspace name what they put in a download, and what counts of it."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import datetime
from fnmatch import fnmatch
from pathlib import Path

from .._base.records import NamedTuple
from . import archives

CANVAS, MOODLE, BRIGHTSPACE = "Canvas", "Moodle", "Brightspace"

# In each, `detail` is what tells one student's entries apart. Moodle and Brightspace give folders,
# or with another setting files, whose own names then come last.
_PATTERNS = {
    MOODLE: r"(?P<name>.+?)_(?P<id>\d+)_assignsubmission_(?P<detail>[a-z]+)(_(?P<file>.*))?",
    BRIGHTSPACE: r"(?P<id>\d+-\d+) - (?P<name>.+?) - "
    r"(?P<detail>[^-]*\d{4}[^-]*?)( - (?P<file>.+))?",
    CANVAS: r"(?P<name>.+?)_(?P<late>(LATE|late)_)?(?P<id>\d+)_"
    r"((?P<detail>\d+)_(?P<file>.+)|(text|link)\.html)",
}
_RESUBMITTED = re.compile(r"(.+)-(\d+)((\.[A-Za-z]\w*|\.7z)*)")  # phase2-1.py, or a3.tar-1.gz.

# A folder or a file of the download.
Entry = NamedTuple(
    "Entry",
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
        ("if_absent", list[str]),  # More notes, if arranging.py does not find the program.
        ("problem", "str | None"),  # Why it cannot be graded.
    ],
)


def read_name(path: Path) -> Entry | None:
    """Return what a site's name for a folder or a file says, or None if it is no site's."""
    for site, pattern in _PATTERNS.items():
        match = re.fullmatch(pattern, path.name)
        if not match:
            continue
        fields = match.groupdict("")
        name, site_id, detail, file = (fields[key] for key in ("name", "id", "detail", "file"))
        should_be_folder = site != CANVAS and not file
        if path.is_dir() == should_be_folder and file not in (".", ".."):
            return Entry(path, site, name, site_id, detail, file, bool(fields.get("late")))
    return None


def work_of(entries: list[Entry], wanted: list[str]) -> Work:
    """Return one student's work. `wanted` has the names of files that the command asks for."""
    work = Work(entries[0].name, entries[0].site_id, parts={}, notes=[], if_absent=[], problem=None)
    if entries[0].site == CANVAS:
        return _from_canvas(work, entries, wanted)
    if entries[0].site == MOODLE:
        return _from_moodle(work, entries)
    return _from_brightspace(work, entries)


def _from_canvas(work: Work, entries: list[Entry], wanted: list[str]) -> Work:
    """Give each file its own name back. Of several with one name, the last uploaded counts."""
    if any(entry.is_late for entry in entries):
        work.notes.append("late")
    versions: dict[str, list[Entry]] = {}
    for entry in entries:
        if entry.file:
            match = None if entry.file in wanted else _RESUBMITTED.fullmatch(entry.file)
            versions.setdefault(match[1] + match[3] if match else entry.file, []).append(entry)
    for name, files in versions.items():
        files.sort(key=lambda entry: int(entry.detail))
        is_asked_for = archives.is_archive(files[0].path) or any(fnmatch(name, w) for w in wanted)
        if len(files) > 1 and not is_asked_for:
            # part-1.py and part-2.py may be two files that the program needs, so both are kept.
            work.parts.update({entry.file: entry.path for entry in files})
        latest = files[-1]
        work.parts[name] = latest.path
        if len(files) > 1:
            work.notes.append(f"{name} is the latest of {len(files)} uploads ({latest.file})")
        elif latest.file != name:
            work.notes.append(f"{latest.file} taken as {name}")
    return work if work.parts else work._replace(problem="no file, only a text entry or a link")


def _from_moodle(work: Work, entries: list[Entry]) -> Work:
    files = [entry for entry in entries if entry.detail == "file"]
    if not files:
        return work._replace(problem="no file, only online text or comments")
    return _with_parts(work, files)


def _from_brightspace(work: Work, entries: list[Entry]) -> Work:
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


def _with_parts(work: Work, entries: list[Entry]) -> Work:
    parts = {entry.file: entry.path for entry in entries}
    if len(entries) > 1 and ("" in parts or len(parts) < len(entries)):
        listed = " or ".join(entry.path.name for entry in entries)
        return work._replace(problem=f"ambiguous: cannot tell which to grade: {listed}")
    return work._replace(parts=parts)
