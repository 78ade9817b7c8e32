"""Runs a program a few more times, to see whether its score can be trusted.

None of these runs counts towards the score. Throughout, `run` runs the program on one case, and
`verdicts` are those that it got for the cases of `plan`.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import cycle, islice

from .. import texts
from ..cases import Case
from ..running.plan import Plan, Run
from ..verdict import HANG, PASS, Verdict

# The fewest reruns in total. If only one or two cases failed, they are repeated to reach it. A case
# that fails on one run in ten will seldom fail three more times.
_MIN_RERUNS = 3
_UNSEEN_TEXTS = 3  # For each direction. Without hardcoded output, the first nearly always passes.


def find_flaky_case(plan: Plan, run: Run, verdicts: list[Verdict]) -> Case | None:
    """Run the failed cases again, and return the first that now passes, if any does.

    Of the cases that hung, only one is run again, because each may take the whole time limit.
    """
    results = list(zip(plan.cases, verdicts))
    hung = [case for case, verdict in results if verdict.status == HANG]
    failed = [case for case, verdict in results if verdict.status not in (PASS, HANG)]
    reruns = [*islice(cycle(failed), max(len(failed), _MIN_RERUNS)), *hung[:1]]
    return next((case for case in reruns if run_and_check(plan, run, case)), None)


def find_hardcoded_case(plan: Plan, run: Run, verdicts: list[Verdict]) -> Case | None:
    """Return a passed case whose answer seems to be stored in the program, if there is one.

    The program is run on a few unseen texts in each direction. Each is the text of a passed case
    with its letters replaced, so it is no harder. A program that fails them all is suspect.
    """
    all_passed = [case for case, verdict in zip(plan.cases, verdicts) if verdict.status == PASS]
    for encoding in True, False:
        passed = [case for case in all_passed if case.encoding == encoding]
        unseen = list(islice(_unseen_cases(plan, passed), _UNSEEN_TEXTS))
        if unseen and not any(run_and_check(plan, run, case) for case in unseen):
            return passed[0]
    return None


def _unseen_cases(plan: Plan, cases: list[Case]) -> Iterator[Case]:
    """Yield a new case like each of the `cases`, unless its text has no letters to replace."""
    for case in cases:
        try:
            sample = texts.sample_of(case)
        except ValueError:  # The fixture set itself is corrupt.
            continue
        if (changed := texts.with_other_letters(sample)) != sample:
            yield texts.case_like(case, changed, not plan.fixed_block_size)


def run_and_check(plan: Plan, run: Run, case: Case) -> bool:
    """Run the program on `case`, and return whether it passes."""
    return run(case, plan.limits).verdict.status == PASS
