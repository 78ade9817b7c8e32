"""The final result for one student, from which all the reports and the gradebook are written."""

from __future__ import annotations

from collections import Counter
from typing import Optional

from ..._base.records import NamedTuple
from ..._cli import printable
from .. import hold_reasons
from ..hold_reasons import MULTIPLE_SUBMISSIONS, UNKNOWN_OWNER, HoldReason
from ..locate.settings import StudentSettings
from ..roster import decisions
from ..roster.decisions import Decision
from ..roster.matching import Student
from ..roster.tasks import GradingTask
from ..rules import Finding
from ..verdict import MISMATCH, PASS, Verdict, count, has_run, sets_passed
from . import marks
from .scoring import AutogradeResult

# Everything that the reports need about one student. Its strings have no control characters, and so
# are safe to print, except for those inside `student` and `decision`.
StudentResult = NamedTuple(
    "StudentResult",
    [
        ("name", str),
        ("site_id", str),  # From the course site or, failing that, from the roster.
        ("student", Student),
        ("decision", Decision),
        ("status", str),  # GRADED, NO_SUBMISSION or HELD.
        ("mark", str),  # A number such as "7.5", or EXCUSED. It is "" unless the status is GRADED.
        ("hold_reasons", list[HoldReason]),  # Empty unless the status is HELD.
        ("passed", int),  # The number of cases that passed, out of the total.
        ("total", int),
        ("sets_passed", int),  # The number of fixture sets that passed in both directions.
        ("sets", int),
        ("mistakes", list[str]),  # A short title for each, commonest first.
        ("verdicts", list[Verdict]),
        ("findings", Optional[list[Finding]]),  # From --rules.
        ("notes", list[str]),  # Why the row is or was held, what was run, and what was decided.
        ("feedback_notes", list[str]),  # The notes that the student may see. They name nobody else.
        ("is_owner_certain", bool),  # Whether the submission that was run is surely this student's.
        ("warnings", list[str]),  # About the mark, for standard error.
    ],
)


def make_result(
    task: GradingTask, autograded: AutogradeResult, settings: StudentSettings
) -> StudentResult:
    """Return the result of `task`, given what was found when its submission was `autograded`."""
    student, submission, decision = task
    cases, verdicts = settings.plan.cases, autograded.verdicts
    passed, total = count(verdicts, PASS), len(verdicts)
    all_reasons = [
        reason._replace(cause=printable.line(reason.cause))
        for reason in submission.hold_reasons + autograded.hold_reasons
    ]
    reasons = hold_reasons.applicable_reasons(all_reasons, has_failed=passed < total)
    unsettled = marks.unsettled_reasons(reasons, decision)
    status, mark = marks.status_and_mark(passed, total, unsettled, decision, settings.points)

    causes = [reason.cause for reason in reasons]
    if not passed and not causes:
        causes = verdicts[0].details[:1]  # Such as "nothing was handed in".
    notes = causes + autograded.instructor_notes + submission.notes + autograded.notes
    if decision.cells:
        notes.append(f"decided: {decisions.describe(decision)}")
    is_owner_certain = all(
        reason.kind not in (UNKNOWN_OWNER, MULTIPLE_SUBMISSIONS) for reason in all_reasons
    )
    return StudentResult(
        name=printable.line(student.name),
        site_id=printable.line(student.site_id),
        student=student,
        decision=decision,
        status=status,
        mark=mark,
        hold_reasons=unsettled,
        passed=passed,
        total=total,
        sets_passed=sets_passed(cases, verdicts),
        sets=len({case.set_name for case in cases}),
        mistakes=_mistake_titles(verdicts),
        verdicts=verdicts,
        findings=autograded.findings,
        notes=list(map(printable.line, notes)),
        feedback_notes=list(map(printable.line, autograded.notes if is_owner_certain else [])),
        is_owner_certain=is_owner_certain,
        warnings=marks.result_warnings(
            printable.line(student.name), passed, mark, decision, settings.points
        ),
    )


def _mistake_titles(verdicts: list[Verdict]) -> list[str]:
    """Return what went wrong in the `verdicts`, commonest first.

    A failed case is described by the titles of its known mistakes. If it has none, it is described
    by the handout's step that went wrong or, failing that, by its status, such as "crash". The
    status "mismatch" is left out if another case in the same direction has identified a step.
    """
    explained_directions = {verdict.encoding for verdict in verdicts if verdict.step}
    counts: Counter[str] = Counter()
    for verdict in verdicts:
        is_explained = verdict.status == MISMATCH and verdict.encoding in explained_directions
        if verdict.mistakes:
            counts.update(mistake.title for mistake in verdict.mistakes)
        elif verdict.step:
            counts[verdict.step] += 1
        elif verdict.status != PASS and not is_explained:
            counts[verdict.status] += 1
    return [title for title, _ in counts.most_common()]


def commonest_mistakes(results: list[StudentResult]) -> list[tuple[str, int]]:
    """Return each mistake with the number of graded students who made it, commonest first."""
    counts: Counter[str] = Counter()
    for result in results:
        if result.status == marks.GRADED and has_run(result.verdicts):
            counts.update(result.mistakes)
    return counts.most_common()
