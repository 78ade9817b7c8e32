"""Phase 3 files: a header, checksummed frames and an end record (docs/formats/ph3.md)."""

from __future__ import annotations

from binascii import crc32
from collections.abc import Iterable, Iterator

from . import header, tokens
from ._base import streams
from ._base.parallel import ordered_map
from ._base.streams import Stream, Take
from ._entropy import frame, varint

VERSION = 1
END = 0  # The method byte of the end record.
MAX_FRAME = 1 << 20  # Phase 2 bytes in a frame: enough to pay for its tables many times over.
TRAILING_GARBAGE = "trailing garbage after the end record"
_CHECK_SIZE = 4

# Its offset and name, its method, size when decoded, and payload. The end record's size is the
# CRC-32 that the phase 2 body must have.
Record = tuple[tuple[int, str], int, int, bytes]


def encode(ph2: Stream, jobs: int = 1) -> Iterator[bytes]:
    """Yield the phase 3 file of a phase 2 file.

    Each check is the CRC-32 of all the file so far, which covers the header and the order of the
    frames. Earlier checks are left out of it: a CRC that reads its own value forgets the past.
    """
    take = streams.reader(ph2)
    head = header.pack(3, header.unpack(2, take(header.SIZE))) + bytes([VERSION])
    yield head
    check, body_check = crc32(head), 0
    for data, record in ordered_map(
        _pack_frame, _cut(take), jobs, size=lambda piece: len(piece[0])
    ):
        check, body_check = crc32(record, check), crc32(data, body_check)
        yield record + check.to_bytes(_CHECK_SIZE, "little")
    check = crc32(bytes([END]), check) ^ body_check
    yield bytes([END]) + check.to_bytes(_CHECK_SIZE, "little")


def decode(ph3: Stream, jobs: int = 1) -> Iterator[bytes]:
    """Yield the phase 2 file of exactly one phase 3 file."""
    take = streams.reader(ph3)
    yield from decode_member(take(header.SIZE), take, jobs)
    rest = take(header.SIZE)
    if header.phase_of(rest) == 3:
        raise ValueError("another phase 3 file follows the first; phz.py -d takes joined files")
    if rest:
        raise ValueError(TRAILING_GARBAGE)


def decodes_to(ph3: bytes, ph2: bytes) -> bool:
    """Return whether a phase 3 file holds this phase 2 file, decoding no more than that takes."""
    return streams.reader(decode([ph3]))(len(ph2) + 1) == ph2


def decode_member(head: bytes, take: Take, jobs: int) -> Iterator[bytes]:
    """Yield the phase 2 file of a phase 3 file whose first eight bytes have been taken."""
    ph2_head = header.pack(2, header.unpack(3, head))
    decoded = ordered_map(unpack_frame, records(head, take), jobs, size=lambda one: len(one[3]))
    for data in _checked(decoded):
        # The header is only known to be sound once the first check has passed.
        yield ph2_head + data
        ph2_head = b""


def records(head: bytes, take: Take) -> Iterator[Record]:
    """Yield each frame whose check passes, and then the end record."""
    check, offset = crc32(head), len(head)

    def exactly(size: int) -> bytes:
        nonlocal offset
        data = take(size)
        offset += len(data)
        if len(data) < size:
            raise ValueError(f"the file is cut short at byte {offset}, before its end record")
        return data

    def covered(size: int) -> bytes:
        nonlocal check
        data = exactly(size)
        check = crc32(data, check)
        return data

    if (version := covered(1)[0]) != VERSION:
        raise ValueError(f"byte {header.SIZE}: {_unknown('version', version)}")
    number = 0
    while True:
        number += 1
        place = offset, f"frame {number}"
        method = covered(1)[0]
        if method == END:
            break
        try:
            if method not in frame.NAMES:
                raise ValueError(_unknown("method", method))
            size = varint.read(covered, "size", 1, MAX_FRAME)
            payload = covered(varint.read(covered, "payload size", 1, size))
            if int.from_bytes(exactly(_CHECK_SIZE), "little") != check:
                raise ValueError("checksum mismatch; the file is damaged")
        except ValueError as error:
            raise _fault(place, error) from None
        yield place, method, size, payload
    place = offset - 1, "end record"
    yield place, END, int.from_bytes(exactly(_CHECK_SIZE), "little") ^ check, b""


def _fault(place: tuple[int, str], cause: object) -> ValueError:
    return ValueError("byte {}: {}: {}".format(*place, cause))


def _unknown(field: str, value: int) -> str:
    return f"unknown {field} {value}; the file is damaged or needs a newer phasezip"


def _cut(take: Take) -> Iterator[tuple[bytes, int, bytes]]:
    """Yield each frame's whole tokens, the list's length before them, and their literals."""
    known, rest, offset = b"", b"", header.SIZE
    while fresh := take(MAX_FRAME - len(rest)):
        rest += fresh
        used, grown = tokens.scan(rest, known)
        data, rest, offset = rest[:used], rest[used:], offset + used
        tokens.check_rest(rest, grown, offset, final=False)
        if data:
            yield data, len(known), grown[len(known) :]
        known = grown
    tokens.check_rest(rest, known, offset, final=True)


def _pack_frame(piece: tuple[bytes, int, bytes]) -> tuple[bytes, bytes]:
    data = piece[0]
    method, payload = frame.encode(*piece)
    return data, bytes([method]) + varint.pack(len(data)) + varint.pack(len(payload)) + payload


def unpack_frame(record: Record) -> Record:
    """Return the record with its payload decoded."""
    place, method, size, payload = record
    try:
        return place, method, size, b"" if method == END else frame.decode(method, payload, size)
    except ValueError as error:
        raise _fault(place, error) from None


def _checked(decoded: Iterable[Record]) -> Iterator[bytes]:
    """Yield the data of each record, holding the whole against the end record's check."""
    body_check = 0
    for place, method, claimed, data in decoded:
        body_check = crc32(data, body_check)
        if method == END and claimed != body_check:
            raise _fault(place, "checksum mismatch; the file is damaged or lacks frames")
        yield data
