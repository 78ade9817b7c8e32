"""The lessons of gizmo.py."""

from __future__ import annotations

import argparse
from functools import partial

from ..._base.streams import Stream, Transform


def show_lesson(args: argparse.Namespace, transform: Transform, read_events: Transform) -> int:
    """Show the lesson that the options ask for, and return the exit status.

    `read_events` turns the encoder's input into events, each the character 1 or 0.
    """
    show = _write_page if args.html else _print_text
    return show(args, transform, read_events)


def _write_page(args: argparse.Namespace, transform: Transform, read_events: Transform) -> int:
    from ..slides import gizmo, html
    from ..slides.scene import Lesson

    def build(file: Stream) -> Lesson:
        if args.mode == "encode":
            return gizmo.build_encoding_lesson(read_events(file), args.exponent, args.probability)
        return gizmo.build_decoding_lesson(file, transform, args.bits)

    return html.write_lesson(args.infile, args.html, build)


def _print_text(args: argparse.Namespace, transform: Transform, read_events: Transform) -> int:
    from .. import gizmo, page

    if args.mode == "decode":
        return page.main(args, gizmo.explain, check=transform)
    explain = partial(
        gizmo.explain_encoding, read=read_events, encode=transform, probability=args.probability
    )
    return page.main(args, explain, check=transform)
