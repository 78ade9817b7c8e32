"""Lists what could be graded in a copy of a student's work: a folder, and a file in it.

Names only decide which choice is graded first. Whether another is better is found by running it.
"""

from __future__ import annotations

from pathlib import Path, PurePosixPath

from ..._base.records import NamedTuple
from .. import sources
from ..running import folders
from . import archives, copies, search
from .copies import Copy
from .search import Search

Choice = NamedTuple(
    "Choice",
    [
        ("top", Path),  # Of the copy of one commit, or of one attempt.
        ("folder", str),  # To build and run in, from the top.
        ("file", str),  # From that folder, if it takes the program's place.
    ],
)


def first(copy: Copy, wanted: Search, file: str) -> tuple[Copy, Choice | None]:
    """Return the choice to grade, and the copy, which is unpacked if the program was not in sight.

    `file` is one that the instructor has named, if any.
    """
    if not _allowed(copy.top, _folders_by_name(copy.top, wanted, file), wanted):
        copy = copies.unpacked(copy)
    places = _allowed(copy.top, _folders_to_try(copy.top, wanted, file), wanted)
    return copy, _choice(copy.top, places[0], file) if places else None


def every(top: Path, wanted: Search, file: str) -> list[Choice]:
    """Return all the choices, whatever --folder says. If a file is named, it is in each."""
    places = _folders_to_try(top, wanted, file)
    found = [_choice(top, place, file) for place in places]
    if file or not wanted.program:
        return found
    for path in folders.own_files(top):
        is_in_language = search.suffix_of(path) in wanted.suffixes and not sources.is_binary(path)
        if is_in_language and search.may_be_the_program(path, wanted):
            beside = _folder_to_run_in(path.parent, top, wanted)
            # A source in a subfolder, such as final/phase2.c, may need the makefile above it.
            above = [place for place in places if wanted.is_compiled and place in beside.parents]
            for place in *above[-1:], beside:
                if place != _folder_of_program(path, top, wanted):
                    found.append(_choice(top, place, path.relative_to(place).as_posix()))
    return found


def likely_files(top: Path, wanted: Search) -> list[str]:
    """Return the files that look like work on this assignment, whether or not they can be run.

    They only tell a row that passes no case from one with no submission.
    """
    homes = named_folders(top, wanted.folders or ["."])
    likely = []
    for path in folders.own_files(top):
        is_in_language = search.suffix_of(path) in wanted.suffixes
        is_code = is_in_language or sources.is_source(path.name)
        if _folder_of_program(path, top, wanted):
            likely.append(path)
        elif not is_code or search.is_for_something_else(path, wanted):
            continue
        elif _folder_to_run_in(path.parent, top, wanted) in homes:
            likely += [path] if search.may_be_the_program(path, wanted) else []
        elif is_in_language and search.is_named_alike(path, wanted):
            likely.append(path)
    return [path.relative_to(top).as_posix() for path in likely]


def named_folders(top: Path, patterns: list[str]) -> list[Path]:
    """Return the folders that --folder names, counting from the top or from inside a wrapper."""
    roots = folders.wrappers(top)
    # An archive was unpacked into a folder of its own name.
    unpacked = [path for path in folders.visible(roots[-1]) if archives.has_suffix(path.name)]
    roots += [inner for path in unpacked if path.is_dir() for inner in folders.wrappers(path)]
    return folders.matching(roots, patterns)


def _choice(top: Path, folder: Path, file: str) -> Choice:
    return Choice(top, folder.relative_to(top).as_posix(), file)


def _allowed(top: Path, places: list[Path], wanted: Search) -> list[Path]:
    if not wanted.folders:
        return places
    named = named_folders(top, wanted.folders)
    return [place for place in places if place in named]


def _folders_to_try(top: Path, wanted: Search, file: str) -> list[Path]:
    """Return the folders that have the program, and then those where the command may work too.

    `gcc -o phase2 *.c` works with a main.c, for one.
    """
    places = _folders_by_name(top, wanted, file)
    if not file and (wanted.has_build or not wanted.program):
        code = [path for path in folders.own_files(top) if _is_built_or_run(path, wanted)]
        code.sort(key=lambda path: search.is_for_something_else(path, wanted))
        places += [_folder_to_run_in(path.parent, top, wanted) for path in code]
        if wanted.has_build:
            innermost = named_folders(top, wanted.folders or ["."])[-1:]
            places += [_folder_to_run_in(home, top, wanted) for home in innermost]
    return list(dict.fromkeys(places))


def _is_built_or_run(path: Path, wanted: Search) -> bool:
    if not wanted.program:
        return sources.is_source(path.name)
    is_makefile = wanted.uses_make and path.name.lower() in sources.MAKEFILES
    return is_makefile or (wanted.is_compiled and path.suffix.lower() in wanted.suffixes)


def _folders_by_name(top: Path, wanted: Search, file: str) -> list[Path]:
    """Return the folders that have the program, or else the named file. The nearest come first."""
    files = folders.own_files(top)
    if file:
        places = [_folder_with(path, top, file) for path in files]
    else:
        places = [_folder_of_program(path, top, wanted) for path in files]
    return [place for place in places if place]


def _folder_of_program(path: Path, top: Path, wanted: Search) -> Path | None:
    """Return the folder to run in, if this file is the program or is named as its source."""
    if not wanted.program:
        return None
    program = PurePosixPath(wanted.program)
    for suffix in ("",) if program.suffix or wanted.has_build else sources.IMPLIED:
        folder = _folder_with(path, top, wanted.program + suffix)
        if folder and not (wanted.has_build and sources.is_binary(path)):
            return _folder_to_run_in(folder, top, wanted)
    is_source = wanted.is_compiled and path.stem == program.stem and path.suffix in wanted.suffixes
    if is_source or search.is_its_makefile(path, wanted):
        return _folder_to_run_in(path.parent, top, wanted)
    return None


def _folder_with(path: Path, top: Path, name: str) -> Path | None:
    """Return the folder in which a file has this name, which may be one like src/main.c."""
    parts = PurePosixPath(name).parts
    has_name = path.relative_to(top).parts[-len(parts) :] == parts
    return path.parents[len(parts) - 1] if has_name else None


def _folder_to_run_in(folder: Path, top: Path, wanted: Search) -> Path:
    """Go up out of the subfolders that the command names, as `gcc src/*.c` does not run in src."""
    while folder != top and folder.name in wanted.subfolders:
        folder = folder.parent
    return folder
