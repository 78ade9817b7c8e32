"""A diropql program at work. It follows the source itself, where dpql.py folds it for speed."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterator

from .. import dpql
from .._base import text
from .page import heading, marked, tail

_REACH = 2  # Cells shown on each side of the pointer.
_OUTPUT_WIDTH = 20


def lines(source: str, max_steps: int) -> Iterator[str]:
    """Yield the state after each command, or each stretch of the same command."""
    dpql.compile_steps(source)  # Refuses a p or q with no partner.
    stretches, places, partner = _parse(source)
    yield heading(
        f"{'line:col':>9}  {'commands':<15}{'pointer':>7}  {'cells near [it]':<24} output so far"
    )
    cells, printed = bytearray(dpql.CELLS), deque(b"", _OUTPUT_WIDTH + 1)
    pointer = at = 0
    for _ in range(max_steps + len(stretches) + 1):
        if at == len(stretches):
            return
        place, command, count = places[at], stretches[at][0], len(stretches[at])
        action = stretches[at] if count <= 8 else f"{command} x{count}"
        if command in "id":
            cells[pointer] = min(
                max(cells[pointer] + (count if command == "i" else -count), 0), dpql.TOP
            )
        elif command in "lr":
            pointer = (pointer + (count if command == "r" else -count)) % dpql.CELLS
        elif command == "o":
            printed.append(cells[pointer])
        elif (cells[pointer] == 0) == (command == "p"):
            action, at = "p: 0, so skip" if command == "p" else "q: not 0, loop", partner[at]
        else:
            action = "p: not 0, enter" if command == "p" else "q: 0, so leave"
        at += 1
        near = [f"{cells[(pointer + step) % dpql.CELLS]:^5}" for step in range(-_REACH, _REACH + 1)]
        near[_REACH] = marked(f"[{cells[pointer]}]".center(5))
        so_far = tail(bytes(printed), _OUTPUT_WIDTH)
        yield f"{place:>9}  {action:<15}{pointer:>7} {''.join(near)} {so_far}"
    yield "... (--max-steps raises the limit)"


def _parse(source: str) -> tuple[list[str], list[str], dict[int, int]]:
    """Return the stretches, their places in the source, and the partner of each p and q."""
    stretches: list[str] = []
    places, partner, opened = [], {}, []
    position, passed = (1, 1), 0
    for at, match in enumerate(re.finditer("i+|d+|l+|r+|[opq]", source)):
        position, passed = text.advance(position, source[passed : match.start()]), match.start()
        stretches.append(match[0])
        places.append("{}:{}".format(*position))
        if match[0] == "p":
            opened.append(at)
        elif match[0] == "q":
            partner[at], partner[opened[-1]] = opened[-1], at
            opened.pop()
    return stretches, places, partner
