"""Phase 2 as the assignment states it: lists of ints (codes, counts) and characters (literals).

These are for reading and for comparing with a student's functions. The commands use ph2.py,
which gives the same bytes in constant memory.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby

from .. import tokens


def mtf_encode(text: str | bytes) -> list[int | str]:
    """Return each character's position in the list, from 1. A new character follows its code."""
    if not isinstance(text, str):
        text = str(text, "latin-1")
    known: list[str] = []
    codes: list[int | str] = []
    for char in text:
        if char in known:
            position = known.index(char)
            codes.append(position + 1)
            known.insert(0, known.pop(position))
        else:
            known.append(char)
            codes += [len(known), char]
    return codes


def mtf_decode(codes: Iterable[int | str]) -> str:
    """Return the text of a list from mtf_encode()."""
    known: list[str] = []
    text = []
    items = iter(codes)
    for code in items:
        if code == len(known) + 1:
            char = next(items, None)
            if not isinstance(char, str) or char in known:
                raise ValueError(f"code {code} must be followed by a new character, not {char!r}")
            known.append(char)
        elif isinstance(code, int) and 1 <= code <= len(known):
            char = known.pop(code - 1)
            known.insert(0, char)
        else:
            raise ValueError(f"code {code!r}, but only {len(known)} symbols are known so far")
        text.append(char)
    return "".join(text)


def run_length_encode(codes: Iterable[int | str]) -> list[int | str]:
    """Return the codes with three or more 1s in a row as 0 and a count of at most 127."""
    coded: list[int | str] = []
    for item, group in groupby(codes):
        items = list(group)
        if item != 1:
            coded += items
            continue
        full, rest = divmod(len(items), tokens.MAX_RUN)
        coded += [0, tokens.MAX_RUN] * full
        if rest >= tokens.MIN_RUN:
            coded += [0, rest]
        else:
            coded += [1] * rest
    return coded


def run_length_decode(coded: Iterable[int | str]) -> list[int | str]:
    """Return the codes with each run written out as 1s."""
    codes: list[int | str] = []
    items = iter(coded)
    for item in items:
        if item == 0:
            count = next(items, None)
            if not isinstance(count, int) or count < 1:
                raise ValueError(f"code 0 must be followed by a count, not {count!r}")
            codes += [1] * count
        else:
            codes.append(item)
    return codes


def into_ascii(coded: Iterable[int | str]) -> list[str]:
    """Return one character for each byte of the file: numbers plus 128, literals as they are."""
    chars: list[str] = []
    for item in coded:
        if isinstance(item, str):
            chars.append(item)
        elif 0 <= item <= tokens.MAX_CODE:
            chars += tokens.encode_code(item).decode("latin-1")
        else:
            raise ValueError(f"{item} is not between 0 and {tokens.MAX_CODE}")
    return chars


def from_ascii(chars: Sequence[str] | bytes) -> list[int | str]:
    """Return the list that into_ascii() was given. A literal is known by its place."""
    body = chars if isinstance(chars, bytes) else "".join(chars).encode("latin-1")
    coded: list[int | str] = []
    for _, token, _, _ in tokens.walk([body], 0):
        _, code, extra = token
        if extra is None:
            coded.append(code)
        elif code == 0:
            coded += [code, extra]  # A run and its count.
        else:
            coded += [code, chr(extra)]  # A new character.
    return coded
