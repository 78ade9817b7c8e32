"""Says what the first difference between two files means: which block, row, token or frame."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from ... import ph1, ph2, ph3, tokens
from ..._base import header
from ..._cli import printable
from ..._phase3 import container
from ..._texts import text
from ..cases import first_difference

TEXT = 0  # In place of a phase's number, for a file that no phase has coded.
_LIST_WIDTH = 60
_CONTEXT = 16  # Bytes of text shown before a difference.


def explain(expected: bytes, found: bytes, phase: int, given: bytes = b"") -> list[str]:
    """Return lines that say what the place of the first difference means.

    `phase` is that of the expected file, or TEXT. `given` is the file that it was decoded from,
    if that is known.
    """
    at = first_difference(expected, found)
    if phase == TEXT:
        meaning = _in_text(expected, at, given)
    elif at < header.SIZE:
        meaning = _in_header(expected, found, at)
    elif phase == 1:
        meaning = _in_ph1(expected, at, given)
    elif phase == 2:
        meaning = _in_ph2(expected, found, at)
    else:
        meaning = _in_ph3(expected, found, at)
    lines = []
    try:
        for line in meaning:  # One at a time, to keep the lines that come before an error.
            lines.append(line)
    except ValueError as error:
        lines.append(f"the expected file is itself corrupt: {error}")
    return lines


def _in_header(expected: bytes, found: bytes, at: int) -> Iterator[str]:
    if at < 4:
        field, describe = "magic number", _describe_magic
    else:
        field, describe = "block size", _describe_block_size
    yield f"in the header's {field}: expected {describe(expected)}, found {describe(found)}"


def _describe_magic(file: bytes) -> str:
    return printable.hexadecimal(file[:4]) or "nothing"


def _describe_block_size(file: bytes) -> str:
    field = file[4 : header.SIZE]
    if len(field) < 4:
        return printable.hexadecimal(field) or "nothing"
    return f"{printable.hexadecimal(field)} ({int.from_bytes(field, 'little')})"


def _in_text(expected: bytes, at: int, given: bytes) -> Iterator[str]:
    place = text.place(expected[:at].decode("latin-1"))
    if given:
        block, offset = divmod(at, header.unpack(1, given[: header.SIZE]))
        place += f": byte {offset} of block {block + 1}"
    yield f"in the text at {place}"
    if at:
        yield f"after '{printable.data(expected[max(at - _CONTEXT, 0) : at])}'"


def _block_at(file: bytes, at: int) -> str:
    """Return the block and row of an offset in a phase 1 file."""
    place = "after the last block"
    if at >= len(file):
        return place
    for number, (offset, last, _) in enumerate(ph1.blocks([file]), 1):
        if offset > at:
            break
        if at - offset < len(last):
            place = f"in block {number}, row {at - offset} of the last column"
        else:
            place = f"in block {number}, the marker's row"
    return place


def _in_ph1(expected: bytes, at: int, given: bytes) -> Iterator[str]:
    yield _block_at(expected, at)
    # Find the token of the phase 2 input that stands for this byte.
    ph1_offset = header.SIZE
    known = b""
    for offset, token, decoded, known_after in tokens.walk([given[header.SIZE :]], header.SIZE):
        ph1_offset += len(decoded)
        if ph1_offset > at:
            yield f"decoded from byte {offset} of the input: {_describe_token(token, known)}"
            yield _describe_list(known)
            return
        known = known_after


def _in_ph2(expected: bytes, found: bytes, at: int) -> Iterator[str]:
    # Find the expected token that this byte is part of.
    start, wanted = len(expected), "the end of the file"
    ph1_offset = header.SIZE
    known = b""
    for offset, token, decoded, known_after in tokens.walk([expected[header.SIZE :]], header.SIZE):
        size, _, _ = token
        if offset + size > at:
            start, wanted = offset, _describe_token(token, known)
            break
        ph1_offset += len(decoded)
        known = known_after
    yield f"expected token: {wanted}"
    yield f"found token:    {_describe_token_at(found, start, known)}"
    with suppress(ValueError):  # Phase 2 takes any body, whether or not it is made of blocks.
        block = _block_at(b"".join(ph2.decode([expected])), ph1_offset)
        yield f"{block} (byte {ph1_offset} of the .ph1 file)"
    yield _describe_list(known)


def _describe_token_at(data: bytes, at: int, known: bytes) -> str:
    if at >= len(data):
        return "the end of the file"
    try:
        token = tokens.read(data, at, known)
    except ValueError as error:
        return f"none that is valid: {error}"
    return _describe_token(token, known) if token else "a pair that the end of the file cuts"


def _describe_token(token: tokens.Token, known: bytes) -> str:
    _, code, extra = token
    if extra is None:
        meaning = f"code {code}, for {printable.byte(known[code - 1])}"
    elif code:
        meaning = f"code {code} and the new symbol {printable.byte(extra)}"
    else:
        meaning = f"a run of {extra}, for {printable.byte(known[0])}"
    return f"{meaning} ({printable.hexadecimal(tokens.encode_token(token))})"


def _describe_list(known: bytes) -> str:
    return f"MTF list there, front first: {printable.listing(known, _LIST_WIDTH) or 'empty'}"


def _in_ph3(expected: bytes, found: bytes, at: int) -> Iterator[str]:
    place = "the header's version"
    for record in container.records([expected]):
        if record.offset > at:
            break
        name = (
            f"frame {record.number}" if isinstance(record, container.CheckedFrame) else "end record"
        )
        place = f"{name}, which starts at byte {record.offset}"
    yield f"in {place}" if at < len(expected) else "after the end record"
    wanted = b"".join(ph3.decode([expected]))
    try:
        same = ph3.decodes_to(found, wanted)
    except ValueError as error:
        yield f"it does not decode: {error}"
    else:
        yield f"it decodes, to {'the same' if same else 'a different'} phase 2 file"
