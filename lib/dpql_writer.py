"""Writes a diropql program that prints given bytes.

Each byte value has a home cell. To print a byte, the program moves there and changes the cell to
that value. At most 256 cells are used, and no loop. The layout of the homes decides the size.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping

from . import dpqlz

_SHORT = 512  # Up to this many bytes, every layout is packed to see which is smallest.
_BAND = 16  # The square root of 256 makes moves and changes equally short.

_Layout = Mapping[int, int]  # The home of each byte value.


def write(data: bytes, max_size: int = dpqlz.MAX_SIZE) -> str:
    """Return a program of at most `max_size` commands that prints `data`."""
    if len(data) <= _SHORT:
        layouts = [_by_count(data), _by_arrival(data), *(_bands(1 << n) for n in range(4, 9))]
        programs = ("".join(_steps(data, layout)) for layout in layouts)
        program = min(programs, key=lambda program: len(dpqlz.pack(program)))
        dpqlz.check_size(len(program), max_size)
        return program
    # A cell for each value packs best, as the same pair of bytes is always the same move. Evenly
    # spread values make those moves so long that shared cells are the lesser evil.
    own, shared = _by_count(data), _bands(_BAND)
    dpqlz.check_size(len(data), max_size)
    sizes = [sum(map(len, _steps(data, layout))) for layout in (own, shared)]
    use_own = sizes[0] <= 2 * sizes[1]
    dpqlz.check_size(sizes[0] if use_own else sizes[1], max_size)
    return "".join(_steps(data, own if use_own else shared))


def _by_count(data: bytes) -> _Layout:
    """Return a cell for each value: the commonest in the middle, the others to either side."""
    ranked = [byte for byte, _ in Counter(data).most_common()]
    return {byte: (rank + 1) // 2 * (-1) ** rank for rank, byte in enumerate(ranked)}


def _by_arrival(data: bytes) -> _Layout:
    return {byte: cell for cell, byte in enumerate(dict.fromkeys(data))}


def _bands(width: int) -> _Layout:
    return {byte: byte // width for byte in range(256)}


def _steps(data: bytes, layout: _Layout) -> Iterator[str]:
    """Yield the commands that print each byte."""
    values = dict.fromkeys(layout.values(), 0)
    spelled: dict[tuple[int, int], str] = {}
    here = layout[data[0]] if data else 0  # All cells are alike, so the first home is cell 0.
    for byte in data:
        home = layout[byte]
        step = move, change = home - here, byte - values[home]
        if step not in spelled:
            spelled[step] = "r" * move + "l" * -move + "i" * change + "d" * -change + "o"
        yield spelled[step]
        here, values[home] = home, byte
