"""The names that course sites give to the entries of a download.

Canvas       NAME_[LATE_]USERID_FILEID_phase2.py
Moodle       FULL NAME_ID_assignsubmission_file/
Brightspace  ID-ID - [LOGIN - ]FULL NAME - Jul 9, 2017 1130 PM/
Blackboard   TITLE_LOGIN_attempt_2017-07-09-23-30-01_phase2.py
Gradescope   submission_ID/
"""

from __future__ import annotations

import math
import re
from pathlib import Path

from ..._base.records import NamedTuple
from . import archives

CANVAS, MOODLE, BRIGHTSPACE = "Canvas", "Moodle", "Brightspace"
BLACKBOARD, GRADESCOPE, PLAIN = "Blackboard", "Gradescope", "plain"

_LATE = r"(?P<late>LATE_|late_)?"
_CANVAS_FILE = r"(?P<upload>[0-9]+)_(?P<file>.+)"
_CANVAS_TEXT = r"(?P<text>text|link)\.html"
# Three to six numbers, among words in any language. A dash with a space after it ends the date.
_WORDS = r"(?:[^-\d]|-(?! )){0,20}"
_DATE = rf"(?:{_WORDS}\d+(?!\d)){{3,6}}{_WORDS}?"

# In each pattern, `upload` tells a student's attempts or files apart, `file` is the name that the
# student gave, and `text` marks what is not a file of theirs. An entry with neither is a folder.
# If two sites fit a download equally well, the first wins, as Canvas's names fit almost anything.
_PATTERNS = {
    BLACKBOARD: [
        r"(?P<name>.+?)_attempt_(?P<upload>\d{4}(-\d\d){5})(_(?P<file>.+)|(?P<text>\.txt))"
    ],
    MOODLE: [
        r"(?P<name>.+?)_((?P<id>\d*)_)?assignsubmission_file(_(?P<file>.*))?",
        r"(?P<name>.+?)_((?P<id>\d*)_)?assignsubmission_(?!file)(?P<text>.+)",
    ],
    BRIGHTSPACE: [rf"(?P<id>\d+-\d+) - (?P<name>.+?) ?- (?P<upload>{_DATE})( - (?P<file>.+))?"],
    GRADESCOPE: [r"(?P<name>submission_(?P<id>\d+))"],
    CANVAS: [
        rf"{_LATE}(?P<name>anon_[A-Za-z0-9]{{5}})_({_CANVAS_FILE}|{_CANVAS_TEXT})",
        rf"(?P<name>.+?)_{_LATE}(?P<id>\d+)_{_CANVAS_TEXT}",
        rf"(?P<name>.+?)_{_LATE}(?P<id>\d+)_{_CANVAS_FILE}",
        rf"(?P<name>.+?_\d+)_(?P<id>\d+)_{_CANVAS_FILE}",  # A group's name, such as team_7.
    ],
}

# A folder or a file of the download.
Entry = NamedTuple(
    "Entry",
    [
        ("path", Path),
        ("name", str),
        ("site_id", str),
        ("upload", str),
        ("file", str),
        ("is_text", bool),
        ("is_late", bool),
    ],
)


def is_sites(path: Path) -> bool:
    """Return whether any site could have given a folder or a file its name."""
    return any(_readings(site, path) for site in _PATTERNS)


def layout(paths: list[Path]) -> str:
    """Return the site whose names fit most of a download, or PLAIN."""
    fitting = {site: {path for path in paths if _readings(site, path)} for site in _PATTERNS}
    best = max(fitting, key=lambda site: len(fitting[site]))
    plain = [path for path in paths if path.is_dir() or archives.is_archive(path)]
    others = set(plain) - fitting[best]
    return best if len(fitting[best]) >= max(len(others), 1) else PLAIN


def entries(site: str, paths: list[Path]) -> list[Entry]:
    """Return what the names say, for those paths that fit the site."""
    readings = [found for path in paths if (found := _readings(site, path))]
    owners = {(found[0].name, found[0].site_id) for found in readings if len(found) == 1}

    def likelihood(entry: Entry) -> tuple[bool, float]:
        # In team_7_101_9001_a.py and s1_101_9001_7_a.py, the file's id is the largest number.
        file_id = int(entry.upload) if entry.upload.isdecimal() else math.inf
        return (entry.name, entry.site_id) in owners, file_id

    return [max(found, key=likelihood) for found in readings]


def _readings(site: str, path: Path) -> list[Entry]:
    found = []
    for pattern in _PATTERNS.get(site, []):
        if match := re.fullmatch(pattern, path.name):
            fields = match.groupdict("")
            entry = Entry(
                path,
                fields["name"],
                fields.get("id", ""),
                fields.get("upload", ""),
                fields.get("file", ""),
                is_text=bool(fields.get("text")),
                is_late=bool(fields.get("late")),
            )
            is_right_kind = entry.is_text or path.is_dir() != bool(entry.file)
            if is_right_kind and entry.file not in (".", ".."):
                found.append(entry)
    return found
