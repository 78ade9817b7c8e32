"""Workers as threads, for work in the kernel.

A thread ends once it has had no work for a moment. So a stream that is abandoned leaves none
behind, and Python can wait for them at exit.
"""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from ..kernel import twin
from .parallel import Task

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PATIENCE = 0.1  # Seconds. A thread that is woken gets a core sooner than a new one does.


@twin
def lend_helpers(jobs: int, start: Callable[[Callable[[], Any]], Task]) -> None:
    """Let the kernel, on this thread, start more work so as to share a block among `jobs`.

    Such work waits its turn like any other, so only a worker that would be idle comes to help.
    """


@contextmanager
def pool(jobs: int) -> Iterator[Callable[[Callable[[], Any]], Task]]:
    """Yield start(work), which has it done by one of up to `jobs` threads."""
    waiting: deque[Callable[[], None]] = deque()
    threads: list[threading.Thread] = []
    changed = threading.Condition()
    serving = idle = 0
    is_open = True

    def serve() -> None:
        nonlocal serving, idle
        lend_helpers(jobs, start)
        while True:
            with changed:
                idle += 1
                changed.wait_for(lambda: waiting or not is_open, _PATIENCE)
                idle -= 1
                if not waiting:
                    serving -= 1
                    return
                run = waiting.popleft()
            run()
            del run

    def start(work: Callable[[], Any]) -> Task:
        nonlocal serving
        run, task = _task(work)
        with changed:
            may_grow = is_open and serving < jobs and threading.main_thread().is_alive()
            if may_grow and idle <= len(waiting):
                with suppress(RuntimeError):  # No thread is to be had.
                    thread = threading.Thread(target=serve, name="phasezip", daemon=False)
                    thread.start()
                    threads[:] = [*filter(threading.Thread.is_alive, threads), thread]
                    serving += 1
            if serving:
                waiting.append(run)
                changed.notify()
                return task
        run()
        return task

    try:
        yield start
    except KeyboardInterrupt:
        threads.clear()  # A large block would keep the user waiting.
        raise
    finally:
        with changed:
            is_open = False
            waiting.clear()
            changed.notify_all()
        for thread in set(threads) - {threading.current_thread()}:
            thread.join()


def _task(work: Callable[[], Any]) -> tuple[Callable[[], None], Task]:
    """Return the function that does the work, and the task that tells how it went."""
    done = threading.Event()
    values: list[Any] = []
    errors: list[Exception] = []

    def run() -> None:
        try:
            values.append(work())
        except Exception as error:
            errors.append(error)
        finally:
            done.set()

    def result() -> Any:
        if errors:
            raise errors.pop()
        return values.pop()

    return run, Task(done.wait, result)
