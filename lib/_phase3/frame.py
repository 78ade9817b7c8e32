"""The methods by which a frame's payload holds its data, which is a piece of a phase 2 body.

The same codes can have several spellings. The course writes three 1s as hex 80 83, but 81 81 81 is
also valid. A frame must give back the very spelling that it was given.

To add a method:

1. Give it a number, a row in METHODS and a candidate in encode(). Its payload must have at least
   one byte. The shortest candidate wins, or the first on a tie. No candidate is tried on a large
   frame that looks random, or on a whole MiB that the adaptive coder shrinks.
2. Add a row to docs/formats/ph3.md, and a branch to unph3() in tests/helpers/oracle.py. For --html,
   add a sentence to _PAYLOADS in lib/_explain/slides/phase3.py. --explain needs no change, because
   it shows the name in METHODS.
3. Write a .ph2 file that suits the method, and give it to phase3.py --encode. Put both files in
   testdata/ph3-v1/, and list their name in test_frozen_version_1_files_open, in
   tests/formats/test_golden.py.
4. Run make test. The new method may win a frame in a test that was meant for another method, as in
   tests/formats/test_bounds.py. If so, change that test's input.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from io import BytesIO
from math import perm

from .. import tokens
from .._base import header
from .._base.records import NamedTuple
from .._core.steps import Step, Task, each
from .._phase2 import pieces
from .._phase2.mtf import mtf_runs
from .._phase2.pieces import Decoded, Piece
from .._phase2.unmtf import unmtf_runs
from . import adaptive, section, symbols, varint
from .clustering import byte_counts, coded_bits
from .huffman import code_lengths
from .huffman_coder import from_bytes, to_bytes

STORED = 1  # The data as it is.
RANKS = 2  # Huffman-coded list positions (ranks) and runs, for tokens in the course's spelling.
BYTES = 3  # Huffman-coded bytes, for any other spelling.
RAW_COLUMN = 4  # Phase 2 undone: the column itself, for a short file that phase 2 made longer.
ADAPTIVE = 5  # The column, coded by a model that learns it.

MAX_FRAME = 1 << 20  # Bytes of data: enough to pay for a frame's tables many times over.
MAX_COLUMN = 1 << 24  # Bytes in an adaptive frame's column, so that runs cannot claim much memory.
_COLUMN_PER_BYTE = 64  # A run of 127 column bytes takes two of tokens, which is the extreme.
_LONGEST_TOKEN = 3  # Code 256 and its literal.

# RAW_COLUMN saves at most about 256 bytes, so it is not worth trying on a larger frame.
_LARGEST_RAW = 1 << 16

_NOISE_ABOVE = 1 << 16  # A smaller frame is quick to code, and too small to judge by a sample.
_NOISE_STRIDE = 31  # A prime, so that the sample does not fall in step with the data.
_NOISE_CENTIBITS = 799  # Bytes that need 7.99 bits each are noise.

# A byte's class picks the Huffman table for the next byte. Only 0x80 is of class 1, so the counts
# of runs get a table of their own.
BYTE_CLASSES = bytes(byte == tokens.RUN for byte in range(256))

# `data` is the tokens, and `payload` is what the file holds for them.
Frame = NamedTuple("Frame", [("method", int), ("data", bytes), ("payload", bytes)])

# decode(payload, size) returns the data, or None if the payload does not make `size` bytes.
Method = NamedTuple("Method", [("name", str), ("decode", Callable[[bytes, int], "bytes | None"])])


def encoding_steps(coder: str, is_own_phase_2: bool) -> list[Step]:
    """Return the steps from a phase 2 body to Frames.

    A body straight from our own phase 2 is sure to have the course's spelling, so the adaptive
    coder need not test for it.
    """
    header.check_coder(coder)

    def huffman_task(piece: Piece) -> Iterator[Task]:
        yield Task(partial(encode, piece), len(piece.tokens))

    def adaptive_task(decoded: Decoded) -> Iterator[Task]:
        work = partial(encode_adaptive, decoded.piece, decoded.column, is_own_phase_2)
        yield Task(work, len(decoded.piece.tokens))

    # The cutter waits for a whole frame, so that the frames do not depend on the sizes of reads.
    if coder == "huffman":
        return [
            pieces.cutter(least=MAX_FRAME, most=MAX_FRAME, longest_decoded=None),
            each(Piece, huffman_task),
        ]
    return [
        pieces.cutter(least=MAX_FRAME, most=MAX_FRAME, longest_decoded=MAX_COLUMN),
        *pieces.piece_decoding_steps(),
        each(Decoded, adaptive_task),
    ]


def encode(piece: Piece) -> Frame:
    """Return the shortest frame for a piece, of any method but the adaptive one."""
    data = piece.tokens
    stored = Frame(STORED, data, data)
    if is_noise(data):
        return stored
    huffman = encode_huffman(piece)
    candidates = [stored, huffman]
    # To decode RAW_COLUMN, a reader runs phase 2 afresh. That gives these very tokens only if
    # they start with an empty list, and are in the course's spelling.
    has_course_spelling = huffman.method == RANKS
    if has_course_spelling and not piece.known and len(data) <= _LARGEST_RAW:
        column, _, _ = unmtf_runs(data, b"")
        candidates.append(Frame(RAW_COLUMN, data, column))
    return _shortest(candidates)


def encode_huffman(piece: Piece) -> Frame:
    """Return a frame of method RANKS, or of BYTES if that would not give back the same spelling."""
    data, known_count = piece.tokens, len(piece.known)
    all_symbols = symbols.to_symbols(data, known_count)
    if symbols.from_symbols(all_symbols, known_count, piece.literals, len(data)) != data:
        return Frame(BYTES, data, section.pack(from_bytes(data), BYTE_CLASSES))
    fields = varint.pack(known_count) + _pack_literals(piece.literals)
    return Frame(RANKS, data, fields + section.pack(all_symbols, symbols.CLASSES))


def encode_adaptive(piece: Piece, column: bytes, is_own_phase_2: bool) -> Frame:
    """As encode(), with the adaptive method as well. The piece's list must be in its true order."""
    data = piece.tokens
    if is_noise(data):
        return Frame(STORED, data, data)
    if not is_own_phase_2 and _tokens_of(column, piece.known) != data:
        return encode(piece)  # A reader would spell this column otherwise.
    payload = _adaptive_payload(piece, column)
    if payload is None or len(payload) >= len(data):
        return encode(piece)
    frame = Frame(ADAPTIVE, data, payload)
    # In a full frame the model has had time to learn, and Huffman is not worth a try.
    is_full = len(data) + _LONGEST_TOKEN > MAX_FRAME
    return frame if is_full else _shortest([encode(piece), frame])


def decode(method: int, payload: bytes, size: int) -> bytes:
    """Return the `size` bytes of data that a payload holds."""
    data = METHODS[method].decode(payload, size)
    if data is None or len(data) != size:
        raise ValueError(f"its contents do not make the {size} bytes that it claims")
    return data


def _decode_ranks(payload: bytes, size: int) -> bytes | None:
    source = BytesIO(payload)
    known_count, literals = read_ranks_fields(source)
    all_symbols = section.read(source, symbols.CLASSES, symbols.MOST_PER_BYTE * size).symbols
    return symbols.from_symbols(all_symbols, known_count, literals, size)


def _decode_bytes(payload: bytes, size: int) -> bytes:
    return to_bytes(section.read(BytesIO(payload), BYTE_CLASSES, size).symbols)


def _decode_adaptive(payload: bytes, size: int) -> bytes:
    column, known = read_column(payload, size)
    return _tokens_of(column, known)


METHODS = {
    STORED: Method("stored", lambda payload, _size: payload),
    RANKS: Method("ranks", _decode_ranks),
    BYTES: Method("bytes", _decode_bytes),
    RAW_COLUMN: Method("phase 2 undone", lambda payload, _size: _tokens_of(payload, b"")),
    ADAPTIVE: Method("adaptive", _decode_adaptive),
}


def read_ranks_fields(source: BytesIO) -> tuple[int, bytes]:
    """Return the list's length and the literals, with which a payload of method RANKS starts."""
    known_count = varint.read(source, "list length", 0, 256)
    count = varint.read(source, "literal count", 0, 256 - known_count)
    if count == 0:
        return known_count, b""
    highest = varint.read(source, "highest literal", count - 1, 255)
    unused = list(range(highest + 1))
    number = int.from_bytes(source.read(_bytes_for(perm(len(unused), count))), "little")
    literals = bytearray()
    for _ in range(count):
        number, index = divmod(number, len(unused))
        literals.append(unused.pop(index))
    return known_count, bytes(literals)


def _pack_literals(literals: bytes) -> bytes:
    """Return the count, the highest literal, and one number whose digits pick each in turn.

    No literal comes twice, so each digit has a base one lower than the digit before.
    """
    if not literals:
        return varint.pack(0)
    unused = list(range(max(literals) + 1))
    number, place_value = 0, 1
    for literal in literals:
        number += unused.index(literal) * place_value
        place_value *= len(unused)
        unused.remove(literal)
    fields = varint.pack(len(literals)) + varint.pack(max(literals))
    return fields + number.to_bytes(_bytes_for(place_value), "little")


def _bytes_for(choices: int) -> int:
    """Return how many bytes can hold any number under `choices`."""
    return ((choices - 1).bit_length() + 7) // 8


def _adaptive_payload(piece: Piece, column: bytes) -> bytes | None:
    """Return None if the code is longer than the tokens."""
    code = adaptive.encode_column(column, len(piece.tokens))
    if code is None:
        return None
    return varint.pack(len(piece.known)) + piece.known + varint.pack(len(column)) + code


def read_column(payload: bytes, size: int) -> tuple[bytes, bytes]:
    """Return the column that a payload of method ADAPTIVE holds, and the list before it."""
    source = BytesIO(payload)
    known = source.read(varint.read(source, "list length", 0, 256))
    if len(set(known)) < len(known):
        raise ValueError("a byte is in its list twice")
    length = varint.read(source, "column length", 1, min(MAX_COLUMN, _COLUMN_PER_BYTE * size))
    column = adaptive.decode_column(source.read(), length, size)
    if column is None:
        raise ValueError(f"its code does not make the {length} bytes that it claims")
    return column, known


def _tokens_of(column: bytes, known: bytes) -> bytes:
    coded, _, run = mtf_runs(column, known, 0)
    return coded + tokens.encode_run(run)


def _shortest(frames: list[Frame]) -> Frame:
    """Return the frame with the shortest payload, the first on a tie."""
    return min(frames, key=lambda frame: len(frame.payload))


def is_noise(data: bytes) -> bool:
    """Return whether a large frame's bytes are so evenly spread that coding would be in vain."""
    if len(data) <= _NOISE_ABOVE:
        return False
    sample = data[::_NOISE_STRIDE]
    counts = byte_counts(sample)
    return 100 * coded_bits(counts, code_lengths(counts)) >= _NOISE_CENTIBITS * len(sample)
