"""The working of all three phases on one text."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from itertools import tee

from .. import ph1, ph2, ph3
from .._base import streams
from .._base.streams import Stream
from . import page, phase1, phase2, phase3


def main(args: argparse.Namespace) -> int:
    """Print the working for the one file in phz's options, and return the exit status."""

    def explain(text: Stream) -> Iterator[str]:
        start, text = streams.peek(text, page.SMALL_INPUT + 1)
        limit = page.row_limit(args.limit, is_whole=page.is_small(start))
        ph1_shown, ph1_file = tee(ph1.forward(text, args.blocksize))
        ph2_shown, ph2_file = tee(ph2.encode(ph1_file))
        ph3_file = ph3.encode(ph2_file, coder=args.coder)
        phases = {
            "phase 1: sort the rotations": phase1.explain(ph1_shown, forward=True),
            "phase 2: move to front, and count runs": phase2.explain(ph2_shown),
            "phase 3: short codes for common symbols": phase3.explain(ph3_file, args.coder),
        }
        for title, lines in phases.items():
            yield page.heading(f"== {title} ==")
            yield from page.limited(lines, limit)

    # Each phase has a limit of its own, so the page as a whole has none.
    infile = args.files[0] if args.files else "-"
    return page.main(
        argparse.Namespace(infile=infile, outfile=args.outfile or "-", limit=0), explain
    )
