"""The methods by which a phase 3 frame holds a piece of a phase 2 body."""

from __future__ import annotations

from collections.abc import Callable
from math import perm

from .. import ph2
from .._base import streams
from ..huffman import code_lengths
from . import column, section, varint
from .coder import narrowed, one_set, widened
from .groups import coded_bits, tally
from .symbols import CLASSES, MOST_PER_BYTE, from_symbols, to_symbols

STORED = 1  # The bytes as they are.
RANKS = 2  # Huffman-coded symbols, for tokens spelled as the course spells them.
BYTES = 3  # Huffman-coded bytes, for any other spelling.
UNDONE = 4  # The phase 1 bytes, where phase 2 only made a short file longer.
ADAPTIVE = 5  # The phase 1 bytes, coded by a model that learns them.
NAMES = {STORED: "stored", RANKS: "ranks", BYTES: "bytes", UNDONE: "undone", ADAPTIVE: "adaptive"}

MAX_SIZE = 1 << 20  # Phase 2 bytes in a frame: enough to pay for its tables many times over.
_SURELY_ADAPTIVE = MAX_SIZE - 2  # Only a frame that is not full is worth a try with Huffman.

BYTE_CLASSES = bytes(byte == 0x80 for byte in range(256))  # A count follows 80.

# Literals add up to 256 bytes to a file. Past this size that is well under one percent.
_UNDONE_MOST = 1 << 16

_NOISE_STEP = 31  # A prime, so that the sample does not fall in step with the data.
_NOISE_CENTIBITS = 799  # Bytes that need 7.99 bits each are noise.


def encode(data: bytes, known: int, literals: bytes) -> tuple[int, bytes]:
    """Return the method and payload for whole tokens.

    `known` is the length of the list before them, and `literals` are the bytes they add to it.
    """
    if len(data) > _UNDONE_MOST and _is_noise(data):
        return STORED, data
    method, payload = encode_huffman(data, known, literals)
    choices = [(STORED, data), (method, payload)]
    if method == RANKS and not known and len(data) <= _UNDONE_MOST:
        choices.append((UNDONE, b"".join(ph2.decode_body([data]))))
    return min(choices, key=lambda choice: len(choice[1]))


def encode_adaptive(data: bytes, known: bytes, literals: bytes, plain: bytes) -> tuple[int, bytes]:
    """As encode(), with the adaptive method as well. It needs the list, and the phase 1 bytes."""
    if len(data) > _UNDONE_MOST and _is_noise(data):
        return STORED, data
    payload = column.pack(data, known, plain)
    choices = [] if payload is None or len(payload) >= len(data) else [(ADAPTIVE, payload)]
    if not choices or len(data) < _SURELY_ADAPTIVE:
        choices.insert(0, encode(data, len(known), literals))
    return min(choices, key=lambda choice: len(choice[1]))


def encode_huffman(data: bytes, known: int, literals: bytes) -> tuple[int, bytes]:
    """Return what encode() would if it always had to use Huffman codes."""
    symbols = to_symbols(data, known)
    if from_symbols(symbols, known, literals, len(data)) != data:
        return BYTES, section.pack(widened(data), BYTE_CLASSES)
    return RANKS, varint.pack(known) + _pack_literals(literals) + section.pack(symbols, CLASSES)


def decode(method: int, payload: bytes, size: int) -> bytes:
    """Return the `size` bytes that a payload holds."""
    data: bytes | None
    if method == RANKS:
        known, literals, rest = split_ranks(payload)
        symbols, _, _ = section.unpack(rest, CLASSES, MOST_PER_BYTE * size)
        data = from_symbols(symbols, known, literals, size)
    elif method == BYTES:
        data = narrowed(section.unpack(payload, BYTE_CLASSES, size)[0])
    elif method == ADAPTIVE:
        data = column.unpack(payload, size)
    elif method == UNDONE:
        data = b"".join(ph2.encode_body([payload]))
    else:
        data = payload
    if data is None or len(data) != size:
        raise ValueError(f"its contents do not make the {size} bytes that it claims")
    return data


def split_ranks(payload: bytes | memoryview) -> tuple[int, bytes, memoryview]:
    """Return the list's length, the literals and the section of a payload of method RANKS."""
    take = streams.cursor(payload)
    known = varint.read(take, "list length", 0, 256)
    literals = _read_literals(take, 256 - known)
    return known, literals, take(len(payload))


def _is_noise(data: bytes) -> bool:
    """Return whether a sample is so evenly spread that a search for tables would be in vain."""
    sample = widened(data[::_NOISE_STEP])
    [counts] = tally(sample, one_set(len(sample)), bytes(256), 1)
    return 100 * coded_bits(counts, code_lengths(counts)) >= _NOISE_CENTIBITS * len(sample)


def _pack_literals(literals: bytes) -> bytes:
    """Return the count, the highest literal, and one number that picks each from those left."""
    if not literals:
        return varint.pack(0)
    left = list(range(max(literals) + 1))
    number, weight = 0, 1
    for literal in literals:
        number += left.index(literal) * weight
        weight *= len(left)
        left.remove(literal)
    head = varint.pack(len(literals)) + varint.pack(max(literals))
    return head + number.to_bytes(_size_below(weight), "little")


def _read_literals(take: Callable[[int], memoryview], most: int) -> bytes:
    count = varint.read(take, "literal count", 0, most)
    if not count:
        return b""
    left = list(range(varint.read(take, "highest literal", count - 1, 255) + 1))
    number = int.from_bytes(take(_size_below(perm(len(left), count))), "little")
    literals = bytearray()
    for _ in range(count):
        number, index = divmod(number, len(left))
        literals.append(left.pop(index))
    return bytes(literals)


def _size_below(limit: int) -> int:
    return ((limit - 1).bit_length() + 7) // 8
