"""Phase 2 on several workers. The list runs through the whole file, so the seams need care."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterable, Iterator

from . import header, tokens
from ._base import spans
from ._base.parallel import Crew, crew, ordered_map
from ._base.streams import Stream
from .kernel import IN_USE, twin
from .mtf import mtf_runs
from .unmtf import unmtf_runs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PLAIN_STEP = 1 << 20
_CODED_STEP = 1 << 19  # Text makes a little over 1 MiB of this.
_MOST_PLAIN = 1 << 21


def encode_body(body: Stream, jobs: int | Crew) -> Iterator[bytes]:
    """Yield what ph2.encode_body() does. The state at each seam is worked out ahead of the work."""
    known, run = b"", 0

    def pieces() -> Iterator[tuple[memoryview, bytes, int] | bytes]:
        nonlocal known, run
        for chunk in body:
            if not chunk:
                yield chunk
            for start in range(0, len(chunk), _PLAIN_STEP):
                piece = memoryview(chunk)[start : start + _PLAIN_STEP]
                yield piece, known, run
                # Of two neighbours that differ, one ends any run. From there on, code it truly.
                cut = last_change(piece)
                _, known, run = mtf_runs(piece[cut:], list_after(piece[:cut], known), run)
                del piece
            del chunk  # A whole block, which would stay in memory while the next is sorted.

    yield from ordered_map(lambda one: mtf_runs(*one)[0], pieces(), jobs, lambda one: len(one[0]))
    yield tokens.spell_run(run)


def decode_body(body: Stream, jobs: int | Crew) -> Iterator[bytes]:
    """Yield what ph2.decode_body() does."""
    with crew(jobs) as workers:
        decoded = with_lists(_whole_tokens(body), workers)
        yield from ordered_map(_translate, decoded, workers, _translation_size)


def with_lists(pieces: Iterable[Any], workers: Crew) -> Iterator[Any]:
    """Yield each piece with two more fields: its decoded bytes, and a table to translate them by.

    A piece starts with whole tokens and the bytes known before them, in any order. It is decoded
    with those standing in for the list. Once the piece before has given the true order, each
    stand-in has its translation.
    """

    waiting: deque[tuple[bytes, ...]] = deque()

    def noted() -> Iterator[Any]:
        for piece in pieces:
            waiting.extend(filter(None, [piece]))
            yield piece

    def decode(piece: tuple[bytes, ...]) -> tuple[bytes, bytes, int]:
        return unmtf_runs(piece[0], piece[1])

    known = b""
    for decoded in ordered_map(decode, noted(), workers, lambda piece: len(piece[0])):
        if decoded:
            piece, (plain, after, _) = waiting.popleft(), decoded
            table = bytes.maketrans(piece[1], known)
            known, decoded = after.translate(table), (*piece, plain, table)
        yield decoded


def within(coded: memoryview, most_plain: int) -> memoryview:
    """Return the first half, or quarter and so on, of some tokens that stand for too many bytes."""
    while plain_bound(coded) > most_plain:
        coded = coded[: len(coded) // 2]
    return coded


@twin
def list_after(data: memoryview, known: bytes) -> bytes:
    """Return the list as mtf_runs() would leave it.

    The bytes that have moved come first, the latest in front. The others keep their order, and a
    new byte moves only if it comes again.
    """
    whole = bytes(data)
    new = sorted(set(whole.translate(None, known)), key=whole.find)
    moved_at = {byte: whole.rfind(byte) for byte in [*known, *new]}
    moved_at.update((byte, -1) for byte in new if whole.find(byte) == moved_at[byte])
    return bytes(sorted(moved_at, key=lambda byte: -moved_at[byte]))


@twin
def last_change(data: memoryview) -> int:
    """Return the place of the last byte that differs from the one after it, or 0."""
    whole = bytes(data)
    return max(len(whole.rstrip(whole[-1:])) - 1, 0)


@twin
def plain_bound(coded: memoryview) -> int:
    """Return the most bytes that some tokens can stand for."""
    counts = b"".join(re.findall(rb"(?s)\x80(?=(.))", coded))
    return len(coded) + sum(counts.translate(bytes(range(tokens.BIAS)) * 2))


def _translate(piece: tuple[bytes, ...]) -> bytes:
    return spans.translate(*piece[-2:])


def _translation_size(piece: tuple[bytes, ...]) -> int:
    return len(piece[-2]) * IN_USE  # Python translates sooner than it forks.


def _whole_tokens(body: Stream) -> Iterator[tuple[memoryview, bytes] | bytes]:
    """Yield pieces of whole tokens, each with the bytes that are known before it."""
    known, rest, offset = b"", memoryview(b""), header.SIZE
    for chunk in body:
        if not chunk:
            yield chunk
            continue
        rest = memoryview(bytes(rest) + chunk)
        while True:
            used, grown = tokens.scan(within(rest[:_CODED_STEP], _MOST_PLAIN), known)
            if not used:
                break
            yield rest[:used], known
            known, rest, offset = grown, rest[used:], offset + used
        tokens.check_rest(bytes(rest), known, offset, final=False)
    tokens.check_rest(bytes(rest), known, offset, final=True)
