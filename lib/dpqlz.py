"""diropqlz files: a program through BWT, move-to-front, zero runs, Huffman and Base85.

docs/formats/diropql.md has the format.
"""

from __future__ import annotations

import base64
import struct
from functools import partial

from . import dpql
from ._base import automaton, bits
from ._base.records import NamedTuple
from ._phase1.bwt import bwt
from ._phase1.unbwt import unbwt
from ._phase2 import zero_runs
from ._phase2.zero_runs import ALPHABET as ALPHABET
from ._phase2.zero_runs import RUN_BASE as RUN_BASE
from ._phase2.zero_runs import check_size as check_size
from ._phase3 import huffman
from ._texts import pasted, text

MAGIC = pasted.MAGIC
MAX_SIZE = 1 << 25  # A few bytes can claim any size, so programs have a default limit.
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
    symbols = zero_runs.to_symbols(last)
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
    # Every symbol but the NUL's stands for at least one command, so refuse before decoding them.
    sure_bits = 8 * (len(fields.message) - 1)  # The last byte may be unused.
    fewest_symbols = sure_bits // max(fields.lengths)
    check_size(fewest_symbols - 1, max_size)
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


def _restore(symbols: bytes, row: int, max_size: int) -> str:
    check_size(len(symbols) - 1, max_size)  # to_column() would first make a list of the runs.
    program = unbwt(zero_runs.to_column(symbols, row, max_size), row)
    if program is None:
        raise ValueError("corrupt message: the walk closes before it has visited every row")
    return program.decode()
