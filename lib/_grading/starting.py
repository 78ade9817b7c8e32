"""Why a program cannot start. The system's own word misleads: a CR after #! is "no such file"."""

from __future__ import annotations

import codecs
import errno
import os
import shutil
from contextlib import suppress
from pathlib import Path

from .process import Ended

_NOT_RUN = (126, 127)  # The statuses of env and the shells for a program that they cannot run.
_SCRIPTS = (".py", ".sh", ".pl", ".rb", ".js", ".java", ".jar")


def after_error(program: str, folder: Path, error: OSError) -> str:
    """Return the cause of an error from starting a program."""
    path = _locate(program, folder)
    if path is None or not path.exists():
        return _not_found(program, folder)
    if path.is_dir():
        return f"{program}: is a folder"
    if not os.access(path, os.X_OK):
        return f"{program}: no execute bit; run chmod +x on it"
    line = _first_line(path)
    if line.startswith(codecs.BOM_UTF8 + b"#!"):
        return f"{program}: no #! line at the very start, as a byte-order mark comes first"
    if error.errno == errno.ENOEXEC and b"\0" in line:
        return f"{program}: a program for another kind of machine; build it here"
    if error.errno == errno.ENOEXEC:
        return f"{program}: no #! line; add one, or name the interpreter in the command"
    return _bad_first_line(program, line) or f"{program}: {os.strerror(error.errno or 0).lower()}"


def after_crash(command: list[str], folder: Path, ended: Ended) -> str | None:
    """Return the cause if only env or an interpreter ran, and never the program itself."""
    path = _locate(command[0], folder)
    if (
        path
        and ended.status in _NOT_RUN
        and (cause := _bad_first_line(command[0], _first_line(path)))
    ):
        return cause
    script = next((word for word in command[1:] if not word.startswith("-")), "")
    is_missing = script.endswith(_SCRIPTS) and not os.path.exists(folder / script)
    if is_missing and os.fsencode(os.path.basename(script)) in ended.stderr and " " not in script:
        return _not_found(script, folder)
    return None


def _locate(program: str, folder: Path) -> Path | None:
    if os.sep in program:
        return folder / program
    found = shutil.which(program) or shutil.which(program, os.F_OK)
    return Path(found) if found else None


def _not_found(name: str, folder: Path) -> str:
    wanted = os.path.basename(name).lower()
    with suppress(OSError):
        for path in sorted([*folder.glob("*"), *folder.glob("*/*")]):
            if path.name.lower() == wanted and path.is_file():
                return f"{name}: not found, but there is ./{path.relative_to(folder)}"
    return f"{name}: not found"


def _first_line(path: Path) -> bytes:
    with suppress(OSError), path.open("rb") as file:
        return file.readline(256)
    return b""


def _bad_first_line(program: str, line: bytes) -> str | None:
    if not line.startswith(b"#!"):
        return None
    if b"\r" in line:
        return f"{program}: its #! line ends in CR; save it with Unix line ends"
    for word in map(os.fsdecode, line[2:].split()[:2]):
        if not word.startswith("-") and not shutil.which(word):
            return f"{program}: its #! line names {word}, which is not found"
        if os.path.basename(word) != "env":
            break
    return None
