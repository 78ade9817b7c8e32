"""Runs a command within limits, and leaves none of its processes behind. This is no sandbox.

It also works out why a program cannot start, as the system's own message often misleads. A script
with Windows line ends, for one, is reported as "no such file".
"""

from __future__ import annotations

import codecs
import errno
import os
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from threading import Event
from typing import IO

from .._base.records import NamedTuple

_POLL = 0.02  # Seconds between looks at the clock, the output's size and `stop`.
_NOT_RUN = (126, 127)  # The statuses of env and the shells for a program that they cannot run.
_SCRIPTS = (".py", ".sh", ".pl", ".rb", ".js", ".java", ".jar")

Limits = NamedTuple(
    "Limits",
    [
        ("seconds", float),
        ("size", int),  # The most bytes that may be printed, or written to one file.
        ("stop", Event),  # Another thread sets this to end the command early.
    ],
)

Outcome = NamedTuple(
    "Outcome",
    [
        ("status", "int | None"),  # None if the command had to be killed.
        ("too_much_output", bool),
        ("stdout", bytes),
        ("stderr", bytes),
    ],
)


def run(command: list[str], folder: Path, limits: Limits) -> Outcome:
    """Return how a command ended. Raise OSError if it cannot start, or once `stop` is set."""
    with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:

        def printed_too_much() -> bool:
            return any(os.fstat(log.fileno()).st_size > limits.size for log in (stdout, stderr))

        process = _start(command, folder, stdout, stderr, limits)
        deadline = time.monotonic() + limits.seconds
        try:
            while process.poll() is None and time.monotonic() < deadline and not printed_too_much():
                _raise_if_stopped(limits.stop)
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_POLL)
            status = process.poll()
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.wait()
        too_much_output = printed_too_much() or status == -signal.SIGXFSZ
        stdout.seek(0)
        stderr.seek(0)
        return Outcome(status, too_much_output, stdout.read(), stderr.read())


def _raise_if_stopped(stop: Event) -> None:
    if stop.is_set():
        raise InterruptedError(errno.EINTR, "stopped")


def _start(
    command: list[str], folder: Path, stdout: IO[bytes], stderr: IO[bytes], limits: Limits
) -> subprocess.Popen[bytes]:
    import resource  # Imported late, so that the rest of grade.py works on Windows.

    size = limits.size + 1  # The extra byte shows that a file went over the limit.
    _, hard_limit = resource.getrlimit(resource.RLIMIT_FSIZE)
    if hard_limit != resource.RLIM_INFINITY:
        size = min(size, hard_limit)
    deadline = time.monotonic() + limits.seconds
    while True:
        _raise_if_stopped(limits.stop)
        try:
            return subprocess.Popen(
                command,
                cwd=folder,
                env={**os.environ, "PWD": os.path.abspath(folder)},
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                start_new_session=True,
                # One system call and no lock, so it is safe beside other threads.
                preexec_fn=partial(resource.setrlimit, resource.RLIMIT_FSIZE, (size, size)),
            )
        except OSError as error:
            # A program cannot run while it is open for writing. If another thread forked while we
            # were copying it, that child keeps it open for a moment, so try again.
            if error.errno != errno.ETXTBSY or time.monotonic() > deadline:
                raise
            time.sleep(_POLL)


def explain_start_error(program: str, folder: Path, error: OSError) -> str:
    """Return why run() could not start a program."""
    path = _locate(program, folder)
    if path is None or not path.exists():
        return _not_found(program, folder)
    if path.is_dir():
        return f"{program}: is a folder"
    if not os.access(path, os.X_OK):
        return f"{program}: no execute bit; run chmod +x on it"
    line = _first_line(path)
    if line.startswith(codecs.BOM_UTF8 + b"#!"):
        return f"{program}: no #! line at the very start, as a byte-order mark comes first"
    if error.errno == errno.ENOEXEC and b"\0" in line:
        return f"{program}: a program for another kind of machine; build it here"
    if error.errno == errno.ENOEXEC:
        return f"{program}: no #! line; add one, or name the interpreter in the command"
    return _bad_first_line(program, line) or f"{program}: {os.strerror(error.errno or 0).lower()}"


def explain_launcher_error(command: list[str], folder: Path, outcome: Outcome) -> str | None:
    """Return why env or an interpreter failed to start the program, or None if it did start."""
    program, *arguments = command
    path = _locate(program, folder)
    if path and outcome.status in _NOT_RUN:
        cause = _bad_first_line(program, _first_line(path))
        if cause:
            return cause

    # In a command such as `python3 phase2.py`, the script may be missing.
    script = next((word for word in arguments if not word.startswith("-")), "")
    if not script.endswith(_SCRIPTS) or " " in script or os.path.exists(folder / script):
        return None
    if os.fsencode(os.path.basename(script)) in outcome.stderr:
        return _not_found(script, folder)
    return None


def _locate(program: str, folder: Path) -> Path | None:
    if os.sep in program:
        return folder / program
    found = shutil.which(program) or shutil.which(program, os.F_OK)
    return Path(found) if found else None


def _not_found(name: str, folder: Path) -> str:
    """Return the message for a missing file. It points to a file of that name nearby, if any."""
    wanted = os.path.basename(name).lower()
    with suppress(OSError):
        for path in sorted([*folder.glob("*"), *folder.glob("*/*")]):
            if path.name.lower() == wanted and path.is_file():
                return f"{name}: not found, but there is ./{path.relative_to(folder)}"
    return f"{name}: not found"


def _first_line(path: Path) -> bytes:
    with suppress(OSError), path.open("rb") as file:
        return file.readline(256)
    return b""


def _bad_first_line(program: str, line: bytes) -> str | None:
    """Return what is wrong with a script's #! line, if anything."""
    if not line.startswith(b"#!"):
        return None
    if b"\r" in line:
        return f"{program}: its #! line ends in CR; save it with Unix line ends"
    for word in map(os.fsdecode, line[2:].split()[:2]):
        if not word.startswith("-") and not shutil.which(word):
            return f"{program}: its #! line names {word}, which is not found"
        if os.path.basename(word) != "env":
            break  # Only after env does the second word name a program too.
    return None
