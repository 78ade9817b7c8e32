#!/usr/bin/env python3
"""Phase 1: the Burrows-Wheeler transform, block by block.

examples:
  phase1.py --forward --blocksize 20 --infile t01.txt --outfile t01.ph1
  phase1.py --backward < t01.ph1
  echo 'annb$aa' | phase1.py --backward --explain

A .ph1 file is AB BA BE EF, the block size (u32, little-endian), and for each
block the last column of its sorted rotations, with 03 as the end marker.
"""

# The textbook version is lib/plain/phase1.py. This script runs the faster lib/ph1.py.

from __future__ import annotations

if __name__ == "__main__":
    from lib._cli import early  # noqa: F401 - for a quick start, and a quiet Ctrl-C.

import argparse
import sys

from lib import ph1
from lib._base import header, streams
from lib._base.streams import Stream
from lib._cli import command, convert, options, strict
from lib._core import machine


def _options() -> argparse.Namespace:
    parser = options.new_parser(__doc__)
    options.add_modes(
        parser,
        {"--forward --encode": "any file to .ph1", "--backward --decode": ".ph1 to the original"},
    )
    options.add_files(parser)
    options.add_block_size(parser)
    options.add_jobs(parser)
    parser.add_argument(
        "--strict", action="store_true", help="refuse text that is not ASCII or that holds 03"
    )
    options.add_explain(parser)
    options.add_html(parser)
    parser.add_argument(
        "--dc3", action="store_true", help="with --forward --explain, show the DC3 suffix sort"
    )
    args = options.parse(parser)
    options.only_with(args, "forward", "--dc3")
    if args.dc3 and not args.explain:
        options.usage_error("--dc3 goes with --explain")
    return args


def main() -> int:
    """Run the command and return its exit status."""
    args = _options()

    def forward(text: Stream) -> Stream:
        if args.strict:
            text = strict.text(text)
        jobs = args.jobs or machine.default_jobs(args.blocksize)
        return ph1.forward(text, args.blocksize, jobs, read_ahead=True)

    def backward(file: Stream) -> Stream:
        head, file = streams.peek(file, header.SIZE)
        jobs = args.jobs or machine.default_jobs(header.stated_block_size(head))
        text = ph1.backward(file, jobs, read_ahead=True)
        return strict.text(text, "decoded byte") if args.strict else text

    encoding = args.mode == "forward"
    transform = forward if encoding else backward
    if args.explain:
        from lib._explain.commands.phase1 import show_lesson

        return show_lesson(args, transform)
    return convert.main(args.infile, args.outfile, transform, binary=encoding, uses_workers=True)


if __name__ == "__main__":
    sys.exit(command.as_process(main))
