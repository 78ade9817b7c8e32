"""DC3's working: the sample, its triples and ranks, the recursion, and the merge."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .. import ph1
from .._base import streams
from .._base.streams import Stream, Transform
from .._cli import printable
from .page import SMALL_INPUT, heading, marked, wrapped
from .working import dc3


def explain(text: Stream, block_size: int, transform: Transform) -> Iterator[str]:
    """Yield the lines for the first block of a text, or for its start if it is long."""
    most = min(block_size, SMALL_INPUT)
    start, _ = streams.peek(text, most + 1)
    if len(start) > most:
        yield f"the lesson sorts one small block, so it takes only the first {most} of the bytes"
    file = b"".join(transform([start[:most]]))
    block = start[:most] + ph1.MARKER
    top = dc3.sort_block(block)
    yield "DC3 sorts the suffixes of the text and its marker; -- is padding, which is least"
    yield "a rank is a suffix's place in the sorted sample, from 1; rank 0 is past the end"
    yield from _level(top, 1)
    yield heading("last column: the byte before each suffix")
    column = [printable.listing(bytes([block[at - 1]]), 8) for at in top.suffix_array]
    yield from wrapped("column", column)
    yield from wrapped(".ph1 file", printable.hexadecimal(file).split())


def _level(level: dc3.Level, depth: int) -> Iterator[str]:
    def spelled(values: Sequence[int]) -> str:
        return " ".join(_value(value, depth) for value in values)

    def key(start: int, values_and_rank: list[int]) -> str:
        *values, rank = values_and_rank
        return f"{start:>3} ({spelled(values)}, rank {rank})"

    yield heading(f"level {depth}: the sample is the suffixes that start at 1 or 2 mod 3")
    yield from wrapped("text", (_value(value, depth) for value in level.text))
    yield heading(f"  {'start':>5}  {'triple':<16}name (its place among the different triples)")
    for start, triple in level.triples.items():
        yield f"  {start:>5}  {spelled(triple):<16}{marked(str(level.names[start]))}"
    if level.inner:
        yield f"some names are equal, so level {depth + 1} sorts the suffixes of the names"
        yield from _level(level.inner, depth + 1)
        yield heading(f"level {depth} again: that array sorts the rows of level {depth}'s table")
        starts = list(level.triples)
        yield from wrapped(
            "row:start", (f"{row}:{starts[row]}" for row in level.inner.suffix_array)
        )
    else:
        yield "the names all differ, so they are the sample's ranks"
    yield from wrapped("start:rank", (f"{start}:{level.ranks[start]}" for start in level.triples))
    yield from wrapped("sample", map(str, level.sample))

    yield heading("the rest, at 0 mod 3: sort by one value, and the rank of the suffix after it")
    for start in level.rest:
        yield "    " + key(start, [level.text[start], level.ranks[start + 1]])
    yield heading("merge: after one or two values, both suffixes are in the sample")
    for winner, winner_key, loser, loser_key in level.comparisons:
        yield f"    {marked(key(winner, winner_key).ljust(26))} before {key(loser, loser_key)}"
    left_over = level.suffix_array[len(level.comparisons) :]
    yield from wrapped("left over", map(str, left_over))
    yield from wrapped("suffix array", map(str, level.suffix_array))


def _value(value: int, depth: int) -> str:
    """Return a value of a level's text: a byte at the top, and a name below it."""
    if value == dc3.PADDING:
        return "--"
    return printable.listing(bytes([value - 1]), 8) if depth == 1 else str(value)
