"""What to look for in a student's work, and how much one file is like it."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path, PurePosixPath

from ..._base.records import NamedTuple
from .. import sources

_BEFORE_A_FOLDER = ("cd", "-C", "-cp", "-classpath")
_READ = 1 << 20  # Bytes of a source file that are looked at.

Search = NamedTuple(
    "Search",
    [
        ("program", str),  # As sources.program_of() gives it.
        ("has_build", bool),
        ("is_compiled", bool),  # Whether the build makes the program, from C or the like.
        ("uses_make", bool),
        ("suffixes", tuple[str, ...]),  # Those that the program's source may have.
        ("entered", set[str]),  # The folders that the build or the command goes into.
        ("folders", list[str]),  # The patterns of --folder.
        ("phase", int),
    ],
)


def for_command(command: list[str], build: str | None, folders: list[str], phase: int) -> Search:
    """Return the search for the program that a command runs."""
    program = sources.program_of(command)
    suffix = PurePosixPath(program).suffix.lower()
    is_compiled = build is not None and suffix in ("", ".exe", ".jar")
    suffixes: tuple[str, ...] = (suffix,) if suffix else sources.IMPLIED
    words = sources.words_of(" ".join([build or "", *command]))
    relative = [word for word in words if not word.startswith("/")]
    entered = {part for word in relative for part in word.split("/")[:-1]} - {".", ".."}
    entered |= {word for before, word in zip(words, words[1:]) if before in _BEFORE_A_FOLDER}
    return Search(
        program,
        has_build=build is not None,
        is_compiled=is_compiled,
        uses_make="make" in (build or ""),
        suffixes=sources.COMPILED_LANGUAGES if is_compiled else suffixes,
        entered=entered,
        folders=folders,
        phase=phase,
    )


def is_named_alike(name: str, search: Search) -> bool:
    """Return whether a file's name holds the program's, as "Phase_2 (1).py" does."""
    stem = sources.letters(PurePosixPath(search.program).stem)
    return bool(stem) and stem in sources.letters(PurePosixPath(name).name)


def could_be_meant(name: str, search: Search) -> bool:
    """Return whether a file of this name could be a version of the program."""
    lower = PurePosixPath(name).name.lower()
    is_same_kind = PurePosixPath(lower.removesuffix(".txt")).suffix in search.suffixes
    return is_same_kind and is_named_alike(name, search) and not is_a_test(lower)


def is_a_test(name: str) -> bool:
    """Return whether a file is named as a test. phase2_latest.py is not."""
    return bool(re.search(r"(?<![a-z])test", name.lower()))


def is_its_makefile(path: Path, search: Search) -> bool:
    """Return whether a file is a makefile that names the program."""
    if not search.uses_make or path.name.lower() not in sources.MAKEFILES:
        return False
    name = re.escape(PurePosixPath(search.program).name)
    return bool(name and re.search(rf"\b{name}(?![\w.])", text_of(path)))


def is_of_another_phase(path: Path, search: Search) -> bool:
    """Return whether a file is named for a phase that is not being graded."""
    match = re.search(r"phase([123])", sources.letters(path.name))
    return match is not None and int(match[1]) != search.phase


def is_in_another_language(path: Path, search: Search) -> bool:
    """Return whether a file is a script where C is wanted, or the other way round."""
    if search.is_compiled:
        return path.suffix in sources.SCRIPTS and path.suffix not in search.suffixes
    is_for_a_compiler = path.suffix in (*sources.COMPILED_LANGUAGES, ".h", ".o")
    is_for_a_compiler |= path.name.lower() in sources.MAKEFILES or sources.is_binary(path)
    return is_for_a_compiler and search.program.endswith(sources.SCRIPTS)


def has_the_flags(path: Path, search: Search) -> bool:
    """Return whether a file holds the phase's first flag, as argparse or getopt_long wants it."""
    word, text = "forward" if search.phase == 1 else "encode", text_of(path)
    return f"--{word}" in text or f'"{word}"' in text


def text_of(path: Path) -> str:
    """Return the start of a file, or nothing if it cannot be read."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(_READ).decode("latin-1")
    return ""
