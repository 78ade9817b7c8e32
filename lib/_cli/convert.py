"""Runs a transform from an input file to an output file, as every script does."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack

from .. import kernel
from .._base.streams import Stream, Transform
from . import command, output, progress, source

_CONTROL = r"[\x00-\x06\x0e-\x1a\x1c-\x1f]"  # All but the bell, layout characters and escape.
_NO_TERMINAL = "will not write binary data to a terminal; name an output file or redirect it"


def main(
    infile: str, outfile: str, transform: Transform, *, binary: bool, hint: bool = False
) -> int:
    """Return a script's exit status. `binary` output is never text; `hint` is as in progress."""

    def work() -> None:
        with source.opened(infile) as reading, output.opened(outfile, os.fstat(reading)) as writing:
            pump((infile, reading), (outfile, writing), transform, progress.meter(hint), binary)

    return command.run(lambda: command.attempt(source.label(infile), work))


def pump(
    origin: tuple[str, int],
    target: tuple[str, int] | None,
    transform: Transform,
    watch: progress.Watch | None,
    binary: bool | None,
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
            taken += len(chunk)
            yield chunk

    on_terminal = target is not None and os.isatty(target[1])
    if on_terminal and binary:
        raise ValueError(_NO_TERMINAL)
    with ExitStack() as stack:
        if watch and not on_terminal:
            stack.enter_context(watch(source.label(origin[0]), origin[1], lambda: taken))
        result = transform(counted())
        for chunk in _text_only(result) if on_terminal and binary is not None else result:
            given += len(chunk)
            if target is not None:
                output.write(target[1], chunk, target[0])
    return taken, given


def _text_only(stream: Stream) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder("utf-8")()
    for chunk in stream:
        try:
            is_text = not re.search(_CONTROL, decoder.decode(chunk))
        except UnicodeDecodeError:
            is_text = False
        if not is_text:
            raise ValueError(_NO_TERMINAL)
        yield chunk
