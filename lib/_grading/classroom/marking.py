"""Grades a class's submissions, several at a time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor, wait

from ..._base.records import NamedTuple
from ..._cli import printable, signals
from ..diagnosis import shrinking, verdict
from ..diagnosis.verdict import CANNOT_START, PASS, Verdict
from ..running import submission
from ..running.submission import Plan
from . import arranging
from .download import Work

_PROGRESS_INTERVAL = 0.2  # Seconds.

Student = NamedTuple(
    "Student",
    [
        ("name", str),
        ("passed", int),
        ("total", int),
        ("mistakes", list[str]),  # A few words for each, commonest first.
        ("cases", list[Verdict]),
        ("site_id", str),  # Empty if the work did not come from a course site.
        ("notes", list[str]),  # What was graded, or why nothing could be.
    ],
)


def grade(
    plan: Plan, works: list[Work], jobs: int, on_progress: Callable[[int], None]
) -> Generator[Student, None, None]:
    """Yield each student's result, in order. Closing the generator ends all running programs.

    While it waits, it calls `on_progress` with the number of cases that are done.
    """
    cases_done = [0] * len(works)
    wanted = arranging.wanted_by(plan.command, plan.build)

    def grade_student(index: int) -> Student:
        cases = []
        with submission.private_folder() as working:
            arranged = arranging.fill(works[index], wanted, working)
            if arranged.problem:
                run = submission.cannot_start(arranged.problem)
            else:
                run = submission.built(plan, working, arranged.folder)
            for case in plan.cases:
                cases.append(run(case, plan.limits).verdict)
                cases_done[index] += 1
            cases = verdict.review(plan.cases, cases)
            if plan.shrink:
                cases = shrinking.with_shrunk(cases, plan, run)
        return _student(works[index], arranged, cases)

    pool = ThreadPoolExecutor(jobs)
    try:
        with signals.deferred():  # The pool would not wait for a thread that it was starting.
            futures = [pool.submit(grade_student, index) for index in range(len(works))]
        for future in futures:
            while not wait([future], _PROGRESS_INTERVAL).done:
                on_progress(sum(cases_done))
            yield future.result()
    finally:
        with signals.deferred():
            plan.limits.stop.set()
            pool.shutdown(cancel_futures=True)


def _student(work: Work, arranged: arranging.Arranged, cases: list[Verdict]) -> Student:
    why_not = arranged.notes_if_no_program
    names_near_miss = why_not not in ([], [arranging.NO_PROGRAM])
    if verdict.count(cases, CANNOT_START) == len(cases) and not names_near_miss:
        why_not = [cases[0].details[0]]  # The cause says more.
    notes = list(map(printable.line, work.notes + arranged.notes + why_not))
    name, passed = printable.line(work.name), verdict.count(cases, PASS)
    return Student(name, passed, len(cases), _mistakes(cases), cases, work.site_id, notes)


def _mistakes(cases: list[Verdict]) -> list[str]:
    """Return a student's mistakes, commonest first. A failure with none counts as its status."""
    counts: Counter[str] = Counter()
    for case in cases:
        counts.update(mistake.title for mistake in case.mistakes)
        if case.status != PASS and not case.mistakes:
            counts[case.status] += 1
    return [title for title, _ in counts.most_common()]


def commonest(graded: list[Student]) -> list[tuple[str, int]]:
    """Return each mistake with the number of students who made it, commonest first."""
    return Counter(title for student in graded for title in student.mistakes).most_common()
