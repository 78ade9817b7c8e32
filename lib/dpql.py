"""The diropql interpreter (docs/formats/diropql.md)."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache

from ._texts import text

COMMANDS = b"dilopqr"
CELLS = 10_000
TOP = 255  # The largest value of a cell.
MAX_STEPS = 10_000_000  # A few seconds.
_STEPS_AT_ONCE = 1 << 16  # The output so far is yielded after this many steps.

ADD, MOVE, OUTPUT, OPEN, CLOSE, HALT = range(6)
_OTHER_BYTES = bytes(set(range(256)) - set(COMMANDS))

# A step is (operation, amount, low, high). For OPEN and CLOSE, `amount` is the step to jump to. ADD
# clamps its result between `low` and `high`. The interpreter unpacks a step on every turn of its
# loop, and a plain tuple unpacks four times as fast as a named one.
Step = tuple[int, int, int, int]


def commands(source: str | bytes) -> bytes:
    """Return a program's commands, without the characters that the language ignores."""
    return text.string(source).encode("ascii", "ignore").translate(None, _OTHER_BYTES)


def run(source: str | bytes, max_steps: int = MAX_STEPS) -> bytes:
    """Return what a program prints."""
    return b"".join(run_stream(source, max_steps))


def run_stream(source: str | bytes, max_steps: int = MAX_STEPS) -> Iterator[bytes]:
    """Yield what a program prints. Raise ValueError if its loops run for over `max_steps` steps."""
    steps = compile_steps(source)
    cells, out = bytearray(CELLS), bytearray()
    pointer = at = 0
    allowed = max_steps + len(steps)  # So a program without loops always finishes.
    for left in range(allowed, 0, -_STEPS_AT_ONCE):
        for _ in range(min(left, _STEPS_AT_ONCE)):
            operation, amount, low, high = steps[at]
            at += 1
            if operation == MOVE:
                pointer = (pointer + amount) % CELLS
            elif operation == OUTPUT:
                out.append(cells[pointer])
            elif operation == ADD:
                value = cells[pointer] + amount
                if value < low:
                    value = low
                elif value > high:
                    value = high
                cells[pointer] = value
            elif operation == CLOSE:
                if cells[pointer] != 0:
                    at = amount
            elif operation == OPEN:
                if cells[pointer] == 0:
                    at = amount
            else:  # HALT
                yield bytes(out)
                return
        yield bytes(out)
        out.clear()
    raise ValueError(f"still running after {max_steps} steps; --max-steps raises the limit")


def compile_steps(source: str | bytes) -> list[Step]:
    """Return a program's steps. A stretch of i and d, or of l and r, becomes a single step."""
    source = text.string(source)
    steps: list[Step] = []
    open_loops: list[tuple[int, int]] = []  # Each p's index among the steps and the commands.
    for match in re.finditer(rb"[id]+|[lr]+|.", commands(source)):
        stretch = match.group()
        if stretch == b"o":
            steps.append((OUTPUT, 0, 0, 0))
        elif stretch == b"p":
            open_loops.append((len(steps), match.start()))
            steps.append((OPEN, 0, 0, 0))  # Its target is filled in at the matching q.
        elif stretch == b"q":
            if not open_loops:
                raise _unmatched(source, match.start(), "q has no p before it")
            start, _ = open_loops.pop()
            steps.append((CLOSE, start + 1, 0, 0))
            steps[start] = (OPEN, len(steps), 0, 0)
        else:
            steps.append(_fold(stretch))
    if open_loops:
        _, index = open_loops.pop()
        raise _unmatched(source, index, "p has no q after it")
    steps.append((HALT, 0, 0, 0))
    return steps


@lru_cache(maxsize=1 << 12)
def _fold(stretch: bytes) -> Step:
    """Return one step for a stretch of l and r, or of i and d.

    A cell is clamped after every i and d, so "id" takes 255 to 254. A whole stretch still acts as
    one addition, if the sum is clamped between what the stretch makes of 0 and of 255.
    """
    if stretch.startswith((b"l", b"r")):
        return MOVE, stretch.count(b"r") - stretch.count(b"l"), 0, 0
    low, high = 0, TOP
    for same in re.findall(rb"i+|d+", stretch):
        change = len(same) if same.startswith(b"i") else -len(same)
        low = min(max(low + change, 0), TOP)
        high = min(max(high + change, 0), TOP)
    return ADD, stretch.count(b"i") - stretch.count(b"d"), low, high


def _unmatched(source: str, index: int, cause: str) -> ValueError:
    """Return an error that gives the line and column of the command with this index."""
    found = re.finditer(f"[{COMMANDS.decode()}]", source)
    at = next(match.start() for number, match in enumerate(found) if number == index)
    return ValueError(f"{text.place(source[:at])}: {cause}")
