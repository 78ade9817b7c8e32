"""Names a submission's mistakes, by making them on purpose and comparing the bytes.

A program reads its input, transforms it, and writes a header and a body. Each of these is tried in
the right way and in the known wrong ways, in every combination. faulty.py has the wrong transforms.
A mistake is named only if it accounts for every wrong output, and would have spoiled no right one.
"""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from ..._base import header
from ..._base.records import NamedTuple
from .. import sources
from ..fixtures import Case
from ..texts import COURSE_BLOCK_SIZE
from . import faulty
from .faulty import FIXED_SIZE, LAST_RUN, MARKER_LOST, NO_MARKER, Mistake, Variants

_BINARY_MODE = "open files in binary mode"
CR_AS_LF = Mistake("newlines translated on input, CR read as LF", _BINARY_MODE, "input")
NEWLINES = Mistake("newlines translated", _BINARY_MODE, None)
UTF_8 = Mistake("output written as UTF-8", "write each value as one byte", None)
NEWLINE_AFTER = Mistake(
    "the right bytes followed by a newline", "write no line end of your own", None
)
BIG_ENDIAN = Mistake("big-endian block size", "the lowest byte comes first", "header")
ONE_BYTE_SIZE = Mistake(
    "only the lowest byte of the block size written", "it takes all four", "header"
)
FIXED_FIELD = FIXED_SIZE._replace(step="header")
NO_HEADER = Mistake(
    "the header left out", "start with the magic number and the block size", "header"
)
EXTRA_AFTER_HEADER = Mistake(
    "extra bytes after the header", "the data starts right after its 8 bytes", "header"
)
JUNK_AFTER = Mistake(
    "the right bytes followed by junk", "write nothing after the last of them", None
)
UNCLOSED = Mistake(
    "the right bytes cut short",
    "they stop where a buffer would, so close the file, and check the size of each buffer",
    None,
)

# How to carry out a cure in the submission's own language.
_PYTHON, _C = "Python", "C"
_HOW = {
    (_PYTHON, CR_AS_LF): "use 'rb', or newline=''",
    (_PYTHON, NEWLINES): "use 'wb', or newline=''",
    (_PYTHON, UTF_8): "use 'wb', or encoding='latin-1'",
    (_PYTHON, NEWLINE_AFTER): "use write(), as print() adds one",
    (_C, CR_AS_LF): 'give fopen() "rb"',
    (_C, NEWLINES): 'give fopen() "wb"',
    (_C, NEWLINE_AFTER): "use fwrite(), and no \\n after it",
}

# With junk after them, these would fit many short files that are wrong in other ways.
_ONLY_IF_EXACT = frozenset({NO_MARKER, MARKER_LOST, EXTRA_AFTER_HEADER, LAST_RUN})
_BUFFER = 4096  # Files are buffered in multiples of this many bytes.

# What came of making every known mistake on one input.
Imitations = NamedTuple(
    "Imitations",
    [
        ("matching", list[list[Mistake]]),  # Each combination that gives the output.
        ("ruled_out", frozenset[Mistake]),  # Each that was made alone, and is in none.
    ],
)
NONE_TRIED = Imitations([], frozenset())


def imitate(cases: Iterable[Case], found: bytes) -> Imitations:
    """Return the ways in which the input of one of the cases can have been turned into `found`."""
    matching, tried = [], set()
    for case in cases:
        for mistakes, written in _ways_to_go_wrong(case, found):
            if len(mistakes) == 1:
                tried.update(mistakes)
            ending = _ending(case, mistakes, written, found)
            if ending is not None:
                matching.append(list(dict.fromkeys(mistakes + ending)))  # Each mistake once.
        magic_in_utf_8 = case.expected[:4].decode("latin-1").encode()
        if not matching and has_header(case) and found.startswith(magic_in_utf_8):
            return Imitations([[UTF_8]], frozenset())  # That much is sure, whatever else is wrong.
    return Imitations(matching, frozenset(tried.difference(*matching)))


def that_fit_all(of_wrong: list[Imitations], passed: list[Case]) -> list[list[Mistake]]:
    """Return the mistakes for each wrong output, or none for any if one is left unexplained."""
    nothing: list[list[Mistake]] = [[] for _ in of_wrong]
    if not of_wrong or not all(imitations.matching for imitations in of_wrong):
        return nothing
    ruled_out = {mistake for imitations in of_wrong for mistake in imitations.ruled_out}
    for case in passed:
        ruled_out |= _ruled_out_by_pass(case.phase, case.encoding, case.given, case.expected)
    support = Counter(made for one in of_wrong for made in set(map(tuple, one.matching)))
    named = []
    for imitations in of_wrong:
        fitting = [mistakes for mistakes in imitations.matching if ruled_out.isdisjoint(mistakes)]
        if not fitting:
            return nothing
        # Of the simplest, take the one that accounts for most of the other outputs too.
        best = min(fitting, key=lambda made: (_cost(made), -support[tuple(made)]))
        is_twice = FIXED_SIZE in best and FIXED_FIELD in best
        named.append([mistake for mistake in best if not (is_twice and mistake == FIXED_FIELD)])
    return named


def _cost(made: list[Mistake]) -> tuple[bool, int]:
    """Put exact matches before those that end in junk or a cut. Then prefer fewer mistakes."""
    return JUNK_AFTER in made or UNCLOSED in made, len(made)


@lru_cache(maxsize=1024)  # A whole class passes the same cases.
def _ruled_out_by_pass(
    phase: int, encoding: bool, given: bytes, right: bytes
) -> frozenset[Mistake]:
    case = Case("", phase, encoding, [], given, right, "")
    return imitate([case], right).ruled_out | {JUNK_AFTER, EXTRA_AFTER_HEADER}


def _ways_to_go_wrong(case: Case, found: bytes) -> Variants:
    for in_reading, given in _ways_to_read(case.given):
        with suppress(ValueError):  # A mistake that ends in a crash gives no bytes to compare.
            for in_body, body in _bodies(case, given):
                for in_header, head in _headers(case, body, found):
                    for in_writing, written in _ways_to_write(head, body):
                        yield in_reading + in_body + in_header + in_writing, written


def _ways_to_read(data: bytes) -> Variants:
    yield [], data
    if b"\r" in data:
        yield [CR_AS_LF], data.replace(b"\r", b"\n")
    if b"\r\n" in data:
        yield [CR_AS_LF], data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _bodies(case: Case, given: bytes) -> Variants:
    """Yield the right body, and then each that a faulty transform makes of `given`."""
    yield [], case.expected[header.SIZE :] if has_header(case) else case.expected
    if case.phase == 1 and case.encoding:
        yield from faulty.forward(given, header.unpack(1, case.expected))
    elif case.phase == 1:
        yield from faulty.backward(given[header.SIZE :], header.unpack(1, given))
    elif case.phase == 2 and case.encoding:
        yield from faulty.encode(given[header.SIZE :])
    elif case.phase == 2:
        yield from faulty.decode(given[header.SIZE :])


def has_header(case: Case) -> bool:
    """Return whether the right output starts with a header. Only a decoded text does not."""
    return case.encoding or case.phase > 1


def _headers(case: Case, body: bytes, found: bytes) -> Variants:
    if not has_header(case):
        yield [], b""
        return
    magic, field = case.expected[:4], case.expected[4 : header.SIZE]
    yield [], magic + field
    yield [NO_HEADER], b""
    if extra := _padding_before(body, found[header.SIZE :]):
        yield [EXTRA_AFTER_HEADER], magic + field + extra
    yield [BIG_ENDIAN], magic + field[::-1]
    yield [ONE_BYTE_SIZE], magic + field[:1] + bytes(3)
    yield [FIXED_FIELD], magic + COURSE_BLOCK_SIZE.to_bytes(4, "little")
    yield [FIXED_FIELD, BIG_ENDIAN], magic + COURSE_BLOCK_SIZE.to_bytes(4, "big")


def _padding_before(body: bytes, data: bytes) -> bytes:
    """Return the zeros or line ends that come before a body at the end of `data`, if any do."""
    extra = data[: -len(body)] if body and data.endswith(body) else b""
    return b"" if extra.strip(b"\0\r\n") or data.startswith(body) else extra


def _ways_to_write(head: bytes, body: bytes) -> Variants:
    yield from _line_ends([], head + body)
    utf_8_head = head.decode("latin-1").encode()
    utf_8_body = body.decode("latin-1").encode()
    yield from _line_ends([UTF_8], utf_8_head + utf_8_body)
    yield from _line_ends([UTF_8], head + utf_8_body)


def _line_ends(earlier: list[Mistake], written: bytes) -> Variants:
    """Yield the bytes as they are, and as print() and files in text mode would change them."""
    for mistakes, data in (earlier, written), ([*earlier, NEWLINE_AFTER], written + b"\n"):
        yield mistakes, data
        yield [*mistakes, NEWLINES], data.replace(b"\n", b"\r\n")
        if b"\r" in data:
            yield [*mistakes, CR_AS_LF], data.replace(b"\r", b"\n")


def _ending(case: Case, made: list[Mistake], written: bytes, found: bytes) -> list[Mistake] | None:
    """Return the mistakes at the end that turn `written` into `found`, or None if none do."""
    if written == found:
        return []
    if _ONLY_IF_EXACT.intersection(made):
        return None
    if found and len(found) % _BUFFER == 0 and written.startswith(found):
        return [UNCLOSED]
    if written and case.expected and found.startswith(written):
        return [JUNK_AFTER]
    return None


def language_of(command: list[str], folder: Path) -> str | None:
    """Return the language of the program that a command runs, if it is one that we know."""
    program = folder / command[0]
    first_line = sources.first_line(program)
    if re.fullmatch(r"(python|pypy|py)[\d.]*(\.exe)?", program.name.lower()):
        return _PYTHON
    if first_line.startswith(b"#!"):
        return _PYTHON if b"python" in first_line else None
    is_built_here = os.path.isfile(program) or os.path.isfile(f"{program}.exe")
    return _C if is_built_here and any(program.parent.glob("*.c")) else None


def with_advice(mistakes: list[Mistake], language: str | None) -> list[Mistake]:
    """Return the mistakes, with advice for the language where there is any."""
    tailored = []
    for mistake in mistakes:
        how = _HOW.get((language or "", mistake))
        cure = f"{mistake.cure}: in {language}, {how}" if how else mistake.cure
        tailored.append(mistake._replace(cure=cure))
    return tailored
