"""The line that a terminal shows during long work."""

from __future__ import annotations

import os
import signal
import stat
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from .. import kernel
from . import command, printable

_DELAY = 1.0  # Seconds of work before the line appears.
_PIPE_DELAY = 1.5  # A stage that knows its input's size gets the line first.
_HINT_AFTER = 2.0
_HINT = "running in pure Python; `make` or `pip install` builds the C kernel"
_ERASE = "\r\x1b[K"

Watch = Callable[[str, int, Callable[[], int]], "ExitStack"]


def meter(hint: bool = False) -> Watch:
    """Return watch(name, input descriptor, bytes read so far), a context that shows the line.

    With `hint`, a long pure-Python run says how to get the kernel, once for all inputs.
    """
    hint = hint and not kernel.IN_USE

    def watch(name: str, descriptor: int, done: Callable[[], int]) -> ExitStack:
        stack = ExitStack()
        if not os.isatty(2) or os.isatty(descriptor) or not hasattr(signal, "setitimer"):
            return stack
        status, start = os.fstat(descriptor), time.monotonic()
        total = status.st_size if stat.S_ISREG(status.st_mode) else 0
        ours: bool | None = None
        ahead: int | None = None  # What the first beat finds read is mostly waiting for its turn.

        # It runs on the heartbeat of command.run(): a thread would make it unsafe to fork workers.
        def tick(_number: int, _frame: object) -> None:
            nonlocal ahead, hint, ours
            ahead = done() if ahead is None else ahead
            seconds = time.monotonic() - start
            if ours is None and seconds >= (_DELAY if total else _PIPE_DELAY):
                ours = _claim_terminal(stack)
            if ours and hint and seconds >= _HINT_AFTER:
                hint = False
                _draw("")
                command.say(_HINT)
            if ours:
                with suppress(OSError):
                    columns = os.get_terminal_size(2).columns or 80
                    _draw(describe(name, done() - ahead, total, seconds, columns))

        def finish(before: signal._HANDLER) -> None:
            signal.signal(signal.SIGALRM, before)
            if ours:
                _draw("")

        stack.callback(finish, signal.signal(signal.SIGALRM, tick))
        return stack

    return watch


@contextmanager
def line(delay: float = _DELAY) -> Iterator[Callable[[str], None]]:
    """Yield show(text), which rewrites the line once `delay` seconds have passed; "" erases it."""
    start, shown = time.monotonic(), ""
    ours = None if os.isatty(2) else False

    def show(text: str) -> None:
        nonlocal ours, shown
        if ours is None and time.monotonic() - start >= delay:
            ours = _claim_terminal(stack)
        if ours and text != shown:
            _draw(shown := text)

    with ExitStack() as stack:
        try:
            yield show
        finally:
            show("")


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
    import fcntl

    with suppress(OSError):
        if os.tcgetpgrp(2) != os.getpgrp():
            return False
    try:
        terminal = os.open(os.ttyname(2), os.O_WRONLY | os.O_NOCTTY)
        stack.callback(os.close, terminal)
        fcntl.flock(terminal, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return not isinstance(error, BlockingIOError)
    return True


def _draw(text: str) -> None:
    with suppress(OSError):
        os.write(2, (_ERASE + text).encode())
