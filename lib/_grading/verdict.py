"""The verdict on one case, or on two files. A verdict is the dictionary that --json prints."""

from __future__ import annotations

import time
from contextlib import suppress
from typing import Any

from .. import header, ph1, ph2, ph3
from .._cli import printable
from . import difference, mistakes, runner
from .fixtures import Case

PASS, MISMATCH = "pass", "mismatch"

Verdict = dict[str, Any]


def on_case(command: list[str], phase: int, case: Case, seconds: float, max_output: int) -> Verdict:
    """Run the command on a case and judge it."""
    flags, given_path, expected_path = case
    given, expected = given_path.read_bytes(), expected_path.read_bytes()
    start = time.monotonic()
    found, log = runner.run(command, case, seconds, max_output)
    verdict = _blank(f"{given_path.stem} {flags[0][2:]}")
    verdict.update(output=log, seconds=round(time.monotonic() - start, 3))
    encoding = flags[0] in ("--encode", "--forward")
    if not isinstance(found, bytes):
        verdict.update(status=found[0], details=[found[1]])
    elif found == expected:
        pass
    elif phase == 3 and encoding and _restores(found, given):
        verdict["details"] = [
            f"other valid bytes than the fixture's: {len(found)} for its {len(expected)}"
        ]
    else:
        kind = phase if encoding else phase - 1 or None
        _mismatch(verdict, expected, found, kind, b"" if encoding else given)
        verdict["mistakes"] = mistakes.diagnose(phase, encoding, given, expected, found)
    return verdict


def on_files(name: str, expected: bytes, found: bytes) -> Verdict:
    """Judge two files. The input is worked out from the expected one."""
    verdict = _blank(name)
    if found != expected:
        kind = header.phase_of(expected)
        _mismatch(verdict, expected, found, kind, b"")
        with suppress(ValueError):
            for origin in _origins(kind, expected, found):
                verdict["mistakes"] = verdict["mistakes"] or mistakes.diagnose(
                    *origin, expected, found
                )
    return verdict


def _blank(name: str) -> Verdict:
    return {
        "name": printable.line(name),
        "status": PASS,
        "offset": None,
        "details": [],
        "mistakes": [],
        "output": [],
        "seconds": 0,
    }


def _mismatch(
    verdict: Verdict, expected: bytes, found: bytes, kind: int | None, given: bytes
) -> None:
    verdict.update(
        status=MISMATCH,
        offset=difference.first_difference(expected, found),
        details=difference.describe(expected, found, kind, given),
    )


def _restores(found: bytes, given: bytes) -> bool:
    """Phase 3 leaves the choice of tables to the encoder, so many files are right."""
    try:
        return ph3.decodes_to(found, given)
    except ValueError:
        return False


def _origins(kind: int | None, expected: bytes, found: bytes) -> list[tuple[int, bool, bytes]]:
    """Return each phase, direction and input from which the expected file can have come."""
    if kind == 3:
        return [(3, True, b"")]
    if kind == 2:
        return [(2, True, b"".join(ph2.decode([expected])))]
    if kind == 1:
        origins = [(2, False, b"".join(ph2.encode([expected])))]
        with suppress(ValueError):
            origins.append((1, True, b"".join(ph1.backward([expected]))))
        return origins
    # A text does not say its block size, but a marker left in it does.
    first_block = found.lstrip(ph1.MARKER).partition(ph1.MARKER)[0]
    return [(1, False, b"".join(ph1.forward([expected], max(len(first_block), 1))))]
