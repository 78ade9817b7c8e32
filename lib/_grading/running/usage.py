"""What process.py needs to know of a running program, on any system.

posix.py and windows.py each have a context manager, `started`, that yields a Running. When it
exits, every process of the program has been ended.
"""

from __future__ import annotations

from collections.abc import Callable
from subprocess import Popen

from ..._base.records import NamedTuple

# The totals for a program and the processes that it has started.
Usage = NamedTuple(
    "Usage",
    [
        ("seconds", float),  # Of processor time, so far.
        ("memory", int),  # Bytes in use now. Addresses that are only reserved do not count.
        ("is_ready", bool),  # Whether one of them has a core, or is in the queue for one.
    ],
)

Running = NamedTuple("Running", [("process", Popen[bytes]), ("usage", Callable[[], Usage])])
