"""Names a submission's mistakes, by making them on purpose and comparing the bytes.

A program reads its input, transforms it, and writes a header and a body. Each of these steps is
tried in the right way and in the known wrong ways, in every combination. A mistake is named only
if a combination reproduces the submission's output. faulty.py has the wrong transforms. Failing
that, a few mistakes are known by their symptoms: they take too many forms to reproduce, but the
output proves them all the same.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from ... import ph1, tokens
from ..._base import header
from ..fixtures import Case
from ..running import starting
from ..texts import COURSE_BLOCK_SIZE
from . import faulty
from .faulty import LAST_RUN, LOST_SYMBOL, NO_MARKER, Mistake, Variants, fixed_size

_BINARY_MODE = "open files in binary mode"
CR_AS_LF = Mistake("newlines translated on input, CR read as LF", _BINARY_MODE)
NEWLINES = Mistake("newlines translated", _BINARY_MODE)
UTF_8 = Mistake("output written as UTF-8", "write each value as one byte")
BIG_ENDIAN = Mistake("big-endian block size", "the lowest byte comes first")
ONE_BYTE_SIZE = Mistake("only the lowest byte of the block size written", "it takes all four")
NO_HEADER = Mistake("the header left out", "start with the magic number and the block size")
NEWLINE_AFTER = Mistake("the right bytes followed by a newline", "write no line end of your own")
JUNK_AFTER = Mistake(
    "the right bytes followed by junk", "write only the part of a buffer that is in use"
)
EXTRA_AFTER_HEADER = Mistake(
    "extra bytes after the header", "the data starts right after its 8 bytes"
)
CUT_SHORT = Mistake("the right bytes cut short", "check where your last loop ends")
UNCLOSED = Mistake("the right bytes cut short", "they stop where a buffer would, so close the file")
WRONG_LAST_BLOCK = Mistake(
    "the last block alone is wrong", "treat it like the others, at its own length"
)
NO_LAST_BLOCK = Mistake(
    "the last block left out", "write it too, even if it is shorter than the others"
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

# With junk or a cut after them, these would fit many short files that are wrong in other ways.
_ONLY_IF_EXACT = frozenset({NO_MARKER, LOST_SYMBOL, EXTRA_AFTER_HEADER})
_BUFFER = 4096  # Files are buffered in multiples of this many bytes.

# A run, or else a code and a new symbol. With an ASCII text, only a symbol is under 128.
_TWO_BYTE_TOKEN = re.compile(rb"(?s)\x80.|([\x81-\xff])([\x00-\x7f])")


def diagnose(cases: Iterable[Case], found: bytes) -> list[Mistake]:
    """Return the fewest mistakes that turn the input of one of the cases into `found`, or none."""

    def cost(mistakes: list[Mistake]) -> tuple[bool, int]:
        """Put exact matches before those that end in junk or a cut. Then prefer fewer mistakes."""
        is_partial = any(ending in mistakes for ending in (JUNK_AFTER, CUT_SHORT, UNCLOSED))
        return is_partial, len(mistakes)

    cases = list(cases)
    explanations = (mistakes for case in cases for mistakes in _explanations(case, found))
    best = min(explanations, key=cost, default=[])
    if not best:
        return [symptom for case in cases for symptom in _symptoms(case, found)][:1]
    if best == [CUT_SHORT] and any(_lacks_last_block(case, found) for case in cases):
        return [NO_LAST_BLOCK]
    return best


def _explanations(case: Case, found: bytes) -> Iterator[list[Mistake]]:
    """Yield each list of mistakes that turns a case's input into `found`."""
    for in_reading, given in _ways_to_read(case.given):
        with suppress(ValueError):  # A mistake that ends in a crash gives no bytes to compare.
            for in_body, body in _bodies(case, given, found):
                for in_header, head in _headers(case, body, found):
                    for in_writing, written in _ways_to_write(head, body):
                        mistakes = in_reading + in_body + in_header + in_writing
                        at_end = _ending(case, mistakes, written, found)
                        if at_end is not None:
                            yield list(dict.fromkeys(mistakes + at_end))  # Each mistake once.


def _ways_to_read(data: bytes) -> Variants:
    yield [], data
    if b"\r" in data:
        yield [CR_AS_LF], data.replace(b"\r", b"\n")
    if b"\r\n" in data:
        yield [CR_AS_LF], data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _bodies(case: Case, given: bytes, found: bytes) -> Variants:
    """Yield the right body, and then each that a faulty transform makes of `given`."""
    if _has_header(case):
        yield [], case.expected[header.SIZE :]
    else:
        yield [], case.expected

    if case.phase == 1 and case.encoding:
        size = header.unpack(1, case.expected)
        guesses = _sizes_from_header(found) + _sizes_from_body(given, found[header.SIZE :])
        yield from faulty.forward(given, size, guesses)
    elif case.phase == 1:
        size = header.unpack(1, given)
        yield from faulty.backward(given[header.SIZE :], size, [COURSE_BLOCK_SIZE])
    elif case.phase == 2 and case.encoding:
        yield from faulty.encode(given[header.SIZE :])
    elif case.phase == 2:
        yield from faulty.decode(given[header.SIZE :])


def _has_header(case: Case) -> bool:
    """Return whether the right output starts with a header. Only a decoded text does not."""
    return case.encoding or case.phase > 1


def _sizes_from_header(found: bytes) -> list[int]:
    """Return guesses at a submission's block size: the course's own, and what its header says."""
    sizes = {COURSE_BLOCK_SIZE}
    # Writing as UTF-8 turns each byte over 127 into two. Try the header with that undone, too.
    from_utf_8 = found[: 2 * header.SIZE].decode(errors="ignore").encode("latin-1", "ignore")
    for head in found, from_utf_8:
        if len(head) >= header.SIZE:
            sizes.add(int.from_bytes(head[4 : header.SIZE], "little"))
    return [size for size in sorted(sizes) if 1 <= size <= header.MAX_BLOCK_SIZE]


def _sizes_from_body(text: bytes, body: bytes) -> list[int]:
    """Return the block size with which a phase 1 body was made, in a list that may be empty.

    At the right size, the first block is a rearrangement of the text's start and one marker.
    Sorting at every size would be slow, so it is done only where both have the same sum.
    """
    blocks = max(body.count(ph1.MARKER), 1)
    least = (len(text) + blocks - 1) // blocks  # With smaller blocks there would be more markers.
    body_sum = sum(body[:least])
    text_sum = sum(text[: least - 1] + ph1.MARKER)
    for size in range(max(least, 1), min(len(text) + 1, len(body))):
        body_sum += body[size]
        text_sum += text[size - 1]
        if body_sum == text_sum and sorted(body[: size + 1]) == sorted(text[:size] + ph1.MARKER):
            return [size]
    return []


def _headers(case: Case, body: bytes, found: bytes) -> Variants:
    if not _has_header(case):
        yield [], b""
        return
    magic, field = case.expected[:4], case.expected[4 : header.SIZE]
    yield [], magic + field
    yield [NO_HEADER], b""
    if extra := _extra_before(body, found[header.SIZE :]):
        yield [EXTRA_AFTER_HEADER], magic + field + extra
    yield [BIG_ENDIAN], magic + field[::-1]
    yield [ONE_BYTE_SIZE], magic + field[:1] + bytes(3)
    for size in _sizes_from_header(found):
        yield [fixed_size(size)], magic + size.to_bytes(4, "little")
        yield [fixed_size(size), BIG_ENDIAN], magic + size.to_bytes(4, "big")


def _extra_before(body: bytes, data: bytes) -> bytes:
    """Return what comes before a body at the end of `data`, if that can hardly be chance."""
    if not body or not data.endswith(body) or data.startswith(body):
        return b""
    extra = data[: -len(body)]
    is_padding = not extra.strip(b"\0\r\n")
    return extra if is_padding or len(body) > header.SIZE else b""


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


def _ending(
    case: Case, mistakes: list[Mistake], written: bytes, found: bytes
) -> list[Mistake] | None:
    """Return the mistakes at the end that turn `written` into `found`, or None if none do."""
    if written == found:
        return []
    if _ONLY_IF_EXACT.intersection(mistakes):
        return None
    if found and written.startswith(found):
        if mistakes and len(found) <= 2 * header.SIZE:
            return None  # Many wrong files start with the same few bytes, so these prove nothing.
        return [CUT_SHORT if len(found) % _BUFFER else UNCLOSED]
    # "The last run dropped, then junk" is never offered, as it fits any file with a wrong ending.
    if written and case.expected and found.startswith(written) and LAST_RUN not in mistakes:
        return [JUNK_AFTER]
    return None


def _symptoms(case: Case, found: bytes) -> list[Mistake]:
    """Return the mistake that an output proves, in a list that may be empty."""
    start = last_block_start(case)
    if start and found.startswith(case.expected[:start]):
        return [WRONG_LAST_BLOCK]
    if case.phase == 2 and case.encoding and _list_got_shorter(case, found):
        return [LOST_SYMBOL]
    return []


def _lacks_last_block(case: Case, found: bytes) -> bool:
    """Return whether a phase 1 output is right up to its last block, and ends there."""
    start = last_block_start(case)
    return start > 0 and found == case.expected[:start]


def last_block_start(case: Case) -> int:
    """Return the offset of the last block in phase 1's output, or 0 if no block comes before it."""
    if case.phase != 1:
        return 0
    text, file = (case.given, case.expected) if case.encoding else (case.expected, case.given)
    size = header.stated_block_size(file)
    blocks_before = (len(text) - 1) // size if size else 0
    if blocks_before < 1:
        return 0
    return header.SIZE + blocks_before * (size + 1) if case.encoding else blocks_before * size


def _list_got_shorter(case: Case, found: bytes) -> bool:
    """A new symbol's code tells the list's length, so each such code must be above the last."""
    body = case.given[header.SIZE :]
    if not body.isascii() or not found.startswith(case.expected[: header.SIZE + 2]):
        return False
    matches = _TWO_BYTE_TOKEN.findall(found[header.SIZE :])
    announced = [(code, symbol) for code, symbol in matches if code]
    symbols = b"".join(symbol for _, symbol in announced)
    if list(dict.fromkeys(symbols)) != list(dict.fromkeys(body)):
        return False  # More is wrong than the list.
    lengths = [code[0] - tokens.BIAS for code, _ in announced]
    steps = [after - before for before, after in zip(lengths, lengths[1:])]
    return any(step < 1 for step in steps) and max(steps) == 1


def language_of(command: list[str], folder: Path) -> str | None:
    """Return the language of the program that a command runs, if it is one that we know."""
    program = folder / command[0]
    first_line = starting.first_line(program)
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
