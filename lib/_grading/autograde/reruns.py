"""Runs a program some more, to see whether its score can be trusted. No run here is counted."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import cycle, islice

from .. import texts
from ..cases import Case
from ..running.plan import Plan, Run
from ..verdict import HANG, PASS, Verdict

# Each failed case is run again, and if there are fewer than this, in turn until there have been so
# many runs. A case that fails on one run in ten seldom fails this many more.
_LEAST_RERUNS = 3
_UNSEEN_TEXTS = 3  # For each direction. An honest program nearly always passes the first.


def passed_on_rerun(plan: Plan, run: Run, verdicts: list[Verdict]) -> Case | None:
    """Return a failed case that passes when it is run again, if there is one."""
    hung = [case for case, one in zip(plan.cases, verdicts) if one.status == HANG]
    quick = [case for case, one in zip(plan.cases, verdicts) if one.status not in (PASS, HANG)]
    reruns = [*islice(cycle(quick), max(len(quick), _LEAST_RERUNS)), *hung[:1]]
    return next((case for case in reruns if passes(plan, run, case)), None)


def passed_only_as_known(plan: Plan, run: Run, verdicts: list[Verdict]) -> Case | None:
    """Return a passed case, if the program fails every unseen text in that direction.

    An unseen text is that of a passed case with other letters, so it is just as easy.
    """
    passed = [case for case, one in zip(plan.cases, verdicts) if one.status == PASS]
    for encoding in True, False:
        known = [case for case in passed if case.encoding == encoding]
        unseen = list(islice(_unseen(plan, known), _UNSEEN_TEXTS))
        if unseen and not any(passes(plan, run, case) for case in unseen):
            return known[0]
    return None


def _unseen(plan: Plan, known: list[Case]) -> Iterator[Case]:
    """Yield a case that is in no set, for each known one whose text can be changed."""
    for case in known:
        try:
            sample = texts.sample_of(case)
        except ValueError:  # The set itself is corrupt.
            continue
        if (other := texts.with_other_letters(sample)) != sample:
            yield texts.case_like(case, other, not plan.fixed_block_size)


def passes(plan: Plan, run: Run, case: Case) -> bool:
    """Return whether a program passes a case."""
    return run(case, plan.limits).verdict.status == PASS
