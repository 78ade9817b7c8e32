"""The driver: it feeds a list of steps, has their tasks done, and keeps the results in order.

Each step has a queue of unfinished tasks. When the oldest is done, its result goes to the next
step. A full queue makes the caller wait, which is what bounds the memory.

Errors keep their place in that order: all that came before a fault goes through the remaining
steps, and comes out, before the error is raised.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator

from .._base import kernel, streams
from .._base.records import NamedTuple
from . import meter, workers
from .steps import Items, Step, Task

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar

    _Kind = TypeVar("_Kind")

_CHUNK = 1 << 20  # Longer input is pushed in parts, so that no step has to copy all of it.
_WORTH_A_WORKER = 1 << 12  # Bytes in a task. A smaller one takes less time than handing it over.
_WORTH_A_POOL = 1 << 17  # Bytes in a step's tasks so far. Below this, starting a pool does not pay.
# Bytes. The C kernel splits a task this large among any idle workers. A queue therefore needs one
# task fewer to keep them all busy, which saves the memory of a block.
_SHARED_TASK = 3 << 20

# The first three yield what comes out of the last step, and do nothing until they are iterated.
Driver = NamedTuple(
    "Driver",
    [
        ("push", Callable[[object], Items]),  # Takes an item, and waits only if a queue is full.
        ("drain", Callable[[], Items]),  # Waits for every task so far.
        ("finish", Callable[[], Items]),  # Ends the input, and waits for the rest.
        ("close", Callable[[bool], None]),  # Ends the workers. close(True) also waits for them.
    ],
)

# A task in a queue. `followers` are the plain items that its step has yielded since.
_Entry = NamedTuple("_Entry", [("future", workers.Future), ("followers", list[object])])


def run(
    steps: list[Step], chunks: Iterable[bytes], worker_count: int = 1, read_ahead: bool = False
) -> Generator[bytes, None, None]:
    """Yield the bytes that the steps make of some chunks.

    The next chunk may be long in coming, so all the work is finished before it is asked for. With
    `read_ahead` it is asked for at once. An idle source should then yield empty chunks, which let
    finished work out.
    """
    return results(bytes, steps, chunks, worker_count, read_ahead)


def results(
    kind: type[_Kind],
    steps: list[Step],
    chunks: Iterable[bytes],
    worker_count: int = 1,
    read_ahead: bool = False,
) -> Generator[_Kind, None, None]:
    """As run(), for steps whose results are of another kind. Other items are left out."""
    read_ahead = read_ahead or isinstance(chunks, (list, tuple))
    return outputs(kind, start(steps, worker_count), streams.as_bytes(chunks), read_ahead)


def outputs(
    kind: type[_Kind], driver: Driver, items: Items, read_ahead: bool
) -> Generator[_Kind, None, None]:
    """Push all the items, yield the results of one kind, and close the driver however it ends."""
    waits_for_workers = True
    try:
        for result in _push_all(driver, items, read_ahead):
            if isinstance(result, kind) and result:
                yield result
            del result  # It may be a whole block, and the next is about to be made.
    except KeyboardInterrupt:
        waits_for_workers = False  # A large block would keep the user waiting.
        raise
    finally:
        driver.close(waits_for_workers)


def _push_all(driver: Driver, items: Items, read_ahead: bool) -> Iterator[object]:
    try:
        for item in items:
            yield from driver.push(item)
            if not read_ahead:
                yield from driver.drain()
    except Exception:  # If the source has failed, what it gave before still comes out.
        yield from driver.drain()
        raise
    yield from driver.finish()


def start(steps: list[Step], worker_count: int, may_use_threads: bool = True) -> Driver:
    """Return a driver for some steps, which share `worker_count` workers.

    An item goes down the list by a ring of calls, in which `at` is a step's index: feed() gives it
    to a step, accept() queues that step's tasks, release() takes their results, and pass_on() calls
    feed() for the next step.
    """
    queues: list[deque[_Entry]] = [deque() for _ in steps]
    task_bytes = [0] * len(steps)
    pool = workers.on_demand(lambda: _new_pool(int(worker_count), may_use_threads))

    def feed(at: int, item: object) -> Items:
        """Give an item to step `at`, and yield whatever then comes out of the last step."""
        return [item] if at == len(steps) else accept(at, steps[at].feed(item))

    def accept(at: int, made: Items) -> Iterator[object]:
        """Start the tasks that step `at` yields, and pass on its other items in their turn."""
        for output in made:
            if isinstance(output, Task):
                keep = worker_count - 1 if output.size >= _SHARED_TASK else worker_count
                queues[at].append(_Entry(begin(at, output), []))
                del output  # Now its input is freed as soon as it is done.
                yield from release(at, keep)
            elif queues[at]:
                queues[at][-1].followers.append(output)
            else:
                yield from pass_on(at, [output])

    def begin(at: int, task: Task) -> workers.Future:
        task_bytes[at] += task.size
        is_large = task.size >= _WORTH_A_WORKER and task_bytes[at] >= _WORTH_A_POOL
        # While a progress line is shown, a worker also leaves this thread free to redraw it.
        if is_large and (worker_count > 1 or meter.is_watched()):
            future = pool.submit(task.work)
        else:
            future = workers.inline(task.work)
        meter.task_started(at, task.size)
        return future

    def release(at: int, keep: int) -> Iterator[object]:
        """Pass on the results that are done, and wait until at most `keep` tasks are left."""
        queue = queues[at]
        while queue and (len(queue) > keep or queue[0].future.wait(0)):
            while not queue[0].future.wait(meter.TICK):
                meter.tick()
            meter.task_finished(at)
            yield from pass_on(at, _results_of(queue.popleft()))

    def pass_on(at: int, items: Items) -> Iterator[object]:
        try:
            for item in items:
                yield from feed(at + 1, item)
        except Exception:
            for queue in queues[: at + 1]:  # What is in these comes after the fault.
                queue.clear()
            raise

    def release_all(keep: int) -> Iterator[object]:
        for at in range(len(steps)):
            yield from release(at, keep)

    def push(item: object) -> Iterator[object]:
        for part in streams.slices([item], _CHUNK) if isinstance(item, bytes) else [item]:
            yield from feed(0, part)
        yield from release_all(keep=worker_count)

    def finish() -> Iterator[object]:
        for at, step in enumerate(steps):
            yield from accept(at, step.finish())
            yield from release(at, keep=0)

    def errors_last(coming_out: Items) -> Iterator[object]:
        try:
            yield from coming_out
        except Exception:
            yield from errors_last(release_all(keep=0))  # This may find an earlier fault.
            raise

    return Driver(
        push=lambda item: errors_last(push(item)),
        drain=lambda: errors_last(release_all(keep=0)),
        finish=lambda: errors_last(finish()),
        close=pool.close,
    )


def _results_of(entry: _Entry) -> Iterator[object]:
    yield entry.future.result()
    yield from entry.followers


def _new_pool(worker_count: int, may_use_threads: bool) -> workers.Pool:
    """Return a pool of threads if the kernel is in use, and otherwise of processes."""
    if kernel.IN_USE and may_use_threads:
        from . import threads

        return threads.pool(worker_count)
    from . import processes

    return processes.pool(worker_count)
