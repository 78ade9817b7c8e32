"""A pool of workers, as the driver sees it. threads.py and processes.py each make one.

on_demand() puts off making a pool until there is work for it, and keeps it safe across a fork.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from functools import partial

from .._base.records import NamedTuple

Work = Callable[[], object]

# Work that has been handed over. wait(seconds) waits that long at most, and tells whether it is
# done. result() then returns or raises what the work did.
Future = NamedTuple("Future", [("wait", Callable[[float], bool]), ("result", Work)])

# close() drops the work that has not begun, and ends the workers. close(True) also waits for them.
Pool = NamedTuple("Pool", [("submit", Callable[[Work], Future]), ("close", Callable[[bool], None])])


def inline(work: Work) -> Future:
    """Return a future whose work the caller does itself, when it asks for the result."""
    return Future(lambda _seconds: True, work)


def on_demand(new_pool: Callable[[], Pool]) -> Pool:
    """Return a pool that starts its workers only when it is first given work."""
    started: Pool | None = None
    owner = 0  # The process that started them.

    def submit(work: Work) -> Future:
        nonlocal started, owner
        if sys.is_finalizing() or is_forked():
            return inline(work)
        if started is None:
            started, owner = new_pool(), os.getpid()
        future = started.submit(work)
        return Future(partial(wait, future), partial(result, future))

    def is_forked() -> bool:
        """Return whether the workers belong to another process, so that waiting would hang."""
        return started is not None and owner != os.getpid()

    def wait(future: Future, seconds: float) -> bool:
        return is_forked() or future.wait(seconds)

    def result(future: Future) -> object:
        if is_forked():
            raise OSError("a forked process cannot go on with work that its parent has begun")
        return future.result()

    def close(waits_for_workers: bool) -> None:
        if started is not None and not is_forked():
            started.close(waits_for_workers)

    return Pool(submit, close)
