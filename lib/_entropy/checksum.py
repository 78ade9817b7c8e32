"""CRC-32s, and how to join them, so that each worker can take that of its own frame."""

from __future__ import annotations

from ..kernel import twin

try:  # Only this one lets go of the GIL before Python 3.11, but a Python may lack zlib.
    from zlib import crc32 as crc32
except ImportError:
    from binascii import crc32 as crc32

# Polynomials over the bits, as CRC-32 holds them: the top bit is 1, and the next is x.
_MODULUS = 0xEDB88320
_ONE = 1 << 31


@twin
def joined_crc(first: int, second: int, second_size: int) -> int:
    """Return the CRC of two pieces of data. Each byte of the second multiplies the first by x^8."""
    factor = _ONE >> 8
    while second_size:
        if second_size & 1:
            first = _product(first, factor)
        factor, second_size = _product(factor, factor), second_size >> 1
    return first ^ second


def _product(one: int, other: int) -> int:
    product = 0
    for power in range(32):
        if one & _ONE >> power:
            product ^= other
        other = other >> 1 ^ _MODULUS * (other & 1)
    return product
