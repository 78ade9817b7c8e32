"""Names a submission's mistakes, but only if making them reproduces its every byte.

A program reads, works and writes. Each step is tried right and wrong, in every combination;
faulty.py has the mistakes of the middle step.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

from .. import header, ph1
from . import faulty
from .faulty import FIXED_SIZE, LAST_RUN, Outputs
from .fixtures import Case

_BINARY_MODE = "open files in binary mode, or with newline=''"
CR_AS_LF = f"newlines translated on input, CR read as LF; {_BINARY_MODE}"
NEWLINES = f"newlines translated; {_BINARY_MODE}"
UTF_8 = "output written as UTF-8; write bytes, or use latin-1"
BIG_ENDIAN = "big-endian block size; the lowest byte comes first"
ONE_BYTE_SIZE = "only the lowest byte of the block size written; it takes all four"
NO_HEADER = "the header left out; start with the magic number and the block size"
NEWLINE_AFTER = "the right bytes followed by a newline; use write(), as print() adds one"
JUNK_AFTER = "the right bytes followed by junk; write only the part of a buffer that is in use"
CUT_SHORT = "the right bytes cut short; write all of them, and close the file"

_FIRST_BLOCK_SIZE = 20  # The course's first assignment has no other.


def proofs(case: Case, found: bytes) -> Iterator[list[str]]:
    """Yield each list of mistakes that turns a case's input into `found`."""
    for reading, given in _read(case.given):
        with suppress(ValueError):  # A mistake that ends in a crash gives no bytes to compare.
            for working, body in _worked(case, given, found):
                for heading, head in _headers(case, found):
                    for writing, written in _written(head, body):
                        made = reading + working + heading + writing
                        if (ending := _ending(case, made, written, found)) is not None:
                            yield list(dict.fromkeys(made + ending))


def likeliest(found: Iterator[list[str]]) -> list[str]:
    """Return the fewest mistakes, or none. Those that account for every byte come first."""
    return min(
        found, key=lambda made: (JUNK_AFTER in made or CUT_SHORT in made, len(made)), default=[]
    )


def _read(data: bytes) -> Outputs:
    yield [], data
    if b"\r" in data:
        yield [CR_AS_LF], data.replace(b"\r", b"\n")
    if b"\r\n" in data:
        yield [CR_AS_LF], data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _worked(case: Case, given: bytes, found: bytes) -> Outputs:
    """Yield the output without its header."""
    yield [], case.expected[header.SIZE * _has_header(case) :]
    if case.phase == 2:
        yield from (faulty.encode if case.encoding else faulty.decode)(given[header.SIZE :])
    elif case.phase == 1 and case.encoding:
        size = header.unpack(1, case.expected)
        others = [*_stated_sizes(found), *_cut_sizes(given, found[header.SIZE :])]
        yield from faulty.forward(given, size, [other for other in others if other != size])
    elif case.phase == 1:
        size = header.unpack(1, given)
        yield from faulty.backward(
            given[header.SIZE :], size, [_FIRST_BLOCK_SIZE] * (size != _FIRST_BLOCK_SIZE)
        )


def _has_header(case: Case) -> bool:
    return case.encoding or case.phase > 1


def _stated_sizes(found: bytes) -> list[int]:
    """Return the block sizes that a file's header may be giving."""
    narrowed = found[: 2 * header.SIZE].decode(errors="ignore").encode("latin-1", "ignore")
    fields = (head[4 : header.SIZE] for head in (found, narrowed))
    sizes = {int.from_bytes(field, "little") for field in fields if len(field) == 4}
    return [
        size for size in sorted(sizes | {_FIRST_BLOCK_SIZE}) if 1 <= size <= header.MAX_BLOCK_SIZE
    ]


def _cut_sizes(text: bytes, body: bytes) -> list[int]:
    """Return the block size that a phase 1 body shows, whatever its header says.

    Its count of markers gives the least that it can be, and its first block holds the very bytes
    that the text starts with.
    """
    least = -(-len(text) // max(body.count(ph1.MARKER), 1))
    surplus = sum(body[:least]) - sum(text[: least - 1] + ph1.MARKER)  # Quicker than sorting.
    for size in range(max(least, 1), min(len(text) + 1, len(body))):
        surplus += body[size] - text[size - 1]
        if not surplus and sorted(body[: size + 1]) == sorted(text[:size] + ph1.MARKER):
            return [size]
    return []


def _headers(case: Case, found: bytes) -> Outputs:
    if not _has_header(case):
        yield [], b""
        return
    magic, field = case.expected[:4], case.expected[4 : header.SIZE]
    yield [], magic + field
    yield [NO_HEADER], b""
    yield [BIG_ENDIAN], magic + field[::-1]
    yield [ONE_BYTE_SIZE], magic + field[:1] + bytes(3)
    for size in _stated_sizes(found):
        yield [FIXED_SIZE.format(size)], magic + size.to_bytes(4, "little")
        yield [FIXED_SIZE.format(size), BIG_ENDIAN], magic + size.to_bytes(4, "big")


def _written(head: bytes, body: bytes) -> Outputs:
    wide_head, wide_body = (part.decode("latin-1").encode() for part in (head, body))
    widened = [([UTF_8], start + wide_body) for start in (wide_head, head)]
    for (made, data), printed in product([([], head + body), *widened], (False, True)):
        made, data = made + [NEWLINE_AFTER] * printed, data + b"\n" * printed
        yield made, data
        yield [*made, NEWLINES], data.replace(b"\n", b"\r\n")
        if b"\r" in data:
            yield [*made, CR_AS_LF], data.replace(b"\r", b"\n")


def _ending(case: Case, made: list[str], written: bytes, found: bytes) -> list[str] | None:
    """Return the mistakes at the end that turn `written` into `found`, or None if none do."""
    if written == found:
        return []
    if found and written.startswith(found):
        # A few bytes are the start of too many wrong files to prove anything about them.
        return [CUT_SHORT] if not made or len(found) > 2 * header.SIZE else None
    # With its last run dropped, any wrong ending would pass for junk.
    if written and case.expected and found.startswith(written) and LAST_RUN not in made:
        return [JUNK_AFTER]
    return None
