"""How a command ends: with one line at most, and the right status."""

from __future__ import annotations

import argparse
import errno
import gc
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache

from . import printable, signals


def name() -> str:
    """Return the name by which the command was called."""
    return os.path.basename(sys.argv[0])


def say(message: str) -> None:
    """Write one line to standard error."""
    note(f"{name()}: {message}")


def warner(subject: str) -> Callable[[str], None]:
    """Return warn(line), which says each line just once, even if the input is read twice."""
    return cache(lambda line: say(f"{subject}: {line}"))


def note(text: str) -> None:
    """Write one line to standard error, without the command's name."""
    with suppress(OSError):
        os.write(2, printable.line(text).encode() + b"\n")


def as_process(main: Callable[[], int]) -> int:
    """Return the status of `main`, with savings of time that suit only a process of our own."""
    # argparse would look for translations, of which Python has none, for 5% of a small file's time.
    vars(argparse)["_"] = lambda message: message
    _hide_from_collector()  # What the imports have made is no garbage.
    gc.enable()  # phz.py turns it off for its imports.
    status = main()
    # The collection at exit would add 10%. After a failure it is needed, to end any workers.
    if status == 0:
        _hide_from_collector()
    return status


def _hide_from_collector() -> None:
    """Spare the garbage collector a search through the objects that exist now."""
    if hasattr(gc, "freeze"):  # PyPy lacks it.
        gc.freeze()


def run(work: Callable[[], int]) -> int:
    """Return the exit status of `work`, unless a stop signal or a closed pipe ends the process."""
    with _standard_descriptors():
        return signals.run(work)


def attempt(subject: str, work: Callable[[], object], *, in_blocks: bool = False) -> int:
    """Return 0 if `work` succeeds, or 1 after a line that names `subject` or the file at fault.

    Work that has already told of its own failure returns False. Work `in_blocks` has --jobs.
    """
    try:
        return 1 if work() is False else 0
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = error.strerror or str(error)
        cause = cause[:1].lower() + cause[1:]
        if error.filename is not None:
            subject = os.fsdecode(error.filename)
        lacks_memory = error.errno == errno.ENOMEM
    except ValueError as error:
        cause, lacks_memory = str(error), False
    except MemoryError:
        cause, lacks_memory = "out of memory", True
    if lacks_memory and in_blocks:
        cause += "; try fewer --jobs, or a smaller --blocksize when compressing"
    say(f"{subject}: {cause}" if subject else cause)
    return 1


@contextmanager
def _standard_descriptors() -> Iterator[None]:
    """Keep the files that we open from taking the place of a closed standard descriptor.

    Each stand-in is open the wrong way round, so using it fails as before.
    """
    with ExitStack() as stack:
        for descriptor, mode in enumerate((os.O_WRONLY, os.O_RDONLY, os.O_RDONLY)):
            try:
                os.fstat(descriptor)
            except OSError:
                stack.callback(os.close, os.open(os.devnull, mode))
        yield
