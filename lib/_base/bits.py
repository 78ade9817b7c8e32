"""Converts between bytes and strings of 0s and 1s, most significant bit first.

Going through one large int is far quicker than a loop over the bytes.
"""

from __future__ import annotations


def from_bytes(data: bytes) -> str:
    """Return the bits of `data`."""
    number = int.from_bytes(b"\1" + data, "big")  # The 1 in front keeps the leading zeros.
    return bin(number)[len("0b1") :]


def to_bytes(bits: str, padding: str = "0") -> bytes:
    """Return the bits as bytes, with the last one filled up with `padding`."""
    bits += padding * (-len(bits) % 8)
    return int(bits or "0", 2).to_bytes(len(bits) // 8, "big")


def whole_bytes(bits: str) -> tuple[bytes, str]:
    """Return the complete bytes, and the bits left over."""
    end = len(bits) - len(bits) % 8
    return to_bytes(bits[:end]), bits[end:]
