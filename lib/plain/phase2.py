r"""Phase 2: move-to-front coding and then run lengths, as the course's handout has them.

Keep a list of the characters seen so far. Write each character's position in it, its code, and move
it to the front. A new character is written out after its code. A repeated one is code 1, and three
or more of those become 0 and their count. Here is the handout's example:

>>> codes = mtf_encode("abcabcaaaaaaaab")
>>> codes
[1, 'a', 2, 'b', 3, 'c', 1, 2, 3, 3, 1, 1, 1, 1, 1, 1, 1, 3]
>>> with_runs = run_length_encode(codes)
>>> with_runs
[1, 'a', 2, 'b', 3, 'c', 1, 2, 3, 3, 0, 7, 3]
>>> chars = into_ascii(with_runs)
>>> "".join(chars)
'\x81a\x82b\x83c\x81\x82\x83\x83\x80\x87\x83'
>>> mtf_decode(run_length_decode(from_ascii(chars)))
'abcabcaaaaaaaab'

These results need a run of eight a's. The handout misprints the string, with only seven.

The handout's strings are latin-1, in which each character is one byte. Its steps a to m include
opening and closing the files, which is left to the caller here.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby

from . import phase1

MAGIC = b"\xda\xaa\xaa\xad"
MIN_RUN = 3  # A run takes two bytes, so a shorter one would save nothing.
MAX_RUN = 127  # The largest count that fits a byte once 128 is added.


def encode(ph1: bytes) -> bytes:
    """Return the phase 2 file of a phase 1 file."""
    if len(ph1) < 8 or ph1[:4] != phase1.MAGIC:  # a, b: check the magic number.
        raise ValueError("not a phase 1 file")
    block_size = ph1[4:8]  # c: keep the block size.
    phase1.check_block_size(int.from_bytes(block_size, "little"))
    text = ph1[8:].decode("latin-1")  # d, e: the rest is one long string.
    header = MAGIC + block_size  # f, g, h: the new file's header.
    codes = mtf_encode(text)  # i
    with_runs = run_length_encode(codes)  # j
    chars = into_ascii(with_runs)  # k
    return header + "".join(chars).encode("latin-1")  # l, m: the new file.


def decode(ph2: bytes) -> bytes:
    """Return the phase 1 file of a phase 2 file."""
    if len(ph2) < 8 or ph2[:4] != MAGIC:  # a, b: check the magic number.
        raise ValueError("not a phase 2 file")
    block_size = ph2[4:8]  # c: keep the block size.
    phase1.check_block_size(int.from_bytes(block_size, "little"))
    chars = ph2[8:].decode("latin-1")  # d, e: the rest is one long string.
    header = phase1.MAGIC + block_size  # f, g, h: the new file's header.
    with_runs = from_ascii(chars)  # i
    codes = run_length_decode(with_runs)  # j
    text = mtf_decode(codes)  # k
    return header + text.encode("latin-1")  # l, m: the new file.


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
    """Return the codes with three or more 1s in a row as 0 and a count.

    Two 1s stay as they are, and a run of more than 127 is split:

    >>> run_length_encode([1, 1, 2] + [1] * 130)
    [1, 1, 2, 0, 127, 0, 3]
    """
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
        elif item == 256:  # Extension: it would wrap to 0, so it poses as a run with count 0.
            chars += ["\x80", "\x80"]
        else:
            raise ValueError(f"{item} is not between 0 and 256")
    return chars


def from_ascii(chars: Sequence[str] | bytes) -> list[int | str]:
    """Return the list that into_ascii() was given. A character is what follows a new code."""
    data = iter(chars if isinstance(chars, bytes) else "".join(chars).encode("latin-1"))
    known: list[int] = []
    coded: list[int | str] = []
    for byte in data:
        code = (byte - 128) % 256
        if code == 0:
            count_byte = next(data, None)
            if count_byte is None or count_byte < 128 or not known:
                raise ValueError("a run needs a character before it, and a count after it")
            if count_byte > 128:
                coded += [0, count_byte - 128]
                continue
            code = 256  # Extension: no true run has the count 0.
        coded.append(code)
        if code > len(known) + 1:
            raise ValueError(f"code {code}, but only {len(known)} symbols are known so far")
        if code == len(known) + 1:
            new = next(data, None)
            if new is None or new in known:
                raise ValueError(f"code {code} must be followed by a new character")
            known.append(new)
            coded.append(chr(new))
    return coded
