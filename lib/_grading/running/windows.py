"""Starts, measures and ends a program on Windows, as one job object.

A job holds a process and all that it starts. Python has no module for jobs, so the system's
functions are called through ctypes. Their C structures are written as formats for `struct`.
"""

from __future__ import annotations

import ctypes
import os
import shutil
import struct
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path

from .usage import Launch, Running, Usage

_SUSPENDED_IN_NEW_GROUP = 0x4 | 0x200  # In a group of its own, it does not get our Ctrl-C.
_KILL_ON_CLOSE = 0x2000  # So the job ends even if we are killed.
_NO_CRASH_DIALOG = 0x400
_ALL_ACCESS = 0x1FFFFF
_READ_ACCESS = 0x410
_TICKS_IN_A_SECOND = 10_000_000
_MAX_PROCESSES = 1024
_END_TRIES = 500
_END_PAUSE = 0.01  # Seconds.

# The numbers by which a job's structures are asked for, and their layouts.
_ACCOUNTING, _PROCESS_IDS, _LIMITS = 1, 3, 9
_ACCOUNTING_LAYOUT = "4q4I"  # JOBOBJECT_BASIC_ACCOUNTING_INFORMATION
_PROCESS_IDS_LAYOUT = f"2I{_MAX_PROCESSES}N"  # JOBOBJECT_BASIC_PROCESS_ID_LIST
_LIMITS_LAYOUT = "2qI2NIN2I6Q4N"  # JOBOBJECT_EXTENDED_LIMIT_INFORMATION
_MEMORY_LAYOUT = "2I8N"  # PROCESS_MEMORY_COUNTERS


@contextmanager
def run_program(launch: Launch) -> Iterator[Running]:
    """Run a command, or a line for cmd.exe. Windows cannot limit the size of its files."""
    with _handle("CreateJobObjectW", None, None) as job:
        limits = ctypes.create_string_buffer(struct.calcsize(_LIMITS_LAYOUT))
        flags_offset = struct.calcsize("2q")  # After two time limits, which stay unset.
        struct.pack_into("I", limits, flags_offset, _KILL_ON_CLOSE | _NO_CRASH_DIALOG)
        _call("SetInformationJobObject", job, _LIMITS, limits, len(limits))
        # It starts suspended, so that it can have no child before it is in the job.
        process = _start_suspended(launch)
        try:
            with _handle("OpenProcess", _ALL_ACCESS, False, process.pid) as handle:
                _call("AssignProcessToJobObject", job, handle)
                _library("ntdll").NtResumeProcess(handle)
            yield Running(process, partial(_usage, job))
        finally:
            _end(job)
            process.kill()
            process.wait()


def _start_suspended(launch: Launch) -> subprocess.Popen[bytes]:
    command, folder = launch.command, launch.folder
    try:
        return subprocess.Popen(
            command if isinstance(command, str) else [_find(command[0], folder), *command[1:]],
            shell=isinstance(command, str),
            cwd=folder,
            env=launch.environment,
            stdin=subprocess.DEVNULL,
            stdout=launch.stdout,
            stderr=launch.stderr,
            creationflags=_SUSPENDED_IN_NEW_GROUP,
        )
    except OSError as error:
        error.filename = command if isinstance(command, str) else command[0]  # As on POSIX.
        raise


def _find(program: str, folder: Path) -> str:
    """Return a program's path. Left to itself, Windows would look in our folder, not `folder`."""
    for suffix in ".exe", ".bat", ".cmd", "":
        if os.path.isfile(folder / (program + suffix)):
            return os.path.abspath(folder / (program + suffix))
    if os.path.dirname(program):
        return os.path.abspath(folder / program)
    for parent in os.get_exec_path():
        for name in program, f"{program}.exe", f"{program}.bat", f"{program}.cmd":
            if found := shutil.which(os.path.join(parent, name)):
                return found
    return program


def _end(job: ctypes.c_void_p) -> None:
    """End a job's processes and wait for them, as a folder that is in use cannot be removed."""
    _call("TerminateJobObject", job, 1)
    for _ in range(_END_TRIES):
        if not _process_ids(job):
            return
        time.sleep(_END_PAUSE)


def _usage(job: ctypes.c_void_p) -> Usage:
    user_ticks, kernel_ticks, *_ = _query(job, _ACCOUNTING, _ACCOUNTING_LAYOUT)
    memory = 0
    for pid in _process_ids(job):
        # The process may just have ended.
        with suppress(OSError), _handle("OpenProcess", _READ_ACCESS, False, pid) as process:
            counters = ctypes.create_string_buffer(struct.calcsize(_MEMORY_LAYOUT))
            _call("K32GetProcessMemoryInfo", process, counters, len(counters))
            _size, _faults, _peak, working_set, *_ = struct.unpack(_MEMORY_LAYOUT, counters)
            memory += working_set
    seconds = (user_ticks + kernel_ticks) / _TICKS_IN_A_SECOND
    return Usage(seconds, memory, is_runnable=False)  # Windows does not tell.


def _process_ids(job: ctypes.c_void_p) -> list[int]:
    _assigned, listed, *ids = _query(job, _PROCESS_IDS, _PROCESS_IDS_LAYOUT)
    return ids[:listed]


def _query(job: ctypes.c_void_p, number: int, layout: str) -> tuple[int, ...]:
    """Return the fields of one of a job's structures."""
    buffer = ctypes.create_string_buffer(struct.calcsize(layout))
    _call("QueryInformationJobObject", job, number, buffer, len(buffer), None)
    return struct.unpack(layout, buffer)


@contextmanager
def _handle(function: str, *arguments: object) -> Iterator[ctypes.c_void_p]:
    """Yield the handle that a function opens, and close it afterwards."""
    handle = ctypes.c_void_p(_call(function, *arguments))
    try:
        yield handle
    finally:
        _call("CloseHandle", handle)


def _call(function: str, *arguments: object) -> int:
    """Return the result of a function of kernel32.dll, for which 0 means failure."""
    result: int = getattr(_library("kernel32"), function)(*arguments)
    if sys.platform == "win32" and not result:
        raise OSError(f"{function} failed: {ctypes.FormatError(ctypes.get_last_error())}")
    return result


@cache
def _library(name: str) -> ctypes.CDLL:
    if sys.platform == "win32":
        return ctypes.WinDLL(name, use_last_error=True)
    raise OSError(f"{name}.dll is part of Windows")
