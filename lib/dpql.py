"""The diropql interpreter (docs/formats/diropql.md)."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache

from ._base import text

COMMANDS = b"dilopqr"
CELLS = 10_000
TOP = 255
MAX_STEPS = 10_000_000  # A few seconds.
_STEPS_AT_ONCE = 1 << 16  # Output is passed on between these.

ADD, MOVE, OUTPUT, OPEN, CLOSE, HALT = range(6)
_OTHER_BYTES = bytes(set(range(256)) - set(COMMANDS))

# An operation, its amount or target, and for ADD the least and greatest values it can leave.
Step = tuple[int, int, int, int]


def commands(source: str | bytes) -> bytes:
    """Return a program's commands, without the characters that the language ignores."""
    return text.string(source).encode("ascii", "ignore").translate(None, _OTHER_BYTES)


def run(source: str | bytes, max_steps: int = MAX_STEPS) -> bytes:
    """Return what a program prints."""
    return b"".join(run_stream(source, max_steps))


def run_stream(source: str | bytes, max_steps: int = MAX_STEPS) -> Iterator[bytes]:
    """Yield what a program prints. It may take `max_steps` more than one pass over it would."""
    steps = compile_steps(source)
    cells, out = bytearray(CELLS), bytearray()
    pointer = at = 0
    for left in range(max_steps + len(steps), 0, -_STEPS_AT_ONCE):
        for _ in range(min(left, _STEPS_AT_ONCE)):
            operation, amount, low, high = steps[at]
            at += 1
            if operation == MOVE:
                pointer = (pointer + amount) % CELLS
            elif operation == OUTPUT:
                out.append(cells[pointer])
            elif operation == ADD:
                value = cells[pointer] + amount
                cells[pointer] = low if value < low else high if value > high else value
            elif operation == HALT:
                yield bytes(out)
                return
            elif (cells[pointer] == 0) == (operation == OPEN):
                at = amount
        yield bytes(out)
        out.clear()
    raise ValueError(f"still running after {max_steps} steps; --max-steps raises the limit")


def compile_steps(source: str | bytes) -> list[Step]:
    """Return the steps, with neighbouring changes and moves folded, and each loop matched."""
    source = text.string(source)
    steps: list[Step] = []
    open_loops: list[tuple[int, int]] = []
    for match in re.finditer(rb"[id]+|[lr]+|.", commands(source)):
        if match[0] == b"q":
            if not open_loops:
                raise _unmatched(source, match.start(), "q has no p before it")
            start, _ = open_loops.pop()
            steps.append((CLOSE, start + 1, 0, 0))
            steps[start] = (OPEN, len(steps), 0, 0)
        else:
            if match[0] == b"p":
                open_loops.append((len(steps), match.start()))
            steps.append(_fold(match[0]))
    if open_loops:
        raise _unmatched(source, open_loops[-1][1], "p has no q after it")
    steps.append((HALT, 0, 0, 0))
    return steps


@lru_cache(maxsize=1 << 12)
def _fold(stretch: bytes) -> Step:
    """Return one step for a stretch of commands.

    Any series of clamped changes is one change, clamped to what the series makes of 0 and of 255.
    """
    if stretch[0] in b"lr":
        return MOVE, stretch.count(b"r") - stretch.count(b"l"), 0, 0
    if stretch[0] in b"op":
        return OUTPUT if stretch == b"o" else OPEN, 0, 0, 0
    low, high = 0, TOP
    for same in re.findall(rb"i+|d+", stretch):
        change = len(same) if same.startswith(b"i") else -len(same)
        low, high = min(max(low + change, 0), TOP), min(max(high + change, 0), TOP)
    return ADD, stretch.count(b"i") - stretch.count(b"d"), low, high


def _unmatched(source: str, index: int, cause: str) -> ValueError:
    """Return the error for the command with this index, placed among the other characters."""
    found = re.finditer(f"[{COMMANDS.decode()}]", source)
    at = next(match.start() for number, match in enumerate(found) if number == index)
    return ValueError(f"{text.place(source[:at])}: {cause}")
