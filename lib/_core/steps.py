"""Steps: the form that each phase takes, so that no format has to wait for input.

A step is given one item at a time by feed(). It keeps whatever is incomplete, and yields the items
for the next step. In place of an item it may yield a Task, whose result will be the item. finish()
does the same when the input has ended. Bad data raises ValueError.

Between the phases, a file travels as an Opening, its body in chunks of bytes, and then a Closing.
One stream holds several files, one after another, when .ph3 files are joined or made by
--independent.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from .._base import header
from .._base.records import NamedTuple

Items = Iterable[object]

Step = NamedTuple("Step", [("feed", Callable[..., Items]), ("finish", Callable[[], Items])])

# work() may run in another thread or process, so it must have no side effects. `size` counts the
# bytes that it works on.
Task = NamedTuple("Task", [("work", Callable[[], object]), ("size", int)])

# If the file comes out of a .ph3 archive, `archive_offset` is where that starts in the input.
Opening = NamedTuple("Opening", [("block_size", int), ("archive_offset", "int | None")])
Closing = NamedTuple("Closing", [])


def nothing() -> Items:
    """Be the finish() of a step that keeps nothing."""
    return ()


def each(kind: type, handle: Callable[..., Items]) -> Step:
    """Return a step that replaces each item of one kind by handle(item), and passes on the rest."""

    def feed(item: object) -> Items:
        return handle(item) if isinstance(item, kind) else [item]

    return Step(feed, nothing)


def per_file(make_step: Callable[[Opening], Step]) -> Step:
    """Return a step that gives each file's body to a fresh step, and passes on the other items."""
    step: Step

    def feed(item: object) -> Iterator[object]:
        nonlocal step
        if isinstance(item, Opening):
            step = make_step(item)
            yield item
        elif isinstance(item, Closing):
            yield from step.finish()
            yield item
        else:
            yield from step.feed(item)

    return Step(feed, nothing)


def text_reader(block_size: int) -> Step:
    """Return the first step for a text, which has no header of its own."""
    is_begun = False

    def feed(chunk: bytes) -> Iterator[Opening | bytes]:
        nonlocal is_begun
        if not is_begun:
            is_begun = True
            header.check_block_size(block_size)
            yield Opening(block_size, None)
        yield chunk

    def finish() -> Iterator[object]:
        yield from feed(b"")  # An empty text needs an Opening too.
        yield Closing()

    return Step(feed, finish)


def file_reader(phase: int) -> Step:
    """Return the first step for a .ph1 or .ph2 file, which separates its header from its body."""
    head = b""

    def feed(chunk: bytes) -> Iterator[Opening | bytes]:
        nonlocal head
        if missing := header.SIZE - len(head):
            head, chunk = head + chunk[:missing], chunk[missing:]
            if len(head) < header.SIZE:
                return
            yield Opening(header.unpack(phase, head), None)
        yield chunk

    def finish() -> Iterator[Closing]:
        header.unpack(phase, head)  # It raises if the header never came whole.
        yield Closing()

    return Step(feed, finish)


def file_writer(phase: int) -> Step:
    """Return the last step for a .ph1 or .ph2 file, which turns its Opening into bytes."""
    return each(Opening, lambda opening: [header.pack(phase, opening.block_size)])


def error_offset(opening: Opening, offset: int) -> int:
    """Return the offset that a message should give for a place in a file.

    An offset in decoded data matches nothing in a .ph3, so this gives where the .ph3 starts.
    """
    return offset if opening.archive_offset is None else opening.archive_offset
