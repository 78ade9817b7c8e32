"""Names the causes of a program's failures, once all of its cases have run.

One wrong output can fit a step or a mistake by chance, and a wrong name would send the student to
code that is right. So a cause is named only if the cases agree on it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable

from ..._base import header
from ..cases import Case, has_header
from ..verdict import HANG, MISMATCH, PASS, Mistake, SuspectStep, Verdict
from . import catalogue, mistakes, phase1_steps, phase2_steps
from .answer_key import AnswerKey
from .handout import WRONG_HEADER, DecodedOutput

_ENOUGH_TO_VOTE = 3  # With fewer wrong outputs than this, each one must leave no doubt.
_MAJORITY = 0.8  # It is not 1, as a very short text can hide a bug's usual trace.

OWN_FORMAT = "no output is a .ph3 file; if the format is the program's own, use --round-trip"
_READ_AS_UTF_8 = "the input is not UTF-8 text; open it with 'rb', or encoding='latin-1', newline=''"
_LONG_RUN = (
    "this set has a run over 127, whose count plus 128 does not fit a byte; "
    "write runs of 127 and then the remainder"
)


def add_hints(case: Case, failure: Verdict, has_long_run: Callable[[], bool]) -> Verdict:
    """Return a failure with a guess at its cause, if it is a hang or one of two common crashes."""
    printed = "\n".join(failure.output)
    hints = [_READ_AS_UTF_8] if "UnicodeDecodeError" in printed else []
    if case.phase == 2 and (failure.status == HANG or "UnicodeEncodeError" in printed):
        hints += [_LONG_RUN] if has_long_run() else []
    return failure._replace(hints=failure.hints + hints)


def has_wrong_header(case: Case, found: bytes) -> bool:
    """Return whether an output should start with a header, but lacks the right one."""
    return has_header(case) and found[: header.SIZE] != case.expected[: header.SIZE]


def suspect_steps(
    case: Case, found: bytes, key: AnswerKey, decoded: DecodedOutput
) -> list[SuspectStep]:
    """Return the steps of the handout that can have made one wrong output, the likeliest first."""
    if has_wrong_header(case, found):
        return [WRONG_HEADER]
    if case.phase == 1 and case.encoding:
        return list(phase1_steps.forward(case.given, case.expected, found, key, decoded))
    if case.phase == 1:
        return list(phase1_steps.backward(case.given, case.expected, found))
    given, expected, found = (file[header.SIZE :] for file in (case.given, case.expected, found))
    if case.phase == 2 and case.encoding:
        return list(phase2_steps.in_encoding(given, expected, found, decoded))
    if case.phase == 2:
        return list(phase2_steps.in_decoding(given, expected, found, key))
    return []


def name_causes(
    cases: list[Case],
    verdicts: list[Verdict],
    ruled_out_by_pass: Callable[[Case], frozenset[Mistake]],
) -> list[Verdict]:
    """Return the verdicts with their steps and mistakes. Each direction is judged by itself.

    ruled_out_by_pass(case) returns the mistakes that would have failed a case.
    """
    results = [verdict._replace(encoding=case.encoding) for case, verdict in zip(cases, verdicts)]
    for encoding in True, False:
        indexes = [index for index, result in enumerate(results) if result.encoding == encoding]
        passed = [cases[index] for index in indexes if results[index].status == PASS]
        wrong = [index for index in indexes if results[index].status == MISMATCH]
        named = name_shared_causes(
            [results[index] for index in wrong], map(ruled_out_by_pass, passed)
        )
        for index, verdict in zip(wrong, named):
            results[index] = verdict
    return _add_own_format_hint(cases, results)


def name_shared_causes(wrong: list[Verdict], passes: Iterable[frozenset[Mistake]]) -> list[Verdict]:
    """Return one direction's mismatches, with the causes on which they agree.

    `passes` has the mistakes that each passed case of that direction rules out.
    """
    step = _common_step([case.suspects for case in wrong if WRONG_HEADER not in case.suspects])
    named = mistakes.choose([case.matches for case in wrong], passes)
    if step and any(catalogue.JUNK_AFTER in combination for combination in named):
        named = [[] for _ in wrong]  # The step is more useful: it says where the junk comes from.
    return [
        _with_mistakes(verdict, combination) if combination else _with_step(verdict, step)
        for verdict, combination in zip(wrong, named)
    ]


def _with_mistakes(verdict: Verdict, combination: list[Mistake]) -> Verdict:
    """The mistakes explain the whole output, so use their step, if they have one."""
    step = next((mistake.step for mistake in combination if mistake.step), None)
    advised = [catalogue.with_language_advice(mistake, verdict.language) for mistake in combination]
    return verdict._replace(mistakes=advised, step=step)


def _with_step(verdict: Verdict, step: str | None) -> Verdict:
    """Name the header, or else the common step if this output points to it as well."""
    for suspect in verdict.suspects:
        if suspect == WRONG_HEADER or suspect.step == step:
            return verdict._replace(step=suspect.step, evidence=suspect.evidence)
    return verdict


def _common_step(suspects_by_case: list[list[SuspectStep]]) -> str | None:
    """Return the step that nearly all the wrong outputs point to, if there is one."""
    if len(suspects_by_case) < _ENOUGH_TO_VOTE:
        steps = set(map(_certain_step, suspects_by_case))
        return steps.pop() if len(steps) == 1 else None
    votes: Counter[str] = Counter()
    for suspects in suspects_by_case:
        votes.update(dict.fromkeys((suspect.step for suspect in suspects), 1))
    for step, count in votes.most_common(1):  # On a tie, the likelier suspect is the first.
        if count >= _MAJORITY * len(suspects_by_case):
            return step
    return None


def _certain_step(suspects: list[SuspectStep]) -> str | None:
    """Return the likeliest suspect's step, if that suspect is sure and no other step's is."""
    sure = {suspect.step for suspect in suspects if suspect.is_sure}
    return suspects[0].step if suspects and sure == {suspects[0].step} else None


def _add_own_format_hint(cases: list[Case], verdicts: list[Verdict]) -> list[Verdict]:
    """Suggest --round-trip if no output of a phase 3 encoder starts with our magic number.

    The course has no format for phase 3, so a right program may well not write ours.
    """
    written = [
        index
        for index, (case, verdict) in enumerate(zip(cases, verdicts))
        if case.phase == 3 and case.encoding and verdict.status in (PASS, MISMATCH)
    ]
    magic_size = len(header.MAGIC[3])
    for index in written:
        offset = verdicts[index].offset
        if offset is None or offset >= magic_size or verdicts[index].mistakes:
            return verdicts
    return [
        verdict._replace(step=None, evidence="", hints=[OWN_FORMAT])
        if index in written
        else verdict
        for index, verdict in enumerate(verdicts)
    ]
