"""Traces a diropql program. It has its own interpreter, as dpql.py merges commands for speed."""

from __future__ import annotations

import re
from array import array
from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import chain

from .. import dpql
from .._base.records import NamedTuple
from .page import heading, marked, tail

_REACH = 2  # Cells shown on each side of the pointer.
_OUTPUT_WIDTH = 20
_LONGEST_STRETCH = 8  # A longer one is shown as a count, such as "i x72".
_STRETCH = "i+|d+|l+|r+|[opq]"

# One command, repeated. Its place in the source is "line:column", and `end` is the offset after it.
_Stretch = NamedTuple(
    "_Stretch", [("command", str), ("repeats", int), ("place", str), ("end", int)]
)


def lines(source: str, max_steps: int) -> Iterator[str]:
    """Yield the state after each command, or each stretch of the same command."""
    if "p" in source or "q" in source:
        dpql.compile_steps(source)  # Refuses a p or q with no partner.
    next_stretch, jumps = _stretch_finder(source), _jumps(source)
    yield heading(
        f"{'line:col':>9}  {'commands':<15}{'pointer':>7}  {'cells near [it]':<24} output so far"
    )
    cells = bytearray(dpql.CELLS)
    printed: deque[int] = deque(maxlen=_OUTPUT_WIDTH + 1)
    pointer = at = 0
    # One more step is allowed for each stretch, so a program without loops always finishes. They
    # are counted only as they are needed.
    spare_steps = (None for _ in re.finditer(_STRETCH, source))
    for _ in chain(range(max_steps + 1), spare_steps):
        stretch = next_stretch(at)
        if stretch is None:
            return
        command, repeats, place, at = stretch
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
            at = jumps[at]
        elif command == "p":
            action = "p: not 0, enter"
        elif cells[pointer] == 0:
            action = "q: 0, so leave"
        else:
            action = "q: not 0, loop"
            at = jumps[at]
        so_far = tail(bytes(printed), _OUTPUT_WIDTH)
        yield f"{place:>9}  {action:<15}{pointer:>7} {_nearby(cells, pointer)} {so_far}"
    yield "... (--max-steps raises the limit)"


def _nearby(cells: bytearray, pointer: int) -> str:
    """Return the cells around the pointer, with its own in brackets."""
    shown = [f"{cells[(pointer + step) % dpql.CELLS]:^5}" for step in range(-_REACH, _REACH + 1)]
    shown[_REACH] = marked(f"[{cells[pointer]}]".center(5))
    return "".join(shown)


def _stretch_finder(source: str) -> Callable[[int], _Stretch | None]:
    """Return next_stretch(offset). Only a few rows may be wanted, so no stretch is found ahead."""
    line_starts = array("q", [0])  # A list would take five times the memory.
    line_starts.extend(match.end() for match in re.finditer("\n", source))
    pattern = re.compile(_STRETCH)

    @lru_cache(maxsize=1 << 12)  # A loop would search its comments again on every turn.
    def next_stretch(offset: int) -> _Stretch | None:
        match = pattern.search(source, offset)
        if match is None:
            return None
        start, end = match.span()
        line = bisect_right(line_starts, start)
        place = f"{line}:{start - line_starts[line - 1] + 1}"
        return _Stretch(source[start], end - start, place, end)

    return next_stretch


def _jumps(source: str) -> dict[int, int]:
    """Return, for the offset after each p or q, the offset after its partner."""
    jumps = {}
    open_loops = []
    for match in re.finditer("[pq]", source):
        if match.group() == "p":
            open_loops.append(match.end())
        else:
            start = open_loops.pop()
            jumps[start] = match.end()
            jumps[match.end()] = start
    return jumps
