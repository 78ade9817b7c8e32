"""Walks through the frames of one member, and proposes a repair for each that fails its check.

Nothing is decoded here but a frame that has been patched. recovery.py confirms the repairs.
"""

from __future__ import annotations

from binascii import crc32
from collections.abc import Callable

from .._base import header
from .._base.records import NamedTuple
from .._phase3 import container, frame
from .._phase3.container import CHECK_SIZE, END_RECORD_SIZE, END_TAG, HEADER_SIZE, LONGEST_FIELDS
from .crc import single_errors
from .members import Archive, frame_size

# The bytes of a header that never vary, by index. The others are the block size.
_FIXED_BYTES = {**dict(enumerate(header.MAGIC[3])), header.SIZE: container.VERSION}

Patch = NamedTuple("Patch", [("offset", int), ("byte", int)])

# The candidates for one damaged part of a member, which starts at `offset`. A repair is sure if
# chance could not have suggested it once in a million times.
Repair = NamedTuple("Repair", [("offset", int), ("candidates", list[Patch]), ("is_sure", bool)])

# The part of a member that passes its checks, given the repairs.
Member = NamedTuple(
    "Member", [("start", int), ("stop", int), ("has_end", bool), ("repairs", list[Repair])]
)

# A frame that passes its check: its size, the CRC after it, and the repair that it needs.
_Frame = NamedTuple("_Frame", [("size", int), ("crc", int), ("repair", "Repair | None")])


def walk(
    archive: Archive, start: int, next_header: Callable[[int], int], may_repair: bool
) -> Member:
    """Return as much as can be read of the member at `start`.

    next_header(offset) gives the first header from that offset on. A damaged frame is taken to end
    before that, which keeps the work linear. Without `may_repair`, so is any frame.
    """
    head = bytearray(archive.read(start, HEADER_SIZE))
    if not _is_header(head):
        return Member(start, start, False, [])
    repairs = []
    for index, byte in _FIXED_BYTES.items():
        if head[index] != byte:
            head[index] = byte
            repairs.append(Repair(start, [Patch(start + index, byte)], is_sure=True))

    offset, crc, limit = start + HEADER_SIZE, crc32(head), next_header(start + 1)
    while True:
        fields = archive.read(offset, LONGEST_FIELDS)
        found = _checked(archive, offset, fields, crc, archive.size if may_repair else limit)
        is_at_end = found is None and _only_end_record_fits(archive, offset)
        is_first = offset == start + HEADER_SIZE
        if found is None and may_repair and not is_at_end:
            also_covered = bytes(head) if is_first else b""
            found = _by_syndrome(archive, offset, crc, limit, also_covered)
            found = found or _by_fields(archive, offset, crc, limit)
        if found is None:
            break
        if found.repair:
            repairs.append(found.repair)
        offset, crc = offset + found.size, found.crc
        if offset > limit:  # What seemed a header was part of a frame.
            limit = next_header(offset)

    has_end_byte = fields[:1] == bytes([END_TAG])
    # A stray zero at a cut looks like an end record too, so at least half its check must be there.
    has_check = len(fields) >= 1 + CHECK_SIZE // 2
    if not (is_at_end or (has_end_byte and has_check)):
        return Member(start, offset, False, repairs)
    if not has_end_byte:
        repairs.append(Repair(offset, [Patch(offset, END_TAG)], is_sure=False))
    elif is_first and is_at_end:
        repairs += _empty_member_repairs(archive, start, bytes(head))
    return Member(start, min(offset + END_RECORD_SIZE, archive.size), True, repairs)


def next_member(archive: Archive, offset: int) -> int:
    """Return where the member after an end record should start, past any padding."""
    while zeros := container.leading_zeros(archive.read(offset, container.PADDING_CHUNK)):
        offset += zeros
    rest_of_magic = header.MAGIC[3][1:]
    if archive.read(offset, len(rest_of_magic)) == rest_of_magic:  # Its first byte is now a zero.
        return offset - 1
    return offset


def _is_header(head: bytes | bytearray) -> bool:
    """Return whether these bytes are a header but for one change at most."""
    if len(head) < HEADER_SIZE:
        return False
    return sum(head[index] != byte for index, byte in _FIXED_BYTES.items()) <= 1


def _only_end_record_fits(archive: Archive, offset: int) -> bool:
    """Return whether there is just room for an end record before the next member, if any."""
    if offset + END_RECORD_SIZE > archive.size:
        return False
    following = next_member(archive, offset + END_RECORD_SIZE)
    return following == archive.size or _is_header(archive.read(following, HEADER_SIZE))


def _checked(archive: Archive, offset: int, fields: bytes, crc: int, limit: int) -> _Frame | None:
    """Return the frame at an offset if, starting with `fields`, it passes its check."""
    size = frame_size(fields)
    if size is None or offset + size > limit:
        return None
    data = fields[:size] + archive.read(offset, size)[len(fields) :]
    crc = crc32(data[:-CHECK_SIZE], crc)
    return _Frame(size, crc, None) if data[-CHECK_SIZE:] == _as_check(crc) else None


def _by_fields(archive: Archive, offset: int, crc: int, limit: int) -> _Frame | None:
    """Return the frame at an offset, if a change to its fields has moved its check."""
    fields = archive.read(offset, LONGEST_FIELDS)
    stated_size = frame_size(fields)
    for index in range(len(fields)):
        for byte in range(256):
            changed = fields[:index] + bytes([byte]) + fields[index + 1 :]
            if frame_size(changed) in (None, stated_size):
                continue
            if found := _checked(archive, offset, changed, crc, limit):
                repair = Repair(offset, [Patch(offset + index, byte)], is_sure=True)
                return found._replace(repair=repair)
    return None


def _by_syndrome(archive: Archive, offset: int, crc: int, limit: int, head: bytes) -> _Frame | None:
    """Return the frame at an offset, if its check shows one change to it or to `head`."""
    size = frame_size(archive.read(offset, LONGEST_FIELDS))
    if size is None or offset + size > limit:
        return None
    record = archive.read(offset, size - CHECK_SIZE)
    check_offset = offset + len(record)
    check, crc = archive.read(check_offset, CHECK_SIZE), crc32(record, crc)
    patches = _differences(check_offset, check, _as_check(crc))
    if len(patches) == 1:
        return _Frame(size, crc, Repair(offset, patches, is_sure=True))

    stored, covered = int.from_bytes(check, "little"), head + record
    errors = single_errors(crc ^ stored, len(covered))
    errors.sort(key=lambda error: f"{error[1]:b}".count("1"))  # One flipped bit is the likeliest.
    candidates = []
    for index, bits in errors:
        patched = bytearray(covered)
        patched[index] ^= bits
        is_fixed_byte = index < len(head) and index in _FIXED_BYTES
        if not is_fixed_byte and _decodes(bytes(patched[len(head) :])):
            candidates.append(Patch(offset - len(head) + index, patched[index]))
    return _Frame(size, stored, Repair(offset, candidates, is_sure=False)) if candidates else None


def _decodes(record: bytes) -> bool:
    try:
        fields = container.read_fields(record[:LONGEST_FIELDS])
        if fields is None or fields.length + fields.payload_size != len(record):
            return False
        frame.decode(fields.method, record[fields.length :], fields.size)
    except ValueError:
        return False
    return True


def _empty_member_repairs(archive: Archive, start: int, head: bytes) -> list[Repair]:
    """With no frame, the end record's check is a plain CRC, and alone guards the block size."""
    covered = head + bytes([END_TAG])
    check_offset = start + len(covered)
    check, crc = archive.read(check_offset, CHECK_SIZE), crc32(covered)
    if len(_differences(check_offset, check, _as_check(crc))) <= 1:
        return []  # recovery.py judges one wrong byte in a check, as it does for any end record.
    errors = single_errors(crc ^ int.from_bytes(check, "little"), len(covered))
    patches = [Patch(start + index, covered[index] ^ bits) for index, bits in errors]
    return [Repair(start, patches, is_sure=False)] if patches else []


def _differences(offset: int, found: bytes, right: bytes) -> list[Patch]:
    pairs = enumerate(zip(found, right), offset)
    return [Patch(at, right_byte) for at, (byte, right_byte) in pairs if byte != right_byte]


def _as_check(crc: int) -> bytes:
    return crc.to_bytes(CHECK_SIZE, "little")
