"""The folder of --export, which gets a copy of each student's graded folder.

The copies are made by the autograde/ stage, from the very files that it is about to grade.
"""

from __future__ import annotations

import os
from pathlib import Path

from .paths import check_outside_download


def check_folder(folder: Path, download: Path) -> None:
    """Raise ValueError if `folder` is inside the `download`, or is not empty."""
    check_outside_download(folder, download)
    if os.path.lexists(folder) and os.listdir(folder):
        raise ValueError(f"{folder}: is not empty; give --export a new folder, or empty this one")


def summary(folder: Path, copies: list[Path]) -> str:
    """Return a line for the report, which says how many of the `copies` in `folder` were made."""
    made = sum(copy.is_dir() for copy in copies)
    return f"{folder}: the graded folders of {made} of {len(copies)} students"
