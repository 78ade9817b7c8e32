"""Workers as threads, for work in the kernel, which lets go of the GIL.

ThreadPoolExecutor would serve, but importing it adds 3% to the time of restoring 30 MB.
"""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress

from .._base.kernel import twin
from .workers import Future, Pool, Work, inline

# An idle thread ends after this time, so that an abandoned stream cannot hold up Python's exit.
_IDLE_SECONDS = 0.1


def pool(worker_count: int) -> Pool:
    """Return a pool of up to `worker_count` threads."""
    waiting: deque[Callable[[], None]] = deque()
    threads: set[threading.Thread] = set()
    is_closed = False
    changed = threading.Condition()  # It guards those three.

    def serve() -> None:
        lend_helpers(worker_count, submit)
        while run := next_to_run():
            run()
            del run  # It holds its input.

    def next_to_run() -> Callable[[], None] | None:
        with changed:
            changed.wait_for(lambda: waiting or is_closed, _IDLE_SECONDS)
            if waiting:
                return waiting.popleft()
            threads.discard(threading.current_thread())
            return None

    def submit(work: Work) -> Future:
        with changed:
            if is_closed or not threading.main_thread().is_alive():  # Python may be exiting.
                return inline(work)
            if len(threads) < worker_count:
                with suppress(RuntimeError):  # No thread is to be had.
                    thread = threading.Thread(target=serve, name="phasezip", daemon=False)
                    thread.start()
                    threads.add(thread)
            if not threads:
                return inline(work)
            run, future = _runner_and_future(work)
            waiting.append(run)
            changed.notify()
            return future

    def close(wait: bool) -> None:
        nonlocal is_closed
        with changed:
            is_closed = True
            waiting.clear()
            changed.notify_all()
            # The garbage collector may call this on a worker, which cannot wait for itself.
            others = threads - {threading.current_thread()}
        if wait:
            for thread in others:
                thread.join()

    return Pool(submit, close)


def _runner_and_future(work: Work) -> tuple[Callable[[], None], Future]:
    """Return the function that does the work, and the future that tells how it went."""
    done = threading.Event()
    value: object = None
    error: Exception | None = None

    def run() -> None:
        nonlocal value, error
        try:
            value = work()
        except Exception as raised:
            error = raised
        done.set()

    def result() -> object:
        if error:
            raise error
        return value

    return run, Future(done.wait, result)


@twin
def lend_helpers(jobs: int, submit: Callable[[Work], Future]) -> None:
    """Let the kernel, on this thread, submit more work so as to share a block among `jobs`.

    Such work waits its turn like any other, so only a worker that would be idle comes to help.
    """
