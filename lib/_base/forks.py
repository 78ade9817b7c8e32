"""Workers as processes, for work in pure Python.

Each piece of work gets a child of its own. That inherits its input, so only the result is sent.
"""

from __future__ import annotations

import os
import pickle
import selectors
import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from io import BufferedReader

from . import meter
from .parallel import TICK, Task, here

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


_DIED = "a worker process died, perhaps for lack of memory; try fewer --jobs or a smaller block"


@contextmanager
def pool(jobs: int) -> Iterator[Callable[[Callable[[], Any]], Task]]:
    """Yield start(work), which has it done by one of up to `jobs` children."""
    children: dict[BufferedReader, int] = {}
    parent = os.getpid()

    def start(work: Callable[[], Any]) -> Task:
        # Another thread could hold a lock that the child needs.
        if not hasattr(os, "fork") or len(sys._current_frames()) > 1 or sys.is_finalizing():
            return here(work)
        while len(busy := set(children) - _finished(children, 0)) >= jobs:
            _finished(busy, TICK)
            meter.tick()
        try:
            pipe, child = _fork(work)
        except (OSError, RuntimeError):  # No process is to be had.
            return here(work)
        children[pipe] = child
        return Task(lambda seconds: bool(_finished([pipe], seconds)), lambda: collect(pipe))

    def collect(pipe: BufferedReader) -> Any:
        try:
            value, error = pickle.load(pipe)
        except (EOFError, pickle.UnpicklingError):
            value, error = None, OSError(_DIED)
        end(pipe)
        if error:
            raise error
        return value

    def end(pipe: BufferedReader) -> None:
        with pipe, suppress(ProcessLookupError, ChildProcessError):  # If SIGCHLD is ignored.
            os.kill(children[pipe], signal.SIGKILL)
            os.waitpid(children.pop(pipe), 0)
        children.pop(pipe, None)

    try:
        yield start
    finally:
        for pipe in list(children) if os.getpid() == parent else ():
            end(pipe)


def _finished(pipes: Iterable[BufferedReader], seconds: float) -> set[Any]:
    """Return the pipes that have a result, waiting that long at most for the first."""
    with selectors.DefaultSelector() as selector:
        for pipe in pipes:
            selector.register(pipe, selectors.EVENT_READ)
        return {key.fileobj for key, _ in selector.select(seconds)}


def _fork(work: Callable[[], Any]) -> tuple[BufferedReader, int]:
    read_end, write_end = os.pipe()
    pipe = open(read_end, "rb")  # noqa: SIM115 - end() closes it.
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
