"""How a command ends: with one line at most, the right status, and nothing left behind."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress

from . import printable

_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGXCPU")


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
    stops = [getattr(signal, one) for one in _STOP_SIGNALS if hasattr(signal, one)]

    def stop(number: int, _frame: object) -> None:
        for one in stops:
            signal.signal(one, lambda *_: None)
        raise KeyboardInterrupt(number)

    try:
        for one in stops:
            if signal.getsignal(one) != signal.SIG_IGN:
                signal.signal(one, stop)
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


def attempt(subject: str, work: Callable[[], object]) -> int:
    """Return 0 if `work` succeeds, or 1 after a line that names `subject` or the file at fault."""
    try:
        work()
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
    else:
        return 0
    say(f"{subject}: {cause}" if subject else cause)
    return 1
