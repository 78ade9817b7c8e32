"""Judges a program's outputs with the help of our own codecs. This is how grade.py diagnoses."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

from ... import ph1, ph2, ph3
from ..._base import header
from .. import fixtures, verdict
from ..cases import Case
from ..running.plan import Result
from ..verdict import MISMATCH, Mistake, MistakeMatches, SuspectStep, Verdict
from . import difference, faulty, mistakes, review, solution
from .handout import WRONG_HEADER


def is_right(case: Case, found: bytes) -> bool:
    """Return whether an output passes. In phase 3, any file that decodes to the input does."""
    if found == case.expected:
        return True
    if case.phase == 3 and case.encoding:
        with suppress(ValueError):
            return ph3.decodes_to(found, case.given)
    return False


def diagnose(case: Case, result: Result) -> Verdict:
    """Return the verdict on a failed case, with the causes that this case alone allows."""
    failure, found = result
    failure = review.add_hints(case, failure, lambda: has_long_run(case))
    if failure.status != MISMATCH:
        return failure
    if case.encoding:
        meaning = difference.explain(case.expected, found, case.phase)
    else:
        meaning = difference.explain(case.expected, found, case.phase - 1, case.given)
    return failure._replace(
        details=failure.details + meaning,
        suspects=_suspect_steps(case, found),
        matches=mistakes.match(case, faulty.possible_bodies(case), found),
    )


def has_long_run(case: Case) -> bool:
    """Return whether a case of phase 2 has a run of over 127."""
    return fixtures.has_long_run(case.given if case.encoding else case.expected)


def name_causes(cases: list[Case], verdicts: list[Verdict]) -> list[Verdict]:
    """Return all of a program's verdicts, with the steps and mistakes on which they agree."""
    return review.name_causes(
        cases,
        verdicts,
        lambda case: _ruled_out_by_pass(case.phase, case.encoding, case.given, case.expected),
    )


@lru_cache(maxsize=1024)  # A whole class passes the same cases. A Case itself cannot be hashed.
def _ruled_out_by_pass(
    phase: int, encoding: bool, given: bytes, expected: bytes
) -> frozenset[Mistake]:
    case = Case("", phase, encoding, [], given, expected, "")
    return mistakes.ruled_out_by_pass(case, faulty.possible_bodies(case))


def _suspect_steps(case: Case, found: bytes) -> list[SuspectStep]:
    if review.has_wrong_header(case, found):
        return [WRONG_HEADER]
    try:
        key, decoded = solution.make_key(case), solution.decode_output(case, found)
        return review.suspect_steps(case, found, key, decoded)
    except ValueError:  # The fixture itself is corrupt.
        return []


def compare_files(name: str, expected: bytes, found: bytes) -> Verdict:
    """Return the verdict on two files, without knowing the input that they were made from."""
    if found == expected:
        return verdict.success(name)
    phase = header.phase_of(expected) or difference.TEXT
    cases = list(_possible_cases(phase, expected, found))
    each = [mistakes.match(case, faulty.possible_bodies(case), found) for case in cases]
    matching = [made for matches in each for made in matches.matching]
    failure = verdict.mismatch(name, expected, found)
    failure = failure._replace(
        details=failure.details + difference.explain(expected, found, phase),
        # A .ph1 file may be the work of either of two phases, so its step cannot be told.
        suspects=_suspect_steps(cases[0], found) if phase == 2 and cases else [],
        matches=MistakeMatches(matching, frozenset(), each[0].certain if each else []),
    )
    return review.name_shared_causes([failure], [])[0]


def _possible_cases(phase: int, expected: bytes, found: bytes) -> Iterator[Case]:
    """Yield each case whose right answer is `expected`, which is a file of this phase."""
    case = Case("", phase, encoding=True, flags=[], given=b"", expected=expected, set_name="")
    with suppress(ValueError):
        if phase == 3:
            yield case  # No known mistake of phase 3 depends on its input.
        elif phase == 2:
            yield case._replace(given=b"".join(ph2.decode([expected])))
        elif phase == 1:
            yield case._replace(phase=2, encoding=False, given=b"".join(ph2.encode([expected])))
            yield case._replace(given=b"".join(ph1.backward([expected])))
        else:
            # A text does not state its block size, but a marker left in it ends the first block.
            first_block, _, _ = found.lstrip(ph1.MARKER).partition(ph1.MARKER)
            given = b"".join(ph1.forward([expected], max(len(first_block), 1)))
            yield case._replace(phase=1, encoding=False, given=given)
