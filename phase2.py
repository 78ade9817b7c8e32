#!/usr/bin/env python3
"""Phase 2: move-to-front coding, then run lengths.

examples:
  phase2.py --encode --infile t01.ph1 --outfile t01.ph2
  phase2.py --decode < t01.ph2 > t01.ph1
  echo 1 a 2 b 2 0 3 | phase2.py --decode --explain

A .ph2 file is DA AA AA AD, the .ph1 file's block size, and a code for each
byte: its place in the list, plus 128. A new byte follows its code as it is.
Three or more 1s in a row become 0 and their count.
"""

from __future__ import annotations

if __name__ == "__main__":
    from lib._cli import early  # noqa: F401 - for a quick start, and a quiet Ctrl-C.

import argparse
import sys
from functools import partial

from lib import ph2
from lib._base.streams import Stream
from lib._cli import command, convert, options, strict
from lib._core import machine
from lib.plain.phase2 import (
    from_ascii,
    into_ascii,
    mtf_decode,
    mtf_encode,
    run_length_decode,
    run_length_encode,
)

# The assignment's functions are offered here for import. main() uses the faster ph2.py.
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

    def check_text(text: Stream) -> Stream:
        """A lesson also takes a plain text, and gives one back. That has no header."""
        place = "byte" if args.mode == "encode" else "decoded byte"
        return strict.ph1(text, place, header_size=0) if args.strict else text

    transform = encode if args.mode == "encode" else decode
    if args.html:
        from lib._explain.slides import html
        from lib._explain.slides import phase2 as slides

        lesson = slides.encoding if args.mode == "encode" else slides.decoding
        return html.main(args.infile, args.html, lambda file: lesson(file, transform, check_text))
    if args.explain:
        from lib._explain import page, phase2

        if args.mode == "encode":
            return page.main(args, lambda ph1: phase2.explain_encoding(ph1, encode, check_text))
        explain = partial(phase2.explain_decoding, check_text=check_text)
        return page.main(args, explain, page.unless_plain_text(decode), page.is_plain_text)
    return convert.main(args.infile, args.outfile, transform, binary=True, uses_workers=True)


if __name__ == "__main__":
    sys.exit(command.as_process(main))
