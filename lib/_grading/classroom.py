"""Grades a folder of submissions, several at a time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from .._cli import command, printable
from . import submission, verdict
from .submission import Plan

_TICK = 0.2  # Seconds.
_ARCHIVES = (".zip", ".tar", ".gz", ".tgz", ".7z", ".rar")

Student = dict[str, Any]  # As --json prints it: student, passed, total, mistakes and cases.


def students(folder: Path) -> list[Path]:
    """Return the students' folders, by name."""
    paths = sorted(folder.iterdir(), key=lambda path: (path.name.casefold(), path.name))
    paths = [path for path in paths if not path.name.startswith((".", "__MACOSX", "__pycache__"))]
    if not (found := [path for path in paths if path.is_dir()]):
        raise ValueError(f"{folder}: no submissions: each student needs a folder in it")
    if packed := [path.name for path in paths if path.suffix in _ARCHIVES and path not in found]:
        command.say(f"{folder}: left out until unpacked into folders: {', '.join(packed)}")
    return found


def grade(
    plan: Plan, folders: list[Path], jobs: int, tick: Callable[[int], None]
) -> Generator[Student, None, None]:
    """Yield each student's result, in order. Closing it ends the programs that still run.

    While it waits, it calls `tick` with the number of cases that are done.
    """
    done = dict.fromkeys(folders, 0)

    def one(folder: Path) -> Student:
        cases = []
        for case in submission.in_copy(plan, folder):
            cases.append(case)
            done[folder] += 1
        failed = [case for case in cases if case["status"] != verdict.PASS]
        named = Counter(title for case in failed for title in verdict.titles(case))
        return {
            "student": printable.line(folder.name),
            "passed": len(cases) - len(failed),
            "total": len(cases),
            "mistakes": [title for title, _ in named.most_common()],
            "cases": cases,
        }

    pool = ThreadPoolExecutor(jobs)
    try:
        for future in [pool.submit(one, folder) for folder in folders]:
            while not wait([future], _TICK).done:
                tick(sum(done.values()))
            yield future.result()
    finally:
        plan.limits.stop.set()
        pool.shutdown(cancel_futures=True)


def commonest(graded: list[Student]) -> list[tuple[str, int]]:
    """Return each mistake with the number of students who made it, commonest first."""
    return Counter(title for student in graded for title in student["mistakes"]).most_common()
