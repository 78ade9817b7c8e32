"""Reads the records of a phase 3 file, checks them and decodes them (docs/formats/ph3.md)."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator

from .. import header
from .._base.parallel import Crew, ordered_map
from .._base.streams import Reader, Take
from . import frame, varint
from .checksum import crc32, joined_crc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

VERSION = 1
END = 0  # The method byte of the end record.
CHECK_SIZE = 4
TRAILING_GARBAGE = "trailing garbage after the end record"
_FIELDS = 7  # Any frame has this many bytes after its method, and its two sizes are among them.
_PADDING_STEP = 1 << 12

Place = tuple[int, str]  # A record's offset and name.
Record = tuple[Place, int, int, bytes]  # Its place, method, size when decoded, and payload.


def unpack(record: Record) -> Record:
    """Return the record with its payload decoded."""
    place, method, size, payload = record
    try:
        return (
            record if method == END else (place, method, size, frame.decode(method, payload, size))
        )
    except ValueError as error:
        raise _fault(place, error) from None


def member(
    head: bytes, take: Take, wait: Callable[[int], Iterable[bytes]], start: int, jobs: int | Crew
) -> Generator[bytes, None, ValueError | None]:
    """Yield a phase 2 file. Return, and do not raise, a fault that leaves all of it sound."""
    ph2_head, body_check = header.pack(2, header.unpack(3, head, start)), 0
    fault = None
    found = read(head, take, wait, start)

    def decode(record: Record) -> tuple[Record, int]:
        record = unpack(record)
        return record, crc32(record[3])

    for decoded in ordered_map(decode, found, jobs, size=lambda one: one[2] * (one[1] != END)):
        if not decoded:
            yield decoded
            continue
        (place, method, size, data), data_check = decoded
        if method == END:
            fault, data = _end_fault(place, data, size ^ body_check), b""
            if fault and ph2_head:
                raise fault
        body_check = joined_crc(body_check, data_check, len(data))
        if ph2_head:  # It is only known to be sound once the first check has passed.
            yield ph2_head
            ph2_head = b""
        if data:
            yield data
    return fault


def read(
    head: bytes, take: Take, wait: Callable[[int], Iterable[bytes]], start: int
) -> Iterator[Any]:
    """Yield the record of each frame whose check passes, and pauses.

    The file began at `start` with `head`. Its end record comes last. For a size that has the CRC so
    far, and for a payload as much of its check as there is.
    """
    check, offset = crc32(head), start + len(head)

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

    yield from wait(1)
    if (version := covered(1)[0]) != VERSION:
        raise ValueError(f"byte {offset - 1}: {_unknown('version', version)}")
    number = 0
    while True:
        number += 1
        yield from wait(1)
        place, method = (offset, f"frame {number}"), covered(1)[0]
        if method == END:
            break
        try:
            if method not in frame.NAMES:
                raise ValueError(_unknown("method", method))
            yield from wait(_FIELDS)
            size = varint.read(covered, "size", 1, frame.MAX_SIZE)
            payload_size = varint.read(covered, "payload size", 1, size)
            yield from wait(payload_size + CHECK_SIZE)
            payload = covered(payload_size)
            if int.from_bytes(exactly(CHECK_SIZE), "little") != check:
                raise ValueError("checksum mismatch; the file is damaged")
        except ValueError as error:
            raise _fault(place, error) from None
        yield place, method, size, payload
    yield from wait(CHECK_SIZE)
    yield (offset - 1, "end record"), END, check, take(CHECK_SIZE)


def _end_fault(place: Place, found: bytes, check: int) -> ValueError | None:
    """Return the fault of an end record whose frames are all there, if it has one.

    If frames are missing, the check is like any other number. So one that is right as far as it
    goes, or in half its bytes, is merely cut or damaged. For any other, the fault is raised.
    """
    right = sum(ours == theirs for ours, theirs in zip(check.to_bytes(CHECK_SIZE, "little"), found))
    if right == CHECK_SIZE:
        return None
    error = cut_end(place, found) or _fault(
        place, "checksum mismatch; the file is damaged or lacks frames"
    )
    if right < min(len(found), CHECK_SIZE // 2):
        raise error
    return error


def cut_end(place: Place, found: bytes) -> ValueError | None:
    """Return the fault of an end record that the file ends inside."""
    if len(found) == CHECK_SIZE:
        return None
    return ValueError(
        f"the file is cut short at byte {place[0] + 1 + len(found)}, inside its end record"
    )


def another_follows(file: Reader) -> Generator[bytes, None, bool]:
    """Skip the zeros that may pad an end record, and return whether a phase 3 file follows."""
    while (yield from file.wait(1)) and (ahead := file.look(_PADDING_STEP))[0] == 0:
        file.take(len(ahead) - len(ahead.lstrip(b"\0")))
    if (yield from file.wait(len(header.MAGIC[3]))) and header.phase_of(
        file.look(header.SIZE)
    ) != 3:
        raise ValueError(f"byte {file.tell()}: {TRAILING_GARBAGE}")
    return bool(file.look(1))


def _fault(place: Place, cause: object) -> ValueError:
    return ValueError("byte {}: {}: {}".format(*place, cause))


def _unknown(field: str, value: int) -> str:
    return f"unknown {field} {value}; the file is damaged or needs a newer phasezip"
