"""Gets one submission ready to run: copies it and builds it."""

from __future__ import annotations

import glob
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from ..._base.records import NamedTuple
from ..._cli import printable
from .. import sources
from ..diagnosis import mistakes, notation, rules, verdict
from ..diagnosis.verdict import BUILD_FAILED, CANNOT_START, Verdict
from ..fixtures import Case, Sets
from . import accounts, excerpt, folders, one_case, process, round_trip
from .one_case import Result
from .process import Limits

_BUILD_OUTPUT = 1 << 28  # Bytes. A compiled program may be larger than a small --max-output.

# What to do with each submission.
Plan = NamedTuple(
    "Plan",
    [
        ("command", list[str]),
        ("cases", list[Case]),
        ("sets", Sets),  # The files that they were read from. A random text has none.
        ("flaws", dict[str, str]),  # For each set whose own files disagree, how they do.
        ("hidden", set[str]),  # The sets whose contents a student must not see.
        ("limits", Limits),
        ("build", "str | None"),  # A shell line to run first.
        ("build_seconds", float),
        ("shrink", bool),
        ("fixed_block_size", "int | None"),  # The only one that the program need handle.
        ("round_trip", bool),
        ("checks_rules", bool),
    ],
)

Run = Callable[[Case, Limits], Result]  # Runs a submission that is ready.


def folder_here(command: list[str], patterns: list[str]) -> Path:
    """Return the first folder that --folder names here and that has the program, or else the first.

    If there is none, it is the first pattern, for here() to report as missing.
    """
    top = Path().resolve()
    roots = folders.wrappers(top)
    matches = [folder for pattern in patterns for folder in folders.matching(roots, [pattern])]
    start = glob.escape(Path(sources.program_of(command)).stem)
    with_program = [folder for folder in matches if any(folder.glob(f"{start}*"))]
    return (with_program or matches)[0].relative_to(top) if matches else Path(patterns[0])


@contextmanager
def here(plan: Plan, folder: Path) -> Iterator[Run]:
    """Yield the way to run the submission in the current folder, from one of its folders.

    A build works on a copy, and so do another user and a round trip. With hidden sets, a copy keeps
    a program from saving one for a later case.
    """
    if not folder.is_dir():
        yield cannot_start(f"{folder}: there is no such folder")
        return
    if plan.build is None and not (plan.limits.account or plan.round_trip or plan.hidden):
        yield _runner(plan, folder, is_copy=False)
        return
    with private_folder() as working:
        try:
            folders.copy(Path(), working, follow_links=plan.limits.account is None)
        except (PermissionError, ValueError) as error:
            run = cannot_start(_copy_problem(error))
        else:
            run = built(plan, working, working / folder)
        yield run


@contextmanager
def private_folder() -> Iterator[Path]:
    """Yield the path for a submission's copy, which is removed afterwards with all beside it."""
    with folders.temporary("phase-grade-") as parent:
        yield parent.resolve() / "work"


def built(plan: Plan, working: Path, folder: Path) -> Run:
    """Build a private copy in one of its folders, and return the way to run it there.

    Every case finds the copy as the build left it.
    """
    account = plan.limits.account
    backup = working.with_name("built")
    if account:
        working.parent.chmod(0o711)  # The other user may pass through it, and no more.
    accounts.give(working, account)
    try:
        failure = _build(plan, working, folder)
        folders.copy(working, backup, follow_links=account is None)
    except (PermissionError, ValueError) as error:
        return cannot_start(_copy_problem(error))
    if failure is not None:
        return partial(_fail, failure)

    run = _runner(plan, folder, is_copy=True)
    clean = folders.snapshot(working)

    def run_afresh(case: Case, limits: Limits) -> Result:
        nonlocal clean
        if folders.snapshot(working) != clean or not working.is_dir():
            # The fresh copy gets the same path, as the build may have stored that path.
            folders.discard(working)
            folders.copy(backup, working, follow_links=account is None)
            accounts.give(working, account)
            clean = folders.snapshot(working)
        return run(case, limits)

    return partial(round_trip.run, run_afresh) if plan.round_trip else run_afresh


def check_room(plan: Plan) -> None:
    """Raise ValueError if a failure may come from a temporary folder that is nearly full."""
    folders.check_room(max(len(case.given) + len(case.expected) for case in plan.cases))


def cannot_start(cause: str) -> Run:
    """Return a stand-in for a submission, which fails every case."""
    return partial(_fail, verdict.failure("", CANNOT_START, cause))


def _copy_problem(error: PermissionError | ValueError) -> str:
    """Return the words for an error from copying a submission."""
    return f"cannot copy its folder: {error}" if isinstance(error, OSError) else str(error)


def _runner(plan: Plan, folder: Path, is_copy: bool) -> Run:
    language = mistakes.language_of(plan.command, folder)
    script = rules.script_of(plan.command, folder)
    offered = rules.importable(script) if script and script.parent == folder else set()

    def run(case: Case, limits: Limits) -> Result:
        result, found = one_case.run(plan.command, case, folder, limits, is_copy)
        module = script.stem if script and notation.FUNCTIONS[case.encoding] <= offered else None
        return Result(result._replace(language=language, module=module), found)

    return run


def _fail(failure: Verdict, case: Case, _limits: Limits) -> Result:
    """Stand in for a submission that cannot be run."""
    return Result(failure._replace(name=printable.line(case.name)), b"")


def _build(plan: Plan, working: Path, folder: Path) -> Verdict | None:
    """Run the build, if there is one. If it fails, return every case's verdict."""
    if plan.build is None:
        return None
    sources.remove_compiled(working, folder, sources.program_of(plan.command))
    # A compiler may need more than the program that it builds is allowed.
    size = max(plan.limits.size, _BUILD_OUTPUT)
    limits = plan.limits._replace(seconds=plan.build_seconds, size=size, memory=math.inf)
    outcome = process.run(plan.build, folder, limits)
    failure = one_case.bad_ending("", outcome, limits, "--build-timeout")
    if failure is None:
        return None
    return failure._replace(status=BUILD_FAILED, output=excerpt.of_build(outcome, [str(folder)]))
