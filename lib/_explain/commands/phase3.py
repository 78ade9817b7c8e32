"""The lessons of phase3.py."""

from __future__ import annotations

import argparse
from functools import partial

from ..._base.streams import Transform


def show_lesson(args: argparse.Namespace, transform: Transform, coder: str | None) -> int:
    """Show the lesson that the options ask for, and return the exit status.

    `coder` is the name of the coder that `transform` encodes with, or None if it decodes.
    """
    return _write_page(args) if args.html else _print_text(args, transform, coder)


def _write_page(args: argparse.Namespace) -> int:
    from ..slides import html, phase3

    build = phase3.build_encoding_lesson if args.mode == "encode" else phase3.build_decoding_lesson
    return html.write_lesson(args.infile, args.html, build)


def _print_text(args: argparse.Namespace, transform: Transform, coder: str | None) -> int:
    from .. import page, phase3

    if coder is None:
        return page.main(args, phase3.explain, check=transform, shows_whole=page.is_small)
    explain = partial(phase3.explain_encoding, encode=transform, coder=coder)
    check = page.unless_plain_text(transform)
    return page.main(args, explain, check, shows_whole=page.is_small)
