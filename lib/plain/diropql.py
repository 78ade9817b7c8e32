"""diropql, a language of seven commands, and diropqlz, the compressed form of its programs.

l and r move a pointer along 10,000 cells. i and d add and subtract 1, and o prints the cell.
p ... q loops while the cell is not zero. Any other character is a comment. This program counts
down from 3:

>>> list(run(b"iii podq"))
[3, 2, 1]

pack() is the three phases in miniature: the Burrows-Wheeler transform, move-to-front with runs of
zeros, and Huffman coding. Base85 then turns the bytes into text.

>>> file = pack(b"iii podq")
>>> file[:8]
b'DIROPQLZ'
>>> unpack(file)
b'iiipodq'

The annexes named below are those of the handout that defines diropql, from the course CoE 164.
"""

from __future__ import annotations

import base64
import struct

from . import huffman, phase1

COMMANDS = b"dilopqr"
CELLS = 10_000
MAGIC = b"DIROPQLZ"
MARKER = b"\0"
ALPHABET = MARKER + COMMANDS  # The move-to-front list at the start.
HEADER = struct.Struct(">QBQ16s")  # The message's size, its unused bits, the row, the code lengths.
SYMBOLS = 2 + len(ALPHABET)  # The two digits of a run, and the ranks. The header has room for 16.
MAX_COMMANDS = 2**25  # A few bytes can claim a program of any size.
_MAX_RANK = 253  # The largest rank that fits a byte once 2 is added.


def run(program: bytes, max_steps: int = 10_000_000) -> bytes:
    """Return what a program prints, if it ends within `max_steps` commands."""
    commands = _commands(program).decode()
    partner = _partners(commands)
    cells = [0] * CELLS
    printed = bytearray()
    pointer = at = steps = 0
    while at < len(commands):
        command = commands[at]
        if command == "l":
            pointer = (pointer - 1) % CELLS
        elif command == "r":
            pointer = (pointer + 1) % CELLS
        elif command == "i":
            cells[pointer] = min(cells[pointer] + 1, 255)
        elif command == "d":
            cells[pointer] = max(cells[pointer] - 1, 0)
        elif command == "o":
            printed.append(cells[pointer])
        elif (command == "p" and cells[pointer] == 0) or (command == "q" and cells[pointer] != 0):
            at = partner[at]
        at += 1
        steps += 1
        if steps > max_steps:
            raise ValueError(f"still running after {max_steps} commands")
    return bytes(printed)


def write(data: bytes) -> bytes:
    """Return a program that prints these bytes. After each, the loop pdq clears the cell."""
    return b"".join(b"i" * byte + b"o" + b"pdq" for byte in data)


def _commands(program: bytes) -> bytes:
    return bytes(byte for byte in program if byte in COMMANDS)


def _partners(commands: str) -> dict[int, int]:
    """Return, for the place of each p, that of its q, and the other way round."""
    partner = {}
    open_loops = []
    for at, command in enumerate(commands):
        if command == "p":
            open_loops.append(at)
        elif command == "q":
            if not open_loops:
                raise ValueError("a q has no p before it")
            start = open_loops.pop()
            partner[start], partner[at] = at, start
    if open_loops:
        raise ValueError("a p has no q after it")
    return partner


def pack(program: bytes) -> bytes:
    """Return the diropqlz file of a program."""
    column, row = phase1.transform(_commands(program) + MARKER)
    symbols = encode_zero_runs(move_to_front(column, ALPHABET))
    lengths = huffman.code_lengths(huffman.build_tree(huffman.count(symbols)))
    bits = huffman.encode(symbols, huffman.canonical_codes(lengths))
    message = huffman.to_bytes(bits)
    table = bytes(lengths.get(symbol, 0) for symbol in range(16))
    header = HEADER.pack(len(message), 8 * len(message) - len(bits), row, table)
    return MAGIC + base64.b85encode(header + message)


def unpack(file: bytes) -> bytes:
    """Return the program in a file. The diropql.py command also finds one among other text."""
    text = b"".join(file.split())
    if not text.startswith(MAGIC):
        raise ValueError("not a diropqlz file")
    data = base64.b85decode(text[len(MAGIC) :])
    if len(data) < HEADER.size:
        raise ValueError("the file ends inside its header")
    size, unused, row, table = HEADER.unpack(data[: HEADER.size])
    message = data[HEADER.size :]
    if size != len(message) or unused > 8:
        raise ValueError("the header does not fit the message")
    if any(table[SYMBOLS:]):
        raise ValueError("the header has a code length for a symbol that does not exist")
    lengths = {symbol: length for symbol, length in enumerate(table) if length > 0}
    bits = huffman.to_bits(message)[: 8 * size - unused]
    symbols = huffman.decode(bits, huffman.canonical_codes(lengths))
    column = undo_move_to_front(decode_zero_runs(symbols), ALPHABET)
    if column.count(MARKER) != 1 or column.index(MARKER) != row:
        raise ValueError(f"row {row} must be the one row that ends in NUL")
    return phase1.inverse(column, row)


def move_to_front(text: bytes, alphabet: bytes) -> bytes:
    r"""Return each byte's rank: its position, from 0, in a list that starts as the alphabet.

    After each byte is looked up, it moves to the front of the list. This is the example of annex E:

    >>> list(move_to_front(b"bananaaa!\0", b"\0!abn"))
    [3, 3, 4, 1, 1, 1, 0, 0, 4, 4]

    pack() uses ALPHABET, which is NUL and the seven commands. The annex lists only the commands,
    but the text ends with a NUL, which needs a rank too.
    """
    _check_alphabet(alphabet)
    known = list(alphabet)
    ranks = bytearray()
    for byte in text:
        if byte not in known:
            raise ValueError(f"{bytes([byte])!r} is not in the alphabet")
        rank = known.index(byte)
        ranks.append(rank)
        known.insert(0, known.pop(rank))
    return bytes(ranks)


def undo_move_to_front(ranks: bytes, alphabet: bytes) -> bytes:
    r"""Return the text that move_to_front() was given, from its ranks and the same alphabet.

    >>> undo_move_to_front(bytes([3, 3, 4, 1, 1, 1, 0, 0, 4, 4]), b"\0!abn")
    b'bananaaa!\x00'
    """
    _check_alphabet(alphabet)
    known = list(alphabet)
    text = bytearray()
    for rank in ranks:
        if not 0 <= rank < len(known):
            raise ValueError(f"an alphabet of size {len(known)} has no rank {rank}")
        text.append(known[rank])
        known.insert(0, known.pop(rank))
    return bytes(text)


def _check_alphabet(alphabet: bytes) -> None:
    if len(set(alphabet)) != len(alphabet):
        raise ValueError("the alphabet must not repeat a byte")


def encode_zero_runs(ranks: bytes) -> bytes:
    """Return the symbols: 0s and 1s for the length of each run of zeros, and other ranks plus 2.

    In the example of annex F, the run of two zeros becomes the single digit 1:

    >>> list(encode_zero_runs(bytes([3, 3, 4, 1, 1, 1, 0, 0, 4, 4])))
    [5, 5, 6, 3, 3, 3, 1, 6, 6]
    """
    symbols = bytearray()
    zeros = 0
    for rank in ranks:
        if not 0 <= rank <= _MAX_RANK:
            raise ValueError(f"rank {rank} is not between 0 and {_MAX_RANK}")
        if rank == 0:
            zeros += 1
        else:
            symbols += _digits(zeros) + bytes([rank + 2])
            zeros = 0
    return bytes(symbols + _digits(zeros))


def _digits(zeros: int) -> bytes:
    """Return zeros + 1 in binary, without its leading 1, and with the lowest digit first.

    So five zeros are 110, then 10, and then the digits 0, 1.
    """
    binary = f"{zeros + 1:b}"
    return bytes(int(digit) for digit in reversed(binary[1:]))


def decode_zero_runs(symbols: bytes) -> bytes:
    """Return the ranks that encode_zero_runs() was given.

    >>> list(decode_zero_runs(bytes([5, 5, 6, 3, 3, 3, 1, 6, 6])))
    [3, 3, 4, 1, 1, 1, 0, 0, 4, 4]

    To make up for the leading 1 that was left out, each digit counts as one more. So the digits
    0, 1 are 1 * 1 + 2 * 2, or five zeros.
    """
    ranks = bytearray()
    place = 1
    for symbol in symbols:
        if symbol < 2:
            zeros = (symbol + 1) * place
            if len(ranks) + zeros > MAX_COMMANDS:
                raise ValueError(f"the program has over {MAX_COMMANDS} commands")
            ranks += bytes(zeros)
            place *= 2
        else:
            ranks.append(symbol - 2)
            place = 1
    return bytes(ranks)
