"""What the driver asks of a pool of workers, which threads.py and processes.py both give."""

from __future__ import annotations

from collections.abc import Callable

from .._base.records import NamedTuple

Work = Callable[[], object]

# wait(seconds) waits that long at most, and tells whether the work is done. result() then returns
# or raises what the work did.
Task = NamedTuple("Task", [("wait", Callable[[float], bool]), ("result", Work)])

# close(wait) drops the work that has not begun, and ends the workers.
Pool = NamedTuple("Pool", [("submit", Callable[[Work], Task]), ("close", Callable[[bool], None])])


def inline(work: Work) -> Task:
    """Return a task that the caller does itself, when it asks for the result."""
    return Task(lambda _seconds: True, work)
