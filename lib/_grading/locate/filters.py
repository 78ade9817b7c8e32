"""What to look for in a student's work, and the cheap tests that pick the files worth trying."""

from __future__ import annotations

import re
from pathlib import Path, PurePosixPath

from ..._base.records import NamedTuple
from .. import sources
from ..running import folders

_BEFORE_A_FOLDER = ("cd", "-C", "-cp", "-classpath")

Search = NamedTuple(
    "Search",
    [
        ("program", str),  # As sources.program_of() gives it.
        ("has_build", bool),
        ("is_compiled", bool),  # Whether the build makes the program, from C or the like.
        ("uses_make", bool),
        ("suffixes", tuple[str, ...]),  # Those that the program's source may have.
        ("subfolders", set[str]),  # Those that the build or the command names, such as src.
        ("patterns", list[str]),  # Of --folder.
        ("phase", int),
    ],
)


def for_command(command: list[str], build: str | None, patterns: list[str], phase: int) -> Search:
    """Return the search for the program that a command runs."""
    program = sources.program_of(command)
    suffix = PurePosixPath(program).suffix.lower()
    is_compiled = build is not None and suffix in ("", ".exe", ".jar")
    suffixes: tuple[str, ...] = (suffix,) if suffix else sources.IMPLIED
    words = sources.words_of(" ".join([build or "", *command]))
    relative = [word for word in words if not word.startswith("/")]
    subfolders = {part for word in relative for part in word.split("/")[:-1]} - {".", ".."}
    subfolders |= {word for before, word in zip(words, words[1:]) if before in _BEFORE_A_FOLDER}
    return Search(
        program,
        has_build=build is not None,
        is_compiled=is_compiled,
        uses_make="make" in (build or ""),
        suffixes=sources.COMPILED_LANGUAGES if is_compiled else suffixes,
        subfolders=subfolders,
        patterns=patterns,
        phase=phase,
    )


def suffix_of(path: Path) -> str:
    """Return a file's suffix, without the .txt that an editor may have added."""
    return PurePosixPath(path.name.lower().removesuffix(".txt")).suffix


def is_named_alike(path: Path, search: Search) -> bool:
    """Return whether a file's name holds the program's, as "Phase_2 (1).py" does."""
    stem = sources.letters(PurePosixPath(search.program).stem)
    return bool(stem) and stem in sources.letters(path.name)


def mentions_a_direction(path: Path, search: Search) -> bool:
    """Return whether a file has a word such as encode, other than as in text.encode()."""
    directions = "forward|backward" if search.phase == 1 else "encode|decode"
    return bool(re.search(rf"(?<!\.)({directions})", sources.text_of(path).lower()))


def has_the_flag(path: Path, search: Search) -> bool:
    """Return whether a file holds the phase's first flag, as argparse or getopt_long wants it."""
    word, text = "forward" if search.phase == 1 else "encode", sources.text_of(path)
    return f"--{word}" in text or f'"{word}"' in text


def has_main(path: Path) -> bool:
    """Return whether a file seems to define main()."""
    without_comments = re.sub(r"(?s)/\*.*?(\*/|\Z)|//[^\n]*", "", sources.text_of(path))
    return bool(re.search(r"\bmain\s*\(", without_comments))


def main_sources(folder: Path, search: Search) -> set[Path]:
    """Return the files with main() that a build could make this assignment's program from."""
    if not search.is_compiled:
        return set()
    code = [path for path in folders.own_files(folder) if path.suffix in search.suffixes]
    return {path for path in code if has_main(path) and not is_for_something_else(path, search)}


def is_its_makefile(path: Path, search: Search) -> bool:
    """Return whether a file is a makefile that names the program."""
    if not search.uses_make or not sources.is_makefile(path.name):
        return False
    name = re.escape(PurePosixPath(search.program).name)
    return bool(name and re.search(rf"\b{name}(?![\w.])", sources.text_of(path)))


def is_for_something_else(path: Path, search: Search) -> bool:
    """Return whether a file is named as a test, or for another phase. phase2_latest.py is not."""
    phase = re.search(r"phase([123])", sources.letters(path.name))
    is_a_test = re.search(r"(?<![a-z])test", path.name.lower())
    return bool(is_a_test or (phase and int(phase[1]) != search.phase))
