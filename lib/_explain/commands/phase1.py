"""The lessons of phase1.py."""

from __future__ import annotations

import argparse
from functools import partial

from ..._base.streams import Transform


def show_lesson(args: argparse.Namespace, transform: Transform) -> int:
    """Show the lesson that the options ask for, and return the exit status."""
    return _write_page(args, transform) if args.html else _print_text(args, transform)


def _write_page(args: argparse.Namespace, transform: Transform) -> int:
    from ..slides import dc3, html, phase1

    if args.mode == "backward":
        build = partial(phase1.build_backward_lesson, backward=transform)
    elif args.dc3:
        build = partial(dc3.build_lesson, block_size=args.blocksize, forward=transform)
    else:
        build = partial(phase1.build_forward_lesson, block_size=args.blocksize, forward=transform)
    return html.write_lesson(args.infile, args.html, build)


def _print_text(args: argparse.Namespace, transform: Transform) -> int:
    from .. import dc3, page, phase1

    if args.mode == "backward":
        check = page.unless_plain_text(transform)
        return page.main(args, phase1.explain_backward, check, shows_whole=page.is_plain_text)
    if args.dc3:
        explain = partial(dc3.explain, block_size=args.blocksize, transform=transform)
        return page.main(args, explain, shows_whole=page.is_small)
    return page.main(args, lambda text: phase1.explain(transform(text), forward=True))
