"""Phase 3 files: a header, checksummed frames and an end record (docs/formats/ph3.md)."""

from __future__ import annotations

from collections.abc import Iterator

from . import header
from ._base import streams
from ._base.parallel import Crew
from ._base.streams import Stream, Take
from ._entropy import cutting
from ._entropy import records as _records
from ._entropy.checksum import crc32, joined_crc
from ._entropy.frame import MAX_SIZE as _MAX_SIZE
from ._entropy.records import CHECK_SIZE as _CHECK_SIZE

VERSION, END = _records.VERSION, _records.END
MAX_FRAME, TRAILING_GARBAGE = _MAX_SIZE, _records.TRAILING_GARBAGE

# Its offset and name, its method, size when decoded, and payload. The end record's size is the
# CRC-32 that the phase 2 body must have.
Record = tuple[tuple[int, str], int, int, bytes]


@streams.stage
def encode(ph2: Stream, jobs: int | Crew = 1, coder: str = "huffman") -> Iterator[bytes]:
    """Yield the phase 3 file of a phase 2 file.

    Each check is the CRC-32 of all the file so far, which covers the header and the order of the
    frames. Earlier checks are left out of it: a CRC that reads its own value forgets the past.
    """
    _check_coder(coder)
    file = streams.reading(ph2)
    yield from file.wait(header.SIZE)
    head = header.pack(3, header.unpack(2, file.take(header.SIZE))) + bytes([VERSION])
    yield head
    check, body_check = crc32(head), 0
    for packed in cutting.frames(file, coder, jobs):
        if not packed:
            yield packed
            continue
        record, data_check, size = packed
        check, body_check = crc32(record, check), joined_crc(body_check, data_check, size)
        yield record + check.to_bytes(_CHECK_SIZE, "little")
    check = crc32(bytes([END]), check) ^ body_check
    yield bytes([END]) + check.to_bytes(_CHECK_SIZE, "little")


@streams.stage
def decode(ph3: Stream, jobs: int | Crew = 1) -> Iterator[bytes]:
    """Yield the phase 2 file of exactly one phase 3 file."""
    file = streams.reading(ph3)
    yield from file.wait(header.SIZE)
    if fault := (yield from _records.member(file.take(header.SIZE), file.take, file.wait, 0, jobs)):
        raise fault
    if (yield from _records.another_follows(file)):
        raise ValueError(
            f"byte {file.tell()}: another phase 3 file follows; phz.py -d takes joined files"
        )


def decodes_to(ph3: bytes, ph2: bytes) -> bool:
    """Return whether a phase 3 file holds this phase 2 file, decoding no more than that takes."""
    return streams.reader(decode([ph3]))(len(ph2) + 1) == ph2


def decode_member(head: bytes, take: Take, jobs: int) -> Iterator[bytes]:
    """Yield the phase 2 file of a phase 3 file whose first eight bytes have been taken."""
    if fault := (yield from _records.member(head, take, lambda _size: (), 0, jobs)):
        raise fault


def records(head: bytes, take: Take) -> Iterator[Record]:
    """Yield each frame whose check passes, and then the end record."""
    for place, method, size, payload in _records.read(head, take, lambda _size: (), 0):
        if method == END:
            if fault := _records.cut_end(place, payload):
                raise fault
            size, payload = size ^ int.from_bytes(payload, "little"), b""
        yield place, method, size, payload


def unpack_frame(record: Record) -> Record:
    """Return the record with its payload decoded."""
    return _records.unpack(record)


def _check_coder(coder: str) -> None:
    if coder not in header._CODERS:
        raise ValueError(f"coder must be {' or '.join(header._CODERS)}, not {coder!r}")
