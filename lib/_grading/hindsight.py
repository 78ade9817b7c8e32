"""Withdraws a mistake that one case suggested, once the other cases speak against it."""

from __future__ import annotations

from . import symptoms
from .fixtures import Case
from .mistakes import EXTRA_AFTER_HEADER
from .verdict import PASS, Verdict

_OF_LAST_BLOCK = [symptoms.WRONG_LAST_BLOCK], [symptoms.NO_LAST_BLOCK]


def review(cases: list[Case], verdicts: list[Verdict]) -> list[Verdict]:
    """Return the verdicts, without the mistakes that fit a case only by chance."""
    # Each set holds directions. Any bug can happen to spare the first blocks of one text, but a
    # bug of the last block spares them in all. And a wrong header lets no case pass.
    wrong_earlier, passing = set(), set()
    for case, verdict in zip(cases, verdicts):
        if verdict.offset is not None and verdict.offset < symptoms.last_block_start(case):
            wrong_earlier.add(case.encoding)
        if verdict.status == PASS:
            passing.add(case.encoding)

    reviewed = []
    for case, verdict in zip(cases, verdicts):
        if case.encoding in wrong_earlier and verdict.mistakes in _OF_LAST_BLOCK:
            verdict = verdict._replace(mistakes=[])
        if case.encoding in passing and EXTRA_AFTER_HEADER in verdict.mistakes:
            verdict = verdict._replace(mistakes=[])
        reviewed.append(verdict)
    return reviewed
