"""What process.py says of a program to start, and needs to know while it runs, on any system.

posix.py and windows.py each have a context manager, `started`, that takes a Launch and yields a
Running. When it exits, every process of the program has been ended.
"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from subprocess import Popen
from typing import IO, Optional

from ..._base.records import NamedTuple
from .accounts import Account

Launch = NamedTuple(
    "Launch",
    [
        ("command", "list[str] | str"),  # A string is a line for the shell.
        ("folder", Path),
        ("environment", dict[str, str]),
        ("stdout", IO[bytes]),
        ("stderr", IO[bytes]),
        ("size", int),  # The most bytes that it may write to one file.
        ("account", Optional[Account]),
    ],
)

# The totals for a program and the processes that it has started.
Usage = NamedTuple(
    "Usage",
    [
        ("seconds", float),  # Of processor time, so far.
        ("memory", int),  # Bytes in use now. Addresses that are only reserved do not count.
        ("is_ready", bool),  # Whether one is known to have a core, or to be in the queue for one.
    ],
)

Running = NamedTuple("Running", [("process", Popen[bytes]), ("usage", Callable[[], Usage])])
