"""Starts, measures and ends a program on Linux or macOS, as one process group."""

from __future__ import annotations

import errno
import os
import signal
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from .usage import Launch, Running, Usage

_BUSY_TRIES = 250
_BUSY_PAUSE = 0.02  # Seconds.


@contextmanager
def run_program(launch: Launch) -> Iterator[Running]:
    """Run a command, or a shell line, with a limit on the size of each file that it writes."""
    process = _start(launch)
    try:
        yield Running(process, partial(_usage, process.pid))
    finally:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.wait()


def _start(launch: Launch) -> subprocess.Popen[bytes]:
    import resource  # Imported late, as Windows lacks it.

    account = launch.account
    size = launch.size + 1  # The extra byte shows that a file went over the limit.
    _, hard_limit = resource.getrlimit(resource.RLIMIT_FSIZE)
    if hard_limit != resource.RLIM_INFINITY:
        size = min(size, hard_limit)

    def start() -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            launch.command,
            shell=isinstance(launch.command, str),
            cwd=launch.folder,
            env={**launch.environment, "PWD": os.path.abspath(launch.folder)},
            stdin=subprocess.DEVNULL,
            stdout=launch.stdout,
            stderr=launch.stderr,
            user=account.user if account else None,
            group=account.group if account else None,
            extra_groups=[] if account else None,
            start_new_session=True,
            # One system call and no lock, so it is safe beside other threads.
            preexec_fn=partial(resource.setrlimit, resource.RLIMIT_FSIZE, (size, size)),
        )

    # A program cannot run while it is open for writing. If another thread forked while we were
    # copying it, that child keeps it open for a moment, so try again.
    for _ in range(_BUSY_TRIES):
        try:
            return start()
        except OSError as error:
            if error.errno != errno.ETXTBSY:
                raise
        time.sleep(_BUSY_PAUSE)
    return start()


def _usage(group: int) -> Usage:
    members = list(_from_proc(group) if os.path.exists("/proc/self/stat") else _from_ps(group))
    return Usage(
        seconds=sum(member.seconds for member in members),
        memory=sum(member.memory for member in members),
        is_runnable=any(member.is_runnable for member in members),
    )


def _from_proc(group: int) -> Iterator[Usage]:
    """Yield the usage of each process in a group. `man 5 proc` lists the fields of Linux's file."""
    for pid in filter(str.isdecimal, os.listdir("/proc")):
        with suppress(OSError):  # The process has just ended.
            if os.getpgid(int(pid)) != group:
                continue
            _, _, after_name = Path("/proc", pid, "stat").read_bytes().rpartition(b")")
            fields = after_name.split()
            ticks = sum(map(int, fields[11:15]))  # Its own, and those of children that have ended.
            yield Usage(
                seconds=ticks / os.sysconf("SC_CLK_TCK"),
                memory=int(fields[21]) * os.sysconf("SC_PAGE_SIZE"),
                is_runnable=fields[0] == b"R",
            )


def _from_ps(group: int) -> Iterator[Usage]:
    """Yield the same where there is no /proc, as on macOS.

    Apple's ps leaves out the time of children that have ended, so a loop of short commands looks
    like a program that is waiting for a free core. So no process is reported as runnable here, and
    both count as waiting.
    """
    line = ["ps", "-A", "-o", "pgid=", "-o", "rss=", "-o", "time="]
    table = subprocess.run(line, capture_output=True, text=True, env={"PATH": os.defpath}).stdout
    for row in map(str.split, table.splitlines()):
        if len(row) == 3 and row[0] == str(group):
            _, kilobytes, clock = row
            seconds = 0.0
            for part in clock.split(":"):  # Such as 1:02.50, or 00:01:02.
                seconds = seconds * 60 + float(part)
            yield Usage(seconds, int(kilobytes) * 1024, is_runnable=False)
