"""diropqlz files: a program through BWT, move-to-front, zero runs, Huffman and Base85.

docs/formats/diropql.md has the format.
"""

from __future__ import annotations

import base64
import re
import struct
from functools import cache, partial

from . import dpql
from ._base import automaton, bijective, bits
from ._base.records import NamedTuple
from ._phase1.bwt import bwt
from ._phase1.unbwt import unbwt
from ._phase3 import huffman
from ._texts import pasted, text

MAGIC = pasted.MAGIC
MAX_SIZE = 1 << 25  # A few bytes can claim any size, so programs have a default limit.
ALPHABET = b"\0" + dpql.COMMANDS
RUN_BASE = 2  # Symbols 0 and 1 are a run's digits; any other is a rank plus 2.
SYMBOLS = RUN_BASE + len(ALPHABET)
_HEADER = ">QBQ16s"

Fields = NamedTuple(
    "Fields",
    [
        ("message", bytes),
        ("unused", int),  # Bits at the end of the message that hold no codeword.
        ("row", int),  # The row of the sorted rotations that holds the program itself.
        ("lengths", bytes),  # Of each symbol's Huffman codeword.
    ],
)


def pack(source: str | bytes) -> str:
    """Return the diropqlz file of a program."""
    last, row = bwt(dpql.commands(source) + b"\0")
    symbols = _to_symbols(last)
    lengths = huffman.code_lengths([symbols.count(symbol) for symbol in range(SYMBOLS)])
    codewords = huffman.codewords(lengths)
    coded = "".join([codewords[symbol] for symbol in symbols])
    message = bits.to_bytes(coded)
    unused = 8 * len(message) - len(coded)
    head = struct.pack(_HEADER, len(message), unused, row, lengths)
    return MAGIC + base64.b85encode(head + message).decode()


def unpack(file: str | bytes, max_size: int = MAX_SIZE) -> str:
    """Return the program in a diropqlz file, which may have at most `max_size` commands."""
    fields = read_fields(file)
    check_fields(fields)
    errors = []
    for unused in readings(fields.message, fields.unused):
        try:
            symbols = read_symbols(fields.message, unused, fields.lengths)
            return _restore(symbols, fields.row, max_size)
        except ValueError as error:
            errors.append(error)
    raise errors[0]


def readings(message: bytes, unused: int) -> list[int]:
    """Return what a header's count of unused bits may mean, the likelier meaning first.

    Some writers say 8 when they have added a byte of zeros. Others say 8 when they mean 0.
    """
    if unused < 8:
        return [unused]
    if message.endswith(b"\0"):
        return [8, 0]
    return [0, 8]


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
    if len(data) < pasted.HEADER_SIZE:
        raise ValueError(
            f"the file ends inside its header, after {len(data)} of {pasted.HEADER_SIZE} bytes"
        )
    size, unused, row, lengths = struct.unpack_from(_HEADER, data)
    message = data[pasted.HEADER_SIZE :]
    if size != len(message):
        raise ValueError(
            f"the header's message length is {size}, but {len(message)} bytes follow, so it is cut"
        )
    return Fields(message, unused, row, lengths)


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
    symbols, state = automaton.reader(rule, pasted.HEADER_SIZE)(message[:-1])
    last_bits = bits.from_bytes(message[-1:])[: 8 - unused]
    final, state = automaton.follow(rule, state, last_bits)
    if state != automaton.START:
        raise ValueError("the message ends inside a codeword")
    return symbols + final


def _rule(words: dict[str, bytes], longest: int, state: str, bit: str) -> tuple[bytes, str]:
    """Read one bit, for automaton.py. The state is the codeword so far."""
    word = state + bit
    if word in words:
        return words[word], automaton.START
    if len(word) == longest:
        raise ValueError(f"the bits {word} are no codeword")
    return b"", word


def _to_symbols(last: bytes) -> bytes:
    """Return the move-to-front ranks of a last column, with each run of zeros as its digits."""

    @cache
    def digits(zeros: int) -> bytes:
        return bytes(reversed(bijective.digits(zeros, RUN_BASE)))  # The lowest comes first.

    order = bytearray(ALPHABET)
    symbols = bytearray()
    same_bytes = b"|".join(bytes([byte]) + b"+" for byte in ALPHABET)
    for run in re.finditer(same_bytes, last):
        start, end = run.span()
        rank = order.index(last[start])
        if rank == 0:
            symbols += digits(end - start)
        else:
            # The run's first byte moves to the front, so the others have rank 0.
            order.insert(0, order.pop(rank))
            symbols.append(rank + RUN_BASE)
            symbols += digits(end - start - 1)
    return bytes(symbols)


def _restore(symbols: bytes, row: int, max_size: int) -> str:
    program = unbwt(_to_column(symbols, row, max_size), row)
    if program is None:
        raise ValueError("corrupt message: the walk closes before it has visited every row")
    return program.decode()


def _to_column(symbols: bytes, row: int, max_size: int) -> bytes:
    """Return the last column. Its size is added up and checked before any of it is made."""

    @cache
    def zeros(digits: bytes) -> int:
        enough = max_size.bit_length() + 2  # A run with this many digits is already too long.
        return bijective.value(digits[:enough][::-1], RUN_BASE)

    # The symbols alternate: a run of zeros, which may be empty, then another rank, and so on.
    ranks = symbols.translate(None, b"\0\1")
    runs = list(map(zeros, re.split(rb"[^\0\1]", symbols)))
    size = len(ranks) + sum(runs)
    check_size(size - 1, max_size)  # The NUL is not a command.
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
