"""The verdict on a case's output, or on two files."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from ... import ph1, ph2, ph3
from ..._base import header
from ..._base.records import NamedTuple
from ..._cli import printable
from ..fixtures import Case
from . import difference, mistakes
from .faulty import Mistake

PASS = "pass"
MISMATCH = "mismatch"
CRASH = "crash"
HANG = "hang"
CANNOT_START = "cannot start"
BUILD_FAILED = "build failed"

# The smallest input that was found to fail in the same way as a case.
Shrunk = NamedTuple(
    "Shrunk",
    [
        ("text", bytes),
        ("block_size", int),
        ("expected", bytes),
        ("found", bytes),
        ("status", str),
        ("cause", str),
        ("commands", list[str]),  # Shell lines that repeat the failure.
    ],
)

# --json prints these fields under the same names. No string holds a control character.
Verdict = NamedTuple(
    "Verdict",
    [
        ("name", str),
        ("status", str),
        ("offset", "int | None"),  # Of the first wrong byte.
        ("details", list[str]),
        ("mistakes", list[Mistake]),  # Proven causes.
        ("hints", list[str]),  # Guessed causes.
        ("output", list[str]),  # The most telling lines that the program printed.
        ("seconds", float),
        ("shrunk", "Shrunk | None"),
    ],
)


def success(name: str) -> Verdict:
    """Return a pass with nothing to add."""
    return Verdict(
        printable.line(name),
        PASS,
        offset=None,
        details=[],
        mistakes=[],
        hints=[],
        output=[],
        seconds=0,
        shrunk=None,
    )


def failure(name: str, status: str, cause: str) -> Verdict:
    """Return a failure in which no bytes were compared."""
    return success(name)._replace(status=status, details=[printable.line(cause)])


def count(verdicts: list[Verdict], status: str) -> int:
    """Return how many verdicts have this status."""
    return [verdict.status for verdict in verdicts].count(status)


def is_right(case: Case, found: bytes) -> bool:
    """Return whether an output passes. In phase 3, any file that decodes to the input does."""
    if found == case.expected:
        return True
    if case.phase == 3 and case.encoding:
        with suppress(ValueError):
            return ph3.decodes_to(found, case.given)
    return False


def on_output(case: Case, found: bytes) -> Verdict:
    """Judge what a submission wrote."""
    if found == case.expected:
        return success(case.name)
    if is_right(case, found):
        note = f"other valid bytes than the fixture's: {len(found)} for its {len(case.expected)}"
        return success(case.name)._replace(details=[note])
    if case.encoding:
        details = difference.describe(case.expected, found, case.phase)
    else:
        details = difference.describe(case.expected, found, case.phase - 1, case.given)
    return success(case.name)._replace(
        status=MISMATCH,
        offset=difference.first_difference(case.expected, found),
        details=details,
        mistakes=mistakes.diagnose([case], found),
    )


def on_files(name: str, expected: bytes, found: bytes) -> Verdict:
    """Judge two files, without knowing the input that they were made from."""
    if found == expected:
        return success(name)
    phase = header.phase_of(expected) or difference.TEXT
    return success(name)._replace(
        status=MISMATCH,
        offset=difference.first_difference(expected, found),
        details=difference.describe(expected, found, phase),
        mistakes=mistakes.diagnose(_possible_cases(phase, expected, found), found),
    )


def _possible_cases(phase: int, expected: bytes, found: bytes) -> Iterator[Case]:
    """Yield each case whose right answer is `expected`, which is a file of this phase."""
    case = Case(name="", phase=phase, encoding=True, flags=[], given=b"", expected=expected)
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


def review(cases: list[Case], verdicts: list[Verdict]) -> list[Verdict]:
    """Return the verdicts, without the mistakes that fit a case only by chance."""
    # Any bug can happen to spare the first blocks of one text, but a bug of the last block spares
    # them in all. And a wrong header lets no case pass.
    wrong_earlier, passing = set(), set()  # The directions in which that has been seen.
    for case, verdict in zip(cases, verdicts):
        if verdict.offset is not None and verdict.offset < mistakes.last_block_start(case):
            wrong_earlier.add(case.encoding)
        if verdict.status == PASS:
            passing.add(case.encoding)

    of_last_block = [mistakes.WRONG_LAST_BLOCK], [mistakes.NO_LAST_BLOCK]
    reviewed = []
    for case, verdict in zip(cases, verdicts):
        if case.encoding in wrong_earlier and verdict.mistakes in of_last_block:
            verdict = verdict._replace(mistakes=[])
        if case.encoding in passing and mistakes.EXTRA_AFTER_HEADER in verdict.mistakes:
            verdict = verdict._replace(mistakes=[])
        reviewed.append(verdict)
    return reviewed
