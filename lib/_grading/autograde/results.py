"""Grades a class's submissions, several at a time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Optional

from ..._base.records import NamedTuple
from ..._cli import printable, signals
from .. import verdict
from ..collect.submissions import Work
from ..hold_reasons import OWNER, SEVERAL, Doubt, holding
from ..locate import settings as terms
from ..locate.settings import Assignment
from ..roster import decisions
from ..roster.decisions import Decision
from ..roster.matching import Row
from ..rules import Finding
from ..verdict import MISMATCH, PASS, Verdict
from . import marks as status
from . import scoring as examining
from .marks import GRADED
from .scoring import Evidence

_PROGRESS_INTERVAL = 0.2  # Seconds.

# One row to grade.
Task = NamedTuple("Task", [("row", Row), ("work", Work), ("decision", Decision)])

# No string holds a control character, but for those in the row and the decision.
Student = NamedTuple(
    "Student",
    [
        ("name", str),
        ("site_id", str),  # The course site's or, failing that, the roster's.
        ("row", Row),
        ("decision", Decision),
        ("status", str),
        ("mark", str),  # As in a status.Ruling.
        ("holds", list[Doubt]),
        ("passed", int),
        ("total", int),
        ("sets_passed", int),
        ("sets", int),
        ("mistakes", list[str]),  # A few words for each, commonest first.
        ("cases", list[Verdict]),
        ("findings", Optional[list[Finding]]),
        ("notes", list[str]),  # Why it is or was held, what was run, and what was decided.
        ("shown_notes", list[str]),  # The student may see these, as they name nobody else.
        ("is_theirs", bool),  # Whether the cases ran on work that is surely theirs.
    ],
)


def grade(
    tasks: list[Task],
    assignment: Assignment,
    jobs: int,
    on_progress: Callable[[int], None],
) -> Generator[Student, None, None]:
    """Yield each student's result, in order. Closing the generator ends all running programs.

    While it waits, it calls `on_progress` with the number of cases that are done.
    """
    cases_done = [0] * len(tasks)

    def grade_student(index: int) -> Student:
        def on_case() -> None:
            cases_done[index] += 1

        task = tasks[index]
        evidence = examining.examine(
            task.work, terms.for_student(assignment, task.decision), on_case
        )
        cases_done[index] = len(evidence.cases)
        return _student(task, evidence, assignment)

    pool = ThreadPoolExecutor(jobs)
    try:
        with signals.deferred():  # The pool would not wait for a thread that it was starting.
            futures = [pool.submit(grade_student, index) for index in range(len(tasks))]
        for future in futures:
            while not wait([future], _PROGRESS_INTERVAL).done:
                on_progress(sum(cases_done))
            yield future.result()
    finally:
        with signals.deferred():
            assignment.plan.limits.stop.set()
            pool.shutdown(cancel_futures=True)


def _student(task: Task, evidence: Evidence, assignment: Assignment) -> Student:
    row, work, decision = task
    cases, verdicts = assignment.plan.cases, evidence.cases
    doubts = [Doubt(kind, printable.line(cause)) for kind, cause in work.doubts + evidence.doubts]
    passed, total = verdict.count(verdicts, PASS), len(verdicts)
    ruling = status.decide(passed, total, doubts, decision, assignment.points)

    causes = [doubt.cause for doubt in holding(doubts, has_failed=passed < total)]
    if not passed and not causes:
        causes = verdicts[0].details[:1]
    notes = causes + work.notes + evidence.notes
    if decision.cells:
        notes.append(f"decided: {decisions.in_words(decision)}")
    is_theirs = all(doubt.kind not in (OWNER, SEVERAL) for doubt in doubts)
    return Student(
        name=printable.line(row.name),
        site_id=printable.line(row.site_id),
        row=row,
        decision=decision,
        status=ruling.status,
        mark=ruling.mark,
        holds=ruling.holds,
        passed=passed,
        total=total,
        sets_passed=verdict.sets_passed(cases, verdicts),
        sets=len({case.set_name for case in cases}),
        mistakes=_mistakes(verdicts),
        cases=verdicts,
        findings=evidence.findings,
        notes=list(map(printable.line, notes)),
        shown_notes=list(map(printable.line, evidence.notes if is_theirs else [])),
        is_theirs=is_theirs,
    )


def _mistakes(cases: list[Verdict]) -> list[str]:
    """Return a student's mistakes, commonest first. Failing that, a failure's step or status."""
    explained = {case.encoding for case in cases if case.step}
    counts: Counter[str] = Counter()
    for case in cases:
        if case.mistakes:
            counts.update(mistake.title for mistake in case.mistakes)
        elif case.step:
            counts[case.step] += 1
        elif case.status != PASS and not (case.status == MISMATCH and case.encoding in explained):
            counts[case.status] += 1
    return [title for title, _ in counts.most_common()]


def commonest(students: list[Student]) -> list[tuple[str, int]]:
    """Return each mistake with the number of graded students who made it, commonest first."""
    graded = [one for one in students if one.status == GRADED and verdict.has_run(one.cases)]
    return Counter(title for student in graded for title in student.mistakes).most_common()
