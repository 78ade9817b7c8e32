"""Works out why a program cannot start, as the system's own message often misleads.

For example, a script with Windows line ends is reported as "no such file".
"""

from __future__ import annotations

import codecs
import errno
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from .. import sources
from .process import Outcome

_NOT_RUN = (126, 127)  # The statuses of env and the shells for a program that they cannot run.
# These search the PATH for the program that they run.
_LAUNCHERS = ("env", "exec", "nice", "stdbuf", "time", "timeout", "valgrind")
_OUR_PROGRAMS = ("phase1", "phase2", "phase3")  # Installing phasezip puts these on the PATH.


def explain_start_error(program: str, folder: Path, error: OSError) -> str:
    """Return why process.run() could not start a program."""
    path = _locate(program, folder)
    if path is None or not path.exists():
        return _not_found(program, folder)
    if path.is_dir():
        return f"{program}: is a folder"
    if sys.platform == "win32":
        return f"{program}: Windows cannot run it; name its interpreter first, or build it here"
    if not os.access(path, os.X_OK):
        return f"{program}: no execute bit; run chmod +x on it"
    line = sources.first_line(path)
    if line.startswith(codecs.BOM_UTF8 + b"#!"):
        return f"{program}: no #! line at the very start, as a byte-order mark comes first"
    if error.errno == errno.ENOEXEC and b"\0" in line:
        return f"{program}: a program for another kind of machine; build it here"
    if error.errno == errno.ENOEXEC:
        return f"{program}: no #! line; add one, or name the interpreter in the command"
    return _check_shebang(program, line) or f"{program}: {os.strerror(error.errno or 0).lower()}"


def explain_launcher_error(command: list[str], folder: Path, outcome: Outcome) -> str | None:
    """Return why env or an interpreter failed to start the program, or None if it did start."""
    program, *arguments = command
    path = _locate(program, folder)
    if path and outcome.status in _NOT_RUN:
        cause = _check_shebang(program, sources.first_line(path))
        if cause:
            return cause

    # In a command such as `python3 phase2.py`, the script may be missing.
    script = next((word for word in arguments if not word.startswith("-")), "")
    if not script.endswith(sources.SCRIPTS) or " " in script or os.path.exists(folder / script):
        return None
    if os.fsencode(os.path.basename(script)) in outcome.stderr:
        return _not_found(script, folder)
    return None


def _locate(program: str, folder: Path) -> Path | None:
    if os.path.dirname(program):
        return folder / program
    found = shutil.which(program) or shutil.which(program, os.F_OK)
    return Path(found) if found else None


def _not_found(name: str, folder: Path) -> str:
    """Return the message for a missing file. It names any nearby file with a similar name."""
    nearby = []
    with suppress(OSError):
        nearby = [*folder.glob("*"), *folder.glob("*/*")]
    return _suggest_similar(name, folder, nearby) or f"{name}: not found"


def _suggest_similar(name: str, folder: Path, paths: list[Path]) -> str | None:
    """Return a message that names the file most like a missing one, such as Phase_2.py.txt."""
    wanted = Path(name)
    stem = sources.letters(wanted.stem)
    similar = [path for path in paths if stem and stem in sources.letters(path.name)]
    similar = [path for path in similar if os.path.isfile(path) and not path.name.startswith(".")]
    if not similar:
        return None

    def distance(path: Path) -> tuple[bool, bool, Path]:
        return path.name.lower() != wanted.name.lower(), path.suffix != wanted.suffix, path

    best = min(similar, key=distance).relative_to(folder)
    return f"{name}: not found, but there is ./{best.as_posix()}"


def _check_shebang(program: str, line: bytes) -> str | None:
    """Return what is wrong with a script's #! line, if anything."""
    if not line.startswith(b"#!"):
        return None
    if b"\r" in line:
        return f"{program}: its #! line ends in CR; save it with Unix line ends"
    word = _missing_interpreter(line)
    return f"{program}: its #! line names {word}, which is not found" if word else None


def _missing_interpreter(line: bytes) -> str | None:
    for word in map(os.fsdecode, line[2:].split()[:2]):
        if not word.startswith("-") and not shutil.which(word):
            return word
        if os.path.basename(word) != "env":
            break  # Only after env does the second word name a program too.
    return None


def check_command(command: list[str]) -> str | None:
    """Raise ValueError if a command cannot be run at all. Return any warning about it."""
    if not command[0]:
        raise ValueError("the command to grade starts with an empty word")
    return path_warning(command)


def path_warning(command: list[str]) -> str | None:
    """Return a warning if a name such as `phase2` leads to the PATH, and not to the submission."""
    program = command[0]
    if program in ("sh", "bash") and command[1:2] == ["-c"]:
        return path_warning(" ".join(command[2:]).split() or [program])
    if program in _LAUNCHERS:
        program = next((word for word in command if Path(word).stem in _OUR_PROGRAMS), program)
    found = shutil.which(program)
    if os.path.dirname(program) or not found or not os.path.isabs(found):
        return None
    if Path(program).stem.lower() not in _OUR_PROGRAMS:
        return None
    folder = Path(found).resolve().parent
    is_ours = (folder / "grade.py").exists() or shutil.which("phase-grade", path=str(folder))
    whose = "phasezip's own program" if is_ours else "a program on the PATH"
    return f"{program} is {whose}, {found}; to grade the submission, write ./{program}"
