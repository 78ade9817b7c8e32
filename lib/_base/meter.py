"""Counts finished work for the progress line. While nobody watches, none of this does anything."""

from __future__ import annotations

import os
from collections import namedtuple
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, copy_context

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mmap import mmap
    from typing import Any

    _Work = Callable[[], Any]

_WHOLE = 255

# A stage is its bytes in finished pieces, and its other pieces. Each of those is a size, and a byte
# of shared memory that tells how far it has come, even from a forked worker.
_Stage = namedtuple("_Stage", "finished pieces")
_Watch = namedtuple("_Watch", "process listener stages")
_WATCH: ContextVar[_Watch | None] = ContextVar("watch", default=None)
_CELL: ContextVar[mmap | None] = ContextVar("cell", default=None)


@contextmanager
def watched(listener: Callable[[float], None]) -> Iterator[None]:
    """At each tick, tell `listener` what share of the work that has been handed out is done."""
    token = _WATCH.set(_Watch(os.getpid(), listener, {}))
    try:
        yield
    finally:
        _WATCH.reset(token)


def stage(name: str) -> Callable[[_Work, int], _Work]:
    """Return track(work, size), which gives the same work, counted towards this stage."""
    if not (watch := _WATCH.get()):
        return lambda work, _size: work
    from mmap import mmap

    pieces = watch.stages.setdefault(name, _Stage([0], [])).pieces

    def track(work: _Work, size: int) -> _Work:
        pieces.append((size, cell := mmap(-1, 1)))

        def counted() -> Any:
            _CELL.set(cell)
            result = work()
            cell[0] = _WHOLE
            return result

        return lambda: copy_context().run(counted)

    return track


def reached(share: float) -> None:
    """Note how far the piece of work in hand has come. Slow loops call it now and then."""
    if (cell := _CELL.get()) is not None:
        cell[0] = int(share * _WHOLE)
    tick()


def tick() -> None:
    """Let the listener hear."""
    if (watch := _WATCH.get()) and watch.process == os.getpid():
        shares = list(map(_share, watch.stages.values())) or [1]
        watch.listener(sum(shares) / len(shares))


def _share(one: _Stage) -> float:
    while one.pieces and one.pieces[0][1][0] == _WHOLE:
        one.finished[0] += one.pieces.pop(0)[0]
    done = one.finished[0] + sum(size * cell[0] / _WHOLE for size, cell in one.pieces)
    return float(done / max(one.finished[0] + sum(size for size, _ in one.pieces), 1))
