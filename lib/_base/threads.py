"""Workers as threads, for work in the kernel.

A thread ends as soon as no work is waiting. So a stream that is abandoned leaves none idle, and
Python can wait for the others at exit.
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
    lock = threading.Lock()
    serving = 0

    def serve() -> None:
        nonlocal serving
        lend_helpers(jobs, start)
        while True:
            with lock:
                try:
                    run = waiting.popleft()
                except IndexError:
                    serving -= 1
                    return
            run()
            del run

    def start(work: Callable[[], Any]) -> Task:
        nonlocal serving
        run, task = _task(work)
        with lock:
            is_exiting = not threading.main_thread().is_alive()
            if serving < jobs and not is_exiting:
                with suppress(RuntimeError):  # No thread is to be had.
                    thread = threading.Thread(target=serve, name="phasezip", daemon=False)
                    thread.start()
                    threads[:] = [*filter(threading.Thread.is_alive, threads), thread]
                    serving += 1
            if serving:
                waiting.append(run)
                return task
        run()
        return task

    try:
        yield start
    except KeyboardInterrupt:
        jobs, threads[:] = 0, []  # Start no more, and do not keep the user waiting for a block.
        raise
    finally:
        waiting.clear()
        while others := [
            one for one in threads if one.is_alive() and one is not threading.current_thread()
        ]:
            others[0].join()  # Until it ends, it may call for a helper.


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
