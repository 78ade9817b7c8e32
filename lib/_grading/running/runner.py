"""Prepares one program for running: copies its folder, builds it, and returns a way to run it."""

from __future__ import annotations

import glob
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from ..._cli import printable
from .. import rules, sources, verdict
from ..cases import Case
from ..verdict import BUILD_FAILED, CANNOT_START, PASS, Verdict
from . import accounts, excerpt, folders, one_case, process, round_trip
from .plan import Plan, Result, Run
from .process import Limits

_BUILD_OUTPUT = 1 << 28  # Bytes. A compiled program may be larger than a small --max-output.
_CACHE_VARIABLE = "PYTHONPYCACHEPREFIX"


def find_folder(command: list[str], patterns: list[str]) -> Path:
    """Return the folder to run in, among those that --folder's patterns match in the current one.

    That is the first match that holds the program, or else the first match. If nothing matches, it
    is the first pattern itself, which open_program() will report as missing.
    """
    top = Path().resolve()
    roots = folders.with_sole_subfolders(top)
    matches = [folder for pattern in patterns for folder in folders.matching(roots, [pattern])]
    stem = glob.escape(Path(sources.program_of(command)).stem)
    with_program = [folder for folder in matches if any(folder.glob(f"{stem}*"))]
    return (with_program or matches)[0].relative_to(top) if matches else Path(patterns[0])


@contextmanager
def open_program(plan: Plan, folder: Path) -> Iterator[Run]:
    """Yield a function that runs the program in `folder`, which is within the current folder.

    The program usually runs where it is. It runs in a private copy of the current folder if it has
    a build, runs as another user or makes a round trip. It also does if some sets are hidden, so
    that it cannot save a hidden input and print it during a later case.
    """
    if not folder.is_dir():
        yield _always_failing(f"{folder}: there is no such folder")
        return
    if plan.build is None and not (plan.limits.account or plan.round_trip or plan.hidden):
        with _ignoring_bytecode(folder):
            yield _make_run(plan, folder, is_copy=False)
        return
    with private_folder() as copy:
        try:
            folders.copy(Path(), copy, follow_links=plan.limits.account is None)
        except (PermissionError, ValueError) as error:
            run = _always_failing(_describe_copy_error(error))
        else:
            run = build(plan, copy, copy / folder)
        yield run


@contextmanager
def _ignoring_bytecode(folder: Path) -> Iterator[None]:
    """Keep Python from using the __pycache__ of a folder that is not ours to change.

    That may be stale, as sources.remove_bytecode() explains. Python is given an empty cache in its
    place. It must then compile the standard library too, so we do this only when there is a need.
    """
    has_bytecode = any(folder.glob("__pycache__")) or any(folder.glob("*/__pycache__"))
    if not has_bytecode or _CACHE_VARIABLE in os.environ:
        yield
        return
    with folders.temporary("pg") as cache:
        os.environ[_CACHE_VARIABLE] = str(cache)
        try:
            yield
        finally:
            del os.environ[_CACHE_VARIABLE]


@contextmanager
def private_folder() -> Iterator[Path]:
    """Yield the path for a submission's copy. Its parent is a new temporary folder."""
    with folders.temporary("phase-grade-") as parent:
        yield parent.resolve() / "work"


def build(plan: Plan, copy: Path, folder: Path) -> Run:
    """Run the plan's build, if it has one, and return a function that runs the program.

    `copy` comes from private_folder(), and `folder` is the place within it to build and run in.
    Every case finds the copy as the build left it. If the build fails, so does every case.
    """
    account = plan.limits.account
    backup = copy.with_name("built")
    if account:
        copy.parent.chmod(0o711)  # The other user may pass through this folder, but not list it.
    accounts.make_owner(copy, account)
    try:
        sources.remove_bytecode(copy)
        failure = _run_build(plan, copy, folder)
        folders.copy(copy, backup, follow_links=account is None)
    except (PermissionError, ValueError) as error:
        return _always_failing(_describe_copy_error(error))
    if failure is not None:
        return partial(_fail, failure)

    run = _make_run(plan, folder, is_copy=True)
    clean = folders.snapshot(copy)

    def run_in_clean_copy(case: Case, limits: Limits) -> Result:
        nonlocal clean
        if folders.snapshot(copy) != clean or not copy.is_dir():
            # The fresh copy gets the same path, as the build may have stored that path.
            folders.discard(copy)
            folders.copy(backup, copy, follow_links=account is None)
            accounts.make_owner(copy, account)
            clean = folders.snapshot(copy)
        return run(case, limits)

    return partial(round_trip.run, run_in_clean_copy) if plan.round_trip else run_in_clean_copy


def check_free_space(plan: Plan) -> None:
    """Raise ValueError if a failure may come from a temporary folder that is nearly full."""
    folders.check_free_space(max(len(case.given) + len(case.expected) for case in plan.cases))


def _make_run(plan: Plan, folder: Path, is_copy: bool) -> Run:
    """Return a function that runs a case in `folder`, and has the plan diagnose any failure."""
    language = sources.language_of(plan.command, folder)
    modules = rules.handout_modules(plan.command, folder)

    def run(case: Case, limits: Limits) -> Result:
        result = one_case.run(plan, case, folder, limits, is_copy)
        judged = result.verdict if result.verdict.status == PASS else plan.diagnose(case, result)
        judged = judged._replace(language=language, module=modules.get(case.encoding))
        return Result(judged, result.found)

    return run


def _always_failing(cause: str) -> Run:
    """Return a stand-in for a program that cannot be started, which fails every case."""
    return partial(_fail, verdict.failure("", CANNOT_START, cause))


def _fail(failure: Verdict, case: Case, _limits: Limits) -> Result:
    return Result(failure._replace(name=printable.line(case.name)), b"")


def _describe_copy_error(error: PermissionError | ValueError) -> str:
    return f"cannot copy its folder: {error}" if isinstance(error, OSError) else str(error)


def _run_build(plan: Plan, copy: Path, folder: Path) -> Verdict | None:
    """Run the build, if there is one. If it fails, return the verdict that every case gets."""
    if plan.build is None:
        return None
    sources.remove_compiled(copy, folder, sources.program_of(plan.command))
    # A compiler may need more than the program that it builds is allowed.
    size = max(plan.limits.size, _BUILD_OUTPUT)
    limits = plan.limits._replace(seconds=plan.build_seconds, size=size, memory=math.inf)
    outcome = process.run(plan.build, folder, limits)
    failure = one_case.judge_exit("", outcome, limits, "--build-timeout")
    if failure is None:
        return None
    output = excerpt.build_lines(outcome, [str(folder)])
    return failure._replace(status=BUILD_FAILED, output=output)
