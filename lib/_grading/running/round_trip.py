"""--round-trip: grades a phase 3 that has a file format of its own.

A case passes if the program's --decode gives back what its --encode was given.
"""

from __future__ import annotations

from collections.abc import Callable

from ...plain import phase1, phase2, phase3
from ..diagnosis.verdict import MISMATCH, PASS, Sizes
from ..fixtures import Case
from .one_case import Result
from .process import Limits

_OTHER_TEXT = b"A text that is in no set.\n"


def case_for(name: str, ph2: bytes) -> Case:
    """Return a set's case. It is a decoding, whose input the program will replace with its own."""
    return Case(f"{name} round trip", 3, False, ["--decode"], phase3.encode(ph2), ph2, name)


def first_half(case: Case) -> Case:
    """Return the encoding that goes before a case."""
    return case._replace(
        encoding=True, flags=["--encode"], given=case.expected, expected=case.given
    )


def run(run_afresh: Callable[[Case, Limits], Result], case: Case, limits: Limits) -> Result:
    """Run a case both ways. Each run starts in a fresh copy, so only the coded file is carried."""
    encoding, coded = run_afresh(first_half(case), limits)
    if encoding.status not in (PASS, MISMATCH):  # Any bytes will do.
        cause, *more = encoding.details
        return Result(encoding._replace(details=[f"with --encode, {cause}", *more]), b"")

    # A table that was kept somewhere else, such as /tmp/table, is now that of another text.
    other = case_for("", phase2.encode(phase1.forward(_OTHER_TEXT, 20)))
    run_afresh(first_half(other), limits)

    decoding, found = run_afresh(case._replace(given=coded), limits)
    decoding = decoding._replace(seconds=round(encoding.seconds + decoding.seconds, 3))
    if decoding.status == PASS:
        sizes = Sizes(given=len(case.expected), coded=len(coded), one_table=len(case.given))
        return Result(decoding._replace(sizes=sizes), found)
    cause, *more = decoding.details
    details = [f"with --decode, from the coded file alone, {cause}", *more]
    return Result(decoding._replace(details=details), found)
