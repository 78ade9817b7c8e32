"""The line that a terminal shows during long work.

It gives the percentage done, the speed and the time left. The percentage counts the finished work,
plus an estimate for the current block. The size of a pipe's input is unknown, so there the line
gives only the amount and the speed. In a pipeline, only one command shows a line.
"""

from __future__ import annotations

import os
import stat
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress

from .._base import header, kernel
from .._core import meter
from . import command, printable, signals, terminal

_DELAY = 1.0  # Seconds of work before the line appears.
_PIPE_DELAY = 1.5  # A stage that knows its input's size gets the line first.
_REDRAW = 0.2
_HINT_AFTER = 2.0
_CURE = "`make` or `pip install` builds the C kernel"
_HINT = f"running in pure Python; {_CURE}"
_SLOW_HINT = f"the adaptive coder is very slow in pure Python; {_CURE}"

# Takes the input's name and descriptor, and functions that give how many of its bytes have been
# read so far, and the first of those.
Watch = Callable[[str, int, Callable[[], int], Callable[[], bytes]], AbstractContextManager[None]]


def watcher(hint: bool = False, coder: str | None = "huffman") -> Watch:
    """Return watch(), a context that shows the line.

    With `hint`, a long pure-Python run says how to get the kernel, once for all inputs. In pure
    Python the adaptive coder takes minutes over one task, so any figure would mislead: it gets the
    hint at once, and no line. `coder` is None when restoring, as the archive then tells.
    """
    owes_hint = hint and not kernel.IN_USE
    if owes_hint and coder == "adaptive" and terminal.shows(2):
        command.say(_SLOW_HINT)
        owes_hint = False

    @contextmanager
    def watch(
        name: str, descriptor: int, taken: Callable[[], int], start: Callable[[], bytes]
    ) -> Iterator[None]:
        if not terminal.shows(2) or os.isatty(descriptor):
            yield
            return
        status, start_time = os.fstat(descriptor), time.monotonic()
        total = status.st_size if stat.S_ISREG(status.st_mode) else 0
        done, due = 0, _DELAY if total else _PIPE_DELAY

        def give_hint(text: str) -> None:
            nonlocal owes_hint
            show("")
            command.say(text)
            owes_hint = False

        def draw(share: float) -> None:
            nonlocal done, due
            if not kernel.IN_USE and (coder or _coder_of(start())) == "adaptive":
                if owes_hint:
                    give_hint(_SLOW_HINT)
                return
            seconds = time.monotonic() - start_time
            if seconds < due:
                return
            done = max(done, int(taken() * share))
            due = seconds + _REDRAW
            text = describe(name, done, total, seconds, terminal.columns(2))
            if show(text) and owes_hint and seconds >= _HINT_AFTER:
                give_hint(_HINT)
                show(text)

        with line(delay=0) as show, meter.watched(draw):
            yield

    return watch


def _coder_of(start: bytes) -> str:
    """Return the coder that has made an archive, going by its first frame."""
    from .._phase3 import container, frame

    first_method = start[container.HEADER_SIZE : container.HEADER_SIZE + 1]
    is_adaptive = header.phase_of(start) == 3 and first_method == bytes([frame.ADAPTIVE])
    return "adaptive" if is_adaptive else "huffman"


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
    rate = done / seconds
    speed = f"{rate / 1e3:.0f} kB/s" if 1e3 <= rate < 1e5 else f"{rate / 1e6:.1f} MB/s"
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
