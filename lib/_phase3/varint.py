"""Numbers of seven bits a byte, low bits first; a set top bit says that more follow."""

from __future__ import annotations

from io import BytesIO

MAX_BYTES = 4  # No field of phase 3 needs more than 28 bits.


def pack(number: int) -> bytes:
    """Return the bytes of a number."""
    packed = bytearray()
    while number > 0x7F:
        packed.append(number & 0x7F | 0x80)
        number >>= 7
    return bytes([*packed, number])


def read(source: BytesIO, name: str, low: int, high: int) -> int:
    """Return the next number, which must be in range. `name` is for the error."""
    number = 0
    for shift in range(0, 7 * MAX_BYTES, 7):
        byte = source.read(1)
        if not byte:
            raise ValueError(f"the data ends inside its {name}")
        number |= (byte[0] & 0x7F) << shift
        if byte[0] < 0x80:
            if not low <= number <= high:
                raise ValueError(f"{name} {number} is not between {low} and {high}")
            return number
    raise ValueError(f"the {name} is longer than {MAX_BYTES} bytes")


def count(data: bytes) -> int:
    """Return how many whole numbers some bytes hold."""
    return sum(byte < 0x80 for byte in data)
