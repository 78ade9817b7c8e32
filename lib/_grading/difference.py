"""Where two files first differ, and what that place means in the format."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from .. import header, ph1, ph2, ph3, tokens
from .._base import streams, text
from .._cli import printable

_LIST_WIDTH = 60
_STRETCH = 1 << 12


def first_difference(expected: bytes, found: bytes) -> int:
    """Return the offset of the first byte that differs, or the shorter file's length."""
    at, end = 0, min(len(expected), len(found))
    while at + _STRETCH < end and expected[at : at + _STRETCH] == found[at : at + _STRETCH]:
        at += _STRETCH
    return next((i for i in range(at, end) if expected[i] != found[i]), end)


def describe(expected: bytes, found: bytes, phase: int | None, given: bytes = b"") -> list[str]:
    """Return sentences on the first difference.

    `phase` is that of the expected file, or None for a text. `given` is the file that it was
    decoded from, if that is known.
    """
    at = first_difference(expected, found)
    lines = [
        f"first difference at byte {at}: expected {_byte(expected, at)}, found {_byte(found, at)}"
    ]
    if len(expected) != len(found):
        lines.append(f"size: expected {len(expected)} bytes, found {len(found)}")
    if phase is None:
        meaning = _in_text(expected, at, given)
    elif at < header.SIZE:
        meaning = _in_header(expected, found, at)
    else:
        meaning = {1: _in_ph1, 2: _in_ph2, 3: _in_ph3}[phase](expected, found, at, given)
    try:
        for line in meaning:
            lines.append(line)
    except ValueError as error:
        lines.append(f"the expected file is itself corrupt: {error}")
    return lines


def _byte(data: bytes, at: int) -> str:
    return f"{data[at]:02X} {printable.byte(data[at])}" if at < len(data) else "the end of the file"


def _in_header(expected: bytes, found: bytes, at: int) -> Iterator[str]:
    name, start = ("magic number", 0) if at < 4 else ("block size", 4)
    shown = []
    for data in expected[start : start + 4], found[start : start + 4]:
        size = f" ({int.from_bytes(data, 'little')})" if start and len(data) == 4 else ""
        shown.append((printable.hexadecimal(data) or "nothing") + size)
    yield f"in the header's {name}: expected {shown[0]}, found {shown[1]}"


def _in_text(expected: bytes, at: int, given: bytes) -> Iterator[str]:
    place = text.place(expected[:at].decode("latin-1"))
    if given:
        block, offset = divmod(at, header.unpack(1, given[: header.SIZE]))
        place += f": byte {offset} of block {block + 1}"
    yield f"in the text at {place}"
    if at:
        yield f"after '{printable.data(expected[max(at - 16, 0) : at])}'"


def _block_at(file: bytes, at: int) -> str:
    """Return the place of an offset in a phase 1 file."""
    place = "after the last block"
    if at < len(file):
        for number, (offset, last, _) in enumerate(ph1.blocks([file]), 1):
            if offset > at:
                break
            part = (
                f"row {at - offset} of the last column"
                if at - offset < len(last)
                else "the marker's row"
            )
            place = f"in block {number}, {part}"
    return place


def _in_ph1(expected: bytes, _found: bytes, at: int, given: bytes) -> Iterator[str]:
    yield _block_at(expected, at)
    position, before = header.SIZE, b""
    for offset, token, plain, known in tokens.walk([given[header.SIZE :]], header.SIZE):
        position += len(plain)
        if position > at:
            yield f"decoded from byte {offset} of the input: {_token(token, before)}"
            yield _list(before)
            return
        before = known


def _in_ph2(expected: bytes, found: bytes, at: int, _given: bytes) -> Iterator[str]:
    start, wanted = len(expected), "the end of the file"
    position, before = header.SIZE, b""
    for offset, token, plain, known in tokens.walk([expected[header.SIZE :]], header.SIZE):
        if offset + token[0] > at:
            start, wanted = offset, _token(token, before)
            break
        position, before = position + len(plain), known
    yield f"expected token: {wanted}"
    yield f"found token:    {_token_at(found, start, before)}"
    with suppress(ValueError):  # Phase 2 takes any body, whether or not it is made of blocks.
        block = _block_at(b"".join(ph2.decode([expected])), position)
        yield f"{block} (byte {position} of the .ph1 file)"
    yield _list(before)


def _token_at(data: bytes, at: int, known: bytes) -> str:
    if at >= len(data):
        return "the end of the file"
    try:
        token = tokens.read(data, at, known)
    except ValueError as error:
        return f"none that is valid: {error}"
    return _token(token, known) if token else "a pair that the end of the file cuts"


def _token(token: tokens.Token, known: bytes) -> str:
    _, code, extra = token
    if extra is None:
        meaning = f"code {code}, for {printable.byte(known[code - 1])}"
    elif code:
        meaning = f"code {code} and the new symbol {printable.byte(extra)}"
    else:
        meaning = f"a run of {extra}, for {printable.byte(known[0])}"
    return f"{meaning} ({printable.hexadecimal(tokens.spell(token))})"


def _list(known: bytes) -> str:
    return f"MTF list there, front first: {printable.listing(known, _LIST_WIDTH) or 'empty'}"


def _in_ph3(expected: bytes, found: bytes, at: int, _given: bytes) -> Iterator[str]:
    take = streams.reader([expected])
    place = "the header's version"
    for (offset, name), *_ in ph3.records(take(header.SIZE), take):
        if offset <= at:
            place = f"{name}, which starts at byte {offset}"
    yield f"in {place}" if at < len(expected) else "after the end record"
    wanted = b"".join(ph3.decode([expected]))
    try:
        same = ph3.decodes_to(found, wanted)
    except ValueError as error:
        yield f"it does not decode: {error}"
    else:
        yield f"it decodes, to {'the same' if same else 'a different'} phase 2 file"
