"""Finds the steps of phase 2 that can have made a wrong output, the likeliest first.

All the files are given here without their headers. `column` is the body of the .ph1 file.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..._base import header
from ..cases import first_difference
from ..verdict import SuspectStep
from . import answer_key, handout
from .answer_key import AnswerKey, Token
from .handout import BIAS, DecodedOutput, numbers_in

_PART_CODED = SuspectStep("input", "this is the right coding of only a part of the input", True)
_OTHER_CODED = SuspectStep("input", "this is the right coding of a slightly different input", True)
_RUNS = SuspectStep("run lengths", "only the runs and the 1s differ", True)
_AT_A_RUN = SuspectStep("run lengths", "all is right up to a run, and it goes wrong there", False)
_POSITION = SuspectStep("move-to-front", "a position in the list differs", True)
_CHARACTER = SuspectStep(
    "literals", "the positions agree, but a character is lost or changed", True
)

_PART_DECODED = SuspectStep(
    "input", "this is the right decoding of only the start of the input", True
)
_RUNS_DECODED = SuspectStep(
    "run lengths", "a run is decoded to the wrong length or character", True
)
_NEW_DECODED = SuspectStep(
    "literals", "a character that is new to the list is lost or changed", True
)
_LOOKED_UP = SuspectStep("move-to-front", "a position gives the wrong character of the list", True)
_LAST_PLACE = SuspectStep("move-to-front", "it goes wrong at the last position in the list", False)

# For each way to write a run, two patterns that match the runs and the 1s: one for the student's
# output, and one for the right output. The byte 80 is code 0, and 81 is code 1.
_RUNS_AND_ONES = rb"(?s)\x80.|\x81"
_RUN_FORMS = [
    (_RUNS_AND_ONES, _RUNS_AND_ONES),  # 0 and the count, as it should be.
    (rb"(?s).\x80|\x81", _RUNS_AND_ONES),  # The count first.
    (rb"[\x80\x81]", _RUNS_AND_ONES),  # A 0 with no count.
    (rb"\x81", rb"[\x80\x81]"),  # A count with no 0.
]


def in_encoding(
    column: bytes, expected: bytes, found: bytes, decoded: DecodedOutput
) -> Iterator[SuspectStep]:
    """Yield the suspects for an encoding of `column`, which gave `found` in place of `expected`."""
    if not column.isascii():
        return  # Beyond the course, numbers cannot be told from characters in a wrong file.
    coded_column = decoded.input
    if any(
        re.sub(theirs, b"", found) == re.sub(ours, b"", expected) for theirs, ours in _RUN_FORMS
    ):
        yield _RUNS
    elif _only_characters_differ(expected, found):
        yield _CHARACTER
    if coded_column is not None and handout.is_misread(column, coded_column):
        yield _PART_CODED if len(coded_column) < len(column) else _OTHER_CODED
    elif coded_column is not None and handout.is_substitution(column, coded_column):
        yield _OTHER_CODED._replace(is_sure=False)
    else:
        at = first_difference(expected, found)
        nearby = expected[at - 2 : at + 1] + found[at : at + 1]
        if at >= 2 and 0 in handout.as_list(nearby):
            yield _AT_A_RUN
        if decoded.only_positions_differ or _only_new_codes_differ(expected, found):
            yield _POSITION


def _only_characters_differ(expected: bytes, found: bytes) -> bool:
    if found.startswith(expected):
        return False  # Extra bytes at the end are not characters of the list.
    if numbers_in(handout.as_list(found)) == numbers_in(handout.as_list(expected)):
        return True
    # A character may also have become a number.
    differing = [ours for ours, theirs in zip(expected, found) if ours != theirs]
    return len(found) == len(expected) and max(differing) < BIAS


def _only_new_codes_differ(expected: bytes, found: bytes) -> bool:
    """Return whether only the codes before new characters differ.

    This needs a test of its own, as such a code may be 0 in place of 1, and then looks like a run.
    """
    before_character = re.compile(rb"[\x80-\xff](?=[\x00-\x7f])")
    is_same_size = len(found) == len(expected)
    return is_same_size and before_character.sub(b"", found) == before_character.sub(b"", expected)


def in_decoding(body: bytes, column: bytes, found: bytes, key: AnswerKey) -> Iterator[SuspectStep]:
    """Yield the suspects for a decoding of `body`, which gave `found` in place of `column`."""
    # For each byte of the column, a letter for the kind of token that stands for it.
    kinds = b"".join(_kind(token) * answer_key.decoded_size(token) for token in key.tokens)
    at = first_difference(column, found)
    offset, is_last_place = _locate_token(key.tokens, at)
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


def _kind(token: Token) -> bytes:
    """Return r for a run, n for a new character, or k for a known one."""
    _, code, extra = token
    if code == 0:
        return b"r"
    return b"k" if extra is None else b"n"


def _locate_token(tokens: list[Token], at: int) -> tuple[int, bool]:
    """Find the token that stands for byte `at` of the decoded body.

    Return its offset, and whether it refers to the last character of the move-to-front list.
    """
    index = answer_key.find_token(tokens, at, is_decoded=True)
    if index == len(tokens):
        return sum(size for size, _, _ in tokens[:-1]), False
    before, (_, code, extra) = tokens[:index], tokens[index]
    list_length = list(map(_kind, before)).count(b"n")
    return sum(size for size, _, _ in before), extra is None and code == list_length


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
    return found == without_new or handout.is_substitution(column, found)
