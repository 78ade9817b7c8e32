"""Builds and runs one choice of a student's work, and finds the choice that does best."""

from __future__ import annotations

import os
import shutil
import stat
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path, PurePosixPath

from .. import sources
from ..cases import Case
from ..hold_reasons import BETTER_CHOICE, UNTRIED, Doubt
from ..locate import candidates as choices
from ..locate import copies, filters
from ..locate.candidates import Choice
from ..locate.copies import Copy, Version
from ..locate.filters import Search
from ..locate.settings import Terms
from ..running import excerpt, folders, runner
from ..running.plan import Plan, Run
from ..verdict import PASS, Verdict, count, has_run
from . import reruns as checks

MOST_CHOICES = 40  # For one row, beside its first. A term's repository has about a dozen.


@contextmanager
def ready(choice: Choice, terms: Terms) -> Iterator[tuple[Plan, Run]]:
    """Build a choice in a private copy. Yield the plan with its command, and the way to run it."""
    plan = terms.plan
    with runner.private_folder() as working, ExitStack() as turn:
        folders.copy(choice.top, working, terms.follow_links)
        folder = working / choice.folder
        if choice.file:
            plan = plan._replace(command=_put_in_place(folder, choice.file, terms))
        _make_executable(folder, sources.program_of(plan.command))
        if any("/tmp" in text for text in _code_in(folder)):
            turn.enter_context(terms.tmp_in_use)
        yield plan, runner.build(plan, working, folder)


def _put_in_place(folder: Path, file: str, terms: Terms) -> list[str]:
    """Let a file take the program's place, and return the command that then runs it.

    If it can, the command names the file, as that may import the program or run it. If a build or
    `python3 -m` finds the program by its name, the file is given that name.
    """
    command, search = terms.plan.command, terms.search
    program = PurePosixPath(search.program)
    # A bare word, such as phase2 after -m, is no path.
    paths = [word for word in command if PurePosixPath(word) == program and not word.isidentifier()]
    if paths and not search.has_build:
        return [f"./{file}" if word in paths else word for word in command]
    if file in sources.words_of(terms.decision.build):  # The instructor's line takes it as it is.
        return command

    source = folder / file
    replaced = _places_of_program(folder, file, search) - {source}
    for path in replaced:
        path.unlink(missing_ok=True)  # It may be a link, which must not be written through.
        shutil.copy(source, path, follow_symlinks=False)
    is_beside_its_copy = any(path.parent == source.parent for path in replaced)
    if is_beside_its_copy and not _is_needed_by_name(source, folder, terms):
        source.unlink()  # `gcc *.c` must not find it twice.
    return command


def _is_needed_by_name(source: Path, folder: Path, terms: Terms) -> bool:
    """Return whether the build may ask for a file: main.c for main.o, or phase2.c for phase2."""
    makefiles = [path for path in folders.visible(folder) if sources.is_makefile(path.name)]
    recipes = [terms.plan.build or "", *map(sources.text_of, makefiles)]
    is_the_programs = source.stem == PurePosixPath(terms.search.program).stem
    return is_the_programs or any(f"{source.stem}." in recipe for recipe in recipes)


def _places_of_program(folder: Path, file: str, search: Search) -> set[Path]:
    """Return each path at which the build or the command may look for what a file stands in for."""
    source, program = folder / file, PurePosixPath(search.program)
    keeps_suffix = search.is_compiled or not program.suffix
    name = program.stem + filters.suffix_of(source) if keeps_suffix else program.name
    beside_and_above = [folder / parent / name for parent in PurePosixPath(file).parents]
    namesakes = {path for path in beside_and_above if path.exists()}
    mains = filters.main_sources(folder, search)  # Any of them may be the one that is built.
    if mains and (filters.has_main(source) or not namesakes):
        return mains
    return namesakes or {source.with_name(name)}


def _make_executable(folder: Path, program: str) -> None:
    """A site, a zip or Windows loses the execute bit, through no fault of the student's."""
    for path in *folders.visible(folder), folder / program:
        is_file = os.path.isfile(path) and os.path.realpath(path) == str(path)
        if is_file and sources.first_line(path).startswith((b"#!", b"\x7fELF")):
            path.chmod(path.stat().st_mode | stat.S_IXUSR)


def try_others(
    first: Choice | None,
    verdicts: list[Verdict],
    copy: Copy,
    versions: Iterable[Version],
    terms: Terms,
) -> tuple[list[str], list[Doubt]]:
    """Try the other choices of a row whose first one fails, in its copy and in other versions.

    Return a doubt if one does better, or if they could not all be tried. If there was no first
    choice and none passes a case, a note names those that were tried.
    """
    passed, total = count(verdicts, PASS), len(verdicts)
    samples = _samples(terms.plan.cases, verdicts)
    scores: dict[str, int] = {}
    doubts, causes = [], []
    with closing(_others(first, copy, versions, terms)) as others:
        try:
            for name, choice in others:
                if len(scores) == MOST_CHOICES:
                    raise ValueError(f"there are over {MOST_CHOICES}")
                with ready(choice, terms) as (plan, run):
                    scores[name], cause = _score(plan, run, samples)
                causes.append(cause)
                if scores[name] == total:
                    break
        except ValueError as error:
            doubts.append(Doubt(UNTRIED, f"not all its other choices were tried: {error}"))

    if max(scores.values(), default=0) > passed:
        best = max(scores, key=scores.__getitem__)
        score = choices.absence(terms.search)
        if first:
            score = f"{choices.path_of(first, terms.search)} passes {passed}/{total}"
        cause = f"{score}, but {best} passes {scores[best]}/{total}"
        return [], [Doubt(BETTER_CHOICE, cause), *doubts]
    if scores and not has_run(verdicts):
        return [f"no case passes with {sources.list_briefly(list(scores))}: {causes[0]}"], doubts
    return [], doubts


def _score(plan: Plan, run: Run, samples: list[Case]) -> tuple[int, str]:
    """Return how many cases a choice passes. If it fails every sample, return 0 and the cause."""
    failures = []
    for sample in samples:
        result = run(sample, plan.limits).verdict
        if result.status == PASS:
            return sum(checks.passes(plan, run, case) for case in plan.cases), ""
        failures.append(result)
    return 0, excerpt.main_cause(failures[0])


def _samples(cases: list[Case], verdicts: list[Verdict]) -> list[Case]:
    """Return a few failed cases in each direction. A choice that passes none is run no further."""
    failed = [case for case, one in zip(cases, verdicts) if one.status != PASS]
    samples: dict[str, Case] = {}
    for encoding in True, False:
        if alike := [case for case in failed if case.encoding == encoding]:
            smallest = min(alike, key=lambda case: len(case.given))
            samples |= {case.name: case for case in (alike[0], smallest, alike[-1])}
    return list(samples.values())


def _others(
    first: Choice | None, first_copy: Copy, versions: Iterable[Version], terms: Terms
) -> Generator[tuple[str, Choice], None, None]:
    """Yield each other choice with its name. Code that several versions share is yielded once."""
    seen = set()
    first_place = (first.folder, first.file) if first else None

    def of_copy(copy: Copy, version: str) -> Iterator[tuple[str, Choice]]:
        named = choices.named_folders(copy.top, terms.search.patterns)
        for choice in choices.every(copy.top, terms.search, terms.decision.file):
            folder, place = copy.top / choice.folder, (choice.folder, choice.file)
            if choice == first or (terms.decision.folder and folder not in named):
                continue
            # The first place is tried in every version, as it may use files outside it that differ.
            if place == first_place or (place, _code_in(folder)) not in seen:
                seen.add((place, _code_in(folder)))
                yield _name(choice, version, first), choice

    yield from of_copy(first_copy, "")
    for version in versions:
        with copies.opened(version) as copy:
            yield from of_copy(copies.unpacked(copy), version.name)


def _code_in(folder: Path) -> tuple[str, ...]:
    code = [path for path in folders.own_files(folder) if sources.is_source(path.name)]
    return tuple(map(sources.text_of, code))


def _name(choice: Choice, version: str, first: Choice | None) -> str:
    """Return how a choice differs from the first, in the words of --decisions' columns."""
    parts = []
    if choice.file != (first.file if first else ""):
        parts.append(f"file {choice.file}")
    if choice.folder != (first.folder if first else None):
        parts.append(f"folder {choice.folder}")
    return " in ".join([*parts, version] if version else parts)
