"""Phase 2 tokens as the symbols that phase 3 codes, and back.

0        a new byte; its literal is stored apart
1        the last position in the list; new bytes join there, so it is common early on
2 to 5   the digits 1 to 4 of the length of a whole run of 1s, however phase 2 split it
6 on     codes 2 to 255

A length is written in bijective base 4, which has a digit 4 and no digit 0. So 4 is "4", 5 is "11"
and 8 is "14".
"""

from __future__ import annotations

from array import array

from .._base import bijective
from .._base.kernel import twin
from ..tokens import BIAS, MAX_CODE, MAX_RUN, ONE, RUN, encode_code, encode_run

NEW, LAST, FIRST_DIGIT = 0, 1, 2
BASE = 4  # Text comes out half a percent smaller than with base 2; larger bases gain no more.
FIRST_CODE = FIRST_DIGIT + BASE
CODE_SHIFT = FIRST_CODE - 2
ALPHABET = MAX_CODE + CODE_SHIFT
MOST_PER_BYTE = 2  # A run of 85 to 127 is two bytes as a token, and four digits here.

# A symbol's class picks the next symbol's table. Run digits are class 0, codes 2 and 3 are class 1,
# and the rest are class 2.
CLASSES = bytes([2, 2, *[0] * BASE, 1, 1]).ljust(ALPHABET, b"\2")


@twin
def to_symbols(data: bytes, known_count: int) -> array[int]:
    """Return the symbols of sound, whole tokens that start with `known_count` bytes in the list."""
    short_runs = [_digits(length) for length in range(MAX_RUN)]
    symbols: list[int] = []
    run = 0
    source = iter(data)
    for byte in source:
        if byte == ONE and known_count:
            run += 1
            continue
        if byte == RUN and (count := next(source) - BIAS):
            run += count
            continue
        if run:
            symbols += short_runs[run] if run < MAX_RUN else _digits(run)
            run = 0
        code = MAX_CODE if byte == RUN else byte ^ BIAS  # 80 80 means code 256.
        if code < known_count:
            symbols.append(code + CODE_SHIFT)
        elif code == known_count:
            symbols.append(LAST)
        else:
            symbols.append(NEW)
            known_count += 1
            next(source)
    return array("H", symbols + _digits(run))


def _digits(run: int) -> list[int]:
    return [FIRST_DIGIT + digit for digit in bijective.digits(run, BASE)]


@twin
def from_symbols(symbols: array[int], known_count: int, literals: bytes, size: int) -> bytes | None:
    """Return the tokens as the course spells them, or None unless they make `size` bytes.

    Every literal must be used, and known_count + len(literals) may not pass 256.
    """
    codes = [encode_code(code) for code in range(MAX_CODE + 1)]
    runs = [encode_run(count) for count in range(MAX_RUN)]
    longest_run = size * MAX_RUN
    waiting = bytearray(literals)
    out = bytearray()
    run = 0
    for symbol in symbols:
        if FIRST_DIGIT <= symbol < FIRST_CODE:
            run = run * BASE + symbol - FIRST_DIGIT + 1
            if run > longest_run:
                return None
            continue
        if run:
            out += runs[run] if run < MAX_RUN else encode_run(run)
            run = 0
            if len(out) > size:
                return None
        if symbol >= FIRST_CODE:
            out += codes[symbol - CODE_SHIFT]
        elif symbol == LAST:
            out += codes[known_count]
        elif waiting:
            known_count += 1
            out += codes[known_count]
            out.append(waiting.pop(0))
        else:
            return None
    out += encode_run(run)
    return bytes(out) if len(out) == size and not waiting else None
