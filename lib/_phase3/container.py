"""The outside of a .ph3 file: a header, checksummed frames and an end record.

A frame's check is the CRC-32 of all the file so far, which covers the header and the order of the
frames. Earlier checks are left out of it. Data followed by its own CRC always has the same CRC, so
including a check would make later ones ignore the bytes before it. The end record's check also
takes in the CRC-32 of the phase 2 body.
"""

from __future__ import annotations

import io
from binascii import crc32
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

from .._base import header
from .._base.records import NamedTuple
from .._core.buffers import new_buffer
from .._core.steps import Closing, Opening, Step, Task, each, nothing
from . import frame, varint

VERSION = 1
END_TAG = 0  # The end record has this in place of a method.
CHECK_SIZE = 4
HEADER_SIZE = header.SIZE + 1  # With the version.
END_RECORD_SIZE = 1 + CHECK_SIZE
TRAILING_GARBAGE = "trailing garbage after the end record"
_CURE = "phz -d --recover may repair it"
PADDING_CHUNK = 1 << 12  # Bytes of padding that are looked at in one go.
LONGEST_FIELDS = 1 + 2 * varint.MAX_BYTES  # A frame's method, size and payload size.

# A frame as it was read, once its check has passed. `size` is that of its data.
CheckedFrame = NamedTuple(
    "CheckedFrame",
    [("offset", int), ("number", int), ("method", int), ("size", int), ("payload", bytes)],
)

# `crc` is that of the file through the END_TAG byte. `check` is short if the file is cut inside it.
EndRecord = NamedTuple("EndRecord", [("offset", int), ("crc", int), ("check", bytes)])

# What comes before a frame's payload, and how many bytes that takes.
FrameFields = NamedTuple(
    "FrameFields", [("method", int), ("size", int), ("payload_size", int), ("length", int)]
)


def encoding_steps(coder: str, is_own_phase_2: bool = False) -> list[Step]:
    """Return the steps from a phase 2 body to a .ph3 file."""
    return [*frame.encoding_steps(coder, is_own_phase_2), writer()]


def decoding_steps(may_be_joined: bool, start: int = 0) -> list[Step]:
    """Return the steps from .ph3 files, the first at offset `start`, to their phase 2 bodies."""
    return [reader(may_be_joined, start), each(CheckedFrame, _decoding_task), _body_checker()]


def writer() -> Step:
    """Return the step that writes each Opening, Frame and Closing as the file holds them."""
    crc = body_crc = 0

    def feed(item: Opening | frame.Frame | Closing) -> Iterator[bytes]:
        nonlocal crc, body_crc
        if isinstance(item, Opening):
            head = header.pack(3, item.block_size) + bytes([VERSION])
            crc, body_crc = crc32(head), 0
            yield head
        elif isinstance(item, frame.Frame):
            sizes = varint.pack(len(item.data)) + varint.pack(len(item.payload))
            record = bytes([item.method]) + sizes + item.payload
            crc, body_crc = crc32(record, crc), crc32(item.data, body_crc)
            yield record + crc.to_bytes(CHECK_SIZE, "little")
        else:
            check = crc32(bytes([END_TAG]), crc) ^ body_crc
            yield bytes([END_TAG]) + check.to_bytes(CHECK_SIZE, "little")

    return Step(feed, nothing)


def reader(may_be_joined: bool, first_offset: int = 0) -> Step:
    """Return the step that reads each file as an Opening, its CheckedFrames and an EndRecord.

    Each take_ function takes its part out of the buffer, or returns None if more of it is to come.
    """
    buffer = new_buffer()
    offset = first_offset  # Of the buffer's first byte.
    is_inside = False  # Whether the offset lies between a header and its end record.
    crc = frame_count = 0  # Of this file so far.

    def advance(size: int) -> bytes:
        nonlocal offset
        data = buffer.take(size)
        offset += len(data)
        return data

    def take_header() -> Opening | None:
        nonlocal is_inside, crc, frame_count
        if offset > first_offset:
            while zeros := leading_zeros(buffer.peek(PADDING_CHUNK)):
                advance(zeros)  # Zeros after the previous file are padding.
            if buffer.size() >= len(header.MAGIC[3]):
                _check_what_follows(buffer.peek(header.SIZE), offset, may_be_joined)
        if buffer.size() < HEADER_SIZE:
            return None
        start, head = offset, advance(HEADER_SIZE)
        block_size = header.unpack(3, head[: header.SIZE], start)
        if head[header.SIZE] != VERSION:
            raise ValueError(f"byte {offset - 1}: {_unknown('version', head[header.SIZE])}")
        is_inside, crc, frame_count = True, crc32(head), 0
        return Opening(block_size, start)

    def take_frame() -> CheckedFrame | None:
        nonlocal crc, frame_count
        start, number = offset, frame_count + 1
        try:
            fields = read_fields(buffer.peek(LONGEST_FIELDS))
        except ValueError as error:
            raise _frame_fault(start, number, error) from None
        if fields is None or buffer.size() < fields.length + fields.payload_size + CHECK_SIZE:
            return None
        crc = crc32(advance(fields.length), crc)
        payload = advance(fields.payload_size)
        crc = crc32(payload, crc)
        if advance(CHECK_SIZE) != crc.to_bytes(CHECK_SIZE, "little"):
            raise _frame_fault(start, number, f"checksum mismatch; the file is damaged; {_CURE}")
        frame_count = number
        return CheckedFrame(start, number, fields.method, fields.size, payload)

    def take_end(is_last: bool) -> EndRecord | None:
        nonlocal is_inside
        if buffer.size() < END_RECORD_SIZE and not is_last:
            return None
        is_inside = False
        return EndRecord(offset, crc32(advance(1), crc), advance(CHECK_SIZE))

    def take_next() -> object:
        if not is_inside:
            return take_header()
        return take_end(is_last=False) if buffer.peek(1)[0] == END_TAG else take_frame()

    def feed(chunk: bytes) -> Iterator[object]:
        buffer.add(chunk)
        while buffer.size() and (item := take_next()) is not None:
            yield item

    def finish() -> Iterator[object]:
        cut = f"the file is cut short at byte {offset + buffer.size()}, before its end record"
        if is_inside and not buffer.size():
            raise ValueError(cut)
        if is_inside and buffer.peek(1)[0] != END_TAG:
            raise _frame_fault(offset, frame_count + 1, cut)
        if is_inside:
            yield take_end(is_last=True)
        elif buffer.size() or offset == first_offset:  # The input ends where a header should be.
            if offset > first_offset:
                _check_what_follows(buffer.peek(header.SIZE), offset, may_be_joined)
            header.unpack(3, buffer.peek(header.SIZE), offset)
            raise ValueError(cut)

    return Step(feed, finish)


def records(chunks: Iterable[bytes]) -> Iterator[CheckedFrame | EndRecord]:
    """Yield the records of the first file in a stream, without decoding them."""
    step = reader(may_be_joined=False)
    items = chain(chain.from_iterable(map(step.feed, chunks)), step.finish())
    for item in items:
        if isinstance(item, CheckedFrame):
            yield item
        elif isinstance(item, EndRecord):
            if len(item.check) < CHECK_SIZE:
                raise _end_fault(item, [])
            yield item
            return


def read_fields(data: bytes) -> FrameFields | None:
    """Return the fields of the frame with which `data` starts, or None if it ends inside them."""
    source = io.BytesIO(data)
    method = source.read(1)[0]
    if method not in frame.METHODS:
        raise ValueError(_unknown("method", method))
    if varint.count(data[1:]) < 2 and len(data) < LONGEST_FIELDS:
        return None
    size = varint.read(source, "size", 1, frame.MAX_FRAME)
    payload_size = varint.read(source, "payload size", 1, size)
    return FrameFields(method, size, payload_size, source.tell())


def decode_frame(checked: CheckedFrame) -> bytes:
    """Return a frame's data."""
    try:
        return frame.decode(checked.method, checked.payload, checked.size)
    except ValueError as error:
        raise _frame_fault(checked.offset, checked.number, error) from None


def _decoding_task(checked: CheckedFrame) -> Iterator[Task]:
    yield Task(partial(decode_frame, checked), checked.size)


def _body_checker() -> Step:
    """Return the step that checks each end record against the frames' data."""
    held_opening: Opening | None = None  # It is only known to be sound once a check has passed.
    body_crc = 0

    def release_opening() -> Iterator[Opening]:
        nonlocal held_opening
        if held_opening is not None:
            yield held_opening
        held_opening = None

    def feed(item: Opening | bytes | EndRecord) -> Iterator[object]:
        nonlocal held_opening, body_crc
        if isinstance(item, Opening):
            held_opening, body_crc = item, 0
        elif isinstance(item, bytes):
            yield from release_opening()
            body_crc = crc32(item, body_crc)
            yield item
        else:
            yield from check_end(item)

    def check_end(end: EndRecord) -> Iterator[object]:
        expected = (end.crc ^ body_crc).to_bytes(CHECK_SIZE, "little")
        if end.check == expected:
            yield from release_opening()
            yield Closing()
            return
        pairs = enumerate(zip(expected, end.check), end.offset + 1)
        wrong_offsets = [offset for offset, (ours, theirs) in pairs if ours != theirs]
        # Missing frames would make the check look random. If all the bytes that are there match, or
        # at least two do, only the check itself is cut or damaged, and the body is whole.
        right_bytes = len(end.check) - len(wrong_offsets)
        is_whole = not wrong_offsets or right_bytes >= CHECK_SIZE // 2
        if is_whole and held_opening is None:
            yield Closing()  # So the later steps give out the last block before the error.
        raise _end_fault(end, wrong_offsets)

    return Step(feed, nothing)


def _end_fault(end: EndRecord, wrong_offsets: list[int]) -> ValueError:
    """Return the error for a cut or wrong end record. It carries the place, for --recover."""
    if len(end.check) < CHECK_SIZE:
        size = end.offset + 1 + len(end.check)
        error = ValueError(f"the file is cut short at byte {size}, inside its end record")
    else:
        cause = f"checksum mismatch; the file is damaged or lacks frames; {_CURE}"
        error = ValueError(f"byte {end.offset}: end record: {cause}")
        vars(error)["wrong_offsets"] = wrong_offsets
    vars(error)["end_offset"] = end.offset
    return error


def leading_zeros(data: bytes) -> int:
    """Return how many of the first bytes can be padding."""
    return len(data) - len(data.lstrip(b"\0"))


def _check_what_follows(start: bytes, offset: int, may_be_joined: bool) -> None:
    if not start.startswith(header.MAGIC[3]):
        raise ValueError(f"byte {offset}: {TRAILING_GARBAGE}")
    if not may_be_joined:
        raise ValueError(
            f"byte {offset}: another phase 3 file follows; phz.py -d takes joined files"
        )


def _frame_fault(offset: int, number: int, cause: object) -> ValueError:
    return ValueError(f"byte {offset}: frame {number}: {cause}")


def _unknown(field: str, value: int) -> str:
    return f"unknown {field} {value}; the file is damaged or needs a newer phasezip"
