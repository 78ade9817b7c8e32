"""The --html flag of the scripts that have a lesson to look at."""

from __future__ import annotations

import argparse

from . import options


def add(parser: argparse.ArgumentParser) -> None:
    """Add --html."""
    parser.add_argument(
        "--html", metavar="FILE", help="with --explain, write a page to step through in a browser"
    )


def check(args: argparse.Namespace) -> None:
    """Exit with a usage error if --html comes with a flag that it would ignore."""
    if args.html is None:
        return
    if not args.html:
        options.usage_error("--html needs a file's name")
    if not args.explain:
        options.usage_error("--html goes with --explain")
    if args.limit is not None:
        options.usage_error("--limit does not go with --html")
    if args.outfile not in (None, "-"):
        options.usage_error("--outfile does not go with --html, which names the only file written")
    if getattr(args, "coder", None) == "adaptive":
        options.usage_error("--html teaches Huffman coding; leave it out for the adaptive coder")
