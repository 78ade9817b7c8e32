"""Writes a diropql program that prints given bytes.

Each byte value has a home cell. To print a byte, the program moves there and changes the cell to
that value. At most 256 cells are used, and no loop. The layout of the homes decides the size.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping

from . import dpqlz

_SHORT = 512  # Up to this many bytes, every layout is packed to see which is smallest.
_BAND = 16  # With 16 cells of 16 values each, moves and changes are equally short.
_BAND_WIDTHS = (16, 32, 64, 128, 256)  # Those tried on short data.

_Layout = Mapping[int, int]  # The home of each byte value.


def write(data: bytes, max_size: int = dpqlz.MAX_SIZE) -> str:
    """Return a program of at most `max_size` commands that prints `data`."""
    if len(data) <= _SHORT:
        layouts = [_by_count(data), _by_arrival(data), *map(_bands, _BAND_WIDTHS)]
        programs = ["".join(_steps(data, layout)) for layout in layouts]
        best = min(programs, key=lambda program: len(dpqlz.pack(program)))
        dpqlz.check_size(len(best), max_size)
        return best

    dpqlz.check_size(len(data), max_size)  # Every byte takes at least one command.
    # A cell for each value usually packs best, as the same pair of bytes is always the same move.
    # But if many values are common, the moves get so long that it is better to share cells.
    own, shared = _by_count(data), _bands(_BAND)
    own_size = sum(map(len, _steps(data, own)))
    shared_size = sum(map(len, _steps(data, shared)))
    if own_size <= 2 * shared_size:
        layout, size = own, own_size
    else:
        layout, size = shared, shared_size
    dpqlz.check_size(size, max_size)
    return "".join(_steps(data, layout))


def _by_count(data: bytes) -> _Layout:
    """Return a cell for each value. From the commonest on, they are 0, -1, 1, -2, 2 and so on."""
    layout = {}
    for rank, (byte, _) in enumerate(Counter(data).most_common()):
        distance = (rank + 1) // 2
        layout[byte] = distance if rank % 2 == 0 else -distance
    return layout


def _by_arrival(data: bytes) -> _Layout:
    """Return a cell for each value, in the order in which the values first appear."""
    return {byte: cell for cell, byte in enumerate(dict.fromkeys(data))}


def _bands(width: int) -> _Layout:
    """Return a layout in which `width` neighbouring values share each cell."""
    return {byte: byte // width for byte in range(256)}


def _steps(data: bytes, layout: _Layout) -> Iterator[str]:
    """Yield the commands that print each byte."""
    values = dict.fromkeys(layout.values(), 0)  # What each cell holds.
    commands: dict[tuple[int, int], str] = {}  # A cache, as the same steps come again and again.
    here = layout[data[0]] if data else 0  # All cells are alike, so start at the first byte's home.
    for byte in data:
        home = layout[byte]
        step = home - here, byte - values[home]
        if step not in commands:
            commands[step] = _commands(*step)
        yield commands[step]
        here = home
        values[home] = byte


def _commands(move: int, change: int) -> str:
    """Return the commands that move the pointer, change the cell there, and print it."""
    direction = "r" if move > 0 else "l"
    operation = "i" if change > 0 else "d"
    return direction * abs(move) + operation * abs(change) + "o"
