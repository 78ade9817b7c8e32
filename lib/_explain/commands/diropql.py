"""The lessons of diropql.py, which has no --html."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterator

from ... import dpqlz
from ..._base.streams import Stream, Transform
from .. import diropql, page, trace


def show_lesson(
    args: argparse.Namespace, transform: Transform, read: Callable[[Stream], tuple[str, bool]]
) -> int:
    """Print the lesson that the options ask for, and return the exit status.

    `read` returns the text to work on, and True if that is a diropqlz file and not a program.
    """

    def explain(file: Stream) -> Iterator[str]:
        content, is_packed = read(file)
        if args.mode in ("pack", "encode"):
            yield from diropql.packing(content)
        if args.mode in ("unpack", "decode"):
            yield from diropql.unpacking(content, args.max_size)
        if args.mode in ("run", "decode", "write"):
            program = dpqlz.unpack(content, args.max_size) if is_packed else content
            yield from trace.lines(program, args.max_steps)

    # Writing and packing find any fault before the first row, so they need not be done twice.
    check = None if args.mode in ("write", "encode", "pack") else transform
    return page.main(args, explain, check)
