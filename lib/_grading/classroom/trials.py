"""Builds and runs one choice of a student's work, and finds the choice that does best."""

from __future__ import annotations

import os
import stat
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import islice
from pathlib import Path, PurePosixPath
from threading import Lock

from ..._base.records import NamedTuple
from .. import sources
from ..diagnosis.verdict import PASS, Verdict, count
from ..running import checks, folders, submission
from ..running.submission import Plan, Run
from . import choices, copies, search
from .choices import Choice
from .copies import Copy, Version
from .doubts import BETTER_CHOICE, LEFT_OUT, Doubt
from .search import Search

MOST_CHOICES = 40  # For one row, beside its own. A term's repository has about a dozen.

# How the choices of one student's work are run.
Setup = NamedTuple(
    "Setup",
    [
        ("plan", Plan),
        ("search", Search),
        ("folder", str),  # The one that the instructor has named, if any.
        ("file", str),  # The same.
        ("tmp_in_use", Lock),  # Programs that name /tmp, whatever their TMPDIR is, take turns.
    ],
)

# A choice that is built. Its plan has the command that runs it.
Ready = NamedTuple("Ready", [("plan", Plan), ("run", Run)])


@contextmanager
def ready(choice: Choice, setup: Setup) -> Iterator[Ready]:
    """Yield the way to run a choice, in a private copy of its own."""
    plan = setup.plan
    with submission.private_folder() as working, ExitStack() as turn:
        folders.copy(choice.top, working, follow_links=plan.limits.account is None)
        folder = working / choice.folder
        if choice.file:
            plan = plan._replace(command=_put_in_place(folder, choice.file, setup))
        _make_executable(folder, sources.program_of(plan.command))
        code = [path for path in folders.own_files(folder) if sources.is_source(path.name)]
        if any("/tmp" in sources.text_of(path) for path in code):
            turn.enter_context(setup.tmp_in_use)
        yield Ready(plan, submission.built(plan, working, folder))


def _put_in_place(folder: Path, file: str, setup: Setup) -> list[str]:
    """Let a file take the program's place, and return the command that then runs it."""
    command, program = setup.plan.command, PurePosixPath(setup.search.program)
    if not setup.search.has_build and program in map(PurePosixPath, command):
        # The program stays where it is, as the file may import it or run it.
        return [f"./{file}" if PurePosixPath(word) == program else word for word in command]
    source = folder / file
    name = program.stem + search.suffix_of(source) if setup.search.is_compiled else program.name
    places = [folder / parent / name for parent in PurePosixPath(file).parents]
    taken = [place for place in places if place != source and place.exists()]
    source.replace((taken or places)[0])
    return command


def _make_executable(folder: Path, program: str) -> None:
    """A site, a zip or Windows loses the execute bit, through no fault of the student's."""
    for path in *folders.visible(folder), folder / program:
        is_file = os.path.isfile(path) and os.path.realpath(path) == str(path)
        if is_file and sources.first_line(path).startswith((b"#!", b"\x7fELF")):
            path.chmod(path.stat().st_mode | stat.S_IXUSR)


def better_choice(
    own: Choice | None, verdicts: list[Verdict], copy: Copy, versions: list[Version], setup: Setup
) -> list[Doubt]:
    """Try the other choices of a row that fails, in its own copy and in other versions.

    Return a doubt if one does better, or if they could not all be tried.
    """
    passed, total = count(verdicts, PASS), len(verdicts)
    best, best_name, doubts = passed, "", []
    with closing(_others(own, copy, versions, setup)) as others:
        try:
            for name, choice in islice(others, MOST_CHOICES):
                if (score := _score(choice, verdicts, setup)) > best:
                    best, best_name = score, name
                if best == total:
                    break
            else:
                if next(others, None):
                    cause = f"it has over {MOST_CHOICES} other choices, and the rest were not tried"
                    doubts.append(Doubt(LEFT_OUT, cause))
        except ValueError as error:
            doubts.append(Doubt(LEFT_OUT, f"another version could not be tried: {error}"))
    if best > passed:
        score_of_own = f"{label(own, setup)} passes {passed}/{total}" if own else absence(setup)
        doubts.append(
            Doubt(BETTER_CHOICE, f"{score_of_own}, but {best_name} passes {best}/{total}")
        )
    return doubts


def _score(choice: Choice, own_verdicts: list[Verdict], setup: Setup) -> int:
    """Return how many cases a choice passes, or 0 if it fails where the row's own first did."""
    failed = [case for case, one in zip(setup.plan.cases, own_verdicts) if one.status != PASS]
    first_in_each_direction = {case.encoding: case for case in reversed(failed)}.values()
    with ready(choice, setup) as (plan, run):
        if not any(checks.passes(plan, run, case) for case in first_in_each_direction):
            return 0
        return sum(checks.passes(plan, run, case) for case in plan.cases)


def _others(
    own: Choice | None, own_copy: Copy, versions: list[Version], setup: Setup
) -> Generator[tuple[str, Choice], None, None]:
    """Yield each other choice with its name. Code that several versions share is yielded once."""
    seen = set()

    def of_copy(copy: Copy, version: str) -> Iterator[tuple[str, Choice]]:
        allowed = choices.named_folders(copy.top, setup.search.folders) if setup.folder else None
        for choice in choices.every(copy.top, setup.search, setup.file):
            if choice == own or (allowed is not None and copy.top / choice.folder not in allowed):
                continue
            # The row's own folder is always tried, as it may use files outside it that differ.
            is_own_place = own is not None and (choice.folder, choice.file) == (
                own.folder,
                own.file,
            )
            code = choice.folder, choice.file, _code_of(choice)
            if is_own_place or code not in seen:
                seen.add(code)
                yield _name(choice, version, own), choice

    yield from of_copy(own_copy, "")
    for version in versions:
        with copies.opened(version) as copy:
            yield from of_copy(copies.unpacked(copy), version.name)


def _code_of(choice: Choice) -> tuple[str, ...]:
    folder = choice.top / choice.folder
    code = [path for path in folders.own_files(folder) if sources.is_source(path.name)]
    return tuple(map(sources.text_of, [folder / choice.file] if choice.file else code))


def _name(choice: Choice, version: str, own: Choice | None) -> str:
    """Return how a choice differs from the row's own, in the words of --decisions' columns."""
    parts = []
    if choice.file != (own.file if own else ""):
        parts.append(f"file {choice.file}")
    if choice.folder != (own.folder if own else None):
        parts.append(f"folder {choice.folder}")
    return " in ".join([*parts, version] if version else parts)


def label(choice: Choice, setup: Setup) -> str:
    """Return the path of a choice's program, such as a3/phase2.py."""
    return str(PurePosixPath(choice.folder, choice.file or setup.search.program))


def absence(setup: Setup) -> str:
    """Return the words for a program that is not where it should be."""
    patterns = setup.folder or ",".join(setup.search.folders)
    place = f" in {patterns}" if patterns else ""
    return f"{setup.search.program or 'the program'}: not found{place}"
