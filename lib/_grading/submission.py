"""Grades one submission: builds it, if need be, and runs every case."""

from __future__ import annotations

import os
import signal
import tempfile
import time
from collections.abc import Generator
from pathlib import Path

from .._base.records import NamedTuple
from .._cli import printable
from . import folders, process, verdict
from .fixtures import SUFFIXES, Case, has_long_run
from .process import Limits, Outcome
from .verdict import CANNOT_START, PASS, Verdict

_BUILD_OUTPUT = 1 << 28  # Bytes. A compiled program may be larger than a small --max-output.
_SHORTEST_ANSWER = 8  # Fewer bytes than this can turn up in a program's messages by chance.
_LONG_RUN = (
    "this set has a run over 127, whose count plus 128 does not fit a byte; "
    "write runs of 127 and then the remainder"
)

# How much a verdict keeps of what the program printed.
_LOG_BYTES = 4096
_LOG_LINES = 8
_LOG_WIDTH = 200

# What to do with each submission.
Plan = NamedTuple(
    "Plan",
    [
        ("command", list[str]),
        ("cases", list[Case]),
        ("limits", Limits),
        ("build", "str | None"),  # A shell line to run first.
        ("build_seconds", float),
    ],
)


def in_place(plan: Plan) -> Generator[Verdict, None, None]:
    """Yield the verdicts on a command that runs in the current folder."""
    for case in plan.cases:
        yield _run_case(plan, case, Path(), is_copy=False)


def in_copy(plan: Plan, original: Path) -> Generator[Verdict, None, None]:
    """Yield the verdicts on a copy of a folder. Every case finds it as the build left it."""
    with tempfile.TemporaryDirectory(prefix="phase-grade-") as parent:
        working = Path(parent).resolve() / "work"
        backup = Path(parent).resolve() / "built"
        try:
            folders.copy(original, working)
            failure = _build(plan, working)
            folders.copy(working, backup)
        except (PermissionError, ValueError) as error:
            failure = verdict.failure("", CANNOT_START, f"cannot copy its folder: {error}")
        if failure is not None:
            for case in plan.cases:
                yield failure._replace(name=printable.line(case.name))
            return

        clean = folders.snapshot(working)
        for case in plan.cases:
            if folders.snapshot(working) != clean or not working.is_dir():
                # The fresh copy gets the same path, as the build may have stored that path.
                folders.discard(working)
                folders.copy(backup, working)
                clean = folders.snapshot(working)
            yield _run_case(plan, case, working, is_copy=True)


def _build(plan: Plan, folder: Path) -> Verdict | None:
    """Run the build, if there is one. If it fails, return the verdict that every case gets."""
    if plan.build is None:
        return None
    size = max(plan.limits.size, _BUILD_OUTPUT)
    limits = plan.limits._replace(seconds=plan.build_seconds, size=size)
    outcome = process.run(["/bin/sh", "-c", plan.build], folder, limits)
    failure = _bad_ending("", outcome, limits, "--build-timeout")
    if failure is None:
        return None
    return failure._replace(status="build failed", output=_last_lines(outcome, [str(folder)]))


def _run_case(plan: Plan, case: Case, folder: Path, is_copy: bool) -> Verdict:
    """Return the verdict on one case. It runs in `folder`, which is our copy or the user's own."""
    with folders.scratch(folder) as scratch:
        infile, outfile = _file_names(case, scratch)
        (folder / infile).write_bytes(case.given)
        command = [*plan.command, *case.flags, "--infile", infile, "--outfile", outfile]

        def snapshot() -> folders.Snapshot:
            # The user's own folder may be huge, so its subfolders are not searched.
            return folders.snapshot(folder, recursive=is_copy) | folders.snapshot(folder / scratch)

        before = snapshot()
        start = time.monotonic()
        try:
            outcome = process.run(command, folder, plan.limits)
        except OSError as error:
            if error.filename != command[0]:
                raise
            cause = process.explain_start_error(command[0], folder, error)
            return verdict.failure(case.name, CANNOT_START, cause)
        seconds = round(time.monotonic() - start, 3)
        if outcome.status:
            reason = process.explain_launcher_error(plan.command, folder, outcome)
            if reason:
                return verdict.failure(case.name, CANNOT_START, reason)

        found = _contents(folder / outfile)
        result = _judge(case, outcome, found, plan.limits)
        if result.status != PASS:
            # The right bytes may have been written all the same. If so, say where.
            if found is not None and verdict.is_right(case, found):
                result.details.append("the right bytes were written to --outfile before that")
            if _holds_answer(case, outcome.stdout):
                result.details.append("the right bytes went to standard output, not --outfile")
                outcome = outcome._replace(stdout=b"")
            changed = [path for path, entry in snapshot().items() if entry != before.get(path)]
            others = [path for path in sorted(changed) if path != folder / outfile]
            result.details.extend(_misplaced_answers(case, others, folder / infile))
            result.hints.extend(_hints(case, outcome))

    temporary_folders = [scratch, str(folder)] if is_copy else [scratch]
    return result._replace(output=_last_lines(outcome, temporary_folders), seconds=seconds)


def _file_names(case: Case, scratch: str) -> tuple[str, str]:
    """Return the paths for --infile and --outfile."""
    plain, coded = SUFFIXES[case.phase - 1], SUFFIXES[case.phase]
    if case.encoding:
        return f"{scratch}/in{plain}", f"{scratch}/out{coded}"
    return f"{scratch}/in{coded}", f"{scratch}/out{plain}"


def _judge(case: Case, outcome: Outcome, found: bytes | None, limits: Limits) -> Verdict:
    """Return the verdict on a program that has run. `found` is its output file, if it wrote one."""
    if found is not None and len(found) > limits.size:
        outcome = outcome._replace(too_much_output=True)
    failure = _bad_ending(case.name, outcome, limits, "--timeout")
    if failure is not None:
        return failure
    if found is None:
        cause = "it ended with status 0 but wrote no output file at --outfile"
        return verdict.failure(case.name, "missing output", cause)
    return verdict.on_output(case, found)


def _bad_ending(name: str, outcome: Outcome, limits: Limits, time_flag: str) -> Verdict | None:
    """Return a failure, unless the command kept to its limits and ended with status 0."""
    if outcome.too_much_output:
        cause = f"stopped after writing over {limits.size} bytes (--max-output)"
        return verdict.failure(name, "too much output", cause)
    if outcome.status is None:
        cause = f"timed out: still running after {limits.seconds:g} s ({time_flag})"
        return verdict.failure(name, "hang", cause)
    if outcome.status < 0:
        cause = f"it ended with signal {-outcome.status}, {signal.strsignal(-outcome.status)}"
        return verdict.failure(name, "crash", cause)
    if outcome.status > 0:
        return verdict.failure(name, "crash", f"it ended with exit status {outcome.status}")
    return None


def _last_lines(outcome: Outcome, temporary_folders: list[str]) -> list[str]:
    """Return the end of what was printed, without the folder names that differ in every run."""
    log = outcome.stdout[-_LOG_BYTES:] + b"\n" + outcome.stderr[-_LOG_BYTES:]
    text = log.decode(errors="surrogateescape").replace("\r\n", "\n")
    for folder in temporary_folders:
        text = text.replace(f"{folder}/", "")
    lines = [line for line in text.split("\n") if line.strip()]
    return [printable.clip(printable.line(line), _LOG_WIDTH) for line in lines[-_LOG_LINES:]]


def _contents(path: Path) -> bytes | None:
    is_readable = os.path.isfile(path) and not path.is_symlink() and os.access(path, os.R_OK)
    return path.read_bytes() if is_readable else None


def _holds_answer(case: Case, printed: bytes) -> bool:
    """Return whether a program printed the right bytes, alone or among its messages."""
    if len(case.expected) >= _SHORTEST_ANSWER and case.expected in printed:
        return True
    for data in printed, printed.removesuffix(b"\n"):
        if data and verdict.is_right(case, data):
            return True
    return False


def _misplaced_answers(case: Case, paths: list[Path], infile: Path) -> list[str]:
    """Return a line for each of these files that holds the right bytes."""
    lines = []
    for path in paths:
        data = _contents(path)
        if data and verdict.is_right(case, data):
            name = "the --infile" if path == infile else printable.line(path.name)
            lines.append(f"the right bytes went to another file, {name}, not --outfile")
    return lines


def _hints(case: Case, outcome: Outcome) -> list[str]:
    """Return likely causes of a failure that left no output to examine."""
    was_killed = outcome.status is None
    could_not_encode = b"UnicodeEncodeError" in outcome.stderr + outcome.stdout
    if case.phase == 2 and (was_killed or could_not_encode):
        ph1_file = case.given if case.encoding else case.expected
        if has_long_run(ph1_file):
            return [_LONG_RUN]
    return []
