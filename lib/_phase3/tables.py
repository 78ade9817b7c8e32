"""How a section stores its tables of code lengths.

Neighbouring symbols have similar lengths, so a table is stored as a series of small numbers, its
deltas. A delta is a change of length, a digit of a gap of unused symbols, or the stop that closes
the table. The deltas are Huffman coded in their turn, and that code's own lengths come first, four
bits each.
"""

from __future__ import annotations

from collections.abc import Sequence
from io import BytesIO

from .._base import bijective
from .._base.kernel import twin
from . import varint
from .huffman import MAX_LENGTH, code_lengths
from .huffman_coder import encode_symbols, from_bytes, read_symbols, to_bytes, zero_selectors

_GAP_BASE = 2  # Deltas 0 and 1 are a gap's digits.
_STOP = 2
_FIRST_CHANGE = 3
_CHANGES = sorted(range(1 - MAX_LENGTH, MAX_LENGTH), key=abs)  # 0, -1, 1, -2, 2, ...
_DELTA_OF = {change: delta for delta, change in enumerate(_CHANGES, _FIRST_CHANGE)}
_DELTA_KINDS = _FIRST_CHANGE + len(_CHANGES)
_CLASSES = bytes(_DELTA_KINDS)  # All are of class 0, as one table codes them.
_START = 4  # The length from which each table's first change is counted.


def pack(tables: Sequence[bytes]) -> bytes:
    """Return the tables as they are stored."""
    deltas = b"".join(map(to_deltas, tables))
    code = code_lengths([deltas.count(delta) for delta in range(_DELTA_KINDS)])
    nibbles = bytes(high << 4 | low for high, low in zip(code[::2], code[1::2])).rstrip(b"\0")
    coded = encode_symbols(from_bytes(deltas), zero_selectors(len(deltas)), _CLASSES, [code])
    return varint.pack(len(deltas)) + varint.pack(len(nibbles)) + nibbles + coded


def read(source: BytesIO, widths: Sequence[int]) -> list[bytes]:
    """Return a table for each of these sizes of alphabet."""
    count = varint.read(source, "delta count", len(widths), sum(widths) + len(widths))
    nibbles = source.read(varint.read(source, "delta code size", 1, _DELTA_KINDS // 2))
    code = bytes(half for byte in nibbles for half in divmod(byte, 16)).ljust(_DELTA_KINDS, b"\0")
    deltas = read_symbols(source, count, zero_selectors(count), _CLASSES, [code])
    if deltas is None:
        raise ValueError("the code lengths cannot be decoded")
    *deltas_of_tables, unfinished = to_bytes(deltas).split(bytes([_STOP]))
    if unfinished or len(deltas_of_tables) != len(widths):
        raise ValueError(f"the code lengths do not make {len(widths)} tables")
    tables = []
    for own_deltas, width in zip(deltas_of_tables, widths):
        table = from_deltas(own_deltas, width)
        if table is None:
            raise ValueError(f"a table has too many code lengths, or one outside 1 to {MAX_LENGTH}")
        tables.append(table)
    return tables


@twin
def to_deltas(table: bytes) -> bytes:
    """Return the deltas of one table."""
    deltas = bytearray()
    previous, gap = _START, 0
    for length in table.rstrip(b"\0"):
        if not length:
            gap += 1
            continue
        if gap:
            deltas.extend(bijective.digits(gap, _GAP_BASE))
        deltas.append(_DELTA_OF[length - previous])
        previous, gap = length, 0
    return bytes([*deltas, _STOP])


@twin
def from_deltas(deltas: bytes, width: int) -> bytes | None:
    """Return the table for the deltas before a stop, or None if they make none of this width."""
    table = bytearray()
    length = _START
    gap: list[int] = []
    for delta in deltas:
        if delta < _GAP_BASE:
            gap.append(delta)
            continue
        if gap:
            table += bytes(min(bijective.value(gap, _GAP_BASE), width))
            gap = []
        length += _CHANGES[delta - _FIRST_CHANGE]
        if not 1 <= length <= MAX_LENGTH:
            return None
        table.append(length)
    return None if gap or len(table) > width else bytes(table).ljust(width, b"\0")
