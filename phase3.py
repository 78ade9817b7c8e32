#!/usr/bin/env python3
"""Phase 3: Huffman or adaptive coding, in checksummed frames.

examples:
  phase3.py --encode --infile t01.ph2 --outfile t01.ph3
  phase3.py --encode --coder adaptive < t20.ph2 > t20.ph3
  phase3.py --decode < t01.ph3 | phase2.py --decode | phase1.py --backward

A .ph3 file is C0 FF EE 03, the block size, a version byte, frames that each
hold up to 1 MiB of the .ph2 file, and an end record.
"""

# The textbook version is lib/plain/phase3.py, with lib/plain/huffman.py. This script runs the
# faster lib/ph3.py.

from __future__ import annotations

if __name__ == "__main__":
    from lib._cli import early  # noqa: F401 - for a quick start, and a quiet Ctrl-C.

import argparse
import sys
from functools import partial

from lib import ph3
from lib._cli import command, convert, options, progress
from lib._core import machine


def _options() -> argparse.Namespace:
    parser = options.new_parser(__doc__)
    options.add_modes(parser, {"--encode": ".ph2 to .ph3", "--decode": ".ph3 to .ph2"})
    options.add_files(parser)
    options.add_jobs(parser)
    options.add_coder(parser)
    options.add_explain(parser)
    options.add_html(parser)
    args = options.parse(parser)
    options.only_with(args, "encode", "--coder")
    return args


def main() -> int:
    """Run the command and return its exit status."""
    args = _options()
    jobs = args.jobs or machine.default_jobs(block_size=0)  # This phase holds no block.
    coder = None  # To decode, the file says which.
    if args.mode == "encode":
        coder = args.coder or "huffman"
        transform = partial(ph3.encode, jobs=jobs, coder=coder, read_ahead=True)
    else:
        transform = partial(ph3.decode, jobs=jobs, read_ahead=True)
    if args.explain:
        from lib._explain.commands.phase3 import show_lesson

        return show_lesson(args, transform, coder)
    return convert.main(
        args.infile,
        args.outfile,
        transform,
        binary=True,
        uses_workers=True,
        salvage=args.mode == "decode",
        watch=progress.watcher(hint=True, coder=coder),
    )


if __name__ == "__main__":
    sys.exit(command.as_process(main))
