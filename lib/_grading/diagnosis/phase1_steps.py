"""Which step of phase 1 can have made a wrong output. The likeliest suspect comes first."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import repeat

from ... import ph1
from ..._base import header
from . import handout
from .handout import Suspect, cut

_MISREAD = Suspect("input", "this is right for only a part of the text, or a changed one", True)
_OTHER_CUTS = Suspect("blocks", "the text is cut into blocks at other places", True)
_LOST_BLOCKS = Suspect("blocks", "the blocks that are there are right, but some are missing", True)
_FILLED_UP = Suspect("blocks", "the last block is short, but is treated as a full one", True)
_SECOND_BLOCK = Suspect("blocks", "the first block is right, and the second is not", False)
_MARKER = Suspect("marker", "each block has its text's bytes, but not just one 03 with them", True)
_SORT = Suspect("sort", "each column has the right bytes, in the wrong order", True)
_COLUMN = Suspect("last column", "the rows are in order, but these are not their last bytes", True)

_ONE_LINE = Suspect("input", "the text stops at the input's first newline", False)
_STRIPPED = Suspect("input", "bytes are lost if the input starts or ends with white space", False)
_NO_ROOM = Suspect(
    "blocks", "the size fits columns that are cut with no room for the marker", False
)
_MARKER_LEFT = Suspect("marker", "the text is right but for the end markers", True)
_OTHER_ROW = Suspect("marker", "each block is rotated, so the walk starts in another row", True)
_WALK = Suspect("walk", "each block is backwards, or is out by one byte", True)
_TIES = Suspect("sort", "rows that start with the same letter are linked in the wrong order", False)


def forward(text: bytes, expected: bytes, found: bytes) -> Iterator[Suspect]:
    """Yield the suspects, given the text, the right file and the student's. The headers agree."""
    block_size = header.unpack(1, expected)
    blocks = cut(text, block_size)
    columns = cut(expected[header.SIZE :], block_size + 1)
    body = found[header.SIZE :]
    their_columns = cut(body, block_size + 1)

    if _are_rearranged(columns, their_columns):
        suspect = _COLUMN if all(map(_is_another_column, blocks, their_columns)) else _SORT
        yield suspect._replace(is_sure=len(text) > 3)  # A few bytes have few orders to be in.
    elif _is_a_byte_short(columns, body):
        yield _COLUMN._replace(is_sure=len(columns) > 1)
    elif _is_cut_elsewhere(text, block_size, body):
        yield _OTHER_CUTS
    elif _are_rearranged(blocks, cut(body.replace(ph1.MARKER, b""), block_size)):
        yield _MARKER
    elif stand_ins := _in_place_of_markers(blocks, their_columns):
        # Another marker is always the same byte. If it varies, the marker's row is misread.
        is_in_place = b"".join(map(bytes.replace, columns, repeat(ph1.MARKER), stand_ins)) == body
        yield _COLUMN if is_in_place and len(set(stand_ins) - {ph1.MARKER}) > 1 else _MARKER
    else:
        of_blocks = list(_in_blocks(columns, their_columns, block_size + 1))
        yield from (suspect for suspect in of_blocks if suspect.is_sure)
        if _FILLED_UP not in of_blocks and _is_misread(text, found):
            yield _MISREAD
        yield from (suspect for suspect in of_blocks if not suspect.is_sure)


def backward(file: bytes, text: bytes, found: bytes) -> Iterator[Suspect]:
    """Yield the suspects, given the phase 1 file, its text and the student's."""
    block_size, body = header.unpack(1, file), file[header.SIZE :]
    blocks, their_blocks = cut(text, block_size), cut(found, block_size)
    is_same_size = len(found) == len(text)
    if found.replace(ph1.MARKER, b"") == text:
        yield _MARKER_LEFT
    elif found and (_is_a_byte_short(blocks, found) or found in _wrong_walks(blocks)):
        yield _WALK._replace(is_sure=len(blocks) > 1 or is_same_size)
    elif is_same_size and all(map(_is_rotated, blocks, their_blocks)):
        yield _OTHER_ROW
    elif is_same_size and all(map(_has_the_same_pairs, blocks, their_blocks)):
        yield _TIES
    else:
        if _stops_at_newline(body, block_size, text, found):
            yield _ONE_LINE
        yield from _in_blocks(blocks, their_blocks, block_size)
        if not is_same_size and len(found) == len(body) - len(cut(body, block_size)):
            yield _NO_ROOM
    if 0 < len(text) - len(found) <= len(body) - len(body.strip()):
        yield _STRIPPED


def _are_rearranged(ours: list[bytes], theirs: list[bytes]) -> bool:
    return list(map(sorted, theirs)) == list(map(sorted, ours))


def _is_a_byte_short(blocks: list[bytes], found: bytes) -> bool:
    """Return whether each block lacks its first byte, or each its last."""
    return found in (b"".join(one[1:] for one in blocks), b"".join(one[:-1] for one in blocks))


def _in_blocks(ours: list[bytes], theirs: list[bytes], full_size: int) -> Iterator[Suspect]:
    """Yield the suspect where some whole blocks are right, and the others are not."""
    if len(theirs) < len(ours) and theirs in (ours[:1], ours[-1:], ours[:-1], ours[1:]):
        yield _LOST_BLOCKS._replace(is_sure=len(theirs) > 0)
    elif (
        theirs
        and ours
        and theirs[:-1] == ours[:-1]
        and len(ours[-1]) < len(theirs[-1]) == full_size
    ):
        yield _FILLED_UP
    elif len(ours) > 1 and theirs[:1] == ours[:1] and theirs[1:2] != ours[1:2]:
        yield _SECOND_BLOCK


def _is_misread(text: bytes, found: bytes) -> bool:
    with suppress(ValueError):
        if their_text := b"".join(ph1.backward([found])):
            return handout.is_misread(text, their_text) or handout.is_renamed(text, their_text)
    return False


def _is_another_column(block: bytes, column: bytes) -> bool:
    """Return whether this is the first or second column of the rotations, or the last but one."""
    if len(block) > handout.LONGEST_ROTATED:
        return False
    rows = handout.sorted_rotations(block)
    return any(column == bytes(row[at] for row in rows) for at in (0, 1, -2))


def _is_cut_elsewhere(text: bytes, block_size: int, body: bytes) -> bool:
    """Return whether the body has the text in more blocks, or starts with one of another size.

    A column is a rearrangement of its block and the marker, so only a size at which both have the
    same sum is worth a closer look.
    """
    if len(body) <= len(text):
        return False
    markers, block_count = body.count(ph1.MARKER), len(cut(text, block_size))
    has_more_blocks = markers > block_count and markers != 2 * block_count  # Not just two in each.
    if has_more_blocks and sorted(body.replace(ph1.MARKER, b"")) == sorted(text):
        return True
    column_sum, block_sum = body[0], ph1.MARKER[0]
    for size in range(1, len(text) + 1):
        column_sum += body[size]
        block_sum += text[size - 1]
        if column_sum == block_sum and body.startswith(ph1.forward_block(text[:size])):
            return size != min(block_size, len(text))
    return False


def _in_place_of_markers(blocks: list[bytes], columns: list[bytes]) -> list[bytes]:
    """Return the one byte that each column has besides those of its block, if each has just one."""
    if [len(column) - 1 for column in columns] != list(map(len, blocks)):
        return []
    extras = [
        bytes((Counter(column) - Counter(block)).elements())
        for column, block in zip(columns, blocks)
    ]
    return extras if all(len(extra) == 1 for extra in extras) else []


def _wrong_walks(blocks: list[bytes]) -> Iterator[bytes]:
    """Yield the texts of walks that go the wrong way, or take each byte a step early or late."""
    for ordered in blocks, [block[::-1] for block in blocks]:
        yield b"".join(ordered)
        yield b"".join(ph1.MARKER + block[:-1] for block in ordered)
        yield b"".join(block[1:] + ph1.MARKER for block in ordered)


def _is_rotated(block: bytes, theirs: bytes) -> bool:
    return theirs in block + ph1.MARKER + block


def _has_the_same_pairs(block: bytes, theirs: bytes) -> bool:
    """Return whether each of their letters is followed by one that follows it in the block too.

    That is so when the sort has only mixed up equal letters, or capitals with small ones.
    """
    once_round, theirs = (ph1.MARKER + block + ph1.MARKER).lower(), theirs.lower()
    return set(zip(theirs, theirs[1:])) <= set(zip(once_round, once_round[1:]))


def _stops_at_newline(body: bytes, block_size: int, text: bytes, found: bytes) -> bool:
    """Return whether the text is right before the block with the first newline, and ends in it."""
    if b"\n" not in body:
        return False
    whole_blocks, rest = divmod(body.index(b"\n"), block_size + 1)
    start = whole_blocks * block_size
    return found.startswith(text[:start]) and len(found) <= min(start + rest + 1, len(text) - 1)
