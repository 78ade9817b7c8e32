"""An ordered parallel map: threads with the kernel, which releases the GIL, and forks without."""

from __future__ import annotations

from collections import deque, namedtuple
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache, partial

from .. import kernel
from . import meter
from .streams import FLUSH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_WORTH_A_WORKER = 1 << 12  # Bytes in an item. Fewer are done sooner than a worker starts.
_WORTH_WORKERS = 1 << 17  # Bytes in all of a map's items so far. The first worker needs imports.
_SHARED = 3 << 20  # Bytes. Workers can share so large an item, so none need wait in reserve.
TICK = 0.1  # Seconds. No wait is longer, so that the progress line moves and no signal is missed.

# ready(seconds) waits that long at most, and result() returns or raises what the work did.
Task = namedtuple("Task", "ready result")

# Workers that any number of maps share. start(work, size, bytes so far) gives a Task.
Crew = namedtuple("Crew", "jobs start")


@contextmanager
def crew(jobs: int | Crew, forking: bool = not kernel.IN_USE) -> Iterator[Crew]:
    """Yield a crew of `jobs` workers, and end them afterwards. Another's crew is just borrowed."""
    if isinstance(jobs, Crew):
        yield jobs
        return

    @cache
    def workers() -> Callable[[Callable[[], Any]], Task]:
        if forking:
            from .forks import pool
        else:
            from .threads import pool
        return stack.enter_context(pool(jobs))

    def start(work: Callable[[], Any], size: int, so_far: int) -> Task:
        is_worth_it = size >= _WORTH_A_WORKER and so_far >= _WORTH_WORKERS
        return workers()(work) if jobs > 1 and is_worth_it else here(work)

    with ExitStack() as stack:
        yield Crew(jobs, start)


def is_one(jobs: int | Crew) -> bool:
    """Return whether the caller does all the work."""
    return bool((jobs.jobs if isinstance(jobs, Crew) else jobs) == 1)


def here(work: Callable[[], Any]) -> Task:
    """Return a task that the caller does itself, when its turn comes."""
    return Task(lambda _seconds: True, work)


def ordered_map(
    function: Callable[[Any], Any],
    items: Iterable[Any],
    jobs: int | Crew,
    size: Callable[[Any], int],
) -> Iterator[Any]:
    """Yield function(item) for each item, in order, and pass on the pauses between them.

    Results and errors come in the same order as from map(). `size` gives an item's bytes.
    """
    tasks: deque[Task] = deque()
    track = meter.stage(function.__qualname__)

    def results(keep: int) -> Iterator[Any]:
        while tasks and (len(tasks) > keep or tasks[0].ready(0)):
            while not tasks[0].ready(TICK):
                meter.tick()
            yield tasks.popleft().result()

    with crew(jobs) as workers:
        source, so_far = iter(items), 0
        while True:
            try:
                item = next(source, None)
            except Exception:
                yield from results(keep=0)
                raise
            if item is None:
                break
            if item:
                so_far += (length := size(item))
                tasks.append(workers.start(track(partial(function, item), length), length, so_far))
                del item  # Only its task holds it now.
                yield from results(keep=workers.jobs - (length >= _SHARED))
            else:
                yield from results(keep=0 if item is FLUSH else workers.jobs)
                yield item
        yield from results(keep=0)
