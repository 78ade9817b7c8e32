"""What kind of terminal an output is, if any."""

from __future__ import annotations

import os


def shows(descriptor: int) -> bool:
    """Return whether an output is a terminal. On Windows, isatty() says that of NUL too."""
    return os.isatty(descriptor) and columns(descriptor) > 0


def columns(descriptor: int) -> int:
    """Return a terminal's width, or 0 for anything else."""
    try:
        return os.get_terminal_size(descriptor).columns or 80
    except (OSError, ValueError):
        return 0


def is_dumb() -> bool:
    """Return whether escape codes would show as they are."""
    return os.environ.get("TERM") == "dumb"
