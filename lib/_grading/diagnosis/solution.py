"""Uses the right codecs to find what the diagnosis needs to know about a case and its output."""

from __future__ import annotations

from contextlib import suppress

from ... import ph1, tokens
from ..._base import header
from ...plain import phase2
from ..cases import Case
from . import answer_key, handout
from .answer_key import AnswerKey
from .handout import MARKER, NOT_DECODED, DecodedOutput, numbers_in

_LONGEST_ROTATED = 2000  # Bytes in a block. Its rotations take the square of that.


def make_key(case: Case) -> AnswerKey:
    """Return the intermediate results for a case. Raise ValueError if its files are corrupt."""
    uncoded, coded = (case.given, case.expected) if case.encoding else (case.expected, case.given)
    if case.phase == 1:
        return _phase1_key(handout.split_into_blocks(uncoded, header.unpack(1, coded)))
    if case.phase == 2:
        walk = list(tokens.walk([coded[header.SIZE :]], 0))
        return answer_key.EMPTY._replace(
            tokens=[token for _, token, _, _ in walk],
            lists=[b"", *(list_after for _, _, _, list_after in walk)],
        )
    return answer_key.EMPTY


def _phase1_key(blocks: list[bytes]) -> AnswerKey:
    shown_rows = []
    other_columns = {0: bytearray(), 1: bytearray(), -2: bytearray()}  # By their index in a row.
    for block in blocks:
        rows = _sorted_rotations(block + MARKER) if len(block) <= _LONGEST_ROTATED else []
        shown_rows.append([row[: answer_key.ROW_WIDTH] for row in rows])
        for index, body in other_columns.items():
            body.extend(row[index] for row in rows)
    digests = [answer_key.digest(bytes(body)) for body in other_columns.values()]
    return answer_key.EMPTY._replace(rows=shown_rows, other_columns=digests)


def _sorted_rotations(block: bytes) -> list[bytes]:
    return sorted(block[start:] + block[:start] for start in range(len(block)))


def decode_output(case: Case, found: bytes) -> DecodedOutput:
    """Return what our own codec makes of an encoder's wrong output."""
    if not case.encoding or not found.startswith(case.expected[: header.SIZE]):
        return NOT_DECODED
    body = found[header.SIZE :]
    if case.phase == 1:
        is_other_size = _has_other_block_size(case.given, header.unpack(1, case.expected), body)
        return NOT_DECODED._replace(input=_text_of(found), has_other_block_size=is_other_size)
    column = case.given[header.SIZE :]
    if case.phase == 2 and column.isascii():
        differ = _only_positions_differ(column, body)
        return NOT_DECODED._replace(input=_column_of(body), only_positions_differ=differ)
    return NOT_DECODED


def _text_of(file: bytes) -> bytes | None:
    """Return the text for which this phase 1 file would be right, if there is one."""
    with suppress(ValueError):
        return b"".join(ph1.backward([file]))
    return None


def _has_other_block_size(text: bytes, block_size: int, body: bytes) -> bool:
    """Return whether a body starts with the right column for a first block of another size.

    A column is a rearrangement of its block and the marker, so their bytes have the same sum. We
    only sort a block at the sizes where the sums agree.
    """
    if len(body) <= len(text):
        return False
    column_sum, block_sum = body[0], MARKER[0]
    for size in range(1, len(text) + 1):
        column_sum += body[size]
        block_sum += text[size - 1]
        if column_sum == block_sum and body.startswith(ph1.forward_block(text[:size])):
            return size != min(block_size, len(text))
    return False


def _column_of(body: bytes) -> bytes | None:
    """Return the input for which this phase 2 body would be right, if there is one."""
    with suppress(ValueError):
        with_runs = phase2.from_ascii(body)
        codes = phase2.run_length_decode(with_runs)
        if phase2.run_length_encode(codes) == with_runs:
            return phase2.mtf_decode(codes).encode("latin-1")
    return None


def _only_positions_differ(column: bytes, body: bytes) -> bool:
    """Return whether a body has a code for each byte, and its characters and runs are sound."""
    with_runs = handout.as_list(body)
    characters = [item for item in with_runs if isinstance(item, str)]
    # A list that loses a character announces it again, so repeats are allowed.
    if list(dict.fromkeys(characters)) != list(dict.fromkeys(column.decode())):
        return False
    try:
        codes = phase2.run_length_decode(with_runs)
    except ValueError:
        return False
    positions, right_positions = numbers_in(codes), numbers_in(phase2.mtf_encode(column))
    if len(positions) != len(column) or positions == right_positions:
        return False
    changes = {(ours, theirs) for ours, theirs in zip(right_positions, positions) if ours != theirs}
    if len(changes) == 1 and changes.pop()[1] == 1:
        return False  # One code has always become 1, as when run-length coding takes it for a 1.
    return phase2.run_length_encode(codes) == with_runs
