"""Adds to a mistake's cure, which suits any language, how to do it in the submission's own."""

from __future__ import annotations

import os
import re
from pathlib import Path

from . import starting
from .mistakes import CR_AS_LF, NEWLINE_AFTER, NEWLINES, UTF_8

_PYTHON, _C = "Python", "C"
_HOW = {
    (_PYTHON, CR_AS_LF): "use 'rb', or newline=''",
    (_PYTHON, NEWLINES): "use 'wb', or newline=''",
    (_PYTHON, UTF_8): "use 'wb', or encoding='latin-1'",
    (_PYTHON, NEWLINE_AFTER): "use write(), as print() adds one",
    (_C, CR_AS_LF): 'give fopen() "rb"',
    (_C, NEWLINES): 'give fopen() "wb"',
    (_C, NEWLINE_AFTER): "use fwrite(), and no \\n after it",
}


def language(command: list[str], folder: Path) -> str | None:
    """Return the language of the program that a command runs, if it is one that we know."""
    program = folder / command[0]
    first_line = starting.first_line(program)
    if re.fullmatch(r"(python|pypy|py)[\d.]*(\.exe)?", program.name.lower()):
        return _PYTHON
    if first_line.startswith(b"#!"):
        return _PYTHON if b"python" in first_line else None
    is_built_here = os.path.isfile(program) or os.path.isfile(f"{program}.exe")
    return _C if is_built_here and any(program.parent.glob("*.c")) else None


def tailor(mistakes: list[str], language: str | None) -> list[str]:
    """Return the mistakes, with advice for the language where there is any."""
    tailored = []
    for mistake in mistakes:
        how = _HOW.get((language or "", mistake))
        tailored.append(f"{mistake}: in {language}, {how}" if how else mistake)
    return tailored
