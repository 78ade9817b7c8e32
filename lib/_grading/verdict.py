"""The verdict on a case's output, or on two files: the dictionary that --json prints."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from .. import header, ph1, ph2, ph3
from .._cli import printable
from . import difference, mistakes
from .fixtures import Case

PASS, MISMATCH, CANNOT_START = "pass", "mismatch", "cannot start"

Verdict = dict[str, Any]


def blank(name: str) -> Verdict:
    """Return a pass with nothing to add."""
    return {
        "name": printable.line(name),
        "status": PASS,
        "offset": None,
        "details": [],
        "mistakes": [],
        "hints": [],
        "output": [],
        "seconds": 0,
    }


def failure(name: str, status: str, cause: str) -> Verdict:
    """Return a failure in which no bytes were compared."""
    return blank(name) | {"status": status, "details": [printable.line(cause)]}


def passed(verdicts: list[Verdict]) -> int:
    """Return how many passed."""
    return sum(verdict["status"] == PASS for verdict in verdicts)


def titles(verdict: Verdict) -> list[str]:
    """Return a failure in a few words: its mistakes without their cures, or else its result."""
    return [mistake.partition(";")[0] for mistake in verdict["mistakes"]] or [verdict["status"]]


def is_right(case: Case, found: bytes) -> bool:
    """Return whether an output passes. Phase 3 leaves choices to the encoder, so many files do."""
    if found != case.expected and case.phase == 3 and case.encoding:
        with suppress(ValueError):
            return ph3.decodes_to(found, case.given)
    return found == case.expected


def on_output(case: Case, found: bytes) -> Verdict:
    """Judge what a submission wrote."""
    if found == case.expected:
        return blank(case.name)
    if is_right(case, found):
        sizes = f"{len(found)} for its {len(case.expected)}"
        return blank(case.name) | {"details": [f"other valid bytes than the fixture's: {sizes}"]}
    kind, origin = (case.phase, b"") if case.encoding else (case.phase - 1 or None, case.given)
    return _mismatch(case.name, case.expected, found, kind, origin, mistakes.proofs(case, found))


def on_files(name: str, expected: bytes, found: bytes) -> Verdict:
    """Judge two files. The input is worked out from the expected one."""
    if found == expected:
        return blank(name)
    kind = header.phase_of(expected)
    proofs = (
        proof
        for phase, encoding, given in _origins(kind, expected, found)
        for proof in mistakes.proofs(Case(name, phase, encoding, [], given, expected), found)
    )
    return _mismatch(name, expected, found, kind, b"", proofs)


def _mismatch(
    name: str,
    expected: bytes,
    found: bytes,
    kind: int | None,
    origin: bytes,
    proofs: Iterator[list[str]],
) -> Verdict:
    return blank(name) | {
        "status": MISMATCH,
        "offset": difference.first_difference(expected, found),
        "details": difference.describe(expected, found, kind, origin),
        "mistakes": mistakes.likeliest(proofs),
    }


def _origins(kind: int | None, expected: bytes, found: bytes) -> Iterator[tuple[int, bool, bytes]]:
    """Yield each phase, direction and input from which the expected file can have come."""
    with suppress(ValueError):
        if kind == 3:
            yield 3, True, b""
        elif kind == 2:
            yield 2, True, b"".join(ph2.decode([expected]))
        elif kind == 1:
            yield 2, False, b"".join(ph2.encode([expected]))
            yield 1, True, b"".join(ph1.backward([expected]))
        else:  # A text does not say its block size, but a marker left in it does.
            first_block = found.lstrip(ph1.MARKER).partition(ph1.MARKER)[0]
            yield 1, False, b"".join(ph1.forward([expected], max(len(first_block), 1)))
