"""The stated baseline for White Rabbit and Golomb: plain Python, a bit at a time.

baseline.py wrc-encode|wrc-decode|golomb-encode|golomb-decode < input > output
"""

from __future__ import annotations

import sys
from collections.abc import Iterator

_SHORT = b" etaoins"
_EXPONENT = 4


def _pack(codes: Iterator[tuple[int, int]], padding: int) -> bytes:
    out, byte, held = bytearray(), 0, 0
    for value, length in codes:
        for shift in range(length - 1, -1, -1):
            byte, held = byte << 1 | value >> shift & 1, held + 1
            if held == 8:
                out.append(byte)
                byte = held = 0
    if held:
        out.append(byte << 8 - held | padding >> held)
    return bytes(out)


def _wrc_encode(data: bytes) -> bytes:
    table = [(_SHORT.index(byte), 4) if byte in _SHORT else (256 + byte, 9) for byte in range(256)]

    def codes() -> Iterator[tuple[int, int]]:
        yield from map(table.__getitem__, data)
        yield 512, 10  # The terminator and the first bit of padding.

    return _pack(codes(), 0)


def _wrc_decode(data: bytes) -> bytes:
    out, value, length = bytearray(), 0, 0
    for byte in data:
        for shift in range(7, -1, -1):
            value, length = value << 1 | byte >> shift & 1, length + 1
            if length == 4 and value < 8:
                out.append(_SHORT[value])
                value = length = 0
            elif length == 9:
                if value == 256:
                    return bytes(out)
                out.append(value - 256)
                value = length = 0
    raise ValueError("no terminator")


def _golomb_encode(data: bytes) -> bytes:
    def codes() -> Iterator[tuple[int, int]]:
        yield _EXPONENT, 8
        run = 0
        for event in data.strip() + b"0":
            if event == 0x31:
                run += 1
            else:
                ones, low = divmod(run, 1 << _EXPONENT)
                yield (1 << ones) - 1 << _EXPONENT + 1 | low, ones + 1 + _EXPONENT
                run = 0

    return _pack(codes(), 0xFF)


def _golomb_decode(data: bytes) -> bytes:
    out, exponent, run, left = bytearray(), data[0], 0, -1
    for byte in data[1:]:
        for shift in range(7, -1, -1):
            bit = byte >> shift & 1
            if left >= 0:
                left -= 1
                run += bit << left
            elif bit:
                run += 1 << exponent
            else:
                left = exponent
            if left == 0:
                out += b"1" * run + b"0"
                run, left = 0, -1
    return bytes(out[:-1]) + b"\n"


if __name__ == "__main__":
    _WAYS = {
        "wrc-encode": _wrc_encode,
        "wrc-decode": _wrc_decode,
        "golomb-encode": _golomb_encode,
        "golomb-decode": _golomb_decode,
    }
    sys.stdout.buffer.write(_WAYS[sys.argv[1]](sys.stdin.buffer.read()))
