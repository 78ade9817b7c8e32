"""Keeps an old output file beside the new one, if replacing it would lose something."""

from __future__ import annotations

import itertools
import os
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ..._cli import output
from .. import spreadsheet
from ..reports.destinations import STANDARD_OUTPUT
from ..spreadsheet import CsvTable


def back_up(path: str, needs_backup: Callable[[bytes], bool]) -> list[str]:
    """Copy the old file at `path` to a name such as marks.old.csv, and return a warning if so.

    `needs_backup` is given the old file's bytes, and returns whether to make the copy. Call this
    before the new file takes the name, which an output that is open does at the end of the run.
    """
    if path in STANDARD_OUTPUT or not os.path.isfile(path):
        return []
    old_file = Path(path)
    data = old_file.read_bytes()
    with suppress(ValueError):  # A file that cannot be parsed as a table is always backed up.
        if not needs_backup(data):
            return []
    backup = unused_name(path, "old")
    with output.opened(backup, (path, old_file.stat()), overwrite=False, inherit=True) as file:
        output.write(file, data, backup)
    return [f"{path} has cells that this run changes or leaves out, so it is kept as {backup}"]


def unused_name(path: str, label: str) -> str:
    """Return a free name beside `path`. For the `label` "old", it is marks.old.csv or the like."""
    file = Path(path)
    labels = itertools.chain([label], (f"{label}{number}" for number in itertools.count(2)))
    names = (file.with_name(f"{file.stem}.{numbered}{file.suffix}") for numbered in labels)
    return str(next(name for name in names if not os.path.lexists(name)))


def has_other_rows_or_columns(old_data: bytes, new: CsvTable) -> bool:
    """Return whether the file `old_data` has a heading or a row that `new` lacks.

    A row is known by its first cell, which names the student. So new marks for the same students
    lose nothing, but the marks of another assignment, or of other students, do.
    """
    old_rows = list(map(spreadsheet.values, spreadsheet.parse(old_data, new.separator).rows))
    new_rows = list(map(spreadsheet.values, new.rows))
    if not old_rows:
        return False
    lost_students = Counter(row[0] for row in old_rows) - Counter(row[0] for row in new_rows)
    return bool(lost_students) or not set(old_rows[0]) <= set(new_rows[0] if new_rows else [])
