"""Where phasezip.open() touches the whole process: its exit, its heap and its signal handlers.

All of it is to keep the text of a file that is being written when the program is made to stop.

At exit, an archive that is still open is completed, even if a daemon thread holds the file:

- Any io.TextIOWrapper or io.BufferedWriter on top of the file may still hold text, so it is flushed
  first. Finding these wrappers takes one search of all the program's objects, which adds about
  0.15 s for each million objects. There is no search if every file has been closed.
- The search misses a wrapper that gc.freeze() has hidden. It also misses one that an atexit
  function makes after the search, on top of a subclass that overrides writable(), because we learn
  of new wrappers through their call to our writable().
- An atexit function that runs after ours may write more, and must then flush or close the file.
  Each flush appends another .ph3 file. If Ctrl-C arrives during such a flush, the text being
  flushed is kept, but any later write raises OSError.

During a write, the handler for Ctrl-C is put off until the current block is done, so that all
earlier writes are kept. If the file can seek, so are the program's handlers for SIGTERM and SIGHUP.
A handler runs even if the write fails, and an exception that it raises replaces the write's error.
A second signal is handled at once, and leaves the archive truncated.
"""

from __future__ import annotations

import atexit
import gc
import io
import signal
import weakref
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from types import FrameType

from .._base import files
from .._base.files import File

_WRAPPERS = (io.TextIOWrapper, io.BufferedWriter)

# The wrappers on top of a file, outermost first, and then the file, so that the list is empty only
# before a search. The file has it as an attribute, by which another file's search can fill it.
_Layers = list["weakref.ref[io.IOBase]"]
_LAYERS = "_phasezip_layers"


def at_exit(
    file: io.BufferedWriter, begin: Callable[[], bool], complete: Callable[[], None]
) -> Callable[[], None]:
    """Have a file completed when Python exits, and return the function that cancels that.

    begin() comes first, and tells whether to go on. Then all the text that is held above the file
    is flushed into it, and complete() comes last.
    """
    weak_file = weakref.ref(file)
    layers: _Layers = []  # Empty until a search fills it.
    setattr(file, _LAYERS, layers)
    is_writable = file.raw.writable

    def writable() -> bool:
        """A new wrapper asks this as it is made, so an earlier search is then out of date."""
        layers.clear()
        return is_writable()

    def hook(_raw: object) -> None:
        if begin():
            left_open = weak_file()
            if left_open is not None and left_open.raw is not None:  # detach() makes `raw` None.
                if not layers:
                    _find_layers(left_open)
                _flush_wrappers(layers)
                left_open.flush()
            complete()

    vars(file.raw)["writable"] = writable
    # The raw stream is passed only so that atexit keeps it alive. The garbage collector could
    # otherwise close it while `file` still has text for it.
    atexit.register(hook, file.raw)
    return partial(atexit.unregister, hook)


def _find_layers(file: io.BufferedWriter) -> None:
    """Fill in the layers of `file`, and of every other file that at_exit() has been given.

    A file does not know its wrappers, so this looks at every object. That is too slow to repeat for
    each file.
    """
    found = [one for one in gc.get_objects() if issubclass(type(one), _WRAPPERS)]
    holders = defaultdict(list)
    for wrapper in found:
        for held in gc.get_referents(wrapper):
            holders[id(held)].append(wrapper)

    def layers_of(under: io.IOBase, seen: set[int]) -> _Layers:
        seen.add(id(under))  # Wrappers may refer to each other in a ring.
        layers: _Layers = []
        for holder in holders[id(under)]:
            if id(holder) not in seen:
                layers += layers_of(holder, seen)
        return [*layers, weakref.ref(under)]

    for one in file, *found:  # gc.freeze() may have hidden `file`.
        if type(one) is io.BufferedWriter and hasattr(one, _LAYERS):
            getattr(one, _LAYERS)[:] = layers_of(one, set())


def _flush_wrappers(layers: _Layers) -> None:
    """Flush the layers above a file. Python may close them too late or never, and lose text."""
    for layer in layers[:-1]:
        with suppress(Exception):  # The failure of one wrapper must not cost the whole archive.
            if (wrapper := layer()) is not None:
                wrapper.flush()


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
