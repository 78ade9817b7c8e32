"""Phase 3: a phase 2 file in Huffman's code, as the simplest valid .ph3 file.

    header      magic number, block size, version
    each frame  method, size, payload's size, payload, check
    end record  0, check

A frame holds up to a MiB. Its payload is a table of code lengths and then the codewords, or else
the bytes as they are, if that is shorter. A check is the CRC-32 of the file so far, leaving out the
earlier checks. huffman.py has the idea of this phase, and the rest is packaging.

The format has more methods, and can switch among many tables (docs/formats/ph3.md). The phase3.py
command uses those, and reads every form.
"""

from __future__ import annotations

from binascii import crc32
from io import BytesIO

from . import huffman, phase2

MAGIC = b"\xc0\xff\xee\x03"
VERSION = b"\x01"
END, STORED, HUFFMAN = b"\x00", b"\x01", b"\x03"  # The end record's first byte, and two methods.
FRAME_SIZE = 2**20
MAX_LENGTH = 15  # Of a codeword.
SINGLE_TABLE = b"\x01\x00"  # The number of sets of tables, and which of them are split: 1 and none.

NOT_PLAIN = "the file is damaged, or is not in the plain form; phase3.py --decode reads every form"

# For _table(), which explains them.
START_LENGTH = 4
STOP, FIRST_CHANGE = 2, 3
CHANGES = sorted(range(-14, 15), key=abs)  # 0, -1, 1, -2, 2, ...
DELTA_CODES = huffman.canonical_codes(dict.fromkeys(range(32), 5))
FIVE_BITS_EACH = bytes([16]) + b"\x55" * 16  # Their lengths in the file: 16 bytes of two 5s each.


def encode(ph2: bytes) -> bytes:
    """Return a phase 3 file that holds a phase 2 file.

    The method of the first frame is the byte after the nine of the header. A short text is stored,
    because a table would cost more than the code saves. A long one is coded:

    >>> from lib.plain import phase1, phase2
    >>> short = phase2.encode(phase1.forward(b"banana", 20))
    >>> encode(short)[9:10] == STORED
    True
    >>> long = phase2.encode(phase1.forward(b"banana" * 100, 20))
    >>> ph3 = encode(long)
    >>> ph3[9:10] == HUFFMAN, len(ph3) < len(long)
    (True, True)
    >>> decode(ph3) == long
    True
    """
    phase2.decode(ph2)  # It raises ValueError if this is no phase 2 file.
    body = ph2[8:]
    ph3 = MAGIC + ph2[4:8] + VERSION
    crc = crc32(ph3)
    for start in range(0, len(body), FRAME_SIZE):
        data = body[start : start + FRAME_SIZE]
        method, payload = HUFFMAN, _compress(data)
        if len(payload) >= len(data):  # The table costs more than the code saves.
            method, payload = STORED, data
        frame = _frame(method, len(data), payload)
        crc = crc32(frame, crc)
        ph3 += frame + crc.to_bytes(4, "little")
    return ph3 + _end_record(crc, body)


def decode(ph3: bytes) -> bytes:
    """Return the phase 2 file in a file from encode()."""
    if ph3[:4] != MAGIC:
        raise ValueError("not a phase 3 file")
    file = BytesIO(ph3)
    header = file.read(9)
    if header[8:] != VERSION:
        raise ValueError(NOT_PLAIN)
    crc = crc32(header)
    body = b""
    while (method := file.read(1)) in (STORED, HUFFMAN):
        size = _read_varint(file)
        payload = file.read(_read_varint(file))
        crc = crc32(_frame(method, size, payload), crc)
        if file.read(4) != crc.to_bytes(4, "little"):
            raise ValueError("a frame's check fails, so the file is damaged")
        body += payload if method == STORED else _decompress(BytesIO(payload), size)
    if method + file.read() != _end_record(crc, body):
        raise ValueError(NOT_PLAIN)
    return phase2.MAGIC + header[4:8] + body


def _frame(method: bytes, size: int, payload: bytes) -> bytes:
    return method + _varint(size) + _varint(len(payload)) + payload


def _end_record(crc: int, body: bytes) -> bytes:
    """Return the end record. Its check mixes in that of the data, to catch a wrong decoding."""
    check = crc32(END, crc) ^ crc32(body)
    return END + check.to_bytes(4, "little")


def _compress(data: bytes) -> bytes:
    """Return a frame's payload: its table, and its bytes in that table's code."""
    counts = huffman.count(data)
    lengths = huffman.code_lengths(huffman.build_tree(counts))
    while max(lengths.values()) > MAX_LENGTH:  # Counts that are more alike make a flatter tree.
        counts = {byte: count // 2 + 1 for byte, count in counts.items()}
        lengths = huffman.code_lengths(huffman.build_tree(counts))
    bits = huffman.encode(data, huffman.canonical_codes(lengths))
    return _varint(len(data)) + SINGLE_TABLE + _table(lengths) + huffman.to_bytes(bits)


def _decompress(payload: BytesIO, size: int) -> bytes:
    """Return the bytes that a payload holds."""
    if _read_varint(payload) != size or payload.read(2) != SINGLE_TABLE:
        raise ValueError(NOT_PLAIN)
    codes = huffman.canonical_codes(_read_table(payload))
    return huffman.decode(huffman.to_bits(payload.read()), codes, size)


def _table(lengths: dict[int, int]) -> bytes:
    """Return the code lengths as they are stored, which is as small numbers called deltas.

    Each byte in use gets its distance from the one before, and then the change in the length. The
    distance is in binary, without its leading 1. The deltas from 3 on stand for the CHANGES. So
    the lengths {0: 4, 5: 3} are these deltas, and each is written in five bits:

        3       distance 1, which has no digits left, and the length stays at 4
        0 1 4   distance 5, or 101, and the length falls by 1
        2       stop

    They come after one byte for their number and the 17 bytes of FIVE_BITS_EACH:

    >>> bits = huffman.to_bits(_table({0: 4, 5: 3})[18:])
    >>> [bits[at : at + 5] for at in range(0, 25, 5)]
    ['00011', '00000', '00001', '00100', '00010']
    """
    deltas = []
    previous_byte, previous_length = -1, START_LENGTH
    for byte, length in sorted(lengths.items()):
        binary = f"{byte - previous_byte:b}"
        deltas += [int(digit) for digit in binary[1:]]
        deltas.append(FIRST_CHANGE + CHANGES.index(length - previous_length))
        previous_byte, previous_length = byte, length
    deltas.append(STOP)
    bits = huffman.encode(bytes(deltas), DELTA_CODES)
    return _varint(len(deltas)) + FIVE_BITS_EACH + huffman.to_bytes(bits)


def _read_table(payload: BytesIO) -> dict[int, int]:
    """Return the code lengths that _table() has stored."""
    count = _read_varint(payload)
    if payload.read(len(FIVE_BITS_EACH)) != FIVE_BITS_EACH:
        raise ValueError(NOT_PLAIN)
    bits = huffman.to_bits(payload.read((5 * count + 7) // 8))
    lengths = {}
    byte, length, distance = -1, START_LENGTH, 1
    for delta in huffman.decode(bits, DELTA_CODES, count):
        if delta < STOP:
            distance = 2 * distance + delta
        elif delta > STOP:
            byte += distance
            length += CHANGES[delta - FIRST_CHANGE]
            if byte > 255 or not 1 <= length <= MAX_LENGTH:
                raise ValueError("a table of code lengths is damaged")
            lengths[byte] = length
            distance = 1
    return lengths


def _varint(number: int) -> bytes:
    """Return a number as seven bits a byte, lowest first. The eighth bit says that more follow.

    300 is 44 + 2 * 128, so its bytes are 128 + 44 and 2:

    >>> list(_varint(300))
    [172, 2]
    """
    if number < 128:
        return bytes([number])
    return bytes([128 + number % 128]) + _varint(number // 128)


def _read_varint(file: BytesIO) -> int:
    """Return the next number, which has at most four bytes."""
    number = 0
    for place in 1, 128, 128**2, 128**3:
        byte = file.read(1)
        if not byte:
            raise ValueError("the file is cut short")
        number += byte[0] % 128 * place
        if byte[0] < 128:
            return number
    raise ValueError("a size is damaged")
