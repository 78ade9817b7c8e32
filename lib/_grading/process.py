"""Runs a command within limits, and leaves none of its processes behind. This is no sandbox."""

from __future__ import annotations

import errno
import os
import signal
import subprocess
import tempfile
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from threading import Event
from typing import IO, NamedTuple

_POLL = 0.02  # Seconds between looks at the clock, the output's size and `stop`.

Limits = NamedTuple("Limits", [("seconds", float), ("size", int), ("stop", Event)])

# `status` is None if it had to be ended, and `flooded` says that it passed the limit on size.
Ended = NamedTuple(
    "Ended", [("status", "int | None"), ("flooded", bool), ("stdout", bytes), ("stderr", bytes)]
)


def run(command: list[str], folder: Path, limits: Limits) -> Ended:
    """Return how a command ended. Raise OSError if it cannot start, or once `stop` is set."""
    with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
        logs = stdout, stderr

        def flooded() -> bool:
            return any(os.fstat(log.fileno()).st_size > limits.size for log in logs)

        process = _start(command, folder, logs, limits)
        deadline = time.monotonic() + limits.seconds
        try:
            while process.poll() is None and time.monotonic() < deadline and not flooded():
                _heed(limits.stop)
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_POLL)
            status = process.poll()
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.wait()
        for log in logs:
            log.seek(0)
        return Ended(status, flooded() or status == -signal.SIGXFSZ, stdout.read(), stderr.read())


def _heed(stop: Event) -> None:
    if stop.is_set():
        raise InterruptedError(errno.EINTR, "stopped")


def _start(
    command: list[str], folder: Path, logs: tuple[IO[bytes], IO[bytes]], limits: Limits
) -> subprocess.Popen[bytes]:
    import resource  # Windows has none, and can still use the rest of grade.py.

    _, hard = resource.getrlimit(resource.RLIMIT_FSIZE)
    size = limits.size + 1 if hard == resource.RLIM_INFINITY else min(limits.size + 1, hard)
    deadline = time.monotonic() + limits.seconds
    while True:
        _heed(limits.stop)
        try:
            return subprocess.Popen(
                command,
                cwd=folder,
                env={**os.environ, "PWD": os.path.abspath(folder)},
                stdin=subprocess.DEVNULL,
                stdout=logs[0],
                stderr=logs[1],
                start_new_session=True,
                # One system call and no lock, so it is safe beside other threads.
                preexec_fn=partial(resource.setrlimit, resource.RLIMIT_FSIZE, (size, size)),
            )
        except OSError as error:
            # A child of another thread can still hold a program that was just copied open.
            if error.errno != errno.ETXTBSY or time.monotonic() > deadline:
                raise
            time.sleep(_POLL)
