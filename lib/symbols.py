"""Phase 2 tokens as the symbols that phase 3 codes, and back.

    0        a new byte; its literal is stored apart
    1        the last byte of the list, where new bytes wait, so it is common early on
    2 to 5   the bijective base-4 digits of a whole run of 1s, however phase 2 split it
    6 on     codes 2 to 255
"""

from __future__ import annotations

import re
from array import array
from functools import cache

from . import bijective, tokens
from .kernel import twin

NEW, LAST, FIRST_DIGIT = 0, 1, 2
BASE = 4  # Smaller than base 2 by half a percent on text; larger bases gain nothing more.
FIRST_CODE = FIRST_DIGIT + BASE
CODE_SHIFT = FIRST_CODE - 2
ALPHABET = tokens.MAX_CODE + CODE_SHIFT

# What each symbol says about the next: class 0 is a run, 1 is code 2 or 3, and 2 is the rest.
CLASSES = bytes([2, 2, *[0] * BASE, 1, 1]).ljust(ALPHABET, b"\2")

_RUN_OR_CODE = rb"(?s)(?:\x81|\x80[\x81-\xff])+|\x80\x80|."


@twin
def to_symbols(data: bytes, known: int) -> array[int]:
    """Return the symbols of sound, whole tokens that start with `known` bytes in the list."""

    @cache
    def symbols_of(spelling: bytes, known: int) -> list[int]:
        code = tokens.MAX_CODE if spelling == b"\x80\x80" else spelling[0] ^ tokens.BIAS
        if code > 1:
            return [LAST if code == known else code + CODE_SHIFT]
        pairs = re.findall(rb"\x80?.", spelling)
        length = sum(pair[-1] - tokens.BIAS for pair in pairs)
        return [FIRST_DIGIT + digit for digit in bijective.digits(length, BASE)]

    symbols = array("H")
    at = 0
    while at < len(data):
        end = tokens.familiar(data, at, known)
        for spelling in re.findall(_RUN_OR_CODE, data[at:end]):
            symbols.fromlist(symbols_of(spelling, known))
        at = end
        if at < len(data):
            symbols.append(NEW)
            known += 1
            at += len(tokens.spell_code(known)) + 1
    return symbols


@twin
def from_symbols(symbols: array[int], known: int, literals: bytes, size: int) -> bytes | None:
    """Return the tokens as the course spells them, or None unless they make `size` bytes.

    Every literal must be used, and known + len(literals) may not pass 256.
    """
    codes = [tokens.spell_code(code) for code in range(tokens.MAX_CODE + 1)]
    runs = [tokens.spell_run(count) for count in range(tokens.MAX_RUN)]
    longest_run = size * tokens.MAX_RUN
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
            out += runs[run] if run < tokens.MAX_RUN else tokens.spell_run(run)
            run = 0
            if len(out) > size:
                return None
        if symbol >= FIRST_CODE:
            out += codes[symbol - CODE_SHIFT]
        elif symbol == LAST:
            out += codes[known]
        elif waiting:
            known += 1
            out += codes[known]
            out.append(waiting.pop(0))
        else:
            return None
    out += tokens.spell_run(run)
    return bytes(out) if len(out) == size and not waiting else None
