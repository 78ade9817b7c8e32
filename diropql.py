#!/usr/bin/env python3
"""Run, write, pack and unpack programs in diropql, a seven-command language.

examples:
  printf 'Hello world!' | diropql.py --encode > hello.dpqlz
  diropql.py --run --infile hello.dpqlz

l and r move along 10,000 cells, i and d change one, o prints it, and p ... q
loops while it is not zero. A diropqlz file is DIROPQLZ and, in Base85, the
program after BWT, move-to-front, run lengths and Huffman coding.
"""

# The textbook version is lib/plain/diropql.py. This script runs the faster lib/dpql.py,
# lib/dpql_writer.py and lib/dpqlz.py.

from __future__ import annotations

if __name__ == "__main__":
    from lib._cli import early  # noqa: F401 - for a quick start, and a quiet Ctrl-C.

import argparse
import sys
from collections.abc import Callable, Iterator
from functools import partial

from lib import dpql, dpql_writer, dpqlz
from lib._base import header
from lib._base.streams import Stream
from lib._cli import command, convert, options, source
from lib._texts import pasted, program_text, text

_Warn = Callable[[str], None]

# diropqlz needs under 2.4 characters for a command. The rest is for line breaks and comments.
_TEXT_PER_COMMAND = 4


def _options() -> argparse.Namespace:
    parser = options.new_parser(__doc__)
    modes = {
        "--run": "run a program or a diropqlz file",
        "--write": "any bytes to a program that prints them",
        "--pack": "a program to diropqlz",
        "--unpack": "diropqlz to a program",
        "--encode": "write, then pack",
        "--decode": "unpack, then run",
    }
    options.add_modes(parser, modes)
    options.add_files(parser)
    parser.add_argument(
        "--max-steps",
        metavar="N",
        type=options.size(0),
        default=dpql.MAX_STEPS,
        help="stop loops after N steps; default: %(default)s",
    )
    parser.add_argument(
        "--max-size",
        metavar="N",
        type=options.size(0),
        default=dpqlz.MAX_SIZE,
        help="write, pack or unpack no more than N commands; default: 32M",
    )
    options.add_explain(parser)
    return options.parse(parser)


def _limited(args: argparse.Namespace, file: Stream) -> bytes:
    """Return the input, or raise ValueError as soon as it is too long for --max-size."""
    data = bytearray()

    def kept() -> Iterator[bytes]:
        for chunk in file:
            data.extend(chunk)
            yield chunk

    if args.mode in ("write", "encode"):
        for _ in kept():
            dpqlz.check_size(len(data), args.max_size)  # Every byte takes at least one command.
        return bytes(data)
    most = _TEXT_PER_COMMAND * max(args.max_size, dpqlz.MAX_SIZE)
    characters = commands = 0
    for piece in text.decode(kept()):
        characters += len(piece)
        if characters > most:
            raise ValueError(f"the text has over {most} characters; --max-size raises the limit")
        if args.mode == "pack":
            commands += len(dpql.commands(piece))
            dpqlz.check_size(commands, args.max_size)
    return bytes(data)


def _read(args: argparse.Namespace, warn: _Warn, file: Stream) -> tuple[str, bool]:
    """Return the program or diropqlz file to work on, and True if it is a diropqlz file."""
    data = _limited(args, file)
    if args.mode in ("write", "encode"):
        return dpql_writer.write(data, args.max_size), False
    # A program's comments may start like another format's magic, so ASCII is never refused.
    kind = header.identify(data)
    if kind and not data.isascii() and not data.startswith(b"DIROPQLZ"):
        raise ValueError(f"not diropql but {kind}")
    content = "".join(text.decode([data]))
    packed = args.mode in ("unpack", "decode") or dpqlz.is_packed(content)
    if not packed:
        pasted.refuse_damaged_magic(content)
        for line in program_text.warnings(content):
            warn(line)
    if args.mode == "pack" and packed:
        raise ValueError("already a diropqlz file, which --unpack or --run takes")
    return content, packed


def _convert(args: argparse.Namespace, warn: _Warn, file: Stream) -> Iterator[bytes]:
    content, packed = _read(args, warn, file)
    program = dpqlz.unpack(content, args.max_size) if packed else content
    if args.mode in ("run", "decode"):
        yield from dpql.run_stream(program, args.max_steps)
    elif args.mode in ("pack", "encode"):
        yield dpqlz.pack(program).encode()
    else:
        yield program.encode()


def main() -> int:
    """Run the command and return its exit status."""
    args = _options()
    warn = command.warner(source.label(args.infile))
    transform = partial(_convert, args, warn)
    if args.explain:
        from lib._explain.commands.diropql import show_lesson

        return show_lesson(args, transform, partial(_read, args, warn))
    return convert.main(args.infile, args.outfile, transform, binary=False)


if __name__ == "__main__":
    sys.exit(command.as_process(main))
