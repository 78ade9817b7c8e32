"""Decides a row's status and mark, from the evidence and the instructor's decision."""

from __future__ import annotations

from decimal import ROUND_HALF_UP, Decimal

from ..._base.records import NamedTuple
from . import doubts
from .decisions import EXCUSED, SCORE, Decision
from .doubts import TROUBLE, Doubt

GRADED, NO_SUBMISSION, HELD = "graded", "no submission", "held"

Score = NamedTuple("Score", [("passed", int), ("total", int), ("is_handed_in", bool)])

Ruling = NamedTuple(
    "Ruling",
    [
        ("status", str),
        ("mark", str),  # A number such as 7.5, or EXCUSED. It is empty unless the row is GRADED.
        ("holds", list[Doubt]),  # Why it is HELD.
    ],
)


def decide(score: Score, found: list[Doubt], decision: Decision, points: Decimal) -> Ruling:
    """Return the ruling on a score with these doubts. `points` is the full mark."""
    if decision.mark == EXCUSED:
        return Ruling(GRADED, EXCUSED, [])
    if decision.mark not in ("", SCORE):
        return Ruling(GRADED, _rounded(Decimal(decision.mark)), [])

    holds = doubts.holding(found, has_failed=score.passed < score.total)
    if decision.mark == SCORE:  # After trouble of our own, there is no score to accept.
        holds = [doubt for doubt in holds if doubt.kind == TROUBLE]
    if holds:
        return Ruling(HELD, "", holds)
    if not score.is_handed_in and decision.mark != SCORE:
        return Ruling(NO_SUBMISSION, "", [])
    mark = points * score.passed * (100 - decision.penalty) / (100 * score.total)
    return Ruling(GRADED, _rounded(mark), [])


def _rounded(mark: Decimal) -> str:
    """Return a mark to two decimals, without zeros at the end."""
    return f"{mark.quantize(Decimal('0.01'), ROUND_HALF_UP).normalize():f}"
