"""Workers as forked processes, for work in pure Python.

Each piece of work gets a child of its own, which inherits its input and sends back its result.
ProcessPoolExecutor's workers would wait for ever if their parent were killed; these end with their
work.
"""

from __future__ import annotations

import errno
import os
import pickle
import selectors
import signal
import sys
from collections.abc import Iterable
from contextlib import suppress
from io import BufferedReader

from . import meter
from .workers import Future, Pool, Work, inline


def pool(worker_count: int) -> Pool:
    """Return a pool that has up to `worker_count` children at work."""
    children: dict[BufferedReader, int] = {}  # The pipe from each, and its process number.

    def submit(work: Work) -> Future:
        if not _is_safe_to_fork():
            return inline(work)
        while len(busy := set(children) - _readable(children, 0)) >= worker_count:
            _readable(busy, meter.TICK)
            meter.tick()
        try:
            pipe, child = _fork(work)
        except (OSError, RuntimeError):  # No process is to be had.
            return inline(work)
        children[pipe] = child
        return Future(lambda seconds: bool(_readable([pipe], seconds)), lambda: result(pipe))

    def result(pipe: BufferedReader) -> object:
        try:
            value, error = pickle.load(pipe)
        except (EOFError, pickle.UnpicklingError):
            error = OSError(errno.ENOMEM, "a worker process died, perhaps for lack of memory")
        end(pipe)
        if error:
            raise error
        return value

    def end(pipe: BufferedReader) -> None:
        """End a child. If a signal cuts this short, close() may call it again."""
        with suppress(ProcessLookupError, ChildProcessError):  # If SIGCHLD is ignored.
            os.kill(children[pipe], signal.SIGKILL)
            os.waitpid(children.pop(pipe), 0)
        children.pop(pipe, None)
        pipe.close()

    def close(_wait: bool) -> None:
        for pipe in list(children):
            end(pipe)

    return Pool(submit, close)


def _is_safe_to_fork() -> bool:
    """Return whether this system can fork, and this process is known to have only one thread.

    A child gets a copy of every lock, but of no other thread. If another thread held a lock at the
    fork, the child would wait for it for ever. The threading module does not see the threads that
    a C library starts, so this asks the operating system.
    """
    if not hasattr(os, "fork"):
        return False
    with suppress(OSError):
        return len(os.listdir("/proc/self/task")) == 1  # Linux lists the threads here.
    with suppress(ImportError, OSError, AttributeError):
        if sys.platform == "darwin":
            import ctypes

            # macOS tells whether the process has ever started a thread.
            return not ctypes.CDLL(None).pthread_is_threaded_np()
    return False


def _fork(work: Work) -> tuple[BufferedReader, int]:
    """Return the pipe and the number of a new child, which sends (value, error) and exits."""
    read_end, write_end = os.pipe()
    pipe = open(read_end, "rb")  # noqa: SIM115 - the pool closes it.
    with open(write_end, "wb") as child_pipe:
        if child := os.fork():
            return pipe, child
        try:
            pipe.close()
            try:
                pickle.dump((work(), None), child_pipe)
            except Exception as error:
                pickle.dump((None, error), child_pipe)
            child_pipe.flush()
        finally:
            os._exit(0)


def _readable(pipes: Iterable[BufferedReader], seconds: float) -> set[BufferedReader]:
    """Return the pipes that have a result, waiting that long at most for the first."""
    with selectors.DefaultSelector() as selector:
        for pipe in pipes:
            selector.register(pipe, selectors.EVENT_READ, data=pipe)
        return {key.data for key, _ in selector.select(seconds)}
