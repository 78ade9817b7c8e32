"""Describes the program to search for, and has quick tests for the files that are worth running."""

from __future__ import annotations

import re
from pathlib import Path, PurePosixPath

from ..._base.records import NamedTuple
from .. import sources
from ..running import folders
from ..running.plan import Plan

_WORDS_BEFORE_A_FOLDER = ("cd", "-C", "-cp", "-classpath")

# What the command, the build and --folder reveal about the program's name and location.
Search = NamedTuple(
    "Search",
    [
        ("program", str),  # The file that the command runs, such as phase2.py, or "".
        ("has_build", bool),
        ("is_compiled", bool),  # Whether the build makes the program, from C or the like.
        ("uses_make", bool),
        ("suffixes", tuple[str, ...]),  # The suffixes that the program's source may have.
        ("subfolders", set[str]),  # Folders that the build or the command names, such as src.
        ("patterns", list[str]),  # The shell patterns of --folder, or the student's decided folder.
        ("phase", int),
    ],
)


def make_search(plan: Plan, patterns: list[str]) -> Search:
    """Return the search for the program that `plan` runs, in folders that match `patterns`."""
    command, build = plan.command, plan.build
    program = sources.program_of(command)
    suffix = PurePosixPath(program).suffix.lower()
    is_compiled = build is not None and suffix in ("", ".exe", ".jar")
    suffixes: tuple[str, ...] = (suffix,) if suffix else sources.IMPLIED
    words = sources.words_of(" ".join([build or "", *command]))
    relative = [word for word in words if not word.startswith("/")]
    subfolders = {part for word in relative for part in word.split("/")[:-1]} - {".", ".."}
    subfolders |= {
        word for before, word in zip(words, words[1:]) if before in _WORDS_BEFORE_A_FOLDER
    }
    return Search(
        program,
        has_build=build is not None,
        is_compiled=is_compiled,
        uses_make="make" in (build or ""),
        suffixes=sources.COMPILED_LANGUAGES if is_compiled else suffixes,
        subfolders=subfolders,
        patterns=patterns,
        phase=plan.cases[0].phase,
    )


def source_suffix(path: Path) -> str:
    """Return a file's suffix, without the .txt that an editor may have added."""
    return PurePosixPath(path.name.lower().removesuffix(".txt")).suffix


def has_similar_name(path: Path, search: Search) -> bool:
    """Return whether a file's name contains the program's, as "Phase_2 (1).py" does."""
    stem = sources.letters(PurePosixPath(search.program).stem)
    return bool(stem) and stem in sources.letters(path.name)


def mentions_a_direction(path: Path, search: Search) -> bool:
    """Return whether a file has a word such as "encode". A call like text.encode() is ignored."""
    directions = "forward|backward" if search.phase == 1 else "encode|decode"
    return bool(re.search(rf"(?<!\.)({directions})", sources.text_of(path).lower()))


def mentions_flag(path: Path, search: Search) -> bool:
    """Return whether a file seems to parse the flag --encode, or --forward in phase 1.

    A program that uses argparse contains --encode, and one that uses getopt_long contains "encode".
    """
    word = "forward" if search.phase == 1 else "encode"
    text = sources.text_of(path)
    return f"--{word}" in text or f'"{word}"' in text


def has_main(path: Path) -> bool:
    """Return whether a file seems to define main()."""
    without_comments = re.sub(r"(?s)/\*.*?(\*/|\Z)|//[^\n]*", "", sources.text_of(path))
    return bool(re.search(r"\bmain\s*\(", without_comments))


def sources_with_main(folder: Path, search: Search) -> set[Path]:
    """Return the sources under `folder` that define main() and may belong to this assignment."""
    if not search.is_compiled:
        return set()
    code = [path for path in folders.own_files(folder) if path.suffix in search.suffixes]
    return {path for path in code if has_main(path) and not is_test_or_other_phase(path, search)}


def is_makefile_for_program(path: Path, search: Search) -> bool:
    """Return whether a file is a makefile that names the program."""
    if not search.uses_make or not sources.is_makefile(path.name):
        return False
    name = re.escape(PurePosixPath(search.program).name)
    return bool(name and re.search(rf"\b{name}(?![\w.])", sources.text_of(path)))


def is_test_or_other_phase(path: Path, search: Search) -> bool:
    """Return whether a file's name marks it as a test, or as the program of another phase.

    The "test" must start a word, so phase2_latest.py is not a test.
    """
    phase = re.search(r"phase([123])", sources.letters(path.name))
    is_a_test = re.search(r"(?<![a-z])test", path.name.lower())
    return bool(is_a_test or (phase and int(phase[1]) != search.phase))
