"""Runs a program on one case, and judges how it ended, what it wrote and what it printed."""

from __future__ import annotations

import os
import signal
import time
from pathlib import Path

from ..._base.records import NamedTuple
from ..._cli import printable
from ..diagnosis import verdict
from ..diagnosis.verdict import CANNOT_START, CRASH, HANG, PASS, Verdict
from ..fixtures import SUFFIXES, Case, has_long_run
from . import accounts, excerpt, folders, process, starting
from .process import Limits, Outcome

_SHORTEST_ANSWER = 8  # Fewer bytes than this can turn up in a program's messages by chance.
_LONG_RUN = (
    "this set has a run over 127, whose count plus 128 does not fit a byte; "
    "write runs of 127 and then the remainder"
)
# Where POSIX sends a signal, Windows ends the program with a status such as these.
_WINDOWS_FAULTS = {
    0xC0000005: "an access violation",
    0xC0000094: "a division by zero",
    0xC00000FD: "a stack overflow",
    0xC0000135: "a missing DLL",
    0xC0000374: "a corrupt heap",
    0xC0000409: "a buffer overrun or abort()",
}

# `found` is the bytes that the program wrote to --outfile.
Result = NamedTuple("Result", [("verdict", Verdict), ("found", bytes)])


def run(program: list[str], case: Case, folder: Path, limits: Limits, is_copy: bool) -> Result:
    """Run one case in `folder`, which is our copy or the user's own."""
    with folders.scratch(folder) as scratch:
        infile, outfile = file_names(case, f"{scratch}/")
        (folder / infile).write_bytes(case.given)
        accounts.give(folder / scratch, limits.account)
        command = command_line(program, case, infile, outfile)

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
            cause = starting.explain_start_error(command[0], folder, error)
            return Result(verdict.failure(case.name, CANNOT_START, cause), b"")
        seconds = round(time.monotonic() - start, 3)
        if outcome.status:
            reason = starting.explain_launcher_error(program, folder, outcome)
            if reason:
                return Result(verdict.failure(case.name, CANNOT_START, reason), b"")

        found = _contents(folder / outfile, limits)
        result = _judge(case, outcome, found, limits)
        if result.status != PASS:
            # The right bytes may have been written all the same. If so, say where.
            if found is not None and verdict.is_right(case, found):
                result.details.append("the right bytes were written to --outfile before that")
            if _holds_answer(case, outcome.stdout):
                result.details.append("the right bytes went to standard output, not --outfile")
                outcome = outcome._replace(stdout=b"")
            changed = [path for path, entry in snapshot().items() if entry != before.get(path)]
            others = [path for path in sorted(changed) if path != folder / outfile]
            result.details.extend(_misplaced_answers(case, others, folder / infile, limits))
            result.hints.extend(_hints(case, result, outcome))

    printed = excerpt.lines(outcome, [scratch, str(folder)] if is_copy else [scratch])
    return Result(result._replace(output=printed, seconds=seconds), found or b"")


def file_names(case: Case, prefix: str) -> tuple[str, str]:
    """Return the paths for --infile and --outfile."""
    plain, coded = SUFFIXES[case.phase - 1], SUFFIXES[case.phase]
    if case.encoding:
        return f"{prefix}in{plain}", f"{prefix}out{coded}"
    return f"{prefix}in{coded}", f"{prefix}out{plain}"


def command_line(program: list[str], case: Case, infile: str, outfile: str) -> list[str]:
    """Return the words in the handout's order, as some programs read them by position."""
    direction, *block_size = case.flags
    return [*program, direction, "--infile", infile, "--outfile", outfile, *block_size]


def _judge(case: Case, outcome: Outcome, found: bytes | None, limits: Limits) -> Verdict:
    """Return the verdict on a program that has run. `found` is its output file, if it wrote one."""
    failure = bad_ending(case.name, outcome, limits, "--timeout")
    if failure is not None:
        return failure
    if found is None:
        cause = "it ended with status 0 but wrote no output file at --outfile"
        return verdict.failure(case.name, "missing output", cause)
    return verdict.on_output(case, found)


def bad_ending(name: str, outcome: Outcome, limits: Limits, time_flag: str) -> Verdict | None:
    """Return a failure, unless the command kept to its limits and ended with status 0."""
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


def _contents(path: Path, limits: Limits) -> bytes | None:
    if not os.path.isfile(path) or path.is_symlink():
        return None
    try:
        with path.open("rb") as file:
            return file.read(min(limits.size, path.stat().st_size))
    except PermissionError:
        return None


def _holds_answer(case: Case, printed: bytes) -> bool:
    """Return whether a program printed the right bytes, alone or among its messages."""
    if len(case.expected) >= _SHORTEST_ANSWER and case.expected in printed:
        return True
    for data in printed, printed.removesuffix(b"\n"):
        if data and verdict.is_right(case, data):
            return True
    return False


def _misplaced_answers(case: Case, paths: list[Path], infile: Path, limits: Limits) -> list[str]:
    """Return a line for each of these files that holds the right bytes."""
    lines = []
    for path in paths:
        data = _contents(path, limits)
        if data and verdict.is_right(case, data):
            name = "the --infile" if path == infile else printable.line(path.name)
            lines.append(f"the right bytes went to another file, {name}, not --outfile")
    return lines


def _hints(case: Case, result: Verdict, outcome: Outcome) -> list[str]:
    """Return a hint if phase 2 hung or could not write a byte, on a set with a run over 127."""
    could_not_encode = b"UnicodeEncodeError" in outcome.stderr + outcome.stdout
    if case.phase == 2 and (result.status == HANG or could_not_encode):
        ph1_file = case.given if case.encoding else case.expected
        if has_long_run(ph1_file):
            return [_LONG_RUN]
    return []
