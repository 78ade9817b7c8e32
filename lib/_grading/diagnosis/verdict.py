"""The verdict on a case's output, or on two files."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

from ... import ph1, ph2, ph3
from ..._base import header
from ..._base.records import NamedTuple
from ..._cli import printable
from ..fixtures import Case
from . import difference, mistakes, phase1_steps, phase2_steps
from .faulty import Mistake
from .handout import HEADER, Suspect
from .mistakes import Imitations

PASS = "pass"
MISMATCH = "mismatch"
CRASH = "crash"
HANG = "hang"
CANNOT_START = "cannot start"
BUILD_FAILED = "build failed"
HIDDEN_FAILURE = "fail"  # All that a student is told of a hidden set.

_ERROR_NAME = re.compile(r"\b\w+(?:Error|Exception)\b|Sanitizer: [A-Za-z-]+")

# The smallest input that was found to fail in the same way as a case.
Shrunk = NamedTuple(
    "Shrunk",
    [
        ("text", bytes),
        ("block_size", int),
        ("expected", bytes),
        ("found", bytes),
        ("status", str),
        ("lines", list[str]),  # The same in the handout's notation.
        ("commands", list[str]),  # Shell lines that repeat the failure.
    ],
)

# Bytes in an input, in the program's file for it, and in a file with one Huffman table.
Sizes = NamedTuple("Sizes", [("given", int), ("coded", int), ("one_table", int)])

# No string holds a control character. review.py works out the causes, once all the cases have run.
Verdict = NamedTuple(
    "Verdict",
    [
        ("name", str),
        ("status", str),
        ("offset", "int | None"),  # Of the first wrong byte.
        ("details", list[str]),
        ("step", "str | None"),  # Of the handout, if the outputs show which is wrong.
        ("evidence", str),  # What shows that, unless a mistake does.
        ("mistakes", list[Mistake]),  # Proven causes.
        ("hints", list[str]),  # Guessed causes.
        ("output", list[str]),  # The most telling lines that the program printed.
        ("seconds", float),
        ("shrunk", "Shrunk | None"),
        ("sizes", "Sizes | None"),  # Of a round trip that passed.
        ("encoding", bool),  # The case's direction.
        ("language", "str | None"),  # The program's, for advice that suits it.
        ("module", "str | None"),  # Its name, if Python can import this direction's functions.
        ("suspects", list[Suspect]),  # The steps that this case alone points to.
        ("imitations", Imitations),  # The mistakes that this case alone allows.
    ],
)


def success(name: str) -> Verdict:
    """Return a pass with nothing to add."""
    return Verdict(
        printable.line(name),
        PASS,
        offset=None,
        details=[],
        step=None,
        evidence="",
        mistakes=[],
        hints=[],
        output=[],
        seconds=0,
        shrunk=None,
        sizes=None,
        encoding=True,
        language=None,
        module=None,
        suspects=[],
        imitations=mistakes.NONE_TRIED,
    )


def failure(name: str, status: str, cause: str) -> Verdict:
    """Return a failure in which no bytes were compared."""
    return success(name)._replace(status=status, details=[printable.line(cause)])


def count(verdicts: list[Verdict], status: str) -> int:
    """Return how many verdicts have this status."""
    return [verdict.status for verdict in verdicts].count(status)


def has_run(verdicts: list[Verdict]) -> bool:
    """Return whether any case got further than failing to start."""
    return count(verdicts, CANNOT_START) < len(verdicts)


def sets_passed(cases: list[Case], verdicts: list[Verdict]) -> int:
    """Return how many sets passed both ways, which is what the handout's scheme counts."""
    failed = {case.set_name for case, one in zip(cases, verdicts) if one.status != PASS}
    return len({case.set_name for case in cases} - failed)


def concealed(cases: list[Case], verdicts: list[Verdict], hidden: set[str]) -> list[Verdict]:
    """Return the verdicts, with only a pass or a failure for each case of a hidden set."""
    shown = []
    for case, verdict in zip(cases, verdicts):
        if case.set_name not in hidden or verdict.status == BUILD_FAILED:  # A build sees no set.
            shown.append(verdict)
        elif verdict.status == PASS:
            shown.append(success(case.name))
        else:
            shown.append(failure(case.name, HIDDEN_FAILURE, "the set is hidden"))
    return shown


def total_sizes(verdicts: list[Verdict]) -> Sizes | None:
    """Return the sums of the sizes, if any round trip has passed."""
    sizes = [verdict.sizes for verdict in verdicts if verdict.sizes]
    return Sizes(*map(sum, zip(*sizes))) if sizes else None


def error_name(crash: Verdict) -> str | None:
    """Return the name of the last exception, or of what a sanitizer found."""
    names = _ERROR_NAME.findall("\n".join(crash.output))
    return names[-1] if names else None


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
        suspects=_suspects(case, found),
        imitations=mistakes.imitate([case], found),
    )


def _suspects(case: Case, found: bytes) -> list[Suspect]:
    """Return the steps of the handout that can have made a wrong output."""
    if mistakes.has_header(case) and found[: header.SIZE] != case.expected[: header.SIZE]:
        return [HEADER]
    bodies = [file[header.SIZE :] for file in (case.given, case.expected, found)]
    with suppress(ValueError):  # The fixture itself may be corrupt.
        if case.phase == 1:
            find = phase1_steps.forward if case.encoding else phase1_steps.backward
            return list(find(case.given, case.expected, found))
        if case.phase == 2:
            find_in = phase2_steps.in_encoding if case.encoding else phase2_steps.in_decoding
            return list(find_in(*bodies))
    return []


def on_files(name: str, expected: bytes, found: bytes) -> Verdict:
    """Judge two files, without knowing the input that they were made from."""
    if found == expected:
        return success(name)
    phase = header.phase_of(expected) or difference.TEXT
    cases = list(_possible_cases(phase, expected, found))
    return success(name)._replace(
        status=MISMATCH,
        offset=difference.first_difference(expected, found),
        details=difference.describe(expected, found, phase),
        # A .ph1 file may be the work of either of two phases, so its step cannot be told.
        suspects=_suspects(cases[0], found) if phase == 2 and cases else [],
        imitations=mistakes.imitate(cases, found),
    )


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
