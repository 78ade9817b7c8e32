"""Reads who handed in each folder of Gradescope's export, and when.

The standard library has no YAML parser, so this module picks just these lines out of the export's
metadata file, and ignores the rest:

    submission_12:
      :submitters:
      - :name: s1
        :sid: '1001'
        :email: s1@example.edu
      :created_at: 2017-07-09 23:30:01.000000000 Z
"""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from ..._base.records import NamedTuple
from . import dates

METADATA = "submission_metadata.yml"

Metadata = NamedTuple(
    "Metadata",
    [
        ("submitters", list[dict[str, str]]),  # Each has "name", and perhaps "sid" and "email".
        ("time", "datetime | None"),
    ],
)


def read_metadata(folder: Path) -> dict[str, Metadata]:
    """Return the metadata of the export in `folder`, by the name of each submission's subfolder."""
    metadata = {}
    name = section = ""
    for line in (folder / METADATA).read_text("utf-8-sig", errors="replace").splitlines():
        if match := re.match(r"(submission_\d+):", line):
            name, section = match[1], ""
            metadata[name] = Metadata([], None)
        elif name and (match := re.match(r"  :?(\w+):(.*)", line)):
            section = match[1]
            if section == "created_at":
                metadata[name] = metadata[name]._replace(time=_parse_time(_unquote(match[2])))
        elif section == "submitters" and (match := re.match(r" +(- )?:?(\w+):(.*)", line)):
            submitters = metadata[name].submitters
            starts_new_submitter = bool(match[1])
            if starts_new_submitter or not submitters:
                submitters.append({})
            submitters[-1][match[2]] = _unquote(match[3])
    return metadata


def _unquote(value: str) -> str:
    """Return the text of a YAML scalar, which may be in single or double quotes."""
    value = value.strip()
    if value.startswith("'"):
        return value[1:-1].replace("''", "'")
    if value.startswith('"'):
        with suppress(UnicodeError):  # YAML's escapes are much like Python's.
            return value[1:-1].encode("latin-1", "backslashreplace").decode("unicode_escape")
    return value


def _parse_time(text: str) -> datetime | None:
    """Return the time in `text`, or None unless it is a valid time with a zone."""
    with suppress(ValueError):
        return dates.parse_deadline(re.sub(r"\.\d+", "", text))  # Without a second's fraction.
    return None
