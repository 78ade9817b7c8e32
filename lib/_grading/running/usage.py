"""The records that process.py exchanges with posix.py and windows.py.

Each of those has a context manager, run_program(), that takes a Launch and yields a Running. When
it exits, every process of the program has been ended.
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
        ("seconds", float),  # The processor time so far.
        ("memory", int),  # Bytes in use now. Addresses that are only reserved do not count.
        ("is_runnable", bool),  # Whether any of them is running, or is waiting for a free core.
    ],
)

Running = NamedTuple("Running", [("process", Popen[bytes]), ("usage", Callable[[], Usage])])
