"""Finds the folder that holds the program in a student's work, and whatever else could be meant.

Only the program's own name, or --folder, makes a folder certain. A likeness of any other kind never
takes a mark away: it is a reason to hold the row.
"""

from __future__ import annotations

import os
import re
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

from ..._base.records import NamedTuple
from .. import sources
from ..running import folders
from . import archives, likeness
from .likeness import Search, text_of
from .work import WHICH, Hold

_LIBRARIES = ("node_modules", "site-packages")  # Folders of other people's code.
_READ_BY_MAKE = ("GNUmakefile", "makefile", "Makefile")

Found = NamedTuple(
    "Found",
    [
        ("folder", "Path | None"),  # To run in.
        ("is_certain", bool),  # Whether the program is known to be there.
        ("hold", "Hold | None"),
        ("versions", list[str]),  # The other files that could be meant.
        ("traces", list[str]),  # If the program was not found, all that is at all like it.
    ],
)


def find(top: Path, search: Search) -> Found:
    """Return where the program is in the copy of a student's work."""
    files = own_files(top)
    allowed = _matching(top, search.folders) if search.folders else None
    places = _places(top, files, search, allowed)
    if len(places) > 1:
        listed = " and ".join(label(place, top) for place in places)
        hold = Hold(f"ambiguous: there is a program in each of {listed}", WHICH)
        return Found(None, False, hold, [], [])
    if places:
        return Found(places[0], True, None, _versions(top, files, places[0], search), [])

    # The command may work all the same, as `gcc -o phase2 *.c` does with a main.c.
    code = [path for path in files if path.suffix.lower() in search.suffixes]
    candidates = [_likeliest(top, code, search)] if allowed is None else allowed
    with_code = [one for one in candidates if any(path.is_relative_to(one) for path in code)]
    candidates = with_code or candidates
    folder = candidates[0] if len(candidates) == 1 else None
    is_certain = bool(allowed and search.is_compiled and folder in {path.parent for path in code})
    traces = [label(path, top) for path in files if _is_trace(path, candidates, search)]
    return Found(folder, is_certain, None, _versions(top, files, folder, search), traces)


def own_files(top: Path) -> list[Path]:
    """Return the files under a folder, the nearest first, but for hidden ones and libraries."""
    files, waiting = [], [top]
    while waiting:
        for path in folders.visible(waiting.pop()):
            if os.path.isfile(path):
                files.append(path)
            elif not path.is_symlink() and path.is_dir() and path.name not in _LIBRARIES:
                waiting.append(path)
    return sorted(files, key=lambda path: (len(path.parts), path))


def label(path: Path, top: Path) -> str:
    """Return the name of a file or a folder within the work."""
    return path.relative_to(top).as_posix() + ("/" if path.is_dir() else "")


def _matching(top: Path, patterns: list[str]) -> list[Path]:
    """Return the folders that --folder names, counting from the top or from inside a wrapper."""
    roots = folders.wrappers(top)
    # An archive was unpacked into a folder of its own name.
    unpacked = [path for path in folders.visible(roots[-1]) if archives.has_suffix(path.name)]
    roots += [inner for path in unpacked if path.is_dir() for inner in folders.wrappers(path)]
    found = set()
    for pattern in patterns:
        matches = roots
        for part in PurePosixPath(pattern).parts:
            inside = [path for match in matches for path in folders.visible(match)]
            matches = [path for path in inside if fnmatchcase(path.name, part) and path.is_dir()]
        found |= {path.resolve() for path in matches}
    return sorted(path for path in found if path.is_relative_to(top))


def _places(top: Path, files: list[Path], search: Search, allowed: list[Path] | None) -> list[Path]:
    """Return the folders to run the program in, without copies, or those inside another."""
    named = {place for path in files if (place := _place_of(path, top, search))}
    if allowed is not None:
        named &= set(allowed)
    distinct: list[Path] = []
    for place in sorted(named):
        is_inner = bool(named.intersection(place.parents))
        if not is_inner and not any(_have_same_code(place, other) for other in distinct):
            distinct.append(place)
    return distinct


def _place_of(path: Path, top: Path, search: Search) -> Path | None:
    """Return the folder to run in, if this file is the program or is named as its source."""
    if not search.program:
        return None
    program = PurePosixPath(search.program)
    for suffix in ("",) if program.suffix or search.has_build else sources.IMPLIED:
        parts = PurePosixPath(search.program + suffix).parts
        is_program = path.parts[len(top.parts) :][-len(parts) :] == parts
        if is_program and not (search.has_build and sources.is_binary(path)):
            return _outside_entered(path.parents[len(parts) - 1], top, search)
    is_source = search.is_compiled and path.stem == program.stem and path.suffix in search.suffixes
    if is_source or likeness.is_its_makefile(path, search):
        return _outside_entered(path.parent, top, search)
    return None


def _outside_entered(folder: Path, top: Path, search: Search) -> Path:
    """Go up out of the folders that the command enters, as `gcc src/*.c` does not run in src."""
    while folder != top and folder.name in search.entered:
        folder = folder.parent
    return folder


def _likeliest(top: Path, code: list[Path], search: Search) -> Path:
    """Return the only folder that has code to compile, or else the top of the work."""
    taken = {path.parent for path in code if likeness.is_of_another_phase(path, search)}
    places = {path.parent for path in code} - taken
    is_plain = len(places) == 1 and search.is_compiled
    return _outside_entered(places.pop() if is_plain else folders.wrappers(top)[-1], top, search)


def _have_same_code(one: Path, other: Path) -> bool:
    def code(folder: Path) -> dict[str, str]:
        paths = [path for path in own_files(folder) if not sources.is_binary(path)]
        paths = [path for path in paths if sources.is_source(path.name) or not path.suffix]
        return {label(path, folder): text_of(path) for path in paths}

    return code(one) == code(other) != {}


def _versions(top: Path, files: list[Path], folder: Path | None, search: Search) -> list[str]:
    """Return the files that could be meant in place of those that run in `folder`."""
    inside = {path for path in files if folder in path.parents}
    named = [path for path in files if path in inside and _place_of(path, top, search)]
    graded = [path for path in named if _place_of(path, top, search) == folder]
    if graded and all(path.name.lower() in sources.MAKEFILES for path in graded):
        # The makefile's source is further down, as in src/phase2.c.
        graded += [path for path in named if path.suffix in search.suffixes][:1]
    texts = [text_of(path) for path in graded]

    def is_version(path: Path) -> bool:
        if likeness.could_be_meant(path.name, search) or likeness.is_its_makefile(path, search):
            return True
        # Under another name it must have the program's flags, and not be one of its parts.
        if path.suffix.lower() not in search.suffixes or likeness.is_a_test(path.name):
            return False
        is_imported = any(re.search(rf"\b{re.escape(path.stem)}\b", text) for text in texts)
        is_part = path in inside and (search.is_compiled or is_imported)
        is_other = is_part or likeness.is_of_another_phase(path, search)
        return not is_other and likeness.has_the_flags(path, search)

    def is_copy(path: Path) -> bool:
        if folder is None or text_of(path) not in texts:
            return False
        if path.parent == folder:
            return not search.is_compiled  # A build may compile both, and fail for that.
        return _have_same_code(path.parent, folder)

    others = [path for path in files if path not in graded and is_version(path)]
    versions = [path for path in others if not sources.is_binary(path) and not is_copy(path)]
    versions += [path for path in _unused_makefiles(files, folder, search) if path not in versions]
    return [label(path, top) for path in versions]


def _unused_makefiles(files: list[Path], folder: Path | None, search: Search) -> list[Path]:
    """If make would find no makefile, return those that are misnamed, or above or below it."""
    if folder is None or not search.uses_make or search.entered:
        return []
    alike = [path for path in files if "makefile" in sources.letters(path.name)]
    if any(path.parent == folder and path.name in _READ_BY_MAKE for path in alike):
        return []
    of_other_phases = {path.parent for path in files if likeness.is_of_another_phase(path, search)}
    alike = [
        path for path in alike if path.parent not in of_other_phases - {folder, *folder.parents}
    ]
    return [path for path in alike if folder in path.parents or path.parent in folder.parents]


def _is_trace(path: Path, candidates: list[Path], search: Search) -> bool:
    """Return whether a file could be an attempt at the assignment, under any name."""
    is_source = sources.is_source(path.name)
    if search.folders:
        if is_source and any(folder in path.parents for folder in candidates):
            return True
        if likeness.is_in_another_language(path, search):
            return False  # The course sets each phase twice, in Python and in C.
    elif is_source and path.parent in candidates and not likeness.is_of_another_phase(path, search):
        return True
    may_be_code = is_source or path.suffix in ("", ".txt")
    return likeness.is_named_alike(path.name, search) or (
        may_be_code and likeness.has_the_flags(path, search)
    )
