"""Grades a class's submissions, several at a time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack
from pathlib import Path
from threading import Lock

from ..._base.records import NamedTuple
from ..._cli import printable, signals
from .. import sources
from ..diagnosis import review, rules, verdict
from ..diagnosis.rules import Finding
from ..diagnosis.verdict import MISMATCH, PASS, Verdict
from ..running import shrinking, submission
from ..running.submission import Plan
from . import arranging, finding, likeness, status
from .arranging import Arranged, Instructions
from .status import GRADED, HELD, Decision, Evidence
from .work import SET_UP, Hold, Work

_PROGRESS_INTERVAL = 0.2  # Seconds.
_TOO_MANY_ZEROS = 5  # If this many are graded and none passes a case, the fault is probably ours.

Student = NamedTuple(
    "Student",
    [
        ("name", str),
        ("passed", int),  # A mark only if the status is GRADED.
        ("total", int),
        ("mistakes", list[str]),  # A few words for each, commonest first.
        ("cases", list[Verdict]),
        ("site_id", str),  # The course site's or, failing that, the roster's.
        ("notes", list[str]),  # What was graded, or why nothing could be.
        ("status", str),
        ("hold", "Hold | None"),  # Why it is HELD.
        ("line", "int | None"),  # The number of the student's row in the roster's table.
        ("findings", "list[Finding] | None"),  # Of --rules, if it had a Python file to check.
        # The student may see these, as they name nobody else.
        ("own_notes", list[str]),
        ("is_own_work", bool),  # Whether the cases ran on work that is surely theirs, and in time.
    ],
)


def grade(
    plan: Plan,
    instructions: Instructions,
    works: list[Work],
    jobs: int,
    on_progress: Callable[[int], None],
) -> Generator[Student, None, None]:
    """Yield each student's result, in order. Closing the generator ends all running programs.

    While it waits, it calls `on_progress` with the number of cases that are done.
    """
    cases_done = [0] * len(works)
    tmp_in_use = Lock()

    def grade_student(index: int) -> Student:
        work, cases = works[index], []
        with submission.private_folder() as working, ExitStack() as turn:
            arranged = arranging.fill(work, instructions, working)
            findings = None
            if folder := arranged.found.folder:
                if plan.checks_rules and (script := rules.script_of(plan.command, folder)):
                    findings = rules.check(script)
                if _names_tmp(folder):
                    turn.enter_context(tmp_in_use)
                run, trouble = submission.built(plan, working, folder)
            else:
                run = submission.cannot_start(status.why_not_run(work, arranged, instructions))
                trouble = None
            for case in plan.cases:
                cases.append(run(case, plan.limits).verdict)
                cases_done[index] += 1
            cases = review.weighed(plan.cases, cases)
            if plan.shrink:
                cases = shrinking.with_shrunk(cases, plan, run)
        decision = status.decide(Evidence(work, arranged, trouble, cases), plan, instructions)
        return _student(work, arranged, cases, findings, decision)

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


def _names_tmp(folder: Path) -> bool:
    """Return whether a program may use /tmp whatever its TMPDIR is. Such programs take turns."""
    code = [path for path in finding.own_files(folder) if sources.is_source(path.name)]
    return any("/tmp" in likeness.text_of(path) for path in code)


def _student(
    work: Work,
    arranged: Arranged,
    cases: list[Verdict],
    findings: list[Finding] | None,
    decision: Decision,
) -> Student:
    student = Student(
        printable.line(work.name),
        verdict.count(cases, PASS),
        len(cases),
        _mistakes(cases),
        cases,
        printable.line(work.site_id),
        list(map(printable.line, decision.notes)),
        decision.status,
        hold=None,
        line=work.line,
        findings=findings,
        own_notes=list(map(printable.line, arranged.notes)),
        is_own_work=work.hold is None and arranged.found.folder is not None,
    )
    return _held(student, decision.hold) if decision.hold else student


def _held(student: Student, hold: Hold) -> Student:
    """Return the row held, with the cause as its first note."""
    hold = hold._replace(cause=printable.line(hold.cause))
    notes = [note for note in student.notes if note != hold.cause]
    return student._replace(status=HELD, hold=hold, notes=[hold.cause, *notes])


def reviewed(students: list[Student]) -> list[Student]:
    """Return the students, with every mark held if a whole class has passed no case."""
    graded = [student for student in students if student.status == GRADED]
    if len(graded) < _TOO_MANY_ZEROS or any(student.passed for student in students):
        return students
    hold = Hold("nobody in the class passed any case", SET_UP)
    return [_held(one, hold) if one.status == GRADED else one for one in students]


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
    graded = [student for student in students if student.status == GRADED]
    return Counter(title for student in graded for title in student.mistakes).most_common()
