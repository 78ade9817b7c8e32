"""The compact form of a list of code-length tables.

Each table becomes steps: the change from one length in use to the next, a gap of unused symbols
as a bijective base-2 numeral, or the table's end. The steps are Huffman coded, and that code's
own lengths come first, four bits each.
"""

from __future__ import annotations

from array import array
from collections.abc import Sequence

from .. import bijective
from .._base import streams
from ..huffman import MAX_LENGTH, code_lengths
from . import varint
from .coder import decode_symbols, encode_symbols, one_set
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
    steps = array("H")
    for table in tables:
        previous, gap = _START, 0
        for length in table.rstrip(b"\0"):
            if not length:
                gap += 1
                continue
            if gap:
                steps.extend(bijective.digits(gap, _GAP_BASE))
            steps.append(_STEP_OF[length - previous])
            previous, gap = length, 0
        steps.append(_END)
    selectors = one_set(len(steps))
    code = code_lengths(tally(steps, selectors, _CLASSES, 1)[0])
    nibbles = bytes(high << 4 | low for high, low in zip(code[::2], code[1::2])).rstrip(b"\0")
    coded = encode_symbols(steps, selectors, _CLASSES, [code])
    return varint.pack(len(steps)) + varint.pack(len(nibbles)) + nibbles + coded


def unpack(data: bytes, widths: Sequence[int]) -> tuple[list[bytes], bytes]:
    """Return a table of each of these widths, and the data that follows them."""
    take = streams.reader([data])
    count = varint.read(take, "step count", len(widths), sum(widths) + len(widths))
    nibbles = take(varint.read(take, "step code size", 1, len(_CLASSES) // 2))
    code = bytes(half for byte in nibbles for half in divmod(byte, 16)).ljust(len(_CLASSES), b"\0")
    data = take(len(data))
    decoded = decode_symbols(data, count, one_set(count), _CLASSES, [code])
    if decoded is None:
        raise ValueError("the code lengths cannot be decoded")
    *rows, rest = bytes(decoded[0].tolist()).split(bytes([_END]))
    if rest or len(rows) != len(widths):
        raise ValueError(f"the code lengths do not make {len(widths)} tables")
    return list(map(_table, rows, widths)), data[decoded[1] :]


def _table(steps: bytes, width: int) -> bytes:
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
            raise ValueError(f"code length {length} is not between 1 and {MAX_LENGTH}")
        table.append(length)
    if gap or len(table) > width:
        raise ValueError(f"a table of code lengths does not fit its {width} symbols")
    return bytes(table).ljust(width, b"\0")
