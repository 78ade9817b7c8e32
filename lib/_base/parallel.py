"""An ordered parallel map: threads with the kernel, which releases the GIL, and forks without."""

from __future__ import annotations

import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

from .. import kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from threading import Semaphore
    from typing import Any, TypeVar

    _Item = TypeVar("_Item")
    _Result = TypeVar("_Result")
    _Outcome = tuple[Any, "Exception | None"]
    _Task = tuple[Callable[[], _Outcome], Callable[[], None]]  # wait() and cancel()

_WORTH_A_WORKER = 1 << 12  # Bytes. Fewer are done sooner than a process starts.


def cores() -> int:
    """Return the number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def ordered_map(
    function: Callable[[_Item], _Result],
    items: Iterable[_Item],
    jobs: int,
    size: Callable[[_Item], int],
) -> Iterator[_Result]:
    """Yield function(item) for each item, in order, working on up to `jobs` at once.

    Only a few items are read ahead. Results and errors come in the same order as from map().
    `size` gives an item's bytes, so that a tiny one is not sent to a worker.
    """
    if jobs == 1 or not (kernel.IN_USE or _may_fork()):
        yield from map(function, items)
        return
    # With threads, one more than can run, so that a core has work while the caller takes a result.
    start, window = (_threads(jobs), jobs + 1) if kernel.IN_USE else (_in_fork, jobs)

    def started() -> Iterator[_Task]:
        try:
            for item in items:
                work = partial(_attempt, function, item)
                try:
                    task = start(work) if size(item) >= _WORTH_A_WORKER else _here(work)
                except (OSError, RuntimeError):  # No thread or process is to be had.
                    task = _here(work)
                del item, work  # Not held here while it waits for its turn.
                yield task
        except ValueError as error:
            fault = error
            yield _here(lambda: (None, fault))

    source = started()
    tasks: deque[_Task] = deque()
    try:
        tasks.extend(islice(source, window))
        while tasks:
            result, error = tasks[0][0]()
            tasks.popleft()
            if error is not None:
                raise error
            tasks.extend(islice(source, 1))
            yield result
    finally:
        for _, cancel in tasks:
            cancel()


def _attempt(function: Callable[[_Item], _Result], item: _Item) -> _Outcome:
    try:
        return function(item), None
    except Exception as error:  # ordered_map raises it in its turn.
        return None, error


def _here(work: Callable[[], _Outcome]) -> _Task:
    return work, lambda: None


def _may_fork() -> bool:
    """Return whether forking is safe: another thread could hold a lock that the child needs."""
    return hasattr(os, "fork") and len(sys._current_frames()) == 1


def _threads(jobs: int) -> Callable[[Callable[[], _Outcome]], _Task]:
    from threading import Semaphore

    return partial(_in_thread, Semaphore(jobs))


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
        while not done.acquire(timeout=1):
            with suppress(IndexError):  # Short of memory, a thread can die before its first step.
                return waiting.pop()()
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
