"""Weighs all of a program's cases together, and names only the causes that they bear out.

One wrong output can fit a step or a mistake by chance. A wrong name would send the student to code
that is right, so where the cases disagree, nothing is named.
"""

from __future__ import annotations

from collections import Counter

from ..._base import header
from ..fixtures import Case
from . import mistakes
from .handout import HEADER, Suspect
from .verdict import MISMATCH, PASS, Verdict

_ENOUGH = 3  # Wrong outputs. Fewer than this must each leave no doubt.
_NEARLY_ALL = 0.8  # A very short text can hide the trace that a bug leaves in all the others.

OWN_FORMAT = "no output is a .ph3 file; if the format is the program's own, use --round-trip"


def alone(verdict: Verdict) -> Verdict:
    """Return a verdict with the causes that it shows by itself."""
    return _with_causes([verdict], [])[0] if verdict.status == MISMATCH else verdict


def weighed(cases: list[Case], verdicts: list[Verdict]) -> list[Verdict]:
    """Return the verdicts with their steps and mistakes. Each direction is judged by itself."""
    results = [one._replace(encoding=case.encoding) for case, one in zip(cases, verdicts)]
    for encoding in True, False:
        places = [at for at in range(len(verdicts)) if cases[at].encoding == encoding]
        passed = [cases[at] for at in places if verdicts[at].status == PASS]
        wrong = [at for at in places if verdicts[at].status == MISMATCH]
        named = _with_causes([results[at] for at in wrong], passed)
        for at, verdict in zip(wrong, named):
            results[at] = verdict
    return _with_own_format_hint(cases, results)


def _with_causes(wrong: list[Verdict], passed: list[Case]) -> list[Verdict]:
    """Return the mismatches of one direction, given the cases of that direction that passed."""
    step = _common_step([one.suspects for one in wrong if HEADER not in one.suspects])
    named = mistakes.that_fit_all([one.imitations for one in wrong], passed)
    if step and any(mistakes.JUNK_AFTER in found for found in named):
        named = [[] for _ in wrong]  # The step says where the junk comes from.

    results = []
    for verdict, found in zip(wrong, named):
        if found:
            # The bytes are accounted for, so the step is that of the mistake, if it has one.
            steps = [mistake.step for mistake in found if mistake.step]
            advised = mistakes.with_advice(found, verdict.language)
            results.append(verdict._replace(mistakes=advised, step=steps[0] if steps else None))
            continue
        for suspect in verdict.suspects:
            if suspect == HEADER or suspect.step == step:
                verdict = verdict._replace(step=suspect.step, evidence=suspect.evidence)
                break
        results.append(verdict)
    return results


def _common_step(suspects_by_case: list[list[Suspect]]) -> str | None:
    """Return the step that nearly all the wrong outputs point to, if there is one."""
    if len(suspects_by_case) < _ENOUGH:
        steps = set(map(_beyond_doubt, suspects_by_case))
        return steps.pop() if len(steps) == 1 else None
    votes: Counter[str] = Counter()
    for suspects in suspects_by_case:
        votes.update(dict.fromkeys((suspect.step for suspect in suspects), 1))
    for step, count in votes.most_common(1):  # On a tie, the likelier suspect is the first.
        if count >= _NEARLY_ALL * len(suspects_by_case):
            return step
    return None


def _beyond_doubt(suspects: list[Suspect]) -> str | None:
    """Return the likeliest suspect's step, if that one is sure and no other is."""
    sure = {suspect.step for suspect in suspects if suspect.is_sure}
    return suspects[0].step if suspects and sure == {suspects[0].step} else None


def _with_own_format_hint(cases: list[Case], verdicts: list[Verdict]) -> list[Verdict]:
    """The course has no format for phase 3, so a right program may well not write ours."""
    written = [
        at
        for at, verdict in enumerate(verdicts)
        if cases[at].phase == 3 and cases[at].encoding and verdict.status in (PASS, MISMATCH)
    ]
    magic_size = len(header.MAGIC[3])
    for at in written:
        offset = verdicts[at].offset
        if offset is None or offset >= magic_size or verdicts[at].mistakes:
            return verdicts
    return [
        verdict._replace(step=None, evidence="", hints=[OWN_FORMAT]) if at in written else verdict
        for at, verdict in enumerate(verdicts)
    ]
