"""The lessons of wrc.py."""

from __future__ import annotations

import argparse
from functools import partial

from ..._base.streams import Stream, Transform


def show_lesson(args: argparse.Namespace, transform: Transform) -> int:
    """Show the lesson that the options ask for, and return the exit status."""
    return _write_page(args) if args.html else _print_text(args, transform)


def _write_page(args: argparse.Namespace) -> int:
    from ..slides import html, wrc

    build = wrc.build_encoding_lesson if args.mode == "encode" else wrc.build_decoding_lesson
    return html.write_lesson(args.infile, args.html, partial(build, adaptive=args.adaptive))


def _print_text(args: argparse.Namespace, transform: Transform) -> int:
    from .. import page, typed, wrc

    if args.mode == "encode":
        return page.main(args, lambda text: wrc.explain(transform(text), args.adaptive))

    def check(given: Stream) -> Stream:
        """Decode a real file. Typed bits are checked by the lesson itself."""
        typed_bits, given = typed.read_bits(given)
        return [] if typed_bits else transform(given)

    def is_typed(start: bytes) -> bool:
        typed_bits, _ = typed.read_bits([start])
        return bool(typed_bits)

    explain = partial(wrc.explain_decoding, adaptive=args.adaptive)
    return page.main(args, explain, check, shows_whole=is_typed)
