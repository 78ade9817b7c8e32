"""Describes what differs between course sites: the names in a download, and the gradebook.

Each site names the folders or files of a download in its own way:

Canvas       NAME_[LATE_]USERID_FILEID_phase2.py
Moodle       FULL NAME_ID_assignsubmission_file/
Brightspace  ID-ID - [LOGIN - ]FULL NAME - Jul 9, 2017 1130 PM/
Blackboard   TITLE_LOGIN_attempt_2017-07-09-23-30-01_phase2.py
Gradescope   submission_ID/

The table SITES has the patterns of those names, and the rules of each site's gradebook, which the
roster/ and export/ stages use. To support another site, add an entry to it.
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

BRIGHTSPACE_LAST_HEADING = "End-of-Line Indicator"  # Brightspace requires it to be last.
POINTS_POSSIBLE = "Points Possible"  # The first cell of Canvas's row of full marks.
_NO_MARK_YET = r"-?|(needs (grading|marking)|in progress).*"
MOODLE_DATE_HEADING = r".*[(\uff08].*"  # Moodle's heading "Last modified (grade)", in any language.
_EXCUSED = r"ex|excused|exempt|n/a"

MOODLE_SCALE_HEADING = "Scale"  # It replaces the maximum grade if the marks are words.
# The columns by which Canvas knows a student. Any other that has a login or a name is a custom one.
CANVAS_OWN_HEADINGS = "Student|LastName|FirstName|ID|SIS User ID|SIS Login ID"

_LATE = r"(?P<late>LATE_|late_)?"
_CANVAS_FILE = r"(?P<upload>[0-9]+)_(?P<file>.+)"
_CANVAS_TEXT = r"(?P<text>text|link)\.html"
# Brightspace's date is three to six numbers, among words in any language. A dash with a space after
# it ends the date.
_WORDS = r"(?:[^-\d]|-(?! )){0,20}"
_DATE = rf"(?:{_WORDS}\d+(?!\d)){{3,6}}{_WORDS}?"

Site = NamedTuple(
    "Site",
    [
        # The download. _interpretations() makes a DownloadEntry from a pattern's named groups.
        ("entry_patterns", list[str]),
        ("has_gradebook_ids", bool),  # Whether the ids in a download are those in the gradebook.
        ("has_names", bool),  # Whether a download has the students' names.
        # The gradebook. A pattern is "" if the site has no such thing.
        ("signature", str),  # A pattern that matches this site's headings, joined with commas.
        ("required_headings", str),  # A pattern for the columns that an import must have.
        ("heading_suffix", str),  # A pattern for what the site adds to an assignment's heading.
        ("new_heading_suffix", str),  # The text to add, so that an import creates the column.
        ("new_column_advice", str),  # What to tell the instructor, if an import cannot create it.
        ("read_only", str),  # A pattern for a cell or heading of a column that the site fills in.
        ("points_in_heading", str),  # A pattern whose group is the full mark, in a heading.
        ("has_points_row", bool),  # Whether a row under the headings has each column's full mark.
        ("has_points_column", bool),  # Whether the column after the marks has the full mark.
        ("lacks_excused", bool),  # Whether an import has no way to say excused, such as EX.
    ],
)

_DEFAULTS = Site(
    entry_patterns=[],
    has_gradebook_ids=False,
    has_names=False,
    signature="",
    required_headings="",
    heading_suffix="",
    new_heading_suffix="",
    new_column_advice="",
    read_only="",
    points_in_heading="",
    has_points_row=False,
    has_points_column=False,
    lacks_excused=False,
)

# If two sites fit a download equally well, the first wins, as Canvas's names fit almost anything.
SITES = {
    BLACKBOARD: _DEFAULTS._replace(
        entry_patterns=[
            r"(?P<name>.+?)_attempt_(?P<upload>\d{4}(-\d\d){5})(_(?P<file>.+)|(?P<text>\.txt))"
        ],
        has_gradebook_ids=True,
        signature=r"^Last Name,First Name,Username(?!.*,End-of-Line Indicator)",
        heading_suffix=r" \[Total Pts:.*\]( ?\|\d+)?| ?\|\d+",
        new_column_advice="make it on the site and export again, or it becomes text worth 0 points",
        read_only="Total Pts: up to",
        points_in_heading=r"Total Pts: (?:[\d.,]+ )?([\d.,]+|Percentage)",  # Or "10 Percentage".
        lacks_excused=True,
    ),
    MOODLE: _DEFAULTS._replace(
        entry_patterns=[
            r"(?P<name>.+?)_((?P<id>\d*)_)?assignsubmission_file(_(?P<file>.*))?",
            r"(?P<name>.+?)_((?P<id>\d*)_)?assignsubmission_(?!file)(?P<text>.+)",
        ],
        has_gradebook_ids=True,
        has_names=True,
        signature=r"^Identifier,(.*,)?Grade,(.*,)?Last modified \(grade\)",
        required_headings=MOODLE_DATE_HEADING,
        has_points_column=True,
        lacks_excused=True,
    ),
    BRIGHTSPACE: _DEFAULTS._replace(
        entry_patterns=[
            rf"(?P<id>\d+-\d+) - (?P<name>.+?) ?- (?P<upload>{_DATE})( - (?P<file>.+))?"
        ],
        has_names=True,
        signature=f",{BRIGHTSPACE_LAST_HEADING}(,|$)",
        required_headings=BRIGHTSPACE_LAST_HEADING,
        heading_suffix=r" Points Grade( <.*>)?",
        new_heading_suffix=" Points Grade",
        read_only=" Scheme Symbol$",
        points_in_heading=r"MaxPoints:([\d.,]+)",
        lacks_excused=True,
    ),
    GRADESCOPE: _DEFAULTS._replace(
        entry_patterns=[r"(?P<name>submission_(?P<id>\d+))"],
        has_names=True,
        signature=r" - Max Points\b",
        read_only=" - (Max Points|Submission Time|Lateness)",
        has_points_column=True,
    ),
    CANVAS: _DEFAULTS._replace(
        entry_patterns=[
            rf"{_LATE}(?P<name>anon_[A-Za-z0-9]{{5}})_({_CANVAS_FILE}|{_CANVAS_TEXT})",
            rf"(?P<name>.+?)_{_LATE}(?P<id>\d+)_{_CANVAS_TEXT}",
            rf"(?P<name>.+?)_{_LATE}(?P<id>\d+)_{_CANVAS_FILE}",
            rf"(?P<name>.+?_\d+)_(?P<id>\d+)_{_CANVAS_FILE}",  # A group's name, such as team_7.
        ],
        has_gradebook_ids=True,
        has_names=True,
        signature=r"^(Student|LastName,FirstName),ID,(.*,)?Section(,|$)",
        required_headings="Section|Integration ID|Root Account",
        heading_suffix=r" \(\d+\)",
        read_only=r"\(read only\)",
        has_points_row=True,
    ),
    CLASSROOM: _DEFAULTS._replace(signature="^identifier,github_username"),
    PLAIN: _DEFAULTS,
}
# An export that was edited by hand may not be recognized as any site's. So these patterns, which
# combine those of all the sites, are applied to every roster.
ANY_HEADING_SUFFIX = "|".join(site.heading_suffix for site in SITES.values() if site.heading_suffix)
ANY_READ_ONLY = "|".join(site.read_only for site in SITES.values() if site.read_only)
ANY_POINTS = "|".join(site.points_in_heading for site in SITES.values() if site.points_in_heading)

# A folder or a file of a course site's download, and what its name says.
DownloadEntry = NamedTuple(
    "DownloadEntry",
    [
        ("path", Path),
        ("name", str),  # The student's name or login.
        ("site_id", str),
        ("date_or_file_id", str),  # The attempt's date or, on Canvas, the file's id.
        ("file", str),  # The name that the student gave the file, or "" for a folder.
        ("is_text", bool),  # Whether it is text or a link that was typed in, and not an upload.
        ("is_late", bool),  # Whether Canvas has labelled it late.
    ],
)


def detect_gradebook(headings: list[str]) -> str:
    """Return the site whose exported gradebook has these `headings`, or PLAIN."""
    line = ",".join(headings)
    fitting = [
        name for name, site in SITES.items() if site.signature and re.search(site.signature, line)
    ]
    return (fitting or [PLAIN])[0]


def is_unmarked(cell: str) -> bool:
    """Return whether a cell is empty, or has what a site shows until there is a mark."""
    return bool(re.fullmatch(_NO_MARK_YET, cell, re.IGNORECASE))


def is_number_or_unmarked(cell: str) -> bool:
    """Return whether a cell holds a number or no mark yet, and not words such as Excused."""
    is_number = spreadsheet.parse_number(cell.removeprefix("-").removesuffix("%")) is not None
    return is_number or is_unmarked(cell)


def could_be_a_mark(cell: str) -> bool:
    """Return whether `cell` could be in a column of marks: a number, no mark yet, or excused."""
    return is_number_or_unmarked(cell) or bool(re.fullmatch(_EXCUSED, cell, re.IGNORECASE))


def fits_any_site(path: Path) -> bool:
    """Return whether any site could have given a folder or a file its name."""
    return any(_interpretations(site, path) for site in SITES)


def detect_layout(paths: list[Path]) -> str:
    """Return the site whose patterns fit the most `paths` of a download.

    Return PLAIN if no site fits any path, or if the folders and archives that do not fit the best
    site outnumber the paths that do.
    """
    fitting = {site: {path for path in paths if _interpretations(site, path)} for site in SITES}
    best = max(fitting, key=lambda site: len(fitting[site]))
    plain = [path for path in paths if path.is_dir() or archives.is_archive(path)]
    others = set(plain) - fitting[best]
    return best if len(fitting[best]) >= max(len(others), 1) else PLAIN


def parse_entries(site: str, paths: list[Path]) -> list[DownloadEntry]:
    """Return an entry for each of the `paths` whose name fits a pattern of `site`.

    A name may fit several patterns. The grader then prefers a student who is already known from an
    unambiguous name, and after that the interpretation with the largest file id.
    """
    options_per_path = [options for path in paths if (options := _interpretations(site, path))]
    known = {
        (options[0].name, options[0].site_id) for options in options_per_path if len(options) == 1
    }

    def likelihood(entry: DownloadEntry) -> tuple[bool, float]:
        # In team_7_101_9001_a.py and s1_101_9001_7_a.py, the file's id is the largest number.
        file_id = int(entry.date_or_file_id) if entry.date_or_file_id.isdecimal() else math.inf
        return (entry.name, entry.site_id) in known, file_id

    return [max(options, key=likelihood) for options in options_per_path]


def _interpretations(site: str, path: Path) -> list[DownloadEntry]:
    """Return an entry for each pattern of `site` that fits the name of `path`."""
    found = []
    for pattern in SITES[site].entry_patterns:
        if match := re.fullmatch(pattern, path.name):
            fields = match.groupdict("")
            entry = DownloadEntry(
                path,
                fields["name"],
                fields.get("id", ""),
                fields.get("upload", ""),
                fields.get("file", ""),
                is_text=bool(fields.get("text")),
                is_late=bool(fields.get("late")),
            )
            # A name that includes a file's name must be that of a file, and any other a folder's.
            is_right_kind = entry.is_text or path.is_dir() != bool(entry.file)
            if is_right_kind and entry.file not in (".", ".."):
                found.append(entry)
    return found
