"""Runs a transform from an input file to an output file, as every script does."""

from __future__ import annotations

import codecs
import errno
import os
import re
from collections import namedtuple
from collections.abc import Iterator
from contextlib import ExitStack

from .. import kernel
from .._base import meter
from .._base.streams import Stream, Transform
from . import command, output, progress, signals, source, terminal

_CONTROL = r"[\x00-\x06\x0e-\x1a\x1c-\x1f]"  # All but the bell, layout characters and escape.
_NO_TERMINAL = "will not write binary data to a terminal"

# What to type when a terminal is refused, and to get the output before a fault, if it is of use.
Cures = namedtuple("Cures", "terminal salvage")


def main(
    infile: str,
    outfile: str,
    transform: Transform,
    *,
    binary: bool,
    in_blocks: bool = False,
    salvage: bool = False,
) -> int:
    """Return a script's exit status.

    `binary` output is never text. Work `in_blocks` has --jobs, and gains from the kernel. With
    `salvage`, what comes before a fault is worth having.
    """

    def work() -> None:
        with (
            source.opened(infile) as reading,
            output.opened(outfile, (infile, os.fstat(reading))) as writing,
        ):
            files = "--infile FILE " * os.isatty(reading) + "--outfile FILE"
            cures = Cures(f"add {files}, or redirect it", "leave out --outfile" * salvage)
            pump(
                (infile, reading),
                (outfile, writing),
                transform,
                progress.watcher(in_blocks),
                binary,
                cures,
            )

    return command.run(lambda: command.attempt(source.label(infile), work, in_blocks=in_blocks))


def pump(
    origin: tuple[str, int],
    target: tuple[str, int] | None,
    transform: Transform,
    watch: progress.Watch | None,
    binary: bool | None,
    cures: Cures,
) -> tuple[int, int]:
    """Return how many bytes went in and came out. Each end is a path and its descriptor.

    With no target the result is only counted. A terminal gets no `binary` output, and other output
    only while it is text; None lets anything through.
    """
    kernel.steady_heap()
    taken = given = 0

    def counted() -> Iterator[bytes]:
        nonlocal taken
        for chunk in source.chunks(origin[1]):
            meter.tick()
            taken += len(chunk)
            yield chunk

    on_terminal = target is not None and terminal.shows(target[1])
    refusal = OSError(
        errno.EPERM, f"{_NO_TERMINAL}; {cures.terminal}", output.label(target[0]) if target else ""
    )
    if on_terminal and binary:
        raise refusal
    with ExitStack() as stack:
        if not kernel.IN_USE:  # Its workers are processes, which would outlast this one.
            stack.enter_context(signals.unwinding())
        if watch and not on_terminal:
            stack.enter_context(watch(source.label(origin[0]), origin[1], lambda: taken))
        result = transform(counted())
        try:
            for chunk in (
                _text_only(result, refusal) if on_terminal and binary is not None else result
            ):
                given += len(chunk)
                if target is not None and chunk:
                    output.write(target[1], chunk, target[0])
                del chunk  # It may be a whole block.
                meter.tick()
        except ValueError as error:
            if cures.salvage and given and (target is None or output.is_temporary(*target)):
                raise ValueError(
                    f"{error}; {cures.salvage} to salvage the first {given} bytes"
                ) from None
            raise
    return taken, given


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
