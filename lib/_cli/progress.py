"""The line that a terminal shows during long work."""

from __future__ import annotations

import os
import stat
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress

from .. import kernel
from .._core import meter
from . import command, printable, signals, terminal

_DELAY = 1.0  # Seconds of work before the line appears.
_PIPE_DELAY = 1.5  # A stage that knows its input's size gets the line first.
_REDRAW = 0.2
_HINT_AFTER = 2.0
_HINT = "running in pure Python; `make` or `pip install` builds the C kernel"

Watch = Callable[[str, int, Callable[[], int]], AbstractContextManager[None]]


def watcher(hint: bool = False) -> Watch:
    """Return watch(name, input descriptor, bytes read so far), a context that shows the line.

    With `hint`, a long pure-Python run says how to get the kernel, once for all inputs.
    """
    hints = [_HINT] if hint and not kernel.IN_USE else []

    @contextmanager
    def watch(name: str, descriptor: int, taken: Callable[[], int]) -> Iterator[None]:
        if not terminal.shows(2) or os.isatty(descriptor):
            yield
            return
        status, start = os.fstat(descriptor), time.monotonic()
        total = status.st_size if stat.S_ISREG(status.st_mode) else 0
        done, due = 0, _DELAY if total else _PIPE_DELAY

        def draw(share: float) -> None:
            nonlocal done, due
            if (seconds := time.monotonic() - start) >= due:
                done = max(done, int(taken() * share))
                due = seconds + _REDRAW
                if hints and seconds >= _HINT_AFTER and show(""):
                    command.say(hints.pop())
                show(describe(name, done, total, seconds, terminal.columns(2)))

        with line(delay=0) as show, meter.watched(draw):
            yield

    return watch


@contextmanager
def line(delay: float = _DELAY) -> Iterator[Callable[[str], bool]]:
    """Yield show(text), which rewrites the line if it is ours, and tells whether it is."""
    start, shown = time.monotonic(), ""
    ours = None if terminal.shows(2) else False  # None until the line is first needed.

    def show(text: str) -> bool:
        nonlocal ours, shown
        if ours is None and text and time.monotonic() - start >= delay:
            ours = _claim_terminal(stack)
        if ours and text != shown:
            erase = f"\r{' ' * len(shown)}\r" if terminal.is_dumb() else "\r\x1b[K"
            shown = text
            with suppress(OSError):
                os.write(2, (erase + text).encode())
        return bool(ours)

    with ExitStack() as stack:
        if ours is None:
            stack.enter_context(signals.unwinding())
        stack.callback(show, "")
        yield show


def describe(name: str, done: int, total: int, seconds: float, columns: int) -> str:
    """Return the line: percent, speed and time left, or the amount if the total is unknown."""
    speed = f"{done / seconds / 1e6:.1f} MB/s"
    if not total:
        figures = f"{done / 1e6:.1f} MB  {speed}"
    elif not done:
        figures = f"0%  {speed}  ?:?? left"
    else:
        share = min(done / total, 0.99)
        minutes, rest = divmod(round(seconds * (1 - share) / share), 60)
        figures = f"{share:.0%}  {speed}  {minutes}:{rest:02} left"
    room = max(columns - len(figures) - 3, 4)
    return f"{printable.clip(printable.line(name), room)}: {figures}"[: columns - 1]


def _claim_terminal(stack: ExitStack) -> bool:
    """Return whether this process gets the line: one stage of a foreground pipeline does."""
    try:
        import fcntl
    except ImportError:  # Windows shows no line.
        return False
    with suppress(OSError):
        if os.tcgetpgrp(2) != os.getpgrp():
            return False
    try:
        descriptor = os.open(os.ttyname(2), os.O_WRONLY | os.O_NOCTTY)
        stack.callback(os.close, descriptor)
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return not isinstance(error, BlockingIOError)
    return True
