"""Counts the driver's tasks for the progress line. While nobody watches, it does nothing."""

from __future__ import annotations

import time
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .._base import kernel
from .._base.records import NamedTuple

TICK = 0.1  # Seconds. No wait is longer, so that the line moves and no signal is missed.

# A task cannot say how far it has come, so that is guessed from its age. These bytes a second are
# the BWT's, which has the longest tasks.
_SPEED = 25e6 if kernel.IN_USE else 0.8e6
_HIGHEST_GUESS = 0.9

_Running = NamedTuple("_Running", [("size", int), ("start_time", float)])
_Watch = NamedTuple(
    "_Watch",
    [
        ("listener", Callable[[float], None]),
        ("running", "defaultdict[int, deque[_Running]]"),  # By step, the oldest first.
        ("finished_bytes", "Counter[int]"),  # By step.
    ],
)
_WATCH: ContextVar[_Watch | None] = ContextVar("watch", default=None)


@contextmanager
def watched(listener: Callable[[float], None]) -> Iterator[None]:
    """At each tick, tell `listener` what share of the work that has been handed out is done."""
    token = _WATCH.set(_Watch(listener, defaultdict(deque), Counter()))
    try:
        yield
    finally:
        _WATCH.reset(token)


def is_watched() -> bool:
    """Return whether anybody is listening."""
    return _WATCH.get() is not None


def task_started(step: int, size: int) -> None:
    """Note a step's newest task."""
    if watch := _WATCH.get():
        watch.running[step].append(_Running(size, time.monotonic()))


def task_finished(step: int) -> None:
    """Note that a step's oldest task is done."""
    if watch := _WATCH.get():
        watch.finished_bytes[step] += watch.running[step].popleft().size


def tick() -> None:
    """Tell the listener the average share of the steps."""
    if watch := _WATCH.get():
        shares = [
            _share(watch.finished_bytes[step], tasks) for step, tasks in watch.running.items()
        ]
        watch.listener(sum(shares) / len(shares) if shares else 1)


def _share(finished_bytes: int, running: deque[_Running]) -> float:
    done = total = float(finished_bytes)
    for task in running:
        done += min(_SPEED * (time.monotonic() - task.start_time), _HIGHEST_GUESS * task.size)
        total += task.size
    return done / total if total else 1
