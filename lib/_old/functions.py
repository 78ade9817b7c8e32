"""Functions of release 1.0 that nothing here uses any more, as thin wrappers. Skip this file.

Every phase imports it, so each function imports what it needs for itself.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

from .._base.streams import Stream, Take
from .._core import driver
from .._core.steps import file_writer, text_reader

# Its offset and name, its method, size when decoded, and payload. The end record's size is the
# CRC-32 that the phase 2 body must have.
Record = tuple[tuple[int, str], int, int, bytes]


def backward_blocks(found: Iterable[tuple[int, bytes, int]], jobs: int) -> Iterator[bytes]:
    """Yield the texts of the blocks."""
    from .._phase1.blocks import batches, inverse_steps, owned_copy

    started = driver.start(inverse_steps(), jobs)
    return driver.outputs(bytes, started, batches(map(owned_copy, found)), True)


def encode_body(body: Stream) -> Iterator[bytes]:
    """Yield the phase 2 tokens for any bytes."""
    from .._phase2.pieces import encoding_steps

    return driver.run([text_reader(1), *encoding_steps()], body)


def decode_body(body: Stream) -> Iterator[bytes]:
    """Yield the bytes that phase 2 tokens stand for."""
    from .._phase2.pieces import decoding_steps

    return driver.run([text_reader(1), *decoding_steps()], body)


def decode_member(head: bytes, take: Take, jobs: int) -> Iterator[bytes]:
    """Yield the phase 2 file of a phase 3 file whose first eight bytes have been taken."""
    from .._phase3.container import decoding_steps

    steps = [*decoding_steps(may_be_joined=False), file_writer(2)]
    return driver.run(steps, chain([head], _rest_of_member(take)), jobs, read_ahead=True)


def records(head: bytes, take: Take) -> Iterator[Record]:
    """Yield each frame whose check passes, and then the end record."""
    from .._phase3 import container

    for record in container.records(chain([head], _rest_of_member(take))):
        if isinstance(record, container.CheckedFrame):
            place = record.offset, f"frame {record.number}"
            yield place, record.method, record.size, record.payload
        else:
            body_crc = record.crc ^ int.from_bytes(record.check, "little")
            yield (record.offset, "end record"), container.END_TAG, body_crc, b""


def unpack_frame(record: Record) -> Record:
    """Return the record with its payload decoded."""
    from .._phase3 import container, frame

    (offset, name), method, size, payload = record
    if method == container.END_TAG:
        return record
    try:
        return (offset, name), method, size, frame.decode(method, payload, size)
    except ValueError as error:
        raise ValueError(f"byte {offset}: {name}: {error}") from None


def _rest_of_member(take: Take) -> Iterator[bytes]:
    """Yield a phase 3 file from its version on, and take no byte past its end record."""
    from .._phase3.container import CHECK_SIZE, END_TAG

    yield take(1)
    while (method := take(1)) not in (b"", bytes([END_TAG])):
        yield method
        for _field in "size", "payload size":
            number = 0
            for shift in range(0, 28, 7):
                yield (byte := take(1))
                number |= (sum(byte) & 0x7F) << shift
                if byte < b"\x80":
                    break
        yield take(number + CHECK_SIZE)
    yield method + take(CHECK_SIZE)
