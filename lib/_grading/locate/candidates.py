"""Lists the candidates in a copy of a submission: the folders and files that could be the program.

The names of files and folders decide only which candidate is graded first. If that one fails a
case, autograde/alternatives.py runs the others to see whether any does better.

Throughout, `root` is the top folder of the copy, and `decided_file` is the file that the instructor
has named in the decisions file, or "".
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

Candidate = NamedTuple(
    "Candidate",
    [
        ("root", Path),
        ("folder", str),  # The folder to build and run in, relative to the root.
        # The file to use in place of the program, relative to that folder. It is "" if the command
        # can be run as it is.
        ("file", str),
    ],
)


def find_first(copy: Copy, search: Search, decided_file: str) -> tuple[Copy, Candidate | None]:
    """Find the candidate to grade in `copy`. Return the copy, and that candidate or None.

    If the program is not found outside the copy's archives, they are unpacked, and the Copy that is
    returned records this.
    """
    root = copy.root
    if not _keep_allowed(root, _folders_with_program(root, search, decided_file), search):
        copy = copies.unpack_archives(copy)
    allowed = _keep_allowed(root, _folders_to_try(root, search, decided_file), search)
    return copy, _candidate(root, allowed[0], decided_file) if allowed else None


def find_all(root: Path, search: Search, decided_file: str) -> list[Candidate]:
    """Return every candidate, including those in folders that --folder does not allow."""
    run_folders = _folders_to_try(root, search, decided_file)
    found = [_candidate(root, folder, decided_file) for folder in run_folders]
    if decided_file or not search.program:
        return found

    # Now add each file that could replace the program. A file with the expected name, such as
    # phase2.c, is normally skipped, as its folder is already listed. But if several sources have a
    # main(), the build may use another of them, so phase2.c is added too.
    has_several_mains = len(filters.sources_with_main(root, search)) > 1
    for path in folders.own_files(root):
        if not _may_be_the_program(path, search):
            continue
        own_folder = _folder_to_run_in(path.parent, root, search)
        # A source in a subfolder, such as final/phase2.c, may need the makefile above it.
        above = [
            folder for folder in run_folders if search.is_compiled and folder in own_folder.parents
        ]
        for folder in *above[-1:], own_folder:
            if has_several_mains or folder != _folder_if_program(path, root, search):
                found.append(_candidate(root, folder, path.relative_to(folder).as_posix()))
    return found


def _may_be_the_program(path: Path, search: Search) -> bool:
    """Return whether the file at `path` is worth running. When in doubt, it is."""
    has_similar_name = filters.has_similar_name(path, search)
    if filters.source_suffix(path) in search.suffixes:
        is_plausible = has_similar_name or filters.mentions_a_direction(path, search)
    elif search.is_compiled or sources.is_source(path.name):
        is_plausible = False  # It is in another language.
    else:  # A script may have lost its suffix.
        has_no_suffix = not filters.source_suffix(path)
        is_plausible = has_similar_name or (has_no_suffix and filters.mentions_flag(path, search))
    return is_plausible and not sources.is_binary(path)


def likely_files(root: Path, search: Search) -> list[str]:
    """Return the files that look like work on this assignment, whether or not they can be run.

    If no case passes, the row is held when there are such files, and otherwise normally counts as
    no submission. They also help to select an attempt.

    A file in another language counts only inside the assignment's own folder. Elsewhere it may be
    for another assignment, because the course assigns each phase in both Python and C.
    """
    assignment_folders = matching_folders(root, search.patterns or ["."])

    def is_likely(path: Path) -> bool:
        if _folder_if_program(path, root, search):
            return True
        enclosing = path.parents if search.patterns else [path.parent]
        is_in_assignment_folder = any(folder in enclosing for folder in assignment_folders)
        is_in_language = filters.source_suffix(path) in search.suffixes
        if filters.is_test_or_other_phase(path, search):
            return False
        if not (is_in_assignment_folder or is_in_language):
            return False
        mentions_flag = sources.is_source(path.name) and filters.mentions_flag(path, search)
        return mentions_flag or filters.has_similar_name(path, search)

    files = filter(is_likely, folders.own_files(root))
    return [path.relative_to(root).as_posix() for path in files]


def program_path(candidate: Candidate, search: Search) -> str:
    """Return the path of the program that `candidate` stands for, such as a3/phase2.py."""
    return str(PurePosixPath(candidate.folder, candidate.file or search.program))


def not_found_message(search: Search) -> str:
    """Return a message such as "phase2.py: not found in a3"."""
    where = f" in {','.join(search.patterns)}" if search.patterns else ""
    return f"{search.program or 'the program'}: not found{where}"


def matching_folders(root: Path, patterns: list[str]) -> list[Path]:
    """Return the folders that match the `patterns` of --folder.

    A pattern may start at `root`, inside a folder that wraps all the rest, or inside an archive
    that has been unpacked there.
    """
    starts = folders.with_sole_subfolders(root)
    for path in folders.visible(starts[-1]):
        if archives.has_suffix(path.name) and path.is_dir():
            starts += folders.with_sole_subfolders(path)
    return folders.matching(starts, patterns)


def _candidate(root: Path, folder: Path, file: str) -> Candidate:
    return Candidate(root, folder.relative_to(root).as_posix(), file)


def _keep_allowed(root: Path, run_folders: list[Path], search: Search) -> list[Path]:
    """Return those of the `run_folders` that --folder allows."""
    if not search.patterns:
        return run_folders
    allowed = matching_folders(root, search.patterns)
    return [folder for folder in run_folders if folder in allowed]


def _folders_to_try(root: Path, search: Search, decided_file: str) -> list[Path]:
    """Return the folders that have the program, followed by others where the command may work.

    For example, the build `gcc -o phase2 *.c` also works in a folder that has only main.c.
    """
    found = _folders_with_program(root, search, decided_file)
    if not decided_file and (search.has_build or not search.program):
        code = [path for path in folders.own_files(root) if _may_be_used(path, search)]
        code.sort(key=lambda path: filters.is_test_or_other_phase(path, search))
        found += [_folder_to_run_in(path.parent, root, search) for path in code]
        if search.has_build:
            innermost = matching_folders(root, search.patterns or ["."])[-1:]
            found += [_folder_to_run_in(folder, root, search) for folder in innermost]
    return list(dict.fromkeys(found))


def _may_be_used(path: Path, search: Search) -> bool:
    """Return whether the build or the command could use the file at `path`, whatever its name."""
    if not search.program:
        return sources.is_source(path.name)
    is_makefile = search.uses_make and sources.is_makefile(path.name)
    return is_makefile or (search.is_compiled and path.suffix.lower() in search.suffixes)


def _folders_with_program(root: Path, search: Search, decided_file: str) -> list[Path]:
    """Return the folders that have the `decided_file` or else the program, shallowest first."""
    files = folders.own_files(root)
    if decided_file:
        found = [_folder_if_named(path, root, decided_file) for path in files]
    else:
        found = [_folder_if_program(path, root, search) for path in files]
    return [folder for folder in found if folder]


def _folder_if_program(path: Path, root: Path, search: Search) -> Path | None:
    """Return the folder to run in, if `path` is the program, its source or its makefile."""
    if not search.program:
        return None
    program = PurePosixPath(search.program)
    suffixes = ("",) if program.suffix or search.has_build else sources.IMPLIED
    for suffix in suffixes:
        folder = _folder_if_named(path, root, search.program + suffix)
        if folder and not (search.has_build and sources.is_binary(path)):
            return _folder_to_run_in(folder, root, search)
    is_source = search.is_compiled and path.stem == program.stem and path.suffix in search.suffixes
    if is_source or filters.is_makefile_for_program(path, search):
        return _folder_to_run_in(path.parent, root, search)
    return None


def _folder_if_named(path: Path, root: Path, name: str) -> Path | None:
    """Return the folder from which `name` leads to `path`, if there is one.

    The path a3/src/main.c and the name src/main.c give the folder a3.
    """
    parts = PurePosixPath(name).parts
    has_name = path.relative_to(root).parts[-len(parts) :] == parts
    return path.parents[len(parts) - 1] if has_name else None


def _folder_to_run_in(folder: Path, root: Path, search: Search) -> Path:
    """Return where to run the command for a source in `folder`.

    That is `folder` itself unless the command names it: `gcc src/*.c` runs in the parent of src.
    """
    while folder != root and folder.name in search.subfolders:
        folder = folder.parent
    return folder
