"""The verdict on one case: whether it passed and, if it did not, all that is known of the cause.

A verdict is filled in by stages. running/ sets its status and records what the program printed.
diagnosis/ adds the causes that this one output allows. Once every case has run, it names the step
and the mistakes on which they agree. examples/ then adds a small failing example.
"""

from __future__ import annotations

import re

from .._base.records import NamedTuple
from .._cli import printable
from .cases import Case, first_difference

PASS = "pass"
MISMATCH = "mismatch"
CRASH = "crash"
HANG = "hang"
CANNOT_START = "cannot start"
BUILD_FAILED = "build failed"
HIDDEN_FAILURE = "fail"  # This is all that a student is told about a failure on a hidden set.

_ERROR_NAME = re.compile(r"\b\w+(?:Error|Exception)\b|Sanitizer: [A-Za-z-]+")

# A well-known bug, whose output the grader can reproduce byte for byte.
Mistake = NamedTuple(
    "Mistake",
    [
        ("title", str),
        ("advice", str),
        ("step", "str | None"),  # The handout's step, or None for reading and writing files.
    ],
)

# The result of comparing one output with what each known mistake would have written.
MistakeMatches = NamedTuple(
    "MistakeMatches",
    [
        ("matching", list[list[Mistake]]),  # Each combination of mistakes that gives the output.
        ("ruled_out", frozenset[Mistake]),  # Each mistake that was tried, and is in no combination.
        ("certain", list[Mistake]),  # Those that the header proves, whatever else is wrong.
    ],
)

# A step of the handout that could have made a wrong output.
SuspectStep = NamedTuple(
    "SuspectStep",
    [
        ("step", str),
        ("evidence", str),  # What the output shows, in words for the student.
        ("is_sure", bool),  # False if a bug in another step can sometimes look the same.
    ],
)

# A small input on which the program fails.
FailingExample = NamedTuple(
    "FailingExample",
    [
        ("text", bytes),
        ("block_size", int),
        ("expected", bytes),
        ("found", bytes),
        ("status", str),
        ("source", str),  # Where it was found, such as "from t02 encode".
        ("is_other_bug", bool),  # Whether it fails in another way than the case it is shown with.
        ("lines", list[str]),  # The input and both outputs, in the handout's notation.
        ("commands", list[str]),  # Shell commands that reproduce the failure.
    ],
)

# The bytes in a round trip's input, in the program's file for it, and with one Huffman table.
RoundTripSizes = NamedTuple("RoundTripSizes", [("given", int), ("coded", int), ("one_table", int)])

# Every string in a verdict is safe to print: it holds no control character.
Verdict = NamedTuple(
    "Verdict",
    [
        ("name", str),  # The case's name.
        ("status", str),
        ("offset", "int | None"),  # The position of the first wrong byte.
        ("details", list[str]),  # What happened. The first line is the summary.
        ("step", "str | None"),  # The handout's step that is wrong, if the outputs show it.
        ("evidence", str),  # Why that step is named. It is empty if a mistake names the step.
        ("mistakes", list[Mistake]),  # Proven causes.
        ("hints", list[str]),  # Guessed causes.
        ("output", list[str]),  # The most useful lines that the program printed.
        ("wrote_output", bool),  # Whether it put anything into --outfile, however it ended.
        ("wrote_right_bytes", bool),  # Whether it failed, but wrote the right bytes somewhere.
        ("seconds", float),
        ("example", "FailingExample | None"),
        ("sizes", "RoundTripSizes | None"),  # Set if the case was a round trip, and passed.
        ("encoding", bool),  # The case's direction.
        ("language", "str | None"),  # The program's language, so that advice can suit it.
        ("module", "str | None"),  # The module that has the handout's functions, if any does.
        ("suspects", list[SuspectStep]),  # The steps that this case alone points to.
        ("matches", MistakeMatches),  # The mistakes that this case alone allows.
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
        wrote_output=False,
        wrote_right_bytes=False,
        seconds=0,
        example=None,
        sizes=None,
        encoding=True,
        language=None,
        module=None,
        suspects=[],
        matches=MistakeMatches([], frozenset(), []),
    )


def failure(name: str, status: str, cause: str) -> Verdict:
    """Return a failure in which no bytes were compared."""
    return success(name)._replace(status=status, details=[printable.line(cause)])


def mismatch(name: str, expected: bytes, found: bytes) -> Verdict:
    """Return the failure for two files that differ. Its details say where."""
    at = first_difference(expected, found)
    expected_byte, found_byte = _describe_byte(expected, at), _describe_byte(found, at)
    details = [f"first difference at byte {at}: expected {expected_byte}, found {found_byte}"]
    if len(expected) != len(found):
        details.append(f"size: expected {len(expected)} bytes, found {len(found)}")
    return success(name)._replace(status=MISMATCH, offset=at, details=details)


def _describe_byte(data: bytes, at: int) -> str:
    if at >= len(data):
        return "the end of the file"
    return f"{data[at]:02X} {printable.byte(data[at])}"


def count(verdicts: list[Verdict], status: str) -> int:
    """Return how many verdicts have this status."""
    return [verdict.status for verdict in verdicts].count(status)


def has_run(verdicts: list[Verdict]) -> bool:
    """Return whether any case got further than failing to start."""
    return count(verdicts, CANNOT_START) < len(verdicts)


def sets_passed(cases: list[Case], verdicts: list[Verdict]) -> int:
    """Return how many sets passed both ways, which is what the handout's marking scheme counts."""
    failed = {case.set_name for case, verdict in zip(cases, verdicts) if verdict.status != PASS}
    return len({case.set_name for case in cases} - failed)


def conceal_hidden(cases: list[Case], verdicts: list[Verdict], hidden: set[str]) -> list[Verdict]:
    """Return the verdicts, with nothing but "pass" or "fail" for each case of a `hidden` set."""
    shown = []
    for case, verdict in zip(cases, verdicts):
        if case.set_name not in hidden or verdict.status == BUILD_FAILED:  # A build sees no set.
            shown.append(verdict)
        elif verdict.status == PASS:
            shown.append(success(case.name))
        else:
            shown.append(failure(case.name, HIDDEN_FAILURE, "the set is hidden"))
    return shown


def total_sizes(verdicts: list[Verdict]) -> RoundTripSizes | None:
    """Return the sums of the sizes, if any round trip has passed."""
    sizes = [verdict.sizes for verdict in verdicts if verdict.sizes]
    return RoundTripSizes(*map(sum, zip(*sizes))) if sizes else None


def error_name(crash: Verdict) -> str | None:
    """Return the name of the last exception that was printed, or of what a sanitizer found."""
    names = _ERROR_NAME.findall("\n".join(crash.output))
    return names[-1] if names else None
