"""What every command needs: its messages, its exit status, and one line for each error."""

from __future__ import annotations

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
    """Call `main` and return its status, with savings that change the whole process.

    They are kept out of main() itself, which another program may call.
    """
    _hide_from_collector()  # What the imports have made is no garbage.
    gc.enable()  # early.py turns it off for the imports.
    status = main()
    # Python's last garbage collection would add 10% on a small file. After a failure it is still
    # needed, because it closes the unfinished generators, which end their workers.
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


def attempt(subject: str, work: Callable[[], object], *, uses_workers: bool = False) -> int:
    """Return 0 if `work` succeeds, or 1 after a line that names `subject` or the file at fault.

    `work` may also return False, if it has failed and has already said why. With `uses_workers`,
    the line for a lack of memory suggests fewer --jobs.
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
    finally:
        signals.raise_if_caught()
    if lacks_memory and uses_workers:
        cause += "; try fewer --jobs, or a smaller --blocksize when compressing"
    say(f"{subject}: {cause}" if subject else cause)
    return 1


@contextmanager
def _standard_descriptors() -> Iterator[None]:
    """Keep the files that we open from becoming descriptor 0, 1 or 2, if one of those is closed.

    The null device fills the gap. It is write-only as standard input and read-only as an output,
    so that using it still fails.
    """
    with ExitStack() as stack:
        for descriptor, mode in enumerate((os.O_WRONLY, os.O_RDONLY, os.O_RDONLY)):
            try:
                os.fstat(descriptor)
            except OSError:
                stack.callback(os.close, os.open(os.devnull, mode))
        yield
