"""The lessons of phase2.py."""

from __future__ import annotations

import argparse
from functools import partial

from ..._base.streams import Stream, Transform
from ..._cli import strict


def show_lesson(args: argparse.Namespace, transform: Transform) -> int:
    """Show the lesson that the options ask for, and return the exit status."""

    def check_text(text: Stream) -> Stream:
        """Apply --strict to a text with no header, which only a lesson can read or produce."""
        place = "byte" if args.mode == "encode" else "decoded byte"
        return strict.ph1(text, place, header_size=0) if args.strict else text

    show = _write_page if args.html else _print_text
    return show(args, transform, check_text)


def _write_page(args: argparse.Namespace, transform: Transform, check_text: Transform) -> int:
    from ..slides import html, phase2

    build = phase2.build_encoding_lesson if args.mode == "encode" else phase2.build_decoding_lesson
    return html.write_lesson(
        args.infile, args.html, lambda file: build(file, transform, check_text)
    )


def _print_text(args: argparse.Namespace, transform: Transform, check_text: Transform) -> int:
    from .. import page, phase2

    if args.mode == "encode":
        return page.main(args, lambda file: phase2.explain_encoding(file, transform, check_text))
    explain = partial(phase2.explain_decoding, check_text=check_text)
    check = page.unless_plain_text(transform)
    return page.main(args, explain, check, shows_whole=page.is_plain_text)
