"""Withdraws a mistake that one case suggested, once the other cases speak against it."""

from __future__ import annotations

from . import symptoms
from .fixtures import Case
from .verdict import Verdict

_OF_LAST_BLOCK = [symptoms.WRONG_LAST_BLOCK], [symptoms.NO_LAST_BLOCK]


def review(cases: list[Case], verdicts: list[Verdict]) -> list[Verdict]:
    """Return the verdicts, blaming the last block only if no earlier block is ever wrong.

    Any bug can happen to spare the first blocks of one text.
    """
    directions_wrong_earlier = {
        case.encoding
        for case, verdict in zip(cases, verdicts)
        if verdict.offset is not None and verdict.offset < symptoms.last_block_start(case)
    }
    reviewed = []
    for case, verdict in zip(cases, verdicts):
        if case.encoding in directions_wrong_earlier and verdict.mistakes in _OF_LAST_BLOCK:
            verdict = verdict._replace(mistakes=[])
        reviewed.append(verdict)
    return reviewed
