"""Stop signals. A command dies quietly of them, which is what a shell looks for.

It dies at once, unless it has a temporary file, a forked worker or a progress line to clear away.
The signal is then turned into an exception first, so that the clean-up code runs.
"""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar

from .._base import kernel

_STOPS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGXCPU")
    if hasattr(signal, name)
]
_SIGPIPE = 13  # Windows lacks the signal, and gets just the status.
_RETRY = 0.01  # Seconds.
# The signal that is unwinding the command, if any. Only the main thread runs handlers, and in a
# context variable only that thread sees it.
_CAUGHT = ContextVar("caught", default=0)


def run(work: Callable[[], int]) -> int:
    """Return what `work` returns, or die of the stop signal or the closed pipe that ends it."""
    with _handled(signal.SIG_DFL):
        try:
            return work()
        except KeyboardInterrupt as interrupt:
            return _die(interrupt, interrupt.args[0] if interrupt.args else signal.SIGINT)
        except BrokenPipeError as error:
            return _die(error, _SIGPIPE)


@contextmanager
def unwinding() -> Iterator[None]:
    """Turn a stop signal into KeyboardInterrupt, unless an outer call does so already.

    Python runs a handler only between its own steps, so a wait in here should have a time limit.
    """
    hook = sys.unraisablehook

    def interrupt(number: int, _frame: object) -> None:
        if not _CAUGHT.get():  # A second signal must not stop the clearing.
            _CAUGHT.set(number)
            raise KeyboardInterrupt(number)

    def send_again(event: sys.UnraisableHookArgs) -> None:
        """Python drops an exception that is raised in a finalizer, so the signal is sent anew."""
        if isinstance(event.exc_value, KeyboardInterrupt):
            from threading import Timer

            Timer(_RETRY, os.kill, [os.getpid(), *event.exc_value.args]).start()
            _CAUGHT.set(0)
        else:
            hook(event)

    with ExitStack() as stack:  # Its callbacks run last first.
        is_outermost = signal.SIG_DFL in map(signal.getsignal, _STOPS)
        if is_outermost:
            stack.callback(_CAUGHT.set, 0)
        stack.callback(raise_if_caught)
        if is_outermost and stack.enter_context(_handled(interrupt)):
            stack.callback(setattr, sys, "unraisablehook", hook)
            sys.unraisablehook = send_again
        yield


def raise_if_caught() -> None:
    """Raise a stop signal's KeyboardInterrupt again, if there has been one.

    The error of a clean-up may have replaced it, and then been reported or suppressed.
    """
    if number := _CAUGHT.get():
        raise KeyboardInterrupt(number)


@contextmanager
def deferred() -> Iterator[list[int]]:
    """Yield a list in which stop signals collect. The first is acted on when the block ends.

    Python raises a signal's exception between any two steps: for one, after a child has started but
    before we have its number. Nothing could then end that child.
    """
    caught: list[int] = []
    try:
        with _handled(lambda number, _frame: caught.append(number)):
            yield caught
    finally:
        if caught:
            signal.raise_signal(caught[0])


@contextmanager
def _handled(handler: signal._HANDLER) -> Iterator[bool]:
    """Handle the stop signals that are not ignored. Off the main thread, just yield False."""
    before = {}
    try:
        with suppress(ValueError):
            for number in _STOPS:
                if signal.getsignal(number) not in (signal.SIG_IGN, None):
                    before[number] = signal.signal(number, handler)
        yield bool(before)
    finally:
        for number, old in before.items():
            signal.signal(number, old)


def _die(error: BaseException, number: int) -> int:
    """Die of a signal. Off the main thread that is not ours to do, so return a shell's status."""
    if not kernel.IN_USE:  # Threads die with us, but forks are ended by closing their generators.
        import traceback

        earlier: BaseException | None = error
        while earlier:
            traceback.clear_frames(earlier.__traceback__)
            earlier = earlier.__context__
    with suppress(ValueError):
        if number != _SIGPIPE or hasattr(signal, "SIGPIPE"):
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
    return 128 + number
