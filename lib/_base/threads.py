"""Workers as threads, for work in the kernel.

A thread ends once it has had no work for a moment. So a stream that is abandoned leaves none
behind, and Python can wait for them at exit. concurrent.futures would serve too, but importing it
adds a thirtieth to the time of restoring 30 MB.
"""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from ..kernel import twin
from .parallel import Task, here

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
    threads: set[threading.Thread] = set()
    changed = threading.Condition()
    closed = False

    def serve() -> None:
        lend_helpers(jobs, start)
        while run := next_work():
            run()
            del run  # It holds its input.

    def next_work() -> Callable[[], None] | None:
        with changed:
            changed.wait_for(lambda: waiting or closed, _PATIENCE)
            if waiting:
                return waiting.popleft()
            threads.discard(threading.current_thread())
            return None

    def start(work: Callable[[], Any]) -> Task:
        with changed:
            if len(threads) < jobs and not closed and threading.main_thread().is_alive():
                with suppress(RuntimeError):  # No thread is to be had.
                    thread = threading.Thread(target=serve, name="phasezip", daemon=False)
                    thread.start()
                    threads.add(thread)
            if not threads:
                return here(work)
            run, task = _task(work)
            waiting.append(run)
            changed.notify()
            return task

    try:
        yield start
    except KeyboardInterrupt:
        threads.clear()  # A large block would keep the user waiting.
        raise
    finally:
        with changed:
            closed, others = True, threads - {threading.current_thread()}
            waiting.clear()
            changed.notify_all()
        for thread in others:
            thread.join()


def _task(work: Callable[[], Any]) -> tuple[Callable[[], None], Task]:
    """Return the function that does the work, and the task that tells how it went."""
    values: list[Any] = []
    errors: list[Exception] = []
    unfinished = threading.Lock()  # An Event would do the same in more Python, under the GIL.
    unfinished.acquire()

    def run() -> None:
        try:
            values.append(work())
        except Exception as error:
            errors.append(error)
        unfinished.release()

    def ready(seconds: float) -> bool:
        return bool(values or errors) or unfinished.acquire(timeout=seconds)

    def result() -> Any:
        if errors:
            raise errors.pop()
        return values.pop()

    return run, Task(ready, result)
