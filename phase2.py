#!/usr/bin/env python3
"""Phase 2: move-to-front coding, then run lengths.

examples:
  phase2.py --encode --infile t01.ph1 --outfile t01.ph2
  phase2.py --decode < t01.ph2 > t01.ph1
  echo 1 a 2 b 2 0 3 | phase2.py --decode --explain

A .ph2 file is DA AA AA AD, the .ph1 file's block size, and a code for each
byte: its place in the list, plus 128. A new byte follows its code as it is.
Three or more 1s in a row become 0 and their count.

The .ph1 and .ph2 files are the handout's latin-1 strings: each character is
stored as one byte. They are not UTF-8.
"""

# The textbook version is lib/plain/phase2.py. This script runs the faster lib/ph2.py.

from __future__ import annotations

if __name__ == "__main__":
    from lib._cli import early  # noqa: F401 - for a quick start, and a quiet Ctrl-C.

import argparse
import sys

from lib import ph2
from lib._base.streams import Stream
from lib._cli import command, convert, options, strict
from lib._core import machine

# The assignment asks for these six functions in phase2.py, so other programs and tests import them
# from here. The command never calls them: main() runs lib/ph2.py, which gives the same bytes.
from lib.plain.phase2 import (
    from_ascii,
    into_ascii,
    mtf_decode,
    mtf_encode,
    run_length_decode,
    run_length_encode,
)

__all__ = [
    "from_ascii",
    "into_ascii",
    "main",
    "mtf_decode",
    "mtf_encode",
    "run_length_decode",
    "run_length_encode",
]


def _options() -> argparse.Namespace:
    parser = options.new_parser(__doc__)
    options.add_modes(parser, {"--encode": ".ph1 to .ph2", "--decode": ".ph2 to .ph1"})
    options.add_files(parser)
    options.add_jobs(parser)
    parser.add_argument(
        "--strict", action="store_true", help="refuse bytes that are not ASCII and codes over 127"
    )
    options.add_explain(parser)
    options.add_html(parser)
    return options.parse(parser)


def main() -> int:
    """Run the command and return its exit status."""
    args = _options()
    jobs = args.jobs or machine.default_jobs(block_size=0)  # This phase holds no block.

    def encode(ph1: Stream) -> Stream:
        if args.strict:
            ph1 = strict.ph1(ph1)
        return ph2.encode(ph1, jobs, read_ahead=True)

    def decode(file: Stream) -> Stream:
        ph1 = ph2.decode(file, jobs, read_ahead=True)
        return strict.ph1(ph1, "decoded byte") if args.strict else ph1

    transform = encode if args.mode == "encode" else decode
    if args.explain:
        from lib._explain.commands.phase2 import show_lesson

        return show_lesson(args, transform)
    return convert.main(args.infile, args.outfile, transform, binary=True, uses_workers=True)


if __name__ == "__main__":
    sys.exit(command.as_process(main))
