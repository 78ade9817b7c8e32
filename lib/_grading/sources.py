"""Tells a student's source files from what tools have made, and from other people's code."""

from __future__ import annotations

import os
import re
import shutil
from contextlib import suppress
from pathlib import Path

SCRIPTS = (".py", ".sh", ".pl", ".rb", ".js", ".java", ".jar")  # A command may name one of these.
COMPILED_LANGUAGES = (".c", ".cc", ".cpp", ".cxx", ".go", ".hs", ".java", ".rs")
IMPLIED = ("", ".py", "/__main__.py", ".class", ".exe")  # `java Phase2` runs Phase2.class.
_MAKEFILES = ("makefile", "gnumakefile", "cmakelists.txt")  # In lower case.
_SOURCES = (*SCRIPTS, *COMPILED_LANGUAGES, ".h", ".hpp", ".ipynb")
_OBJECTS = (".o", ".obj", ".class", ".gch")
# How a program starts on Linux, and on macOS for one processor or for several.
_MAGIC_NUMBERS = (b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe")
LEFTOVERS = (".", "__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini")  # How such names start.
_LIBRARIES = ("env", "node_modules", "site-packages", "venv")  # Folders of other people's code.
_BYTES_READ = 1 << 20  # Bytes of a source file that are looked at.
_MOST_NAMES = 3  # The most files that a message names.
PYTHON, C = "Python", "C"  # The languages for which the grader has advice.
_LONG_AGO = 86_400  # Seconds after 1970. make takes a time of 0 for an error.


def words_of(line: str) -> list[str]:
    """Return the words of a shell line, without its quotes and operators."""
    return re.findall(r"""[^\s;&|<>()'"]+""", line)


def program_of(command: list[str]) -> str:
    """Return the submission's file that a command runs, or "" if it names none.

    That is phase2.py in `python3 phase2.py`, phase2 in `valgrind ./phase2`, and Phase2 in
    `java Phase2`.
    """
    words = []
    for before, word in zip(["", *command], command):
        words += words_of(word) if before == "-c" else [word]
    own = [
        word for word in words if not os.path.isabs(word) and not word.startswith(("-", "..", "$"))
    ]
    scripts = [word for word in own if word.endswith(SCRIPTS)]
    paths = [word for word in own if os.path.dirname(word) or word.endswith(".exe")]
    last = [word for word in command[1:][-1:] if word.isidentifier() and "-c" not in command]
    named = scripts or paths or last
    return Path(named[0]).as_posix() if named else ""


def is_python(program: str) -> bool:
    """Return whether a command's first word names a Python, as python3 and /usr/bin/pypy do."""
    return bool(re.fullmatch(r"(python|pypy|py)[\d.]*(\.exe)?", Path(program).name.lower()))


def language_of(command: list[str], folder: Path) -> str | None:
    """Return the language of the program that a command runs in a folder: PYTHON, C or None."""
    program = folder / command[0]
    start = first_line(program)
    if is_python(command[0]):
        return PYTHON
    if start.startswith(b"#!"):
        return PYTHON if b"python" in start else None
    is_built_here = os.path.isfile(program) or os.path.isfile(f"{program}.exe")
    return C if is_built_here and any(program.parent.glob("*.c")) else None


def letters(name: str) -> str:
    """Return a name in lower case, and without punctuation."""
    return "".join(filter(str.isalnum, name.lower()))


def is_source(name: str) -> bool:
    """Return whether a file of this name holds code, or says how to build it."""
    return name.lower().endswith(_SOURCES) or is_makefile(name)


def is_makefile(name: str) -> bool:
    """Return whether a file's name is that of a makefile, or of CMake's list."""
    return name.lower() in _MAKEFILES


def is_own(path: str) -> bool:
    """Return whether a relative path is the student's own: not in a library, nor left by a tool."""
    parts = [part for part in path.split("/") if part not in (".", "..")]
    return not any(part in _LIBRARIES or part.startswith(LEFTOVERS) for part in parts)


def list_briefly(names: list[str]) -> str:
    """Return the first few names and a count of the rest, as in "a, b, c and 2 more"."""
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(names[:_MOST_NAMES]) + more


def is_binary(path: Path) -> bool:
    """Return whether a file is a compiled program."""
    with suppress(OSError), path.open("rb") as file:
        return path.suffix == ".exe" or file.read(4) in _MAGIC_NUMBERS
    return False


def first_line(path: Path) -> bytes:
    """Return a file's first line, or nothing if it cannot be read."""
    with suppress(OSError), path.open("rb") as file:
        return file.readline(256)
    return b""


def text_of(path: Path) -> str:
    """Return the start of a file, or nothing if it cannot be read."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(_BYTES_READ).decode("latin-1")
    return ""


def remove_bytecode(working: Path) -> None:
    """Remove every __pycache__ from the copy at `working`, so that the source is what is graded.

    Python trusts a cached file if its source has the same size and time as before, and some cached
    files it trusts without any check.
    """
    for parent, folders, _ in os.walk(working):
        if "__pycache__" in folders:
            folders.remove("__pycache__")
            cache = Path(parent, "__pycache__")
            if cache.is_symlink():
                cache.unlink()
            else:
                shutil.rmtree(cache)


def remove_compiled(working: Path, folder: Path, program: str) -> None:
    """Remove old build products from the copy at `working`, so that the source is what is graded.

    Otherwise make could take them to be up to date. `program` is to be built in `folder`.
    """
    files = [Path(parent, name) for parent, _, names in os.walk(working) for name in names]
    code = [path for path in files if path.suffix.lower() in COMPILED_LANGUAGES]
    has_code = any(path.is_relative_to(folder) for path in code)
    for path in files:
        is_program = path in (folder / program, folder / f"{program}.exe")
        is_built = is_program and (is_binary(path) or (has_code and not is_source(path.name)))
        if is_built or path.suffix in _OBJECTS:
            path.unlink()
        elif not path.is_symlink() and (is_program or is_binary(path)):
            os.utime(path, (_LONG_AGO, _LONG_AGO))  # The build may need it, so only make it old.
