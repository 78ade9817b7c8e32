"""Holds back Ctrl-C and SIGTERM while an exception would leave a program running.

Python raises a signal's exception between any two steps: for one, after a child has started but
before we have its number. Nothing could then end that child.
"""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def deferred() -> Iterator[list[int]]:
    """Yield a list in which signals collect. The first is acted on when the block ends."""
    caught: list[int] = []
    handlers = {}
    try:
        if threading.current_thread() is threading.main_thread():  # No other gets signals.
            for name in "SIGINT", "SIGTERM", "SIGHUP", "SIGXCPU":
                number = getattr(signal, name, None)
                if number and callable(signal.getsignal(number)):
                    handlers[number] = signal.signal(number, lambda got, _: caught.append(got))
        yield caught
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])
