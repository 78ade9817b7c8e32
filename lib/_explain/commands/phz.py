"""The lessons of phz.py."""

from __future__ import annotations

import argparse
from functools import partial


def show_lesson(args: argparse.Namespace) -> int:
    """Show the lesson for the one file that the options name, and return the exit status."""
    infile = args.files[0] if args.files else "-"
    return _write_page(args, infile) if args.html else _print_text(args, infile)


def _write_page(args: argparse.Namespace, infile: str) -> int:
    from ..slides import html, phz

    compress = partial(phz.build_compression_lesson, block_size=args.blocksize)
    build = phz.build_decompression_lesson if args.restore else compress
    return html.write_lesson(infile, args.html, build, overwrite=args.force)


def _print_text(args: argparse.Namespace, infile: str) -> int:
    from .. import page, phz

    explain = partial(phz.explain, block_size=args.blocksize, coder=args.coder, limit=args.limit)
    # --limit applies to each phase separately, so the output as a whole has no limit.
    page_options = argparse.Namespace(infile=infile, outfile=args.outfile or "-", limit=0)
    return page.main(page_options, explain)
