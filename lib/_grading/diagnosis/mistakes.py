"""Finds the known mistakes that explain a program's outputs, by comparing bytes.

A program reads its input, transforms it, and writes a header and a body. Each of these can be done
in the right way or in some known wrong ways, and we try every combination. The caller supplies the
bodies, as making them takes a codec. This file adds the headers and the ways to write the file.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from ..._base import header
from ..cases import COURSE_BLOCK_SIZE, Case, has_header
from ..verdict import Mistake, MistakeMatches
from . import catalogue
from .catalogue import EXTRA_AFTER_HEADER, FIXED_FIELD, FIXED_SIZE, JUNK_AFTER, UNCLOSED, UTF_8

Variants = Iterator[tuple[list[Mistake], bytes]]  # The mistakes made, and the bytes that result.

# With junk after them, these would fit many short files that are wrong in other ways.
_ONLY_IF_EXACT = frozenset(
    {catalogue.NO_MARKER, catalogue.MARKER_LOST, catalogue.LAST_RUN, EXTRA_AFTER_HEADER}
)
_BUFFER = 4096  # Files are buffered in multiples of this many bytes.


def match(case: Case, bodies: Variants, found: bytes) -> MistakeMatches:
    """Return the combinations of mistakes that give the output `found`, and those that do not."""
    matching, tried = [], set()
    for in_body, body in bodies:
        for in_header, head in _headers(case, body, found):
            for in_writing, written in _ways_to_write(head, body):
                combination = in_body + in_header + in_writing
                if len(combination) == 1:
                    tried.update(combination)
                at_end = _mistakes_at_end(case, combination, written, found)
                if at_end is not None:
                    matching.append(list(dict.fromkeys(combination + at_end)))  # Each mistake once.
    magic_in_utf_8 = case.expected[:4].decode("latin-1").encode()
    certain = [UTF_8] if has_header(case) and found.startswith(magic_in_utf_8) else []
    return MistakeMatches(matching, frozenset(tried.difference(*matching)), certain)


def ruled_out_by_pass(case: Case, bodies: Variants) -> frozenset[Mistake]:
    """Return the mistakes that a program cannot have, if it passes this case."""
    return match(case, bodies, case.expected).ruled_out | {JUNK_AFTER, EXTRA_AFTER_HEADER}


def choose(
    failures: list[MistakeMatches], passes: Iterable[frozenset[Mistake]]
) -> list[list[Mistake]]:
    """Return the mistakes to name for each wrong output of one direction.

    `failures` has the matches of each wrong output, and `passes` has the mistakes that each right
    output rules out. Unless every wrong output is explained, only the certain mistakes are named.
    """
    certain = [matches.certain for matches in failures]
    if not failures or not all(matches.matching for matches in failures):
        return certain
    ruled_out = {mistake for matches in failures for mistake in matches.ruled_out}.union(*passes)
    support = Counter(
        combination for matches in failures for combination in set(map(tuple, matches.matching))
    )
    named = []
    for matches in failures:
        fitting = [
            combination for combination in matches.matching if ruled_out.isdisjoint(combination)
        ]
        if not fitting:
            return certain
        # Of the simplest, take the one that accounts for most of the other outputs too.
        best = min(
            fitting,
            key=lambda combination: (_complexity(combination), -support[tuple(combination)]),
        )
        if FIXED_SIZE in best:  # FIXED_FIELD has the same title, so it need not be named as well.
            best = [mistake for mistake in best if mistake != FIXED_FIELD]
        named.append(best)
    return named


def _complexity(combination: list[Mistake]) -> tuple[bool, int]:
    """Put exact matches before those that end in junk or a cut. Then prefer fewer mistakes."""
    return JUNK_AFTER in combination or UNCLOSED in combination, len(combination)


def _headers(case: Case, body: bytes, found: bytes) -> Variants:
    """Yield the right header, and each wrong one that could come before `body`."""
    if not has_header(case):
        yield [], b""
        return
    magic, field = case.expected[:4], case.expected[4 : header.SIZE]
    yield [], magic + field
    yield [catalogue.NO_HEADER], b""
    if extra := _padding_before(body, found[header.SIZE :]):
        yield [EXTRA_AFTER_HEADER], magic + field + extra
    yield [catalogue.BIG_ENDIAN], magic + field[::-1]
    yield [catalogue.ONE_BYTE_SIZE], magic + field[:1] + bytes(3)
    yield [FIXED_FIELD], magic + COURSE_BLOCK_SIZE.to_bytes(4, "little")
    yield [FIXED_FIELD, catalogue.BIG_ENDIAN], magic + COURSE_BLOCK_SIZE.to_bytes(4, "big")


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
    for combination, data in (
        (earlier, written),
        ([*earlier, catalogue.NEWLINE_AFTER], written + b"\n"),
    ):
        yield combination, data
        yield [*combination, catalogue.NEWLINES], data.replace(b"\n", b"\r\n")
        if b"\r" in data:
            yield [*combination, catalogue.CR_AS_LF], data.replace(b"\r", b"\n")


def _mistakes_at_end(
    case: Case, combination: list[Mistake], written: bytes, found: bytes
) -> list[Mistake] | None:
    """Return the mistakes at the end that turn `written` into `found`, or None if none do."""
    if written == found:
        return []
    if _ONLY_IF_EXACT.intersection(combination):
        return None
    if found and len(found) % _BUFFER == 0 and written.startswith(found):
        return [UNCLOSED]
    if written and case.expected and found.startswith(written):
        return [JUNK_AFTER]
    return None
