"""How a section stores its tables of code lengths.

Neighbouring symbols have similar lengths, so a table is stored as a series of small numbers, which
the format calls steps. (They have nothing to do with the driver's.) A step is a change of length, a
digit of a gap of unused symbols, or the table's end. The steps are Huffman coded in their turn, and
that code's own lengths come first, four bits each.
"""

from __future__ import annotations

from collections.abc import Sequence
from io import BytesIO

from .._base import bijective
from .._base.kernel import twin
from . import varint
from .huffman import MAX_LENGTH, code_lengths
from .huffman_coder import encode_symbols, from_bytes, read_symbols, to_bytes, zero_selectors

_GAP_BASE = 2  # Steps 0 and 1 are a gap's digits.
_END = 2
_FIRST_CHANGE = 3
_CHANGES = sorted(range(1 - MAX_LENGTH, MAX_LENGTH), key=abs)  # 0, -1, 1, -2, 2, ...
_STEP_OF = {change: step for step, change in enumerate(_CHANGES, _FIRST_CHANGE)}
_STEP_KINDS = _FIRST_CHANGE + len(_CHANGES)
_CLASSES = bytes(_STEP_KINDS)  # All are of class 0, as one table codes them.
_START = 4  # The length from which each table's first change is counted.


def pack(tables: Sequence[bytes]) -> bytes:
    """Return the tables as they are stored."""
    steps = b"".join(map(to_steps, tables))
    code = code_lengths([steps.count(step) for step in range(_STEP_KINDS)])
    nibbles = bytes(high << 4 | low for high, low in zip(code[::2], code[1::2])).rstrip(b"\0")
    coded = encode_symbols(from_bytes(steps), zero_selectors(len(steps)), _CLASSES, [code])
    return varint.pack(len(steps)) + varint.pack(len(nibbles)) + nibbles + coded


def read(source: BytesIO, widths: Sequence[int]) -> list[bytes]:
    """Return a table for each of these sizes of alphabet."""
    count = varint.read(source, "step count", len(widths), sum(widths) + len(widths))
    nibbles = source.read(varint.read(source, "step code size", 1, _STEP_KINDS // 2))
    code = bytes(half for byte in nibbles for half in divmod(byte, 16)).ljust(_STEP_KINDS, b"\0")
    steps = read_symbols(source, count, zero_selectors(count), _CLASSES, [code])
    if steps is None:
        raise ValueError("the code lengths cannot be decoded")
    *steps_of_tables, unfinished = to_bytes(steps).split(bytes([_END]))
    if unfinished or len(steps_of_tables) != len(widths):
        raise ValueError(f"the code lengths do not make {len(widths)} tables")
    tables = []
    for own_steps, width in zip(steps_of_tables, widths):
        table = from_steps(own_steps, width)
        if table is None:
            raise ValueError(f"a table has too many code lengths, or one outside 1 to {MAX_LENGTH}")
        tables.append(table)
    return tables


@twin
def to_steps(table: bytes) -> bytes:
    """Return the steps of one table."""
    steps = bytearray()
    previous, gap = _START, 0
    for length in table.rstrip(b"\0"):
        if not length:
            gap += 1
            continue
        if gap:
            steps.extend(bijective.digits(gap, _GAP_BASE))
        steps.append(_STEP_OF[length - previous])
        previous, gap = length, 0
    return bytes([*steps, _END])


@twin
def from_steps(steps: bytes, width: int) -> bytes | None:
    """Return the table for the steps before an end, or None if they make none of this width."""
    table = bytearray()
    length = _START
    gap: list[int] = []
    for step in steps:
        if step < _GAP_BASE:
            gap.append(step)
            continue
        if gap:
            table += bytes(min(bijective.value(gap, _GAP_BASE), width))
            gap = []
        length += _CHANGES[step - _FIRST_CHANGE]
        if not 1 <= length <= MAX_LENGTH:
            return None
        table.append(length)
    return None if gap or len(table) > width else bytes(table).ljust(width, b"\0")
