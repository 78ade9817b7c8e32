"""Chooses the kind of workers, and starts them only when they are first needed."""

from __future__ import annotations

import os
import sys
from functools import partial

from .. import kernel
from .tasks import Pool, Task, Work, inline


def pool(jobs: int, may_use_threads: bool) -> Pool:
    """Return a pool of threads if the kernel is in use, and otherwise of processes."""
    started: Pool | None = None
    owner = 0  # The process that started them.

    def submit(work: Work) -> Task:
        nonlocal started, owner
        if sys.is_finalizing() or is_forked():
            return inline(work)
        if started is None:
            started, owner = _start(jobs, may_use_threads), os.getpid()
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

    def close(wait: bool) -> None:
        if started is not None and not is_forked():
            started.close(wait)

    return Pool(submit, close)


def _start(jobs: int, may_use_threads: bool) -> Pool:
    if kernel.IN_USE and may_use_threads:
        from . import threads

        return threads.pool(jobs)
    from . import processes

    return processes.pool(jobs)
