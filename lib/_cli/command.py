"""How a command ends: with one line at most, the right status, and nothing left behind."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from . import printable

_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGXCPU")
_HEARTBEAT = 0.25  # Seconds. The progress line is drawn on the same beat.


def name() -> str:
    """Return the name by which the command was called."""
    return os.path.basename(sys.argv[0])


def say(message: str) -> None:
    """Write one line to standard error."""
    note(f"{name()}: {message}")


def note(text: str) -> None:
    """Write one line to standard error, without the command's name."""
    with suppress(OSError):
        os.write(2, printable.line(text).encode() + b"\n")


def run(work: Callable[[], int]) -> int:
    """Return the exit status of `work`.

    A stop signal or a closed pipe unwinds it, so that its files and workers are cleared away.
    The process then dies quietly of that signal, which is what a shell looks for.
    """
    try:
        with _stoppable():
            return work()
    except KeyboardInterrupt as interrupt:
        number = int(interrupt.args[0] if interrupt.args else signal.SIGINT)
    except BrokenPipeError:
        number = getattr(signal, "SIGPIPE", signal.SIGTERM)
    import gc

    gc.collect()  # Closes the suspended generators, which end their workers.
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    return 128 + number


@contextmanager
def _stoppable() -> Iterator[None]:
    """Turn the first stop signal into KeyboardInterrupt, however ill-timed it is.

    Python runs a handler only between its own steps, so a signal that comes just before a blocking
    call would wait as long as that does. A heartbeat of SIGALRM breaks every such wait. It also
    tries again if the exception was raised in a finalizer, where Python can only drop it.
    """
    stops = [getattr(signal, one) for one in _STOP_SIGNALS if hasattr(signal, one)]
    stops = [one for one in stops if signal.getsignal(one) != signal.SIG_IGN]
    beats = [signal.SIGALRM] if hasattr(signal, "setitimer") else []

    def handle(numbers: list[signal.Signals], handler: Callable[[int, object], None]) -> None:
        for number in numbers:
            signal.signal(number, handler)

    def stop(number: int, _frame: object) -> None:
        handle(stops + beats, lambda *_: None)
        raise KeyboardInterrupt(number)

    def dropped(event: sys.UnraisableHookArgs) -> None:
        if isinstance(event.exc_value, KeyboardInterrupt):
            number = event.exc_value.args[0]
            handle(stops + beats, lambda *_: stop(number, None))
        elif not isinstance(event.exc_value, MemoryError):  # attempt() reports that.
            sys.__unraisablehook__(event)

    sys.unraisablehook = dropped
    handle(beats, lambda *_: None)
    handle(stops, stop)
    try:
        if beats:
            signal.setitimer(signal.ITIMER_REAL, _HEARTBEAT, _HEARTBEAT)
        yield
    finally:
        if beats:
            signal.setitimer(signal.ITIMER_REAL, 0)
    for one in stops:  # Nothing is left to clear away, and an exception would now be a traceback.
        signal.signal(one, signal.SIG_DFL)


def attempt(subject: str, work: Callable[[], object]) -> int:
    """Return 0 if `work` succeeds, or 1 after a line that names `subject` or the file at fault.

    Work that has already told of its own failure returns False.
    """
    try:
        return int(work() is False)
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = error.strerror or str(error)
        subject = subject if error.filename is None else os.fsdecode(error.filename)
        cause = cause[:1].lower() + cause[1:]
    except ValueError as error:
        cause = str(error)
    except MemoryError:
        cause = "out of memory"
    say(f"{subject}: {cause}" if subject else cause)
    return 1
