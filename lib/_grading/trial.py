"""Runs a submission on one case, and gives the verdict."""

from __future__ import annotations

import os
import signal
import time
from collections.abc import Iterator
from pathlib import Path

from .._cli import printable
from . import folders, process, starting, verdict
from .consistency import has_long_run
from .fixtures import SUFFIXES, Case
from .process import Ended, Limits
from .verdict import CANNOT_START, Verdict

_LOG_BYTES, _LOG_LINES, _LOG_WIDTH = 4096, 8, 200
_TELLING = 8  # Fewer bytes than this can turn up in a program's messages by chance.
_LONG_RUN = (
    "this set has a run over 127, whose count plus 128 does not fit a byte; "
    "write runs of 127 and then the remainder"
)


def run(command: list[str], folder: Path, private: bool, case: Case, limits: Limits) -> Verdict:
    """Return the verdict on a command that runs in `folder`, which may be a `private` copy."""
    with folders.short(folder) as scratch:
        suffixes = SUFFIXES[case.phase - 1 : case.phase + 1][:: 1 if case.encoding else -1]
        infile, outfile = f"{scratch}/in{suffixes[0]}", f"{scratch}/out{suffixes[1]}"
        (folder / infile).write_bytes(case.given)

        def survey() -> folders.Survey:
            return folders.survey(folder, private) | folders.survey(folder / scratch, True)

        before, start = survey(), time.monotonic()
        try:
            ended = process.run(
                [*command, *case.flags, "--infile", infile, "--outfile", outfile], folder, limits
            )
        except OSError as error:
            if error.filename != command[0]:
                raise
            cause = starting.after_error(command[0], folder, error)
            return verdict.failure(case.name, CANNOT_START, cause)
        seconds = round(time.monotonic() - start, 3)

        found = _contents(folder / outfile)
        if found is not None and len(found) > limits.size:
            ended = ended._replace(flooded=True)
        if ended.status and (reason := starting.after_crash(command, folder, ended)):
            return verdict.failure(case.name, CANNOT_START, reason)
        if problem := trouble(ended, limits, "--timeout"):
            result = verdict.failure(case.name, *problem)
        elif found is None:
            cause = "it ended with status 0 but wrote no output file at --outfile"
            result = verdict.failure(case.name, "missing output", cause)
        else:
            result = verdict.on_output(case, found)

        if result["status"] != verdict.PASS:
            if found is not None and verdict.is_right(case, found):
                result["details"].append("the right bytes were written to --outfile before that")
            if _holds_answer(case, ended.stdout):
                result["details"].append("the right bytes went to standard output, not --outfile")
                ended = ended._replace(stdout=b"")
            written = {path for path, _ in survey().items() - before.items()} - {folder / outfile}
            result["details"] += _strays(case, sorted(written), folder / infile)
            result["hints"] = _hints(case, ended)
    hidden = [scratch, str(folder)] if private else [scratch]
    return result | {"output": last_lines(ended, hidden), "seconds": seconds}


def trouble(ended: Ended, limits: Limits, time_flag: str) -> tuple[str, str] | None:
    """Return a result and its reason, unless the command ended well."""
    if ended.flooded:
        return "too much output", f"stopped after writing over {limits.size} bytes (--max-output)"
    if ended.status is None:
        return "hang", f"timed out: still running after {limits.seconds:g} s ({time_flag})"
    if ended.status < 0:
        return "crash", f"it ended with signal {-ended.status}, {signal.strsignal(-ended.status)}"
    return ("crash", f"it ended with exit status {ended.status}") if ended.status else None


def last_lines(ended: Ended, hidden: list[str]) -> list[str]:
    """Return the end of what was printed, without the `hidden` folders' passing names."""
    log = b"\n".join(stream[-_LOG_BYTES:] for stream in (ended.stdout, ended.stderr))
    text = log.decode(errors="surrogateescape").replace("\r\n", "\n")
    for folder in hidden:
        text = text.replace(f"{folder}/", "")
    lines = [line for line in text.split("\n") if line.strip()][-_LOG_LINES:]
    return [printable.clip(printable.line(line), _LOG_WIDTH) for line in lines]


def _contents(path: Path) -> bytes | None:
    is_readable = os.path.isfile(path) and not path.is_symlink() and os.access(path, os.R_OK)
    return path.read_bytes() if is_readable else None


def _holds_answer(case: Case, printed: bytes) -> bool:
    if len(case.expected) >= _TELLING and case.expected in printed:
        return True
    return any(
        data and verdict.is_right(case, data) for data in (printed, printed.removesuffix(b"\n"))
    )


def _strays(case: Case, written: list[Path], infile: Path) -> Iterator[str]:
    for path in written:
        if (data := _contents(path)) and verdict.is_right(case, data):
            name = "the --infile" if path == infile else printable.line(path.name)
            yield f"the right bytes went to another file, {name}, not --outfile"


def _hints(case: Case, ended: Ended) -> list[str]:
    """Return likely causes, where there are no bytes to prove one by."""
    stuck = ended.status is None or b"UnicodeEncodeError" in ended.stderr + ended.stdout
    ph1_file = case.given if case.encoding else case.expected
    return [_LONG_RUN] if case.phase == 2 and stuck and has_long_run(ph1_file) else []
