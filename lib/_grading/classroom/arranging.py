"""Lays out a student's work in its private copy, and finds the folder that holds the program."""

from __future__ import annotations

import glob
import os
import re
import shutil
import stat
from fnmatch import fnmatch
from pathlib import Path

from ..._base.records import NamedTuple
from ..running import folders, starting, submission
from . import archives
from .download import Work

_BEFORE_A_FOLDER = ("cd", "-C", "-cp", "-classpath", "-m")
_MAKEFILES = ["Makefile", "makefile", "GNUmakefile"]
_IMPLIED_SUFFIXES = ("", ".py", ".class", ".exe")  # `java Phase2` runs Phase2.class.
NO_PROGRAM = "holds no file that the command names"

# What the command and the build ask for, as shell patterns. A folder with any of it is the one.
Wanted = NamedTuple("Wanted", [("files", list[str]), ("folders", list[str])])

Arranged = NamedTuple(
    "Arranged",
    [
        ("folder", Path),  # To run in.
        ("notes", list[str]),
        ("notes_if_no_program", list[str]),
        ("problem", "str | None"),  # Why it cannot be graded.
    ],
)


def wanted_by(command: list[str], build: str | None) -> Wanted:
    """Return every word that could be a path in the submission."""
    program, *arguments = command
    words = [program] if os.path.dirname(program) or program.endswith(".exe") else []
    # An argument with spaces may be one file's name or a shell line, so it is taken both ways.
    words += [argument for argument in arguments if " " in argument]
    for line in *arguments, build or "":
        words += re.findall(r"""[^\s;&|<>()'"]+""", line)
    if "make" in words:
        words += _MAKEFILES
    wanted = Wanted(files=[], folders=[])
    for before, word in zip(["", *words], words):
        if not os.path.isabs(word) and not word.startswith(("-", "..")) and word != ".":
            wanted.files.append(word.removeprefix("./"))
            if before in _BEFORE_A_FOLDER:
                wanted.folders.append(word)
    return wanted


def fill(work: Work, wanted: Wanted, working: Path) -> Arranged:
    """Copy the work to a new folder, and find the folder to run in."""
    try:
        return _fill(work, wanted, working)
    except (PermissionError, ValueError) as error:
        return Arranged(working, [], [], submission.copy_problem(error))


def _fill(work: Work, wanted: Wanted, working: Path) -> Arranged:
    if work.problem:
        return Arranged(working, [], [], work.problem)
    _copy(work, working)
    places = _places(working, wanted)
    packed = [path for path in folders.visible(_innermost(working)) if archives.is_archive(path)]
    if places:
        notes = [f"{path.name} not unpacked" for path in packed]
    else:
        notes, errors = _unpack_all(packed, working)
        places = _places(working, wanted)
        if errors and not places:
            return Arranged(working, notes, [], errors[0])
        notes += errors

    if len(places) > 1:
        listed = " and ".join(_label(place, working) for place in places)
        return Arranged(working, notes, [], f"ambiguous: there is a program in each of {listed}")
    if places:
        folder, if_no_program = places[0], []
        notes += _other_versions(folder, wanted)
    else:
        folder = _innermost(working) if packed else working
        if_no_program = _near_misses(working, wanted) or [NO_PROGRAM]
    is_top_of_archive = folder in packed  # Each was replaced by a folder of its name.
    if folder != working and not is_top_of_archive:
        notes.append(f"graded in {_label(folder, working)}")
    if work.site_id or packed:
        _make_scripts_executable(folder)
    return Arranged(folder, notes, if_no_program, None)


def _copy(work: Work, working: Path) -> None:
    if "" in work.parts:
        folders.copy(work.parts[""], working)
        return
    if sum(path.stat().st_size for path in work.parts.values()) > folders.LARGEST_COPY:
        raise ValueError(folders.TOO_LARGE)
    working.mkdir()
    for name, path in work.parts.items():
        shutil.copyfile(path, working / name)


def _unpack_all(packed: list[Path], working: Path) -> tuple[list[str], list[str]]:
    """Replace each archive with a folder of the same name. Return the notes, and the errors."""
    notes, errors = [], []
    for path in packed:
        moved = path.rename(working.with_name("archive"))
        try:
            outside = archives.unpack(
                moved, path, folders.LARGEST_COPY - folders.total_size(working)
            )
            if outside:
                raise ValueError(f"refused, as {outside[0]} leads outside its folder")
            notes.append(f"unpacked {path.name}")
        except ValueError as error:
            errors.append(f"{path.name}: {error}")
            folders.discard(path)
        moved.unlink()
    return notes, errors


def _places(folder: Path, wanted: Wanted) -> list[Path]:
    """Return the folders that hold the program. Those inside such a folder do not count."""
    found, waiting = [], [folder]
    while waiting:
        place = waiting.pop()
        if _holds_program(place, wanted):
            found.append(place)
        else:
            paths = folders.visible(place)
            waiting += [path for path in paths if not path.is_symlink() and path.is_dir()]
    return sorted(found)


def _holds_program(folder: Path, wanted: Wanted) -> bool:
    for pattern in wanted.files:
        for suffix in _IMPLIED_SUFFIXES:
            matches = glob.glob(os.path.join(glob.escape(str(folder)), pattern + suffix))
            if any(map(os.path.isfile, matches)):
                return True
    return any(os.path.isdir(folder / name) for name in wanted.folders)


def _near_misses(working: Path, wanted: Wanted) -> list[str]:
    paths = list(working.rglob("*"))
    messages = [starting.near_miss(name, working, paths) for name in _file_names(wanted)]
    return [message for message in messages if message]


def _other_versions(folder: Path, wanted: Wanted) -> list[str]:
    """Return a note for each file that may be the one meant: `phase2 (1).py`, `final/phase2.py`."""
    named = [folder / name for name in _file_names(wanted) if (folder / name).exists()]
    notes = []
    for path in sorted(folder.rglob("*")):
        is_alike = any(fnmatch(path.name.lower(), f"{n.stem}*{n.suffix}".lower()) for n in named)
        if is_alike and path not in named:
            notes.append(f"there is also {path.relative_to(folder).as_posix()}")
    return notes


def _file_names(wanted: Wanted) -> list[str]:
    """Return the words that are plainly the name of one file, such as phase2.py."""
    return [name for name in dict.fromkeys(wanted.files) if re.fullmatch(r"[\w/-]+\.\w+", name)]


def _innermost(folder: Path) -> Path:
    """Go down for as long as a folder holds nothing but one other."""
    while len(paths := folders.visible(folder)) == 1 and paths[0].is_dir():
        folder = paths[0]
    return folder


def _label(folder: Path, working: Path) -> str:
    return f"{folder.relative_to(working).as_posix()}/"


def _make_scripts_executable(folder: Path) -> None:
    """A course site or a zip loses the execute bit, through no fault of the student's."""
    for path in folders.visible(folder):
        if os.path.isfile(path) and starting.first_line(path).startswith((b"#!", b"\x7fELF")):
            path.chmod(path.stat().st_mode | stat.S_IXUSR)
