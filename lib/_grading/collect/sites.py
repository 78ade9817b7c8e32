"""All that differs between course sites: the names in a download, and the gradebook.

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
from .. import spreadsheet
from . import archives

CANVAS, MOODLE, BRIGHTSPACE = "Canvas", "Moodle", "Brightspace"
BLACKBOARD, GRADESCOPE, CLASSROOM, PLAIN = "Blackboard", "Gradescope", "GitHub Classroom", "plain"

LAST_HEADING = "End-of-Line Indicator"  # Brightspace wants it to stay last.
POINTS_POSSIBLE = "Points Possible"  # The first cell of Canvas's row of full marks.
_UNMARKED = r"-?|(needs (grading|marking)|in progress).*"  # What a site shows in place of a mark.
IN_BRACKETS = r".*[(\uff08].*"  # Moodle's Last modified (grade), in any language.
_EXCUSED = r"ex|excused|exempt|n/a"

_LATE = r"(?P<late>LATE_|late_)?"
_CANVAS_FILE = r"(?P<upload>[0-9]+)_(?P<file>.+)"
_CANVAS_TEXT = r"(?P<text>text|link)\.html"
# Three to six numbers, among words in any language. A dash with a space after it ends the date.
_WORDS = r"(?:[^-\d]|-(?! )){0,20}"
_DATE = rf"(?:{_WORDS}\d+(?!\d)){{3,6}}{_WORDS}?"

Site = NamedTuple(
    "Site",
    [
        # The patterns of a download's names. `upload` tells a student's attempts or files apart,
        # `file` is the name that the student gave, and `text` marks what is not a file of theirs.
        # An entry with neither is a folder.
        ("entries", list[str]),
        ("has_ids", bool),  # Whether the ids in a download are those in the gradebook.
        ("has_names", bool),  # Whether a download has the students' names.
        ("headings", str),  # A pattern that tells its gradebook, in the headings joined by commas.
        ("needs", str),  # A pattern of the headings that an import needs, beside names and ids.
        ("ending", str),  # A pattern of what follows an assignment's name, over its marks.
        ("new_ending", str),  # What must follow it, for an import to make the column.
        ("for_new_column", str),  # What to do, if an import cannot make the column.
        ("read_only", str),  # A pattern of a cell or a heading in a column that the site fills.
        ("points_in_heading", str),  # A pattern that finds the full mark there.
        ("has_points_row", bool),  # Whether a row under the headings has each column's full mark.
        ("has_points_column", bool),  # Whether the column after the marks has it.
        ("lacks_excused", bool),  # Whether an import has no word for excused, as Canvas has EX.
    ],
)

_NONE = Site(
    entries=[],
    has_ids=False,
    has_names=False,
    headings="",
    needs="",
    ending="",
    new_ending="",
    for_new_column="",
    read_only="",
    points_in_heading="",
    has_points_row=False,
    has_points_column=False,
    lacks_excused=False,
)

# If two sites fit a download equally well, the first wins, as Canvas's names fit almost anything.
SITES = {
    BLACKBOARD: _NONE._replace(
        entries=[
            r"(?P<name>.+?)_attempt_(?P<upload>\d{4}(-\d\d){5})(_(?P<file>.+)|(?P<text>\.txt))"
        ],
        has_ids=True,
        headings=r"^Last Name,First Name,Username(?!.*,End-of-Line Indicator)",
        ending=r" \[Total Pts:.*\]( ?\|\d+)?| ?\|\d+",
        for_new_column="make it on the site and export again, or it becomes text worth 0 points",
        read_only="Total Pts: up to",
        points_in_heading=r"Total Pts: (?:[\d.,]+ )?([\d.,]+|Percentage)",  # Or 10 Percentage.
        lacks_excused=True,
    ),
    MOODLE: _NONE._replace(
        entries=[
            r"(?P<name>.+?)_((?P<id>\d*)_)?assignsubmission_file(_(?P<file>.*))?",
            r"(?P<name>.+?)_((?P<id>\d*)_)?assignsubmission_(?!file)(?P<text>.+)",
        ],
        has_ids=True,
        has_names=True,
        headings=r"^Identifier,(.*,)?Grade,(.*,)?Last modified \(grade\)",
        needs=IN_BRACKETS,
        has_points_column=True,
        lacks_excused=True,
    ),
    BRIGHTSPACE: _NONE._replace(
        entries=[rf"(?P<id>\d+-\d+) - (?P<name>.+?) ?- (?P<upload>{_DATE})( - (?P<file>.+))?"],
        has_names=True,
        headings=f",{LAST_HEADING}(,|$)",
        needs=LAST_HEADING,
        ending=r" Points Grade( <.*>)?",
        new_ending=" Points Grade",
        read_only=" Scheme Symbol$",
        points_in_heading=r"MaxPoints:([\d.,]+)",
        lacks_excused=True,
    ),
    GRADESCOPE: _NONE._replace(
        entries=[r"(?P<name>submission_(?P<id>\d+))"],
        has_names=True,
        headings=r" - Max Points\b",
        read_only=" - (Max Points|Submission Time|Lateness)",
        has_points_column=True,
    ),
    CANVAS: _NONE._replace(
        entries=[
            rf"{_LATE}(?P<name>anon_[A-Za-z0-9]{{5}})_({_CANVAS_FILE}|{_CANVAS_TEXT})",
            rf"(?P<name>.+?)_{_LATE}(?P<id>\d+)_{_CANVAS_TEXT}",
            rf"(?P<name>.+?)_{_LATE}(?P<id>\d+)_{_CANVAS_FILE}",
            rf"(?P<name>.+?_\d+)_(?P<id>\d+)_{_CANVAS_FILE}",  # A group's name, such as team_7.
        ],
        has_ids=True,
        has_names=True,
        headings=r"^(Student|LastName,FirstName),ID,(.*,)?Section(,|$)",
        needs="Section|Integration ID|Root Account",
        ending=r" \(\d+\)",
        read_only=r"\(read only\)",
        has_points_row=True,
    ),
    CLASSROOM: _NONE._replace(headings="^identifier,github_username"),
    PLAIN: _NONE,
}
# An export that was cut down by hand is no site's, so these hold for every roster.
ANY_ENDING = "|".join(site.ending for site in SITES.values() if site.ending)
ANY_READ_ONLY = "|".join(site.read_only for site in SITES.values() if site.read_only)
ANY_POINTS = "|".join(site.points_in_heading for site in SITES.values() if site.points_in_heading)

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


def of_gradebook(headings: list[str]) -> str:
    """Return the site whose export has these headings, or PLAIN."""
    line = ",".join(headings)
    fitting = [
        name for name, site in SITES.items() if site.headings and re.search(site.headings, line)
    ]
    return (fitting or [PLAIN])[0]


def is_unmarked(cell: str) -> bool:
    """Return whether a cell is empty, or has what a site shows until there is a mark."""
    return bool(re.fullmatch(_UNMARKED, cell, re.IGNORECASE))


def is_number_or_unmarked(cell: str) -> bool:
    """Return whether a cell holds a number or no mark yet, and not words such as Excused."""
    is_number = spreadsheet.number(cell.removeprefix("-").removesuffix("%")) is not None
    return is_number or is_unmarked(cell)


def could_be_a_mark(cell: str) -> bool:
    """Return whether a cell is one that a column of marks may have."""
    return is_number_or_unmarked(cell) or bool(re.fullmatch(_EXCUSED, cell, re.IGNORECASE))


def fits_any_site(path: Path) -> bool:
    """Return whether any site could have given a folder or a file its name."""
    return any(_readings(site, path) for site in SITES)


def layout(paths: list[Path]) -> str:
    """Return the site whose names fit most of a download, or PLAIN."""
    fitting = {site: {path for path in paths if _readings(site, path)} for site in SITES}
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
    for pattern in SITES[site].entries:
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
