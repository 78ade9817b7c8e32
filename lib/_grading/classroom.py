"""Grades a folder of submissions, several at a time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

from .._base.records import NamedTuple
from .._cli import command, printable
from . import submission, verdict
from .submission import Plan
from .verdict import PASS, Verdict

_PROGRESS_INTERVAL = 0.2  # Seconds.
_IGNORED = (".", "__MACOSX", "__pycache__")  # Names that start like this are not students.
_ARCHIVES = (".zip", ".tar", ".gz", ".tgz", ".7z", ".rar")

Student = NamedTuple(
    "Student",
    [
        ("name", str),
        ("passed", int),
        ("total", int),
        ("mistakes", list[str]),  # A few words for each, commonest first.
        ("cases", list[Verdict]),
    ],
)


def students(folder: Path) -> list[Path]:
    """Return the students' folders, sorted by name."""
    paths = [path for path in folder.iterdir() if not path.name.startswith(_IGNORED)]
    paths.sort(key=lambda path: (path.name.casefold(), path.name))
    found = [path for path in paths if path.is_dir()]
    if not found:
        raise ValueError(f"{folder}: no submissions: each student needs a folder in it")
    archives = [path.name for path in paths if path.suffix in _ARCHIVES and path not in found]
    if archives:
        command.say(f"{folder}: left out until unpacked into folders: {', '.join(archives)}")
    return found


def grade(
    plan: Plan, folders: list[Path], jobs: int, on_progress: Callable[[int], None]
) -> Generator[Student, None, None]:
    """Yield each student's result, in order. Closing the generator ends all running programs.

    While it waits, it calls `on_progress` with the number of cases that are done.
    """
    cases_done = dict.fromkeys(folders, 0)

    def grade_student(folder: Path) -> Student:
        cases = []
        for case in submission.in_copy(plan, folder):
            cases.append(case)
            cases_done[folder] += 1
        name = printable.line(folder.name)
        return Student(name, verdict.count(cases, PASS), len(cases), _mistakes(cases), cases)

    pool = ThreadPoolExecutor(jobs)
    try:
        for future in [pool.submit(grade_student, folder) for folder in folders]:
            while not wait([future], _PROGRESS_INTERVAL).done:
                on_progress(sum(cases_done.values()))
            yield future.result()
    finally:
        plan.limits.stop.set()
        pool.shutdown(cancel_futures=True)


def _mistakes(cases: list[Verdict]) -> list[str]:
    """Return a student's mistakes, commonest first. A failure with none counts as its status."""
    counts: Counter[str] = Counter()
    for case in cases:
        for mistake in case.mistakes:
            title, _, _cure = mistake.partition(";")
            counts[title] += 1
        if case.status != PASS and not case.mistakes:
            counts[case.status] += 1
    return [title for title, _ in counts.most_common()]


def commonest(graded: list[Student]) -> list[tuple[str, int]]:
    """Return each mistake with the number of students who made it, commonest first."""
    return Counter(title for student in graded for title in student.mistakes).most_common()
