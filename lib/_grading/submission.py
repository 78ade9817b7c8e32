"""Grades one submission: builds it, if need be, and runs every case."""

from __future__ import annotations

import tempfile
from collections.abc import Generator
from pathlib import Path
from typing import NamedTuple

from . import folders, process, trial, verdict
from .fixtures import Case
from .process import Limits
from .verdict import Verdict

_BUILD_OUTPUT = 1 << 28  # Bytes. A program is allowed to be larger than a small --max-output.

Plan = NamedTuple(
    "Plan",
    [
        ("command", list[str]),
        ("cases", list[Case]),
        ("limits", Limits),
        ("build", "str | None"),
        ("build_seconds", float),
    ],
)


def in_place(plan: Plan) -> Generator[Verdict, None, None]:
    """Yield the verdicts on a command that runs in the current folder."""
    for case in plan.cases:
        yield trial.run(plan.command, Path(), False, case, plan.limits)


def in_copy(plan: Plan, original: Path) -> Generator[Verdict, None, None]:
    """Yield the verdicts on a copy of a folder. Every case finds it as the build left it."""
    with tempfile.TemporaryDirectory(prefix="phase-grade-") as scratch:
        working, built = Path(scratch).resolve() / "work", Path(scratch).resolve() / "built"
        try:
            folders.copy(original, working)
            failure = _build(plan, working)
            folders.copy(working, built)
        except (PermissionError, ValueError) as error:
            failure = verdict.failure("", verdict.CANNOT_START, f"cannot copy its folder: {error}")
        clean = folders.survey(working, True)
        for case in plan.cases:
            if failure:
                yield failure | {"name": verdict.blank(case.name)["name"]}
                continue
            if folders.survey(working, True) != clean or not working.is_dir():
                folders.discard(working)
                folders.copy(built, working)  # At the same path, which the build may have noted.
                clean = folders.survey(working, True)
            yield trial.run(plan.command, working, True, case, plan.limits)


def _build(plan: Plan, folder: Path) -> Verdict | None:
    """Return the verdict for every case if the build fails."""
    if plan.build is None:
        return None
    size = max(plan.limits.size, _BUILD_OUTPUT)
    limits = plan.limits._replace(seconds=plan.build_seconds, size=size)
    ended = process.run(["/bin/sh", "-c", plan.build], folder, limits)
    if not (problem := trial.trouble(ended, limits, "--build-timeout")):
        return None
    failure = verdict.failure("", "build failed", problem[1])
    return failure | {"output": trial.last_lines(ended, [str(folder)])}
