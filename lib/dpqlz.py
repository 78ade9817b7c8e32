"""diropqlz files: a program through BWT, move-to-front, zero runs, Huffman and Base85.

docs/formats/diropql.md has the format.
"""

from __future__ import annotations

import base64
import re
import struct
from functools import cache, partial

from . import bijective, dpql, huffman
from ._base import automaton, bits, text
from ._text import pasted
from .bwt import bwt
from .unbwt import unbwt

MAGIC = pasted.MAGIC
MAX_SIZE = 1 << 25  # A few bytes can claim any size, so programs have a default limit.
ALPHABET = b"\0" + dpql.COMMANDS
RUN_BASE = 2  # Symbols 0 and 1 are a run's digits; any other is a rank plus 2.
SYMBOLS = RUN_BASE + len(ALPHABET)
_HEADER = ">QBQ16s"
_HEADER_SIZE = struct.calcsize(_HEADER)

Fields = tuple[bytes, int, int, bytes]  # The message, its unused bits, the row and the lengths.


def pack(source: str | bytes) -> str:
    """Return the diropqlz file of a program."""
    last, row = bwt(dpql.commands(source) + b"\0")
    symbols = _to_symbols(last)
    lengths = huffman.code_lengths([symbols.count(symbol) for symbol in range(SYMBOLS)])
    coded = "".join(map(huffman.codewords(lengths).__getitem__, symbols))
    message = bits.to_bytes(coded)
    head = struct.pack(_HEADER, len(message), -len(coded) % 8, row, lengths)
    return MAGIC + base64.b85encode(head + message).decode()


def unpack(file: str | bytes, max_size: int = MAX_SIZE) -> str:
    """Return the program in a diropqlz file, which may have at most `max_size` commands."""
    fields = message, unused, row, lengths = read_fields(file)
    check_fields(fields)
    faults = []
    for ignored in readings(message, unused):
        try:
            return _restore(read_symbols(message, ignored, lengths), row, max_size)
        except ValueError as fault:
            faults.append(fault)
    raise faults[0]


def readings(message: bytes, unused: int) -> list[int]:
    """Return how many bits a file may mean to leave unused, the likelier first.

    Writers that say 8 mean either a spare byte of zeros, or that the last byte is full.
    """
    return [unused] if unused < 8 else [8, 0] if message.endswith(b"\0") else [0, 8]


def is_packed(content: str | bytes) -> bool:
    """Return whether a text is a diropqlz file rather than a program."""
    return pasted.find(text.string(content)) is not None


def check_size(size: int, max_size: int) -> None:
    """Raise ValueError if a program has too many commands."""
    if size > max_size:
        raise ValueError(f"the program has over {max_size} commands; --max-size raises the limit")


def read_fields(file: str | bytes) -> Fields:
    """Return the fields of a file."""
    data = pasted.decode(text.string(file))
    if len(data) < _HEADER_SIZE:
        raise ValueError(
            f"the file ends inside its header, after {len(data)} of {_HEADER_SIZE} bytes"
        )
    size, unused, row, lengths = struct.unpack_from(_HEADER, data)
    message = data[_HEADER_SIZE:]
    if size != len(message):
        raise ValueError(
            f"the header's message length is {size}, but {len(message)} bytes follow, so it is cut"
        )
    return message, unused, row, lengths


def check_fields(fields: Fields) -> None:
    """Raise ValueError if the fields cannot describe a message."""
    _, unused, _, lengths = fields
    if unused > 8:
        raise ValueError(f"{unused} unused bits, but the last byte has only 8")
    if any(lengths[SYMBOLS:]):
        raise ValueError(f"a code length is given for a symbol over {SYMBOLS - 1}")
    if not any(lengths) or not huffman.is_prefix_code(lengths):
        raise ValueError(f"the code lengths {list(lengths[:SYMBOLS])} are no prefix code")


def read_symbols(message: bytes, unused: int, lengths: bytes) -> bytes:
    """Return the symbols that a message holds."""
    words = {word: bytes([symbol]) for symbol, word in enumerate(huffman.codewords(lengths))}
    rule = partial(_rule, words, max(lengths))
    symbols, state = automaton.reader(rule, _HEADER_SIZE)(message[:-1])
    final, state = automaton.follow(rule, state, bits.from_bytes(message[-1:])[: 8 - unused])
    if state:
        raise ValueError("the message ends inside a codeword")
    return symbols + final


def _rule(words: dict[str, bytes], longest: int, state: str, bit: str) -> tuple[bytes, str]:
    word = state + bit
    if word in words:
        return words[word], automaton.START
    if len(word) == longest:
        raise ValueError(f"the bits {word} are no codeword")
    return b"", word


def _to_symbols(last: bytes) -> bytes:
    """Return the move-to-front ranks, with each run of zeros as its digits, lowest first."""
    digits = cache(lambda zeros: bytes(bijective.digits(zeros, RUN_BASE)[::-1]))
    order, symbols = bytearray(ALPHABET), bytearray()
    for run in re.finditer(b"+|".join(bytes([byte]) for byte in ALPHABET) + b"+", last):
        start, end = run.span()
        if rank := order.index(last[start]):
            symbols.append(rank + RUN_BASE)
            order.insert(0, order.pop(rank))
        symbols += digits(end - start - (rank > 0))
    return bytes(symbols)


def _restore(symbols: bytes, row: int, max_size: int) -> str:
    program = unbwt(_to_column(symbols, row, max_size), row)
    if program is None:
        raise ValueError("corrupt message: the walk closes before it has visited every row")
    return program.decode()


def _to_column(symbols: bytes, row: int, max_size: int) -> bytes:
    """Return the last column. Its size is added up and checked before any of it is made."""

    @cache
    def zeros(numeral: bytes) -> int:
        return bijective.value(numeral[: max_size.bit_length() + 2][::-1], RUN_BASE)

    ranks = symbols.translate(None, b"\0\1")
    runs = list(map(zeros, re.split(rb"[^\0\1]", symbols)))
    size = len(ranks) + sum(runs)
    check_size(size - 1, max_size)
    if row >= size:
        raise ValueError(f"BWT row {row} does not fit the message's {size} rows")
    order = [bytes([byte]) for byte in ALPHABET]
    last = bytearray(order[0] * runs[0])
    for symbol, run in zip(ranks, runs[1:]):
        order.insert(0, order.pop(symbol - RUN_BASE))
        last += order[0] * (run + 1)
    if last.count(0) != 1 or last[row] != 0:
        raise ValueError(f"BWT row {row} does not fit: it must be the one row that ends in NUL")
    return bytes(last)
