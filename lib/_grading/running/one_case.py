"""Runs a program on one case, and judges how it ended, what it wrote and what it printed."""

from __future__ import annotations

import os
import signal
import time
from pathlib import Path

from ..._cli import printable
from .. import verdict
from ..cases import SUFFIXES, Case
from ..verdict import CANNOT_START, CRASH, HANG, PASS, Verdict
from . import accounts, excerpt, folders, process, start_errors
from .plan import Plan, Result
from .process import Limits, Outcome

_SHORTEST_ANSWER = 8  # Fewer bytes than this can turn up in a program's messages by chance.
# Where POSIX sends a signal, Windows ends the program with a status such as these.
_WINDOWS_FAULTS = {
    0xC0000005: "an access violation",
    0xC0000094: "a division by zero",
    0xC00000FD: "a stack overflow",
    0xC0000135: "a missing DLL",
    0xC0000374: "a corrupt heap",
    0xC0000409: "a buffer overrun or abort()",
}


def run(plan: Plan, case: Case, folder: Path, limits: Limits, is_copy: bool) -> Result:
    """Run one case in `folder`. `is_copy` is true if that is our private copy."""
    with folders.scratch(folder) as scratch:
        infile, outfile = file_names(case, f"{scratch}/")
        (folder / infile).write_bytes(case.given)
        accounts.make_owner(folder / scratch, limits.account)
        command = command_line(plan.command, case, infile, outfile)

        def snapshot() -> folders.Snapshot:
            # The user's own folder may be huge, so its subfolders are not searched.
            return folders.snapshot(folder, recursive=is_copy) | folders.snapshot(folder / scratch)

        before = snapshot()
        start = time.monotonic()
        try:
            outcome = process.run(command, folder, limits, folder / outfile)
        except OSError as error:
            if error.filename != command[0]:
                raise
            cause = start_errors.explain_start_error(command[0], folder, error)
            return Result(verdict.failure(case.name, CANNOT_START, cause), b"")
        seconds = round(time.monotonic() - start, 3)
        if outcome.status:
            reason = start_errors.explain_launcher_error(plan.command, folder, outcome)
            if reason:
                return Result(verdict.failure(case.name, CANNOT_START, reason), b"")

        found = _read_output(folder / outfile, limits)
        result = judge_exit(case.name, outcome, limits, "--timeout") or _compare(plan, case, found)
        if result.status != PASS:
            # The right bytes may have been written all the same. If so, say where.
            places = []
            if found is not None and plan.is_right(case, found):
                places.append("the right bytes were written to --outfile before that")
            if _has_printed_answer(plan, case, outcome.stdout):
                places.append("the right bytes went to standard output, not --outfile")
                outcome = outcome._replace(stdout=b"")
            changed = [path for path, entry in snapshot().items() if entry != before.get(path)]
            for path in sorted(set(changed) - {folder / outfile}):
                if (data := _read_output(path, limits)) and plan.is_right(case, data):
                    name = "the --infile" if path == folder / infile else printable.line(path.name)
                    places.append(f"the right bytes went to another file, {name}, not --outfile")
            result = result._replace(
                details=result.details + places, wrote_right_bytes=bool(places)
            )

    printed = excerpt.run_lines(outcome, [scratch, str(folder)] if is_copy else [scratch])
    result = result._replace(output=printed, wrote_output=bool(found), seconds=seconds)
    return Result(result, found or b"")


def file_names(case: Case, prefix: str) -> tuple[str, str]:
    """Return the paths for --infile and --outfile. Each starts with `prefix`."""
    plain, coded = SUFFIXES[case.phase - 1], SUFFIXES[case.phase]
    if case.encoding:
        return f"{prefix}in{plain}", f"{prefix}out{coded}"
    return f"{prefix}in{coded}", f"{prefix}out{plain}"


def command_line(program: list[str], case: Case, infile: str, outfile: str) -> list[str]:
    """Return the arguments in the handout's order, as some programs read them by position."""
    direction, *block_size = case.flags
    return [*program, direction, "--infile", infile, "--outfile", outfile, *block_size]


def _compare(plan: Plan, case: Case, found: bytes | None) -> Verdict:
    """Return the verdict on a program's output file. `found` is None if it wrote none."""
    if found is None:
        cause = "it ended with status 0 but wrote no output file at --outfile"
        return verdict.failure(case.name, "missing output", cause)
    if found == case.expected:
        return verdict.success(case.name)
    if plan.is_right(case, found):
        note = f"other valid bytes than the fixture's: {len(found)} for its {len(case.expected)}"
        return verdict.success(case.name)._replace(details=[note])
    return verdict.mismatch(case.name, case.expected, found)


def judge_exit(name: str, outcome: Outcome, limits: Limits, time_flag: str) -> Verdict | None:
    """Return a failure, unless the command kept to its limits and ended with status 0.

    `time_flag` is the option that set the time limit, for the message.
    """
    if outcome.exceeded == process.OUTPUT:
        cause = f"stopped after writing over {limits.size} bytes (--max-output)"
        return verdict.failure(name, "too much output", cause)
    if outcome.exceeded == process.MEMORY:
        cause = f"stopped after using over {limits.memory / (1 << 20):g}M of memory (--max-memory)"
        return verdict.failure(name, "too much memory", cause)
    if outcome.exceeded == process.PROCESSOR_TIME:
        cause = f"timed out: still running after {limits.seconds:g} s of processor time"
        return verdict.failure(name, HANG, f"{cause} ({time_flag})")
    if outcome.exceeded == process.WAITING:
        cause = f"timed out: asleep or waiting for {limits.seconds * process.WAIT_FACTOR:g} s"
        return verdict.failure(
            name, HANG, f"{cause}, {process.WAIT_FACTOR} times the limit ({time_flag})"
        )
    if outcome.exceeded == process.CLOCK:
        cause = f"timed out: still running after {limits.seconds * process.CLOCK_FACTOR:g} s"
        return verdict.failure(
            name, HANG, f"{cause}, {process.CLOCK_FACTOR} times the limit ({time_flag})"
        )
    if outcome.status:
        return verdict.failure(name, CRASH, f"it ended with {_describe_status(outcome.status)}")
    return None


def _describe_status(status: int) -> str:
    if status < 0:
        return f"signal {-status}, {signal.strsignal(-status)}"
    if status in _WINDOWS_FAULTS:
        return f"status 0x{status:X}, {_WINDOWS_FAULTS[status]}"
    return f"exit status {status}"


def _read_output(path: Path, limits: Limits) -> bytes | None:
    """Return a file that the program wrote, or None if it is not a readable, regular file."""
    if not os.path.isfile(path) or path.is_symlink():
        return None
    try:
        with path.open("rb") as file:
            return file.read(min(limits.size, path.stat().st_size))
    except PermissionError:
        return None


def _has_printed_answer(plan: Plan, case: Case, printed: bytes) -> bool:
    """Return whether a program printed the right bytes, alone or among its messages."""
    if len(case.expected) >= _SHORTEST_ANSWER and case.expected in printed:
        return True
    for data in printed, printed.removesuffix(b"\n"):
        if data and plan.is_right(case, data):
            return True
    return False
