"""Decides a row's status and mark, from the evidence and the instructor's decision."""

from __future__ import annotations

from decimal import ROUND_HALF_UP, Decimal

from ..._base.records import NamedTuple
from .. import hold_reasons as doubts
from ..hold_reasons import SPOIL_THE_SCORE, Doubt
from ..roster.decisions import EXCUSED, SCORE, Decision, sets_the_mark

GRADED, NO_SUBMISSION, HELD = "graded", "no submission", "held"

Ruling = NamedTuple(
    "Ruling",
    [
        ("status", str),
        ("mark", str),  # A number such as 7.5, or EXCUSED. It is empty unless the row is GRADED.
        ("holds", list[Doubt]),  # Why it is HELD.
    ],
)


def decide(
    passed: int, total: int, found: list[Doubt], decision: Decision, points: Decimal
) -> Ruling:
    """Return the ruling on a score with these doubts. `points` is the full mark."""
    if decision.mark == EXCUSED:
        return Ruling(GRADED, EXCUSED, [])
    if sets_the_mark(decision):
        return Ruling(GRADED, _rounded(Decimal(decision.mark)), [])

    holds = doubts.holding(found, has_failed=passed < total)
    if decision.mark == SCORE:
        holds = [doubt for doubt in holds if doubt.kind in SPOIL_THE_SCORE]
    if holds:
        return Ruling(HELD, "", holds)
    if not passed and decision.mark != SCORE:  # Any work that passes no case has a doubt.
        return Ruling(NO_SUBMISSION, "", [])
    mark = points * passed * (100 - decision.penalty) / (100 * total)
    return Ruling(GRADED, _rounded(mark), [])


def _rounded(mark: Decimal) -> str:
    """Return a mark to two decimals, without zeros at the end."""
    return f"{mark.quantize(Decimal('0.01'), ROUND_HALF_UP).normalize():f}"
