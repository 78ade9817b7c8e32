"""The compact form of a list of code-length tables.

Each table becomes steps: the change from one length in use to the next, a gap of unused symbols
as a bijective base-2 numeral, or the table's end. The steps are Huffman coded, and that code's
own lengths come first, four bits each.
"""

from __future__ import annotations

from collections.abc import Sequence

from .. import bijective
from .._base import streams
from ..huffman import MAX_LENGTH, code_lengths
from ..kernel import twin
from . import varint
from .coder import decode_symbols, encode_symbols, narrowed, one_set, widened
from .groups import tally

_GAP_BASE = 2  # Steps 0 and 1 are a gap's digits.
_END = 2
_FIRST_CHANGE = 3
_CHANGES = sorted(range(1 - MAX_LENGTH, MAX_LENGTH), key=abs)  # 0, -1, 1, -2, 2, ...
_STEP_OF = {change: step for step, change in enumerate(_CHANGES, _FIRST_CHANGE)}
_CLASSES = bytes(_FIRST_CHANGE + len(_CHANGES))
_START = 4  # The length from which each table's first change is counted.


def pack(tables: Sequence[bytes]) -> bytes:
    """Return the tables in compact form."""
    steps = widened(b"".join(map(to_steps, tables)))
    selectors = one_set(len(steps))
    code = code_lengths(tally(steps, selectors, _CLASSES, 1)[0])
    nibbles = bytes(high << 4 | low for high, low in zip(code[::2], code[1::2])).rstrip(b"\0")
    coded = encode_symbols(steps, selectors, _CLASSES, [code])
    return varint.pack(len(steps)) + varint.pack(len(nibbles)) + nibbles + coded


def unpack(data: memoryview, widths: Sequence[int]) -> tuple[list[bytes], memoryview]:
    """Return a table of each of these widths, and the data that follows them."""
    take = streams.cursor(data)
    count = varint.read(take, "step count", len(widths), sum(widths) + len(widths))
    nibbles = take(varint.read(take, "step code size", 1, len(_CLASSES) // 2))
    code = bytes(half for byte in nibbles for half in divmod(byte, 16)).ljust(len(_CLASSES), b"\0")
    data = take(len(data))
    decoded = decode_symbols(data, count, one_set(count), _CLASSES, [code])
    if decoded is None:
        raise ValueError("the code lengths cannot be decoded")
    *rows, rest = narrowed(decoded[0]).split(bytes([_END]))
    if rest or len(rows) != len(widths):
        raise ValueError(f"the code lengths do not make {len(widths)} tables")
    tables = list(filter(None, map(from_steps, rows, widths)))
    if len(tables) < len(rows):
        raise ValueError(f"a table has too many code lengths, or one outside 1 to {MAX_LENGTH}")
    return tables, data[decoded[1] :]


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
