"""diropqlz's working: every stage between a program and its file, in each direction."""

from __future__ import annotations

import base64
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

from .. import dpql, dpqlz
from .._cli import printable
from .._phase1.bwt import bwt
from .._phase1.unbwt import unbwt
from .._phase2 import zero_runs
from .._phase3 import huffman
from .._phase3.clustering import coded_bits
from .._texts import pasted
from . import codes, columns
from .page import field, heading, wrapped

_SHORT = 24  # Commands. Up to here, every rotation and every move is shown.
_LIST = printable.listing(dpqlz.ALPHABET, 40)


def packing(source: str) -> Iterator[str]:
    """Yield the lines from a program to its file."""
    commands = dpql.commands(source)
    file = dpqlz.pack(source)
    last, _ = bwt(commands + b"\0")
    data = pasted.decode(file)
    fields = dpqlz.read_fields(file)
    message, unused, row, lengths = fields
    symbols = dpqlz.read_symbols(message, unused, lengths)
    yield heading("1. BWT: append NUL, sort the rotations, and keep the last column")
    yield from wrapped("commands", _characters(commands), gap="")
    if len(commands) <= _SHORT:
        yield from columns.rotations(last, row)
    yield from wrapped("last column", _characters(last), gap="")
    yield field("BWT row", row)
    yield heading(f"2. MTF: each byte's place, from 0, in the list {_LIST}")
    yield from _moves(last)
    yield heading("3. zero runs: N zeros are N + 1 in binary, reversed, less its top digit")
    yield from _runs(symbols)
    yield heading("4. Huffman codes")
    yield from codes.merges_and_tree(_counts(symbols), _name)
    yield from _codes(symbols, lengths)
    yield heading("5. bytes: a header, then the bits, with zeros to fill the last byte")
    yield from _bytes(data, fields)
    yield heading(f"6. Base85: every four bytes are five digits, after {dpqlz.MAGIC}")
    yield from _base85(data)
    yield from wrapped("file", file, gap="")


def unpacking(file: str, max_size: int) -> Iterator[str]:
    """Yield the lines from a file to its program."""
    yield heading(f"1. Base85: after {dpqlz.MAGIC}, every five digits are four bytes")
    data = pasted.decode(file)
    yield from _base85(data)
    fields = dpqlz.read_fields(file)
    message, _, row, lengths = fields
    yield heading("2. bytes: a header, then the message")
    yield from _bytes(data, fields)
    dpqlz.check_fields(fields)
    symbols = dpqlz.read_symbols(message, _unused(fields, max_size), lengths)
    yield heading("3. Huffman codes: read bits until they are a codeword")
    yield from _codes(symbols, lengths)
    last = zero_runs.to_column(symbols, row, max_size)
    yield heading("4. zero runs: reverse the 0s and 1s, put a 1 in front, and subtract 1")
    yield from _runs(symbols)
    yield heading(f"5. MTF: each rank is a place, from 0, in the list {_LIST}")
    yield from _moves(last)
    yield from wrapped("last column", _characters(last), gap="")
    yield heading(f"6. inverse BWT, from row {row}; NUL is the marker")
    if len(last) - 1 <= _SHORT:
        yield from columns.inverse(last, row)
    yield from wrapped("commands", dpqlz.unpack(file, max_size), gap="")


def _unused(fields: dpqlz.Fields, max_size: int) -> int:
    """Return the count of unused bits that unpack() settles on, or the likelier if none works."""
    message, unused, row, lengths = fields
    readings = dpqlz.readings(message, unused)
    if len(readings) > 1:
        for reading in readings:
            with suppress(ValueError):
                symbols = dpqlz.read_symbols(message, reading, lengths)
                if unbwt(zero_runs.to_column(symbols, row, max_size), row) is not None:
                    return reading
    return readings[0]


def _characters(data: bytes) -> Iterable[str]:
    return (chr(byte) if byte else "\\x00" for byte in data)


def _ranks(last: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield each byte's rank, and the list afterwards."""
    order = dpqlz.ALPHABET
    for byte in last:
        rank = order.index(byte)
        order = order[rank : rank + 1] + order[:rank] + order[rank + 1 :]
        yield rank, order


def _moves(last: bytes) -> Iterator[str]:
    if len(last) - 1 <= _SHORT:
        yield heading(f"  {'byte':<8}{'rank':<6}list afterwards, with that byte at the front")
        for rank, order in _ranks(last):
            yield f"  {printable.byte(order[0]):<8}{rank:<6}{printable.listing(order, 40)}"
    yield from wrapped("ranks", (str(rank) for rank, _ in _ranks(last)))


def _runs(symbols: bytes) -> Iterator[str]:
    yield from wrapped("symbols", map(str, symbols))
    yield field("other ranks", "the symbol is the rank + 2")
    for digits in sorted(set(re.findall(rb"[\0\1]+", symbols)), key=_zeros):
        zeros = _zeros(digits)
        name = "1 zero" if zeros == 1 else f"{zeros} zeros"
        written = " ".join(map(str, digits))
        yield field(name, f"{zeros + 1} is {zeros + 1:b}, so {written}")


def _zeros(digits: bytes) -> int:
    """Return the length of the run that these digits stand for."""
    binary = "1" + "".join(map(str, reversed(digits)))
    return int(binary, 2) - 1


def _counts(symbols: bytes) -> list[int]:
    return [symbols.count(symbol) for symbol in range(dpqlz.SYMBOLS)]


def _codes(symbols: bytes, lengths: bytes) -> Iterator[str]:
    counts, words = _counts(symbols), huffman.codewords(lengths)
    yield codes.CANONICAL
    yield from codes.rows(counts, lengths[: dpqlz.SYMBOLS], _name)
    if symbols:
        yield field("coded", codes.rate(counts, coded_bits(counts, lengths)))
    yield from wrapped("symbol=bits", (f"{symbol}={words[symbol]}" for symbol in symbols))


def _bytes(data: bytes, fields: dpqlz.Fields) -> Iterator[str]:
    message, unused, row, _ = fields
    yield field("length", f"{printable.hexadecimal(data[:8])}: {len(message)} bytes of message")
    yield field("unused bits", f"{data[8]:02X}: the last {unused}")
    yield field("BWT row", f"{printable.hexadecimal(data[9:17])}: row {row}")
    yield field("code lengths", printable.hexadecimal(data[17 : pasted.HEADER_SIZE]))
    yield from wrapped("message", (f"{byte:02X}" for byte in message))
    yield from wrapped("its bits", (f"{byte:08b}" for byte in message))


def _base85(data: bytes) -> Iterator[str]:
    def group(at: int) -> str:
        four = data[at : at + 4]
        return f"{four.hex().upper()}={base64.b85encode(four).decode()}"

    yield field("digits 0-84", "0-9 A-Z a-z !#$%&()*+-;<=>?@^_`{|}~")
    yield from wrapped("bytes=digits", map(group, range(0, len(data), 4)))
    if len(data) % 4:
        yield field("last group", "filled up with zero bytes, and then cut by as many digits")


def _name(symbol: int) -> str:
    if symbol < dpqlz.RUN_BASE:
        return f"{symbol}: digit {symbol}"
    return f"{symbol}: rank {symbol - dpqlz.RUN_BASE}"
