"""Traces a diropql program. It has its own interpreter, as dpql.py merges commands for speed."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterator

from .. import dpql
from .._base.records import NamedTuple
from .._texts import text
from .page import heading, marked, tail

_REACH = 2  # Cells shown on each side of the pointer.
_OUTPUT_WIDTH = 20
_LONGEST_STRETCH = 8  # A longer one is shown as a count, such as "i x72".

# One command, repeated. Its place in the source is "line:column".
_Stretch = NamedTuple("_Stretch", [("command", str), ("repeats", int), ("place", str)])


def lines(source: str, max_steps: int) -> Iterator[str]:
    """Yield the state after each command, or each stretch of the same command."""
    dpql.compile_steps(source)  # Refuses a p or q with no partner.
    stretches = _stretches(source)
    partner = _partners(stretches)
    yield heading(
        f"{'line:col':>9}  {'commands':<15}{'pointer':>7}  {'cells near [it]':<24} output so far"
    )
    cells = bytearray(dpql.CELLS)
    printed: deque[int] = deque(maxlen=_OUTPUT_WIDTH + 1)
    pointer = at = 0
    for _ in range(max_steps + len(stretches) + 1):
        if at == len(stretches):
            return
        command, repeats, place = stretches[at]
        action = command * repeats if repeats <= _LONGEST_STRETCH else f"{command} x{repeats}"
        if command == "i":
            cells[pointer] = min(cells[pointer] + repeats, dpql.TOP)
        elif command == "d":
            cells[pointer] = max(cells[pointer] - repeats, 0)
        elif command == "r":
            pointer = (pointer + repeats) % dpql.CELLS
        elif command == "l":
            pointer = (pointer - repeats) % dpql.CELLS
        elif command == "o":
            printed.append(cells[pointer])
        elif command == "p" and cells[pointer] == 0:
            action = "p: 0, so skip"
            at = partner[at]
        elif command == "p":
            action = "p: not 0, enter"
        elif cells[pointer] == 0:
            action = "q: 0, so leave"
        else:
            action = "q: not 0, loop"
            at = partner[at]
        at += 1
        so_far = tail(bytes(printed), _OUTPUT_WIDTH)
        yield f"{place:>9}  {action:<15}{pointer:>7} {_nearby(cells, pointer)} {so_far}"
    yield "... (--max-steps raises the limit)"


def _nearby(cells: bytearray, pointer: int) -> str:
    """Return the cells around the pointer, with its own in brackets."""
    shown = [f"{cells[(pointer + step) % dpql.CELLS]:^5}" for step in range(-_REACH, _REACH + 1)]
    shown[_REACH] = marked(f"[{cells[pointer]}]".center(5))
    return "".join(shown)


def _stretches(source: str) -> list[_Stretch]:
    stretches = []
    position = text.START
    previous_start = 0
    for match in re.finditer("i+|d+|l+|r+|[opq]", source):
        start, end = match.span()
        position = text.advance(position, source[previous_start:start])
        previous_start = start
        stretches.append(_Stretch(source[start], end - start, f"{position.line}:{position.column}"))
    return stretches


def _partners(stretches: list[_Stretch]) -> dict[int, int]:
    """Return the index of the matching q for each p, and of the matching p for each q."""
    partner = {}
    open_loops = []
    for at, stretch in enumerate(stretches):
        if stretch.command == "p":
            open_loops.append(at)
        elif stretch.command == "q":
            start = open_loops.pop()
            partner[start] = at
            partner[at] = start
    return partner
