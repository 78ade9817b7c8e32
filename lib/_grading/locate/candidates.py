"""Lists what could be graded in a copy of a student's work: a folder, and a file in it.

Names only decide which choice is graded first. Whether another is better is found by running it.
"""

from __future__ import annotations

from pathlib import Path, PurePosixPath

from ..._base.records import NamedTuple
from .. import sources
from ..collect import archives
from ..running import folders
from . import copies, filters
from .copies import Copy
from .filters import Search

Choice = NamedTuple(
    "Choice",
    [
        ("top", Path),  # Of the copy of one commit, or of one attempt.
        ("folder", str),  # To build and run in, from the top.
        ("file", str),  # From that folder, if it takes the program's place.
    ],
)


def first(copy: Copy, search: Search, file: str) -> tuple[Copy, Choice | None]:
    """Return the choice to grade, and the copy, which is unpacked if the program was not in sight.

    `file` is one that the instructor has named, if any.
    """
    if not _allowed(copy.top, _folders_by_name(copy.top, search, file), search):
        copy = copies.unpacked(copy)
    places = _allowed(copy.top, _folders_to_try(copy.top, search, file), search)
    return copy, _choice(copy.top, places[0], file) if places else None


def every(top: Path, search: Search, file: str) -> list[Choice]:
    """Return all the choices, whatever --folder says. If a file is named, it is in each."""
    places = _folders_to_try(top, search, file)
    found = [_choice(top, place, file) for place in places]
    if file or not search.program:
        return found
    # With a second main(), the build may not use phase2.c, so that is tried as a file too.
    has_rivals = len(filters.main_sources(top, search)) > 1
    for path in folders.own_files(top):
        if _may_be_the_program(path, search):
            beside = _folder_to_run_in(path.parent, top, search)
            # A source in a subfolder, such as final/phase2.c, may need the makefile above it.
            above = [place for place in places if search.is_compiled and place in beside.parents]
            for place in *above[-1:], beside:
                if has_rivals or place != _folder_of_program(path, top, search):
                    found.append(_choice(top, place, path.relative_to(place).as_posix()))
    return found


def _may_be_the_program(path: Path, search: Search) -> bool:
    """Return whether a file is worth a try. It errs towards yes."""
    is_named_alike = filters.is_named_alike(path, search)
    if filters.suffix_of(path) in search.suffixes:
        is_worth_it = is_named_alike or filters.mentions_a_direction(path, search)
    elif search.is_compiled or sources.is_source(path.name):
        is_worth_it = False  # It is in another language.
    else:  # A script may have lost its suffix.
        has_no_suffix = not filters.suffix_of(path)
        is_worth_it = is_named_alike or (has_no_suffix and filters.has_the_flag(path, search))
    return is_worth_it and not sources.is_binary(path)


def likely_files(top: Path, search: Search) -> list[str]:
    """Return the files that look like work on this assignment, whether or not they can be run.

    They tell a row that passes no case from one with no submission, and which attempt to run first.
    Another language counts only in the assignment's own folder, as the course sets each phase in
    Python and in C.
    """
    homes = named_folders(top, search.patterns or ["."])

    def is_likely(path: Path) -> bool:
        if _folder_of_program(path, top, search):
            return True
        above = path.parents if search.patterns else [path.parent]
        is_at_home = any(home in above for home in homes)
        is_in_language = filters.suffix_of(path) in search.suffixes
        if filters.is_for_something_else(path, search) or not (is_at_home or is_in_language):
            return False
        has_the_flag = sources.is_source(path.name) and filters.has_the_flag(path, search)
        return has_the_flag or filters.is_named_alike(path, search)

    return [path.relative_to(top).as_posix() for path in folders.own_files(top) if is_likely(path)]


def path_of(choice: Choice, search: Search) -> str:
    """Return the path of a choice's program, such as a3/phase2.py."""
    return str(PurePosixPath(choice.folder, choice.file or search.program))


def absence(search: Search) -> str:
    """Return the words for a program that is not where it should be."""
    place = f" in {','.join(search.patterns)}" if search.patterns else ""
    return f"{search.program or 'the program'}: not found{place}"


def named_folders(top: Path, patterns: list[str]) -> list[Path]:
    """Return the folders that --folder names, counting from the top or from inside a wrapper."""
    roots = folders.with_sole_subfolders(top)
    # An archive was unpacked into a folder of its own name.
    unpacked = [path for path in folders.visible(roots[-1]) if archives.has_suffix(path.name)]
    roots += [
        inner for path in unpacked if path.is_dir() for inner in folders.with_sole_subfolders(path)
    ]
    return folders.matching(roots, patterns)


def _choice(top: Path, folder: Path, file: str) -> Choice:
    return Choice(top, folder.relative_to(top).as_posix(), file)


def _allowed(top: Path, places: list[Path], search: Search) -> list[Path]:
    if not search.patterns:
        return places
    named = named_folders(top, search.patterns)
    return [place for place in places if place in named]


def _folders_to_try(top: Path, search: Search, file: str) -> list[Path]:
    """Return the folders that have the program, and then those where the command may work too.

    `gcc -o phase2 *.c` works with a main.c, for one.
    """
    places = _folders_by_name(top, search, file)
    if not file and (search.has_build or not search.program):
        code = [path for path in folders.own_files(top) if _is_built_or_run(path, search)]
        code.sort(key=lambda path: filters.is_for_something_else(path, search))
        places += [_folder_to_run_in(path.parent, top, search) for path in code]
        if search.has_build:
            innermost = named_folders(top, search.patterns or ["."])[-1:]
            places += [_folder_to_run_in(home, top, search) for home in innermost]
    return list(dict.fromkeys(places))


def _is_built_or_run(path: Path, search: Search) -> bool:
    if not search.program:
        return sources.is_source(path.name)
    is_makefile = search.uses_make and sources.is_makefile(path.name)
    return is_makefile or (search.is_compiled and path.suffix.lower() in search.suffixes)


def _folders_by_name(top: Path, search: Search, file: str) -> list[Path]:
    """Return the folders that have the program, or else the named file. The nearest come first."""
    files = folders.own_files(top)
    if file:
        places = [_folder_with(path, top, file) for path in files]
    else:
        places = [_folder_of_program(path, top, search) for path in files]
    return [place for place in places if place]


def _folder_of_program(path: Path, top: Path, search: Search) -> Path | None:
    """Return the folder to run in, if this file is the program or is named as its source."""
    if not search.program:
        return None
    program = PurePosixPath(search.program)
    for suffix in ("",) if program.suffix or search.has_build else sources.IMPLIED:
        folder = _folder_with(path, top, search.program + suffix)
        if folder and not (search.has_build and sources.is_binary(path)):
            return _folder_to_run_in(folder, top, search)
    is_source = search.is_compiled and path.stem == program.stem and path.suffix in search.suffixes
    if is_source or filters.is_its_makefile(path, search):
        return _folder_to_run_in(path.parent, top, search)
    return None


def _folder_with(path: Path, top: Path, name: str) -> Path | None:
    """Return the folder in which a file has this name, which may be one like src/main.c."""
    parts = PurePosixPath(name).parts
    has_name = path.relative_to(top).parts[-len(parts) :] == parts
    return path.parents[len(parts) - 1] if has_name else None


def _folder_to_run_in(folder: Path, top: Path, search: Search) -> Path:
    """Go up out of the subfolders that the command names, as `gcc src/*.c` does not run in src."""
    while folder != top and folder.name in search.subfolders:
        folder = folder.parent
    return folder
