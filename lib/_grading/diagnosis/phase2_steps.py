"""Which step of phase 2 can have made a wrong body. The likeliest suspect comes first."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

from ... import tokens
from ..._base import header
from ...plain import phase2
from . import handout
from .difference import first_difference
from .handout import Suspect

_PART_CODED = Suspect("input", "this is the right coding of only a part of the input", True)
_OTHER_CODED = Suspect("input", "this is the right coding of a slightly different input", True)
_RUNS = Suspect("run lengths", "with the runs and the 1s left out, the rest agrees", True)
_AT_A_RUN = Suspect("run lengths", "all is right up to a run, and it goes wrong there", False)
_POSITION = Suspect("move-to-front", "a position in the list differs", True)
_CHARACTER = Suspect("literals", "the positions agree, but a character is lost or changed", True)

_PART_DECODED = Suspect("input", "this is the right decoding of only the start of the input", True)
_RUNS_DECODED = Suspect("run lengths", "only the characters that runs stand for differ", True)
_NEW_DECODED = Suspect("literals", "a character that is new to the list is lost or changed", True)
_LOOKED_UP = Suspect("move-to-front", "a position gives the wrong character of the list", True)
_LAST_PLACE = Suspect("move-to-front", "it goes wrong at the last position in the list", False)

# What to leave out of a student's body and of the right one, for each way to write a run. The
# byte 80 is code 0, and 81 is code 1.
_RUNS_AND_ONES = rb"(?s)\x80.|\x81"
_RUN_FORMS = [
    (_RUNS_AND_ONES, _RUNS_AND_ONES),  # 0 and the count, as it should be.
    (rb"(?s).\x80|\x81", _RUNS_AND_ONES),  # The count first.
    (rb"[\x80\x81]", _RUNS_AND_ONES),  # A 0 with no count.
    (rb"\x81", rb"[\x80\x81]"),  # A count with no 0.
]


def in_encoding(column: bytes, expected: bytes, found: bytes) -> Iterator[Suspect]:
    """Yield the suspects, given the bodies of the input, the right output and the student's."""
    if not column.isascii():
        return  # Beyond the course, numbers cannot be told from characters in a wrong file.
    coded_column = _coded_column(found)
    if any(
        re.sub(theirs, b"", found) == re.sub(ours, b"", expected) for theirs, ours in _RUN_FORMS
    ):
        yield _RUNS
    elif _only_characters_differ(expected, found):
        yield _CHARACTER
    if coded_column is not None and handout.is_misread(column, coded_column):
        yield _PART_CODED if len(coded_column) < len(column) else _OTHER_CODED
    elif coded_column is not None and handout.is_renamed(column, coded_column):
        yield _OTHER_CODED._replace(is_sure=False)
    else:
        at = first_difference(expected, found)
        if at >= 2 and tokens.RUN in expected[at - 2 : at + 1] + found[at : at + 1]:
            yield _AT_A_RUN
        if _only_positions_differ(column, found) or _only_new_codes_differ(expected, found):
            yield _POSITION


def _coded_column(body: bytes) -> bytes | None:
    """Return the input for which this body would be right, if there is one."""
    with suppress(ValueError):
        with_runs = phase2.from_ascii(body)
        codes = phase2.run_length_decode(with_runs)
        if phase2.run_length_encode(codes) == with_runs:
            return phase2.mtf_decode(codes).encode("latin-1")
    return None


def _numbers(items: list[int | str]) -> list[int]:
    return [item for item in items if isinstance(item, int)]


def _only_characters_differ(expected: bytes, found: bytes) -> bool:
    if found.startswith(expected):
        return False  # Bytes after the end are no characters of the list.
    if _numbers(handout.as_list(found)) == _numbers(handout.as_list(expected)):
        return True
    # A character may also have become a number.
    differing = [ours for ours, theirs in zip(expected, found) if ours != theirs]
    return len(found) == len(expected) and max(differing) < tokens.BIAS


def _only_positions_differ(column: bytes, found: bytes) -> bool:
    """Return whether there is a code for each byte, and the characters and the runs are sound."""
    with_runs = handout.as_list(found)
    characters = [item for item in with_runs if isinstance(item, str)]
    # A list that loses a character announces it again, so repeats are allowed.
    if list(dict.fromkeys(characters)) != list(dict.fromkeys(column.decode())):
        return False
    try:
        codes = phase2.run_length_decode(with_runs)
    except ValueError:
        return False
    positions, right_positions = _numbers(codes), _numbers(phase2.mtf_encode(column))
    if len(positions) != len(column) or positions == right_positions:
        return False
    changes = {(ours, theirs) for ours, theirs in zip(right_positions, positions) if ours != theirs}
    if len(changes) == 1 and changes.pop()[1] == 1:
        return False  # One other code has become 1, as when the run lengths take it for one.
    return phase2.run_length_encode(codes) == with_runs


def _only_new_codes_differ(expected: bytes, found: bytes) -> bool:
    """Such a code may be 0 when it should be 1, which _only_positions_differ() takes for a run."""
    before_character = re.compile(rb"[\x80-\xff](?=[\x00-\x7f])")
    is_same_size = len(found) == len(expected)
    return is_same_size and before_character.sub(b"", found) == before_character.sub(b"", expected)


def in_decoding(body: bytes, column: bytes, found: bytes) -> Iterator[Suspect]:
    """Yield the suspects, given the bodies of the input, the right output and the student's."""
    walk = list(tokens.walk([body], 0))
    kinds = b"".join(_kind(token) * len(text) for _, token, text, _ in walk)  # A letter a byte.
    at = first_difference(column, found)
    offset, is_last_place = _source_of(walk, at)
    is_cut = at == len(found)
    wrong_kinds = set()
    if len(found) == len(column):
        wrong_kinds = {kind for kind, ours, theirs in zip(kinds, column, found) if ours != theirs}

    if is_cut and _is_where_reading_stops(body, offset):
        yield _PART_DECODED
    elif wrong_kinds == set(b"r") or (b"r" in kinds and _only_repeats_differ(column, found)):
        yield _RUNS_DECODED
    elif _only_new_differ(kinds, column, found) or wrong_kinds == set(b"n"):
        yield _NEW_DECODED
    elif not is_cut and found.isascii():
        # After a run that is too long, the difference shows only once the character changes.
        same_before = len(column[:at].rstrip(column[at - 1 : at]))
        if b"r" in kinds[same_before : at + 1]:
            yield _AT_A_RUN
        if wrong_kinds and ord("n") not in wrong_kinds:
            yield _LOOKED_UP
        elif is_last_place:
            yield _LAST_PLACE


def _kind(token: tokens.Token) -> bytes:
    """Return r for a run, n for a new character, or k for a known one."""
    if token.code == 0:
        return b"r"
    return b"k" if token.extra is None else b"n"


def _source_of(walk: list[tuple[int, tokens.Token, bytes, bytes]], at: int) -> tuple[int, bool]:
    """Return the offset of the token for a decoded byte, and whether it is the list's last code."""
    size = offset = 0
    for offset, token, text, known in walk:
        size += len(text)
        if size > at:
            return offset, token.extra is None and token.code == len(known)
    return offset, False


def _is_where_reading_stops(body: bytes, offset: int) -> bool:
    """Return whether a token is at white space, as readline() and strip() see it, or ends a buffer.

    An output that stops anywhere else may be the work of any loop in the program.
    """
    if any(char.isspace() for char in body[offset : offset + 2].decode("latin-1")):
        return True
    # The buffer may hold the header too, and may end inside a pair.
    ends = [offset + head + inside for head in (0, header.SIZE) for inside in (0, 1)]
    return offset > 0 and any(end % 1000 == 0 or end % 1024 == 0 for end in ends)


def _only_repeats_differ(column: bytes, found: bytes) -> bool:
    if column.startswith(found) or found.startswith(column):
        return False  # A loop that ends too soon or too late does that as well.
    repeats = re.compile(rb"(?s)(.)\1+")
    return repeats.sub(rb"\1", column) == repeats.sub(rb"\1", found)


def _only_new_differ(kinds: bytes, column: bytes, found: bytes) -> bool:
    """Return whether each new character is left out, or has gone into the list as another."""
    without_new = bytes(byte for kind, byte in zip(kinds, column) if kind != ord("n"))
    return found == without_new or handout.is_renamed(column, found)
