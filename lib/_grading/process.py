"""Runs a submission once, on a copy of its input, within limits. This is no sandbox."""

from __future__ import annotations

import os
import resource
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from .._cli import printable
from .fixtures import Case

_POLL = 0.05  # Seconds between looks at the clock and the output's size.
_LOG_BYTES, _LOG_LINES, _LOG_WIDTH = 4096, 8, 200

Trouble = tuple[str, str]  # A status and a sentence.


def run(
    command: list[str], case: Case, seconds: float, max_output: int
) -> tuple[bytes | Trouble, list[str]]:
    """Return the output file or what went wrong, and the last lines that the command printed.

    The command stays in this folder, so that its relative paths work.
    """
    flags, given, expected = case
    with (
        tempfile.TemporaryDirectory(prefix="phase-grade-") as folder,
        tempfile.TemporaryFile() as log,
    ):
        infile, outfile = Path(folder, given.name), Path(folder, expected.name)
        shutil.copyfile(given, infile)

        def too_much() -> bool:
            sizes = [os.fstat(log.fileno()).st_size]
            with suppress(OSError):
                sizes.append(outfile.lstat().st_size)
            return max(sizes) > max_output

        deadline = time.monotonic() + seconds
        process = subprocess.Popen(
            [*command, *flags, "--infile", str(infile), "--outfile", str(outfile)],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
            preexec_fn=lambda: _limit_files(max_output + 1),
        )
        try:
            while process.returncode is None and time.monotonic() < deadline and not too_much():
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_POLL)
            status = process.poll()
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.wait()

        result: bytes | Trouble
        if too_much() or status == -signal.SIGXFSZ:
            result = (
                "too much output",
                f"stopped after writing over {max_output} bytes (--max-output)",
            )
        elif status is None:
            result = "hang", f"timed out: still running after {seconds:g} s (--timeout)"
        elif status:
            ending = (
                f"exit status {status}"
                if status > 0
                else f"signal {-status}, {signal.strsignal(-status)}"
            )
            result = "crash", f"it ended with {ending}"
        elif outfile.is_symlink() or not outfile.is_file() or not os.access(outfile, os.R_OK):
            result = (
                "missing output",
                "it ended with status 0 but wrote no output file at --outfile",
            )
        else:
            result = outfile.read_bytes()
        log.seek(max(os.fstat(log.fileno()).st_size - _LOG_BYTES, 0))
        lines = log.read(_LOG_BYTES).decode(errors="surrogateescape").replace("\r\n", "\n")
    shown = [line for line in lines.split("\n") if line.strip()][-_LOG_LINES:]
    return result, [printable.clip(printable.line(line), _LOG_WIDTH) for line in shown]


def _limit_files(size: int) -> None:
    _, hard = resource.getrlimit(resource.RLIMIT_FSIZE)
    size = size if hard == resource.RLIM_INFINITY else min(size, hard)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
