"""diropql's working: the header and Huffman table of diropqlz, or a program's folded steps."""

from __future__ import annotations

from collections.abc import Iterator

from .. import dpql, dpqlz
from .._cli import printable
from . import codes
from .page import field, heading


def packed(file: str, max_size: int) -> Iterator[str]:
    """Yield the lines for a diropqlz file."""
    fields = message, unused, row, lengths = dpqlz.read_fields(file)
    yield heading(f"{dpqlz.MAGIC} header")
    yield field("message", f"{len(message)} bytes, less {unused} unused bits")
    yield field("BWT row", row)
    yield field("code lengths", " ".join(map(str, lengths)))
    dpqlz.check_fields(fields)
    symbols = dpqlz.read_symbols(message, dpqlz.readings(message, unused)[0], lengths)
    counts = [symbols.count(symbol) for symbol in range(dpqlz.SYMBOLS)]
    if symbols:
        yield field("coded", codes.rate(counts, codes.cost(counts, lengths)))
    yield from codes.rows(counts, lengths[: dpqlz.SYMBOLS], _name)
    commands = dpqlz.unpack(file, max_size)
    yield heading(f"program of {len(commands)} commands")
    yield f"  {printable.clip(commands, 78)}"


def program(source: str) -> Iterator[str]:
    """Yield the lines for a program."""
    yield heading(f"{'step':>7}  action")
    for number, (operation, amount, low, high) in enumerate(dpql.compile_steps(source)):
        action = {
            dpql.ADD: f"add {amount}, and keep the cell from {low} to {high}",
            dpql.MOVE: f"move {abs(amount)} {'left' if amount < 0 else 'right'}",
            dpql.OUTPUT: "print the cell",
            dpql.OPEN: f"if the cell is 0, go to step {amount}",
            dpql.CLOSE: f"unless the cell is 0, go to step {amount}",
            dpql.HALT: "stop",
        }[operation]
        yield f"{number:>7}  {action}"


def _name(symbol: int) -> str:
    kind = "digit" if symbol < dpqlz.RUN_BASE else "rank"
    return f"{symbol}: {kind} {symbol if kind == 'digit' else symbol - dpqlz.RUN_BASE}"
