"""Runs a script without what Windows lacks: simulated_windows.py SCRIPT ARGUMENTS."""

import errno
import os
import pathlib  # noqa: F401 - in Python 3.9 it would take our stand-ins for methods.
import runpy
import select
import signal
import stat
import subprocess  # noqa: F401 - it asks for fcntl wherever it is not truly on Windows.
import sys

REAL = {name: getattr(os, name) for name in ("open", "write", "stat", "fstat")}


def no_folders(path, *args, **options):
    if os.path.isdir(path):
        raise PermissionError(errno.EACCES, "Permission denied", path)
    return REAL["open"](path, *args, **options)


def no_broken_pipes(descriptor, data):
    try:
        return REAL["write"](descriptor, data)
    except BrokenPipeError:
        raise OSError(errno.EINVAL, "Invalid argument") from None


def no_inodes(name):
    def status(*args, **options):
        fields, more = REAL[name](*args, **options).__reduce__()[1]
        return os.stat_result((fields[0], 0, 0, *fields[3:]), more)

    return status


def only_sockets(*_):
    raise OSError(errno.ENOTSOCK, "not a socket")


def main():
    for name in (
        "fork",
        "killpg",
        "fchown",
        "fchmod",
        "sync",
        "sched_getaffinity",
        "tcgetpgrp",
        "ttyname",
    ):
        delattr(os, name)
    for name in "SIGPIPE", "SIGHUP", "SIGXCPU", "SIGXFSZ", "SIGKILL", "SIGALRM", "setitimer":
        delattr(signal, name)
    sys.modules.update(resource=None, fcntl=None)
    os.open, os.write, select.select = no_folders, no_broken_pipes, only_sockets
    os.stat, os.fstat, os.supports_fd = no_inodes("stat"), no_inodes("fstat"), set()
    os.isatty = lambda descriptor: stat.S_ISCHR(os.fstat(descriptor).st_mode)
    del sys.argv[0]
    sys.path[0] = os.path.dirname(sys.argv[0])
    runpy.run_path(sys.argv[0], run_name="__main__")


if __name__ == "__main__":
    main()
