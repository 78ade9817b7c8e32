"""Prepares a candidate for running: copies it, puts its file in the program's place, builds it."""

from __future__ import annotations

import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath

from .. import sources
from ..locate import filters
from ..locate.candidates import Candidate
from ..locate.filters import Search
from ..locate.settings import StudentSettings
from ..running import folders, runner
from ..running.plan import Plan, Run


@contextmanager
def build_candidate(candidate: Candidate, settings: StudentSettings) -> Iterator[tuple[Plan, Run]]:
    """Build `candidate` in a private copy, which lasts until the `with` block ends.

    Yield the plan, whose command may now name the candidate's file, and a function to run a case.
    """
    plan = settings.plan
    with runner.private_folder() as root, ExitStack() as stack:
        folders.copy(candidate.root, root, settings.follow_links)
        folder = root / candidate.folder
        if candidate.file:
            plan = plan._replace(command=_substitute_file(folder, candidate.file, settings))
        _restore_execute_bits(folder, sources.program_of(plan.command))
        if any("/tmp" in text for text in read_sources(folder)):
            stack.enter_context(settings.tmp_lock)
        yield plan, runner.build(plan, root, folder)


def read_sources(folder: Path) -> tuple[str, ...]:
    """Return the text of each of the student's own source files under `folder`."""
    paths = [path for path in folders.own_files(folder) if sources.is_source(path.name)]
    return tuple(map(sources.text_of, paths))


def _substitute_file(folder: Path, file: str, settings: StudentSettings) -> list[str]:
    """Make `file`, in `folder`, take the program's place. Return the command that then runs it.

    Where possible only the command changes, as from `python3 phase2.py` to `python3 ./final.py`,
    because final.py may itself import phase2.py. But a build or `python3 -m` looks for the program
    by name, so then the file is copied over the program.
    """
    command, search = settings.plan.command, settings.search
    program = PurePosixPath(search.program)
    # A bare word, such as phase2 after -m, is not a path.
    paths = [word for word in command if PurePosixPath(word) == program and not word.isidentifier()]
    if paths and not search.has_build:
        return [f"./{file}" if word in paths else word for word in command]
    if file in sources.words_of(settings.decision.build):  # The decided build already uses it.
        return command

    source = folder / file
    replaced = _paths_to_replace(folder, file, search) - {source}
    for path in replaced:
        path.unlink(missing_ok=True)  # It may be a link, which must not be written through.
        shutil.copy(source, path, follow_symlinks=False)
    is_beside_its_copy = any(path.parent == source.parent for path in replaced)
    if is_beside_its_copy and not _is_needed_by_name(source, folder, settings):
        source.unlink()  # Otherwise `gcc *.c` would compile it twice.
    return command


def _is_needed_by_name(source: Path, folder: Path, settings: StudentSettings) -> bool:
    """Return whether the build in `folder` may ask for `source` by its own name.

    For example, make needs main.c for main.o, and phase2.c for phase2.
    """
    makefiles = [path for path in folders.visible(folder) if sources.is_makefile(path.name)]
    recipes = [settings.plan.build or "", *map(sources.text_of, makefiles)]
    is_named_as_program = source.stem == PurePosixPath(settings.search.program).stem
    return is_named_as_program or any(f"{source.stem}." in recipe for recipe in recipes)


def _paths_to_replace(folder: Path, file: str, search: Search) -> set[Path]:
    """Return the paths to copy `file` to, so that the build or the command in `folder` uses it.

    If the file has a main(), these are all the sources with a main(), as any of them may be the one
    that is built. Otherwise they are the files with the program's name, in the folder of `file` or
    a folder above it. If there are none of those either, the sources with a main() are used after
    all or, as a last resort, a new file with the program's name beside `file`.
    """
    source, program = folder / file, PurePosixPath(search.program)
    keeps_suffix = search.is_compiled or not program.suffix
    name = program.stem + filters.source_suffix(source) if keeps_suffix else program.name
    beside_and_above = [folder / parent / name for parent in PurePosixPath(file).parents]
    with_program_name = {path for path in beside_and_above if path.exists()}
    with_main = filters.sources_with_main(folder, search)
    if with_main and (filters.has_main(source) or not with_program_name):
        return with_main
    return with_program_name or {source.with_name(name)}


def _restore_execute_bits(folder: Path, program: str) -> None:
    """Make `program`, and the scripts and binaries in `folder`, executable.

    Course sites, zip files and Windows all lose the execute bit, which is not the student's fault.
    """
    for path in *folders.visible(folder), folder / program:
        is_regular_file = os.path.isfile(path) and os.path.realpath(path) == str(path)
        if is_regular_file and sources.first_line(path).startswith((b"#!", b"\x7fELF")):
            path.chmod(path.stat().st_mode | stat.S_IXUSR)
