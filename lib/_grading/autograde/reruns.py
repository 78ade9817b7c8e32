"""Runs a program a few more times, to see whether its score can be trusted.

None of these runs counts towards the score. Throughout, `run` runs the program on one case, and
`verdicts` are those that it got for the cases of `plan`.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import cycle, islice, takewhile

from .. import texts
from ..cases import Case
from ..hold_reasons import FAILS_UNSEEN_TEXTS, VARYING_OUTPUT, HoldReason, make_reason
from ..running.plan import Plan, Result, Run
from ..verdict import HANG, PASS, Verdict

# The fewest reruns in total. If only one or two cases failed, they are repeated to reach it. A case
# that fails on one run in ten will seldom fail three more times.
_MIN_RERUNS = 3
_UNSEEN_TEXTS = 3  # For each direction. An ordinary program nearly always passes the first.


def find_flaky_case(plan: Plan, run: Run, verdicts: list[Verdict]) -> Case | None:
    """Run the failed cases again, and return the first that now passes, if any does.

    Of the cases that hung, only one is run again, because each may take the whole time limit.
    """
    results = list(zip(plan.cases, verdicts))
    hung = [case for case, verdict in results if verdict.status == HANG]
    failed = [case for case, verdict in results if verdict.status not in (PASS, HANG)]
    reruns = [*islice(cycle(failed), max(len(failed), _MIN_RERUNS)), *hung[:1]]
    return next((case for case in reruns if run_and_check(plan, run, case)), None)


def try_unseen_texts(plan: Plan, run: Run, verdicts: list[Verdict]) -> list[HoldReason]:
    """Return a hold reason if the program passes cases, but no unseen text like them.

    The program is run on a few unseen texts in each direction. Each is the text of a passed case
    with its letters replaced, so it is no harder. A program that fails them all may have the
    answers stored in it, unless its output varies and it passed by luck.
    """
    all_passed = [case for case, verdict in zip(plan.cases, verdicts) if verdict.status == PASS]
    for encoding in True, False:
        passed = [case for case in all_passed if case.encoding == encoding]
        unseen = list(islice(_unseen_cases(plan, passed), _UNSEEN_TEXTS))
        failures = list(takewhile(_has_failed, (run(case, plan.limits) for case in unseen)))
        if not unseen or len(failures) < len(unseen):
            continue
        if _output_varies(plan, run, passed[0], list(zip(unseen, failures))):
            return [make_reason(VARYING_OUTPUT, "its output varies between runs on the same input")]
        cause = f"it passes {passed[0].name}, but no unseen text like it"
        return [make_reason(FAILS_UNSEEN_TEXTS, cause)]
    return []


def _has_failed(result: Result) -> bool:
    return result.verdict.status != PASS


def _output_varies(plan: Plan, run: Run, passed: Case, failures: list[tuple[Case, Result]]) -> bool:
    """Return whether the case that `passed`, or one of the `failures`, now ends differently."""
    if not all(run_and_check(plan, run, passed) for _ in range(_MIN_RERUNS)):
        return True
    for case, first in failures:
        if first.verdict.status != HANG:  # It would take the whole time limit again.
            again = run(case, plan.limits)
            if (again.verdict.status, again.found) != (first.verdict.status, first.found):
                return True
    return False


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
