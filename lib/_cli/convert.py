"""Runs a transform from an input file to an output file, as every script does."""

from __future__ import annotations

import codecs
import errno
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack

from .._base import kernel
from .._base.records import NamedTuple
from .._base.streams import Stream, Transform
from .._core import meter
from . import command, output, progress, signals, source, terminal

_START_SIZE = 16  # Bytes of the input, from which the progress line can tell an archive's coder.
_CONTROL = r"[\x00-\x06\x0e-\x1a\x1c-\x1f]"  # All but the bell, layout characters and escape.

# An input or output that is open. "-" is the path of a standard stream.
OpenFile = NamedTuple("OpenFile", [("path", str), ("descriptor", int)])

ByteCounts = NamedTuple("ByteCounts", [("read", int), ("written", int)])


def main(
    infile: str,
    outfile: str,
    transform: Transform,
    *,
    binary: bool,
    uses_workers: bool = False,
    salvage: bool = False,
    watch: progress.Watch | None = None,
) -> int:
    """Return a script's exit status.

    binary: the output is never text, so a terminal is refused.
    uses_workers: the command has --jobs, so a message may suggest fewer, or the C kernel.
    salvage: the output before a fault is worth having.
    watch: a progress line in place of the usual one.
    """

    def work() -> None:
        with (
            source.opened(infile) as reading,
            output.opened(outfile, (infile, os.fstat(reading))) as writing,
        ):
            origin, target = OpenFile(infile, reading), OpenFile(outfile, writing)
            flags = "--infile FILE --outfile FILE" if os.isatty(reading) else "--outfile FILE"
            guarded = text_only_on_terminal(
                transform, target, binary, f"add {flags}, or redirect it"
            )
            advice = "leave out --outfile" if salvage else None
            copy(origin, target, guarded, watch or progress.watcher(uses_workers), advice)

    return command.run(
        lambda: command.attempt(source.label(infile), work, uses_workers=uses_workers)
    )


def copy(
    origin: OpenFile,
    target: OpenFile | None,
    transform: Transform,
    watch: progress.Watch | None,
    salvage_advice: str | None,
) -> ByteCounts:
    """Write what a transform makes of the origin. With no target, that is only counted.

    If a fault throws output away, `salvage_advice` tells the user how to get it.
    """
    kernel.steady_heap()  # It saves memory when the C kernel is in use.
    read = written = 0
    start = b""

    def counted() -> Iterator[bytes]:
        nonlocal read, start
        for chunk in source.chunks(origin.descriptor):
            start = start or chunk[:_START_SIZE]
            meter.tick()  # It lets the progress line redraw.
            signals.raise_if_caught()  # Here and below, in case a clean-up has swallowed one.
            read += len(chunk)
            yield chunk

    with ExitStack() as stack:
        if not kernel.IN_USE:  # The workers are then processes, which would outlast this one.
            stack.enter_context(signals.unwinding())
        if watch and not (target and terminal.shows(target.descriptor)):
            name = source.label(origin.path)
            stack.enter_context(watch(name, origin.descriptor, lambda: read, lambda: start))
        try:
            for chunk in transform(counted()):
                signals.raise_if_caught()
                written += len(chunk)
                if target:
                    output.write(target.descriptor, chunk, target.path)
                del chunk  # It may be a whole block.
                meter.tick()
        except ValueError as error:
            if hasattr(error, "max_size"):
                raise ValueError("the original is longer than --max-size") from None
            if salvage_advice and written and (target is None or output.is_temporary(*target)):
                advice = f"{salvage_advice} to salvage the first {written} bytes"
                raise ValueError(f"{error}; {advice}") from None
            raise
    return ByteCounts(read, written)


def text_only_on_terminal(
    transform: Transform, target: OpenFile, binary: bool, advice: str
) -> Transform:
    """Return a transform that gives a terminal only text. If it is `binary`, refuse at once."""
    if not terminal.shows(target.descriptor):
        return transform
    cause = f"will not write binary data to a terminal; {advice}"
    refusal = OSError(errno.EPERM, cause, output.label(target.path))
    if binary:
        raise refusal
    return lambda file: _text_only(transform(file), refusal)


def _text_only(stream: Stream, refusal: OSError) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder("utf-8")()
    for chunk in stream:
        try:
            is_text = not re.search(_CONTROL, decoder.decode(chunk))
        except UnicodeDecodeError:
            is_text = False
        if not is_text:
            raise refusal
        yield chunk
