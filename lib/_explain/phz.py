"""The working of all three phases on one text."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import tee

from .. import ph1, ph2, ph3
from .._base import streams
from .._base.streams import Stream
from . import page, phase1, phase2, phase3


def explain(text: Stream, block_size: int, coder: str, limit: int | None) -> Iterator[str]:
    """Yield the lines for each phase in turn. `limit` is --limit, which applies to each phase."""
    start, text = streams.peek(text, page.SMALL_INPUT + 1)
    rows = page.row_limit(limit, is_whole=page.is_small(start))
    ph1_shown, ph1_file = tee(ph1.forward(text, block_size))
    ph2_shown, ph2_file = tee(ph2.encode(ph1_file))
    ph3_file = ph3.encode(ph2_file, coder=coder)
    phases = {
        "phase 1: sort the rotations": phase1.explain(ph1_shown, forward=True),
        "phase 2: move to front, and count runs": phase2.explain(ph2_shown),
        "phase 3: short codes for common symbols": phase3.explain(ph3_file, coder),
    }
    for title, lines in phases.items():
        yield page.heading(f"== {title} ==")
        yield from page.limited(lines, rows)
