"""Phase 2: move-to-front coding and then run lengths, in the handout's own functions.

Its lists hold numbers, which are codes and counts, and characters, which are new to the list:

    mtf_encode("abaaaab")   [1, 'a', 2, 'b', 1, 1, 1, 1, 2]
    run_length_encode       [1, 'a', 2, 'b', 0, 4, 2]
    into_ascii              81  61   82 62   80 84 82, in hexadecimal

The handout's strings are latin-1, in which each character is one byte.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby

from . import phase1

MAGIC = b"\xda\xaa\xaa\xad"
MIN_RUN = 3  # A run takes two bytes, so a shorter one would save nothing.
MAX_RUN = 127  # The largest count that fits a byte once 128 is added.


def encode(ph1: bytes) -> bytes:
    """Return the phase 2 file of a phase 1 file. The letters are the handout's steps."""
    if len(ph1) < 8 or ph1[:4] != phase1.MAGIC:  # a, b
        raise ValueError("not a phase 1 file")
    block_size = ph1[4:8]  # c
    phase1.check_block_size(int.from_bytes(block_size, "little"))
    text = ph1[8:].decode("latin-1")  # d, e
    header = MAGIC + block_size  # f, g, h
    codes = mtf_encode(text)  # i
    coded = run_length_encode(codes)  # j
    chars = into_ascii(coded)  # k
    return header + "".join(chars).encode("latin-1")  # l, m


def decode(ph2: bytes) -> bytes:
    """Return the phase 1 file of a phase 2 file."""
    if len(ph2) < 8 or ph2[:4] != MAGIC:  # a, b
        raise ValueError("not a phase 2 file")
    block_size = ph2[4:8]  # c
    phase1.check_block_size(int.from_bytes(block_size, "little"))
    chars = ph2[8:].decode("latin-1")  # d, e
    header = phase1.MAGIC + block_size  # f, g, h
    coded = from_ascii(chars)  # i
    codes = run_length_decode(coded)  # j
    text = mtf_decode(codes)  # k
    return header + text.encode("latin-1")  # l, m


def mtf_encode(text: str | bytes) -> list[int | str]:
    """Return each character's position in the list, from 1. A new character follows its code."""
    if not isinstance(text, str):
        text = str(text, "latin-1")
    known: list[str] = []
    codes: list[int | str] = []
    for char in text:
        if char in known:
            index = known.index(char)
            codes.append(index + 1)
            known.insert(0, known.pop(index))
        else:
            known.append(char)  # It joins at the end, and does not move until it comes again.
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
    """Return the codes with three or more 1s in a row as 0 and a count."""
    coded: list[int | str] = []
    for item, group in groupby(codes):  # Each group is a stretch of equal items.
        count = len(list(group))
        while item == 1 and count >= MIN_RUN:
            run = min(count, MAX_RUN)  # A longer run is written as several.
            coded += [0, run]
            count -= run
        coded += [item] * count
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
    """Return a character for each byte of the file: numbers plus 128, characters as they are."""
    chars: list[str] = []
    for item in coded:
        if isinstance(item, str):
            chars.append(item)
        elif 0 <= item <= 255:
            chars.append(chr((item + 128) % 256))  # Extension: a code over 127 wraps around.
        elif item == 256:  # Extension: it would wrap to code 0, so it is written as a run of 0.
            chars += ["\x80", "\x80"]
        else:
            raise ValueError(f"{item} is not between 0 and 256")
    return chars


def from_ascii(chars: Sequence[str] | bytes) -> list[int | str]:
    """Return the list that into_ascii() was given.

    A character is known by its place, after the code that is one past the end of the list.
    """
    data = iter(chars if isinstance(chars, bytes) else "".join(chars).encode("latin-1"))
    known: list[int] = []
    coded: list[int | str] = []
    for byte in data:
        code = (byte - 128) % 256
        if code == 0:
            count = next(data, 0) - 128
            if count < 0 or not known:
                raise ValueError("a run needs a character before it, and a count after it")
            if count > 0:
                coded += [0, count]
                continue
            code = 256  # Extension: a run of 0.
        coded.append(code)
        if code > len(known):
            new = next(data, None)
            if code > len(known) + 1 or new is None or new in known:
                raise ValueError(f"code {code} is neither in the list nor that of a new character")
            known.append(new)
            coded.append(chr(new))
    return coded
