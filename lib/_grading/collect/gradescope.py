"""Reads who handed in each folder of Gradescope's export.

Its YAML file has this shape. Only these lines are read, and none of the deeper ones.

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

METADATA = "submission_metadata.yml"

# Each of the `people` has a "name", and perhaps a "sid" and an "email".
Submission = NamedTuple(
    "Submission", [("people", list[dict[str, str]]), ("time", "datetime | None")]
)


def submissions(folder: Path) -> dict[str, Submission]:
    """Return the submissions by their folders' names."""
    found = {}
    name = section = ""
    for line in (folder / METADATA).read_text("utf-8-sig", errors="replace").splitlines():
        if match := re.match(r"(submission_\d+):", line):
            name, section = match[1], ""
            found[name] = Submission([], None)
        elif name and (match := re.match(r"  :?(\w+):(.*)", line)):
            section = match[1]
            if section == "created_at":
                found[name] = found[name]._replace(time=_time(_unquoted(match[2])))
        elif section == "submitters" and (match := re.match(r" +(- )?:?(\w+):(.*)", line)):
            people = found[name].people
            if match[1] or not people:
                people.append({})
            people[-1][match[2]] = _unquoted(match[3])
    return found


def _unquoted(value: str) -> str:
    value = value.strip()
    if value.startswith("'"):
        return value[1:-1].replace("''", "'")
    if value.startswith('"'):
        with suppress(UnicodeError):  # YAML's escapes are much like Python's.
            return value[1:-1].encode("latin-1", "backslashreplace").decode("unicode_escape")
    return value


def _time(text: str) -> datetime | None:
    with suppress(ValueError):
        without_fraction = re.sub(r"\.\d+| ", "", text.replace(" ", "T", 1))
        return datetime.strptime(without_fraction, "%Y-%m-%dT%H:%M:%S%z")
    return None
