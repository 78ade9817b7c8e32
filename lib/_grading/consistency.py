"""Checks on fixtures, so that no student is blamed for a fault of theirs."""

from __future__ import annotations

import re
from itertools import groupby
from pathlib import Path

from .. import assignment, header, ph1, ph2, ph3, tokens
from .._cli import command
from .difference import first_difference
from .fixtures import Sets

_LINE_ENDS = (
    "differs from the text in {} by its line ends alone, as after a Windows checkout; "
    "get the fixtures again with git's core.autocrlf=false"
)


def check(sets: Sets, phase: int) -> None:
    """Warn of files that do not fit their sets. Refuse converted texts, if the phase uses them."""
    for files in sets.values():
        for kind in 1, 2, 3:
            if kind - 1 in files and kind in files:
                _check_pair(kind, files[kind - 1], files[kind], uses_text=phase == 1)


def has_long_run(ph1_file: bytes) -> bool:
    """Return whether phase 2 meets a run over 127, which the assignment leaves open."""
    body = ph1_file[header.SIZE :]
    if not re.search(rb"(?s)(.)\1{%d}" % tokens.MAX_RUN, body):
        return False
    runs = (list(run) for code, run in groupby(assignment.mtf_encode(body)) if code == 1)
    return any(len(run) > tokens.MAX_RUN for run in runs)


def _check_pair(kind: int, plain_path: Path, coded_path: Path, uses_text: bool) -> None:
    plain, coded = plain_path.read_bytes(), coded_path.read_bytes()
    try:
        held = b"".join((ph1.backward, ph2.decode, ph3.decode)[kind - 1]([coded]))
    except ValueError as error:
        _warn(coded_path, f"does not decode: {error}")
        return
    if held == plain:
        if kind == 2 and b"".join(ph2.encode([plain])) != coded:
            _warn(coded_path, "spells its runs in another way than the course")
    elif kind == 1 and _with_line_feeds(held) == _with_line_feeds(plain):
        cause = _LINE_ENDS.format(coded_path.name)
        if uses_text:
            raise ValueError(f"{plain_path}: {cause}")
        _warn(plain_path, cause)
    else:
        at = first_difference(held, plain)
        _warn(plain_path, f"differs at byte {at} from what {coded_path.name} holds")


def _with_line_feeds(text: bytes) -> bytes:
    return re.sub(rb"\r+\n|\r", b"\n", text)


def _warn(path: Path, cause: str) -> None:
    command.say(f"warning: {path}: {cause}")
