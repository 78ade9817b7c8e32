"""An ordered parallel map: threads with the kernel, which releases the GIL, and forks without."""

from __future__ import annotations

import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from .. import kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from threading import Semaphore
    from typing import Any, TypeVar

    _Item = TypeVar("_Item")
    _Result = TypeVar("_Result")
    _Outcome = tuple[Any, "Exception | None"]
    _Task = tuple[Callable[[], _Outcome], Callable[[], None]]  # wait() and cancel()


def cores() -> int:
    """Return the number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def ordered_map(
    function: Callable[[_Item], _Result], items: Iterable[_Item], jobs: int
) -> Iterator[_Result]:
    """Yield function(item) for each item, in order, working on up to `jobs` at once.

    Only a few items are read ahead. Results and errors come in the same order as from map().
    """
    if jobs == 1 or not (kernel.IN_USE or _may_fork()):
        yield from map(function, items)
        return
    if kernel.IN_USE:
        import threading

        # One more than can run, so that a core has work while the caller takes a result.
        start, window = partial(_in_thread, threading.Semaphore(jobs)), jobs + 1
    else:
        start, window = partial(_in_fork), jobs
    tasks: deque[_Task] = deque()
    source = _then_fault(function, items)

    def start_next() -> None:
        if (work := next(source, None)) is not None:
            try:
                tasks.append(start(work))
            except (OSError, RuntimeError):  # No thread or process to be had: do it here.
                tasks.append((work, lambda: None))

    try:
        for _ in range(window):
            start_next()
        while tasks:
            result, error = tasks[0][0]()
            tasks.popleft()
            if error is not None:
                raise error
            start_next()
            yield result
    finally:
        for _, cancel in tasks:
            cancel()


def _then_fault(
    function: Callable[[_Item], _Result], items: Iterable[_Item]
) -> Iterator[Callable[[], _Outcome]]:
    """Yield the work for each item; a fault in the items becomes the last piece of work."""

    def attempt(item: _Item) -> _Outcome:
        try:
            return function(item), None
        except Exception as error:  # ordered_map raises it in its turn.
            return None, error

    try:
        for item in items:
            yield partial(attempt, item)
    except ValueError as error:
        fault = error
        yield lambda: (None, fault)


def _may_fork() -> bool:
    """Return whether forking is safe: another thread could hold a lock that the child needs."""
    threading = sys.modules.get("threading")
    return hasattr(os, "fork") and (threading is None or threading.active_count() == 1)


def _in_thread(slots: Semaphore, work: Callable[[], _Outcome]) -> _Task:
    import _thread

    outcome: _Outcome = (None, MemoryError())
    waiting = [work]
    done = _thread.allocate_lock()
    done.acquire()

    def run() -> None:
        nonlocal outcome
        try:
            with slots:
                outcome = waiting.pop()()
        except (IndexError, MemoryError):  # Cancelled before it began, or no room to begin.
            pass
        finally:
            done.release()

    def wait() -> _Outcome:
        done.acquire()
        return outcome

    _thread.start_new_thread(run, ())
    return wait, waiting.clear


def _in_fork(work: Callable[[], _Outcome]) -> _Task:
    """Start a child for one piece of work. It inherits its input, so only the result is sent."""
    import pickle
    import signal

    read_end, write_end = os.pipe()
    pipe = open(read_end, "rb")  # noqa: SIM115 - cancel() closes it.
    with open(write_end, "wb") as child_pipe:
        child = os.fork()
        if child == 0:
            try:
                pipe.close()
                pickle.dump(work(), child_pipe)
                child_pipe.flush()
            finally:
                os._exit(0)

    def cancel() -> None:
        if not pipe.closed:
            pipe.close()
            try:
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)
            except (ProcessLookupError, ChildProcessError):  # The caller ignores SIGCHLD.
                pass

    def wait() -> _Outcome:
        try:
            outcome: _Outcome = pickle.load(pipe)
        except (EOFError, pickle.UnpicklingError):
            outcome = None, OSError("a worker process died, perhaps for lack of memory")
        cancel()
        return outcome

    return wait, cancel
