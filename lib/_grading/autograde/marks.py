"""Decides a student's mark and status, from the score, the hold reasons and the decision.

The score is the number of cases that passed. The mark is what goes into the gradebook.
"""

from __future__ import annotations

from datetime import datetime
from decimal import ROUND_HALF_UP, Decimal

from .. import spreadsheet
from ..hold_reasons import INVALIDATES_SCORE, HoldReason
from ..roster.decisions import ACCEPT_SCORE, EXCUSED, Decision, overrides_score

GRADED, NO_SUBMISSION, HELD = "graded", "no submission", "held"


def unsettled_reasons(reasons: list[HoldReason], decision: Decision) -> list[HoldReason]:
    """Return those of the hold `reasons` that the mark column of `decision` has not settled."""
    if overrides_score(decision):
        return []
    if decision.mark == ACCEPT_SCORE:
        return [reason for reason in reasons if reason.kind in INVALIDATES_SCORE]
    return reasons


def status_and_mark(
    passed: int, total: int, unsettled: list[HoldReason], decision: Decision, points: Decimal
) -> tuple[str, str]:
    """Return the status and the mark of a student who `passed` some of the `total` cases.

    `unsettled` is what unsettled_reasons() gave, and `points` is the full mark. The mark is a
    number such as "7.5", or EXCUSED. It is "" unless the status is GRADED.
    """
    if decision.mark == EXCUSED:
        return GRADED, EXCUSED
    if overrides_score(decision):
        return GRADED, _format_mark(Decimal(decision.mark))
    if unsettled:
        return HELD, ""
    # A program that passes no case gets a hold reason, and was dealt with above. So a score of 0
    # here means that there was no program, unless the instructor has accepted that score.
    if not passed and decision.mark != ACCEPT_SCORE:
        return NO_SUBMISSION, ""
    return GRADED, earned_mark(passed, total, decision, points)


def earned_mark(passed: int, total: int, decision: Decision, points: Decimal) -> str:
    """Return the score scaled to `points`, less the penalty of `decision`, plus its adjustment."""
    after_penalty = points * passed * (100 - decision.penalty) / (100 * total)
    return _format_mark(max(Decimal(0), after_penalty + decision.adjust))


def _format_mark(mark: Decimal) -> str:
    """Return `mark` rounded to two decimals, without trailing zeros."""
    return f"{mark.quantize(Decimal('0.01'), ROUND_HALF_UP).normalize():f}"


def decided_mark_warnings(decision: Decision, points: Decimal) -> list[str]:
    """Return warnings if the number in the mark column of `decision` looks like an oversight.

    It may be over the full mark, `points`. Or it may make the line's other cells useless, as when
    the instructor has typed 0 for missing work and later adds an extension.
    """
    causes = []
    mark = spreadsheet.parse_number(decision.mark)
    if mark and mark > points:
        causes.append(f"the mark is over the full mark, {points}")
    other_columns = [column for column in decision.cells if column not in ("mark", "comment")]
    if (mark == 0 and other_columns) or (mark and decision.due):
        advice = f"empty that cell, or {' and '.join(other_columns)} cannot change it"
        causes.append(f"the mark {mark} is final; {advice}")
    return [f"warning: {decision.location}: {cause}" for cause in causes]


def early_deadline_warnings(decision: Decision, due: datetime | None) -> list[str]:
    """Return a warning if `decision` has a deadline before `due`, that of the whole class."""
    if due and decision.due and decision.due < due:
        cause = f"its due is earlier than --due, {due.isoformat()}, so it is no extension"
        return [f"warning: {decision.location}: {cause}"]
    return []


def result_warnings(
    name: str, passed: int, mark: str, decision: Decision, points: Decimal
) -> list[str]:
    """Return warnings if `decision` has led to a `mark` that the instructor may not expect.

    `name` is the student's name, and `passed` their score. `points` is the full mark.
    """
    causes = []
    if decision.mark == ACCEPT_SCORE and mark and not passed:
        causes.append(f"{name}'s score, which you accept, is 0 in this run")
    if decision.adjust and (spreadsheet.parse_number(mark) or 0) > points:
        causes.append(f"with the adjustment, {name}'s mark is {mark}, over the full mark, {points}")
    return [f"warning: {decision.location}: {cause}" for cause in causes]
