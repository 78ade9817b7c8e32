"""The tokens of a phase 2 body: how each is written, and which are corrupt.

A code is a position in the move-to-front list, counted from 1. Code 0 means a run, and its count
follows. The code one past the list means a new byte, which follows as a literal.

A code or count is written as (value + 128) mod 256. Code 256 would be byte 0x80, as code 0 is, so
it is written 80 80, which no run uses.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache

from ._base.kernel import twin
from ._base.records import NamedTuple
from ._base.streams import Stream

BIAS = 0x80
RUN = 0x80  # Code 0 as written.
ONE = 0x81  # Code 1 as written.
MIN_RUN = 3  # A run of 1 or 2 takes no more bytes when it is written as plain 1s.
MAX_RUN = 127  # The largest count that fits a byte beside the bias.
MAX_CODE = 256
_SCAN_CHUNK = 1 << 12

# Code 0 is a run. `extra` is the count or the literal that follows the code, if one does.
Token = NamedTuple("Token", [("size", int), ("code", int), ("extra", "int | None")])


def encode_code(code: int) -> bytes:
    """Return a code from 1 to 256 as written."""
    return bytes([RUN, BIAS]) if code == MAX_CODE else bytes([code ^ BIAS])


def encode_run(count: int) -> bytes:
    """Return `count` code 1s as the course writes them."""
    full, rest = divmod(count, MAX_RUN)
    tail = bytes([RUN, BIAS + rest]) if rest >= MIN_RUN else bytes([ONE]) * rest
    return bytes([RUN, BIAS + MAX_RUN]) * full + tail


def read(data: bytes, at: int, known: bytes) -> Token | None:
    """Return the token at data[at], given the list so far, or None if the data ends inside it."""
    size, code = 1, data[at] ^ BIAS
    if code == 0:
        if at + 1 == len(data):
            return None
        size, count = 2, data[at + 1] - BIAS
        if count < 0:
            raise ValueError(f"count byte {data[at + 1]:02X} is under 80")
        if count > 0:
            if not known:
                raise ValueError("a run, but no symbol is known so far")
            return Token(size, 0, count)
        code = MAX_CODE
    if code <= len(known):
        return Token(size, code, None)
    if code > len(known) + 1:
        symbols = "1 symbol is" if len(known) == 1 else f"{len(known)} symbols are"
        raise ValueError(f"code {code}, but only {symbols} known so far")
    if at + size == len(data):
        return None
    literal = data[at + size]
    if literal in known:
        raise ValueError(f"literal {literal:02X} is already in the list")
    return Token(size + 1, code, literal)


def check_rest(rest: bytes, known: bytes, offset: int, final: bool) -> None:
    """Raise ValueError unless `rest` is empty, or is a sound token that may yet be finished."""
    if rest:
        try:
            read(rest, 0, known)
        except ValueError as error:
            raise ValueError(f"byte {offset}: {error}") from None
        if final:
            raise ValueError(f"byte {offset}: the file ends inside a pair")


def walk(body: Stream, offset: int) -> Iterator[tuple[int, Token, bytes, bytes]]:
    """Yield each token's offset, the token, the bytes it stands for, and the list after it."""
    known = rest = b""
    for chunk in body:
        rest, at = rest + chunk, 0
        while token := _read_if_sound(rest, at, known):
            size, code, extra = token
            if extra is None:
                text = known[code - 1 : code]
                known = text + known[: code - 1] + known[code:]
            elif code == 0:
                text = known[:1] * extra
            else:
                text = bytes([extra])
                known += text
            yield offset + at, token, text, known
            at += size
        rest, offset = rest[at:], offset + at
        check_rest(rest, known, offset, final=False)
    check_rest(rest, known, offset, final=True)


def encode_token(token: Token) -> bytes:
    """Return a token as written."""
    _, code, extra = token
    if extra is None:
        return encode_code(code)
    if code == 0:
        return bytes([RUN, BIAS + extra])
    return encode_code(code) + bytes([extra])


@twin
def scan(data: bytes | memoryview, known: bytes) -> tuple[int, bytes]:
    """Return how many bytes of `data` are whole, sound tokens, and `known` plus their literals."""
    data, at = bytes(data), 0
    while True:
        at = _skip_known(data, at, len(known))
        if (token := _read_if_sound(data, at, known)) is None:
            return at, known
        at += token.size
        if token.code > len(known):
            known += data[at - 1 : at]


def _read_if_sound(data: bytes, at: int, known: bytes) -> Token | None:
    try:
        return read(data, at, known) if at < len(data) else None
    except ValueError:
        return None


def _skip_known(data: bytes, at: int, known_count: int) -> int:
    """Return a place past some of the runs and known codes that start at `at`.

    Each byte is turned into a letter for its kind, so that one regular expression can skip many.
    """
    if known_count == 0:
        return at
    kinds = data[at : at + _SCAN_CHUNK].translate(_kinds(known_count))
    match = re.match(rb"(?:[kK]+|r[KU])*", kinds)
    return at + match.end() if match else at


@cache
def _kinds(known_count: int) -> bytes:
    """Return each byte's letter: r starts a run, k is a known code and u an unknown one.

    It is a capital for the bytes over 0x80, which can also be a run's count.
    """
    letters = (b"k" * known_count).ljust(255, b"u")  # For codes 1 to 255.
    below_0x80 = letters[127:255]  # Bytes 00 to 7F are codes 128 to 255.
    above_0x80 = letters[:127]  # Bytes 81 to FF are codes 1 to 127.
    return below_0x80 + b"r" + above_0x80.upper()


spell_code, spell_run, spell = encode_code, encode_run, encode_token  # Their names in release 1.0.
