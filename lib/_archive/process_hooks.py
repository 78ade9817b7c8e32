"""Where phasezip.open() touches the whole process: its exit, its heap and its signal handlers.

All of it is to keep the text of a file that is being written when the program is made to stop.
"""

from __future__ import annotations

import atexit
import gc
import io
import signal
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from types import FrameType

from .._base import files
from .._base.files import File


def at_exit(
    file: io.BufferedWriter, begin: Callable[[], bool], complete: Callable[[], None]
) -> Callable[[], None]:
    """Have a file completed when Python exits, and return the function that cancels that.

    begin() comes first, and tells whether to go on. Then all the text that is held above the file
    is flushed into it, and complete() comes last.
    """
    weak_file = weakref.ref(file)

    def hook(_raw: object) -> None:
        if begin():
            left_open = weak_file()
            if left_open is not None and left_open.raw is not None:  # detach() makes `raw` None.
                _flush_with_wrappers(left_open)
            complete()

    # The raw stream is passed only so that atexit keeps it alive. The garbage collector could
    # otherwise close it while `file` still has text for it.
    atexit.register(hook, file.raw)
    return partial(atexit.unregister, hook)


def _flush_with_wrappers(file: io.IOBase) -> None:
    """Flush every text file or buffer on top of `file`, outermost first, and then `file`.

    At exit, Python may close such a wrapper too late or never, and its text would be lost. A file
    does not know its wrappers, so the garbage collector searches every object for its holders.
    """
    for holder in gc.get_referrers(file):
        with suppress(Exception):  # The failure of one holder must not cost the whole archive.
            if isinstance(holder, (io.TextIOWrapper, io.BufferedWriter)):
                _flush_with_wrappers(holder)
    file.flush()


def stop_signals(file: File) -> list[int]:
    """Return the signals to hold back while writing to `file`.

    A write to a pipe can stall, and only a second signal would end it. A user presses Ctrl-C again,
    but SIGTERM and SIGHUP come just once, so for a pipe they are not held.
    """
    names = ["SIGINT", "SIGTERM", "SIGHUP"] if files.can_seek(file) else ["SIGINT"]
    return [getattr(signal, name) for name in names if hasattr(signal, name)]


@contextmanager
def signals_held(numbers: list[int]) -> Iterator[None]:
    """Put off a signal's handler until the end, as its exception would lose the text in hand.

    A second signal is handled at once, so that a write that is stuck can still be stopped.
    """
    handlers: dict[int, Callable[[int, FrameType | None], object]] = {}
    held: list[int] = []

    def hold(number: int, frame: FrameType | None) -> None:
        if held:
            handlers[number](number, frame)
        else:
            held.append(number)

    try:
        for number in numbers:
            if callable(handler := signal.getsignal(number)):
                handlers[number] = handler
                with suppress(ValueError):  # Only the main thread sets or runs a handler.
                    signal.signal(number, hold)
        yield
    finally:
        for number, handler in handlers.items():
            if signal.getsignal(number) is hold:
                signal.signal(number, handler)
        for number in held:
            handlers[number](number, None)
