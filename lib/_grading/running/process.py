"""Runs a command within limits, and leaves none of its processes behind. This is no sandbox.

Time and memory are measured as the program runs. The system's own limits would not do: they apply
to each process separately, and the limit on memory counts the terabytes of addresses that
AddressSanitizer reserves.
"""

from __future__ import annotations

import errno
import os
import select
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from threading import Event

from ..._base.records import NamedTuple
from ..._cli import signals
from . import accounts, folders
from .accounts import Account
from .usage import Launch, Running

if sys.platform == "win32":
    from .windows import run_program
else:
    from .posix import run_program

WAIT_FACTOR = 3  # A program may sleep or wait for this many times its limit on processor time.
# In any event, a program is ended once this many times its limit has passed on the clock. That is
# far longer than a correct program waits for a free core on a busy machine.
CLOCK_FACTOR = 100
_POLL = 0.05  # Seconds between measurements of a running program.

# The limits that a program can go over.
PROCESSOR_TIME, WAITING, CLOCK = "processor time", "waiting", "clock"
MEMORY, OUTPUT = "memory", "output"

Limits = NamedTuple(
    "Limits",
    [
        ("seconds", float),  # The limit on processor time.
        ("size", int),  # The most bytes that may be printed, or written to one file.
        ("memory", float),  # Bytes, or infinity.
        ("stop", Event),  # Another thread sets this to end the command early.
        ("deadline", float),  # When time.monotonic() reaches this, we give up on the command.
        ("account", "Account | None"),  # The user to run as, with --user.
    ],
)

Outcome = NamedTuple(
    "Outcome",
    [
        ("status", "int | None"),  # None if the command had to be killed.
        ("exceeded", "str | None"),  # The limit that it went over.
        ("stdout", bytes),
        ("stderr", bytes),
    ],
)


def run(
    command: list[str] | str, folder: Path, limits: Limits, outfile: Path | None = None
) -> Outcome:
    """Run a command, or a line for the shell, in `folder`, and return how it ended.

    Raise OSError if it cannot start, InterruptedError once `stop` is set, and TimeoutError at the
    deadline.
    """
    with ExitStack() as stack:
        stdout = stack.enter_context(tempfile.TemporaryFile())
        stderr = stack.enter_context(tempfile.TemporaryFile())
        temporary = stack.enter_context(folders.temporary("pg"))
        accounts.make_owner(temporary, limits.account)

        def wrote_too_much() -> bool:
            sizes = [os.fstat(log.fileno()).st_size for log in (stdout, stderr)]
            with suppress(OSError):
                sizes.append(outfile.stat().st_size if outfile else 0)
            return max(sizes) > limits.size

        _raise_if_stopped(limits, [])
        environment = _environment(str(temporary), limits.account)
        launch = Launch(command, folder, environment, stdout, stderr, limits.size, limits.account)
        with signals.deferred() as caught, run_program(launch) as running:
            exceeded = _watch(running, limits, wrote_too_much, caught)
            status = None if exceeded else running.process.returncode
        if wrote_too_much() or (sys.platform != "win32" and status == -signal.SIGXFSZ):
            exceeded = OUTPUT
        stdout.seek(0)
        stderr.seek(0)
        return Outcome(status, exceeded, stdout.read(limits.size), stderr.read(limits.size))


def _environment(temporary: str, account: Account | None) -> dict[str, str]:
    """Give a program its own temporary folder, as others that run now may use the same names."""
    environment = {**os.environ, "TMPDIR": temporary, "TEMP": temporary, "TMP": temporary}
    if account:
        environment.update(HOME=temporary, USER=account.name, LOGNAME=account.name)
    return environment


def _watch(
    running: Running, limits: Limits, wrote_too_much: Callable[[], bool], caught: list[int]
) -> str | None:
    """Wait for a program to end, or return the limit that it goes over first."""
    used = waited = 0.0
    start = last_measured = time.monotonic()
    while not _wait_briefly(running.process):
        _raise_if_stopped(limits, caught)
        usage, now = running.usage(), time.monotonic()
        # Waiting for a free core is not the program's fault, so it counts towards neither limit.
        if usage.seconds <= used and not usage.is_runnable:
            waited += now - last_measured
        used, last_measured = max(used, usage.seconds), now
        if wrote_too_much():
            return OUTPUT
        if usage.memory > limits.memory:
            return MEMORY
        if used > limits.seconds:
            return PROCESSOR_TIME
        if waited > limits.seconds * WAIT_FACTOR:
            return WAITING
        if now - start > limits.seconds * CLOCK_FACTOR:
            return CLOCK
    return None


def _wait_briefly(process: subprocess.Popen[bytes]) -> bool:
    """Wait for up to _POLL seconds, and return whether the process has ended."""
    # On Linux, a pidfd wakes us the moment that the process ends. Popen.wait() polls with ever
    # longer sleeps, which makes a short case a fifth slower.
    with suppress(AttributeError, OSError, ValueError), open(os.pidfd_open(process.pid)) as ending:
        select.select([ending], [], [], _POLL)
        return process.poll() is not None
    with suppress(subprocess.TimeoutExpired):
        process.wait(_POLL)
    return process.returncode is not None


def _raise_if_stopped(limits: Limits, caught: list[int]) -> None:
    if caught or limits.stop.is_set():
        raise InterruptedError(errno.EINTR, "stopped")
    if time.monotonic() > limits.deadline:
        raise TimeoutError(errno.ETIMEDOUT, "out of time")
