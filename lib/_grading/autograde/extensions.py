"""Warns when an extension leaves a student with a lower mark than their work in time had earned."""

from __future__ import annotations

import re
from decimal import Decimal

from ..hold_reasons import POSSIBLY_LATE
from ..locate.settings import StudentSettings, apply_decision
from ..roster.decisions import Decision, overrides_score
from ..roster.tasks import GradingTask
from ..verdict import PASS, count
from . import marks, scoring
from .results import StudentResult


def compare_with_work_in_time(
    task: GradingTask, result: StudentResult, defaults: StudentSettings
) -> list[str]:
    """If `task` accepts late work, grade the work in time too. Return a warning if it does better.

    `result` is that of the late work, and `defaults` are the settings of the whole class.
    """
    _, submission, decision = task
    has_dates = submission.repository or any(attempt.time for attempt in submission.attempts)
    has_lost_nothing = result.passed == result.total and not decision.penalty
    if not has_dates or has_lost_nothing or not _accepts_late_work(decision, defaults):
        return []

    commit = "" if _names_a_hash(decision) else decision.commit
    in_time = decision._replace(due=None, commit=commit, penalty=Decimal(0))
    settings = apply_decision(defaults, in_time)
    settings = settings._replace(plan=settings.plan._replace(shrink=False))
    graded = scoring.autograde(submission, settings, on_case=lambda: None)
    if any(reason.kind == POSSIBLY_LATE for reason in graded.hold_reasons):
        return []

    before = marks.earned_mark(count(graded.verdicts, PASS), result.total, in_time, defaults.points)
    after = marks.earned_mark(result.passed, result.total, decision, defaults.points)
    if Decimal(before) <= Decimal(after):
        return []
    return [
        f"warning: {decision.location}: {result.name} earns {after} with this line, "
        f"but {before} for the work that was in time"
    ]


def _accepts_late_work(decision: Decision, defaults: StudentSettings) -> bool:
    """Return whether the mark may come from work that is later than the deadline of the class."""
    if defaults.due is None or overrides_score(decision):
        return False
    has_extension = decision.due is not None and decision.due > defaults.due
    return has_extension or bool(decision.penalty and _names_a_hash(decision))


def _names_a_hash(decision: Decision) -> bool:
    """Return whether `decision` names a commit by its hash, which counts however late it is."""
    return bool(re.fullmatch(r"[0-9a-fA-F]{4,}", decision.commit))
