"""The body of a phase 2 file, a piece at a time (docs/formats/ph2.md).

The move-to-front list runs through the whole file, so each piece seems to need the one before. Each
direction has a way round that, which makes its pieces independent tasks:

- To encode, the list after a part of the column is worked out without coding that part.
- To decode, a piece starts from a stand-in list: the right bytes, in any order. Moves depend only
  on positions, so the result is right but for a renaming of bytes, which is put right afterwards.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial

from .. import tokens
from .._base import header
from .._base.kernel import twin
from .._base.records import NamedTuple
from .._core.buffers import new_buffer
from .._core.steps import Opening, Step, Task, each, error_offset, nothing, per_file
from .mtf import mtf_runs
from .unmtf import unmtf_runs

# About a megabyte of column is worth a task, and still fits the processor's cache.
_COLUMN_PART = 1 << 20
_TOKEN_PIECE = 1 << 19  # For ordinary text, these tokens decode to a little over a megabyte.
_LONGEST_DECODED = 1 << 21  # Runs could expand a piece to 32 MiB, so it is cut to 2 MiB.

# Whole tokens, the bytes that are in the list before them, and the literals that they add to it.
# From cutter(), `known` is the stand-in list, in order of arrival. _translator() puts it right.
Piece = NamedTuple("Piece", [("tokens", bytes), ("known", bytes), ("literals", bytes)])

# A piece, the part of the phase 1 body that it stands for, and the list after it.
Decoded = NamedTuple("Decoded", [("piece", Piece), ("column", bytes), ("list_after", bytes)])


def encoding_steps() -> list[Step]:
    """Return the steps from a phase 1 body to a phase 2 body."""
    return [per_file(_encoder)]


def decoding_steps() -> list[Step]:
    """Return the steps from a phase 2 body to a phase 1 body."""
    return [
        cutter(least=1, most=_TOKEN_PIECE, longest_decoded=_LONGEST_DECODED),
        *piece_decoding_steps(),
        each(Decoded, lambda decoded: [decoded.column]),
    ]


def piece_decoding_steps() -> list[Step]:
    """Return the steps from each Piece to a Decoded, in which every list is in its true order."""
    return [each(Piece, _decoding_task), per_file(_translator)]


def _encoder(_opening: Opening) -> Step:
    known, run = b"", 0  # The list, and the count of 1s not yet written, before the next part.

    def feed(chunk: bytes) -> Iterator[Task]:
        nonlocal known, run
        for start in range(0, len(chunk), _COLUMN_PART):
            part = memoryview(chunk)[start : start + _COLUMN_PART]
            yield Task(partial(_encode_part, part, known, run), len(part))
            known, run = _state_after(part, known, run)  # The next task cannot wait for this one.

    def finish() -> Iterator[bytes]:
        yield tokens.encode_run(run)

    return Step(feed, finish)


def _encode_part(part: memoryview, known: bytes, run: int) -> bytes:
    coded, _, _ = mtf_runs(part, known, run)
    return coded


def _state_after(part: memoryview, known: bytes, run: int) -> tuple[bytes, int]:
    """Return the list and the unfinished run that mtf_runs() would leave, but much sooner.

    Only the equal bytes at the end can leave a run unfinished. So in "xyzabbb", just the tail
    "abbb" is coded, and list_after() skips over the rest.
    """
    tail_start = last_change(part)
    if tail_start > 0:  # An earlier run cannot last through the tail's two different bytes.
        known, run = list_after(part[:tail_start], known), 0
    _, known, run = mtf_runs(part[tail_start:], known, run)
    return known, run


@twin
def list_after(data: memoryview, known: bytes) -> bytes:
    """Return the list as mtf_runs() would leave it.

    The bytes that have moved come first, the latest in front. The others keep their order, and a
    new byte moves only if it comes again.
    """
    whole = bytes(data)
    new = sorted(set(whole.translate(None, known)), key=whole.find)
    last_move = {byte: whole.rfind(byte) for byte in [*known, *new]}  # -1 if it never moves.
    for byte in new:
        if whole.find(byte) == last_move[byte]:
            last_move[byte] = -1
    return bytes(sorted(last_move, key=lambda byte: -last_move[byte]))


@twin
def last_change(data: memoryview) -> int:
    """Return the place of the last byte that differs from the one after it, or 0."""
    whole = bytes(data)
    return max(len(whole.rstrip(whole[-1:])) - 1, 0)


def cutter(least: int, most: int, longest_decoded: int | None) -> Step:
    """Return the step that checks a phase 2 body and cuts it into Pieces.

    Once `least` bytes have come, it takes the whole tokens among the first `most`. That window is
    halved until it decodes to at most `longest_decoded` bytes.
    """

    def make_step(opening: Opening) -> Step:
        buffer, known, offset = new_buffer(), b"", header.SIZE

        def pieces(is_last: bool) -> Iterator[Piece]:
            nonlocal known, offset
            while buffer.size() >= least or (is_last and buffer.size()):
                window = buffer.peek(most)
                while longest_decoded and decoded_bound(window) > longest_decoded:
                    window = window[: len(window) // 2]
                size, grown = tokens.scan(window, known)
                if size == 0:  # The first token is corrupt, or the rest of it is yet to come.
                    tokens.check_rest(window, known, error_offset(opening, offset), is_last)
                    return
                yield Piece(buffer.take(size), known, literals=grown[len(known) :])
                known, offset = grown, offset + size

        def feed(chunk: bytes) -> Iterator[Piece]:
            buffer.add(chunk)
            return pieces(is_last=False)

        return Step(feed, lambda: pieces(is_last=True))

    return per_file(make_step)


@twin
def decoded_bound(coded: bytes) -> int:
    """Return the most bytes that some tokens can stand for, as if each 0x80 began a run."""
    counts = b"".join(re.findall(rb"(?s)\x80(?=(.))", coded))
    modulo_128_table = bytes(range(tokens.BIAS)) * 2
    return len(coded) + sum(counts.translate(modulo_128_table))


def _decoding_task(piece: Piece) -> Iterator[Task]:
    yield Task(partial(_decode_piece, piece), len(piece.tokens))


def _decode_piece(piece: Piece) -> Decoded:
    column, after, _ = unmtf_runs(piece.tokens, piece.known)
    return Decoded(piece, column, after)


def _translator(_opening: Opening) -> Step:
    """Return the step that renames each stand-in as the byte that truly had its place."""
    true_list = b""

    def feed(decoded: Decoded) -> Iterator[Decoded]:
        nonlocal true_list
        table = bytes.maketrans(decoded.piece.known, true_list)
        piece = decoded.piece._replace(known=true_list)
        true_list = decoded.list_after.translate(table)
        yield Decoded(piece, translate(decoded.column, table), true_list)

    return Step(feed, nothing)


@twin
def translate(data: bytes, table: bytes) -> bytes:
    """Return the data with each byte looked up in a table."""
    return data.translate(table)
