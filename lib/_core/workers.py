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

# wait(seconds) waits that long at most, and tells whether the work is done. result() then returns
# or raises what the work did.
Task = NamedTuple("Task", [("wait", Callable[[float], bool]), ("result", Work)])

# close() drops the work that has not begun, and ends the workers. close(True) also waits for them.
Pool = NamedTuple("Pool", [("submit", Callable[[Work], Task]), ("close", Callable[[bool], None])])


def inline(work: Work) -> Task:
    """Return a task that the caller does itself, when it asks for the result."""
    return Task(lambda _seconds: True, work)


def on_demand(new_pool: Callable[[], Pool]) -> Pool:
    """Return a pool that starts its workers only when it is first given work."""
    started: Pool | None = None
    owner = 0  # The process that started them.

    def submit(work: Work) -> Task:
        nonlocal started, owner
        if sys.is_finalizing() or is_forked():
            return inline(work)
        if started is None:
            started, owner = new_pool(), os.getpid()
        task = started.submit(work)
        return Task(partial(wait, task), partial(result, task))

    def is_forked() -> bool:
        """Return whether the workers belong to another process, so that waiting would hang."""
        return started is not None and owner != os.getpid()

    def wait(task: Task, seconds: float) -> bool:
        return is_forked() or task.wait(seconds)

    def result(task: Task) -> object:
        if is_forked():
            raise OSError("a forked process cannot go on with work that its parent has begun")
        return task.result()

    def close(waits_for_workers: bool) -> None:
        if started is not None and not is_forked():
            started.close(waits_for_workers)

    return Pool(submit, close)
