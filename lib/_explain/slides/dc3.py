"""DC3's slides: the sample is named and sorted, by recursion if need be, and the rest merged in."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ... import ph1
from ..._base import header
from ..._base.streams import Stream, Transform
from ..working import dc3
from . import phase1, scene
from .scene import Chapter, Dump, Lesson, Panel, Row, Step, Tile, step, tile

_TITLE = "DC3: sort the suffixes"


def lesson(text: Stream, block_size: int, transform: Transform) -> Lesson:
    """Return the lesson for the first block of a text, or for its start if it is long."""
    start, notice = scene.text_start(text, min(block_size, phase1.MOST_BYTES))
    file = b"".join(transform([start]))
    if not start:
        return phase1.forward([], block_size, transform)._replace(title=_TITLE)
    block = start + ph1.MARKER
    top = dc3.sort_block(block)
    chapters = list(_chapters(top, 1, [scene.output(".ph1", file, header.SIZE)]))

    column = bytes(block[at - 1] for at in top.suffix_array)
    suffixes = [
        Row(
            "",
            [
                tile(at, style="plain number"),
                scene.byte_tile(column[row], f"before{row}", style="kept"),
                *map(scene.byte_tile, block[at:]),
            ],
        )
        for row, at in enumerate(top.suffix_array)
    ]
    last_column = scene.strip("Last column", scene.byte_tiles(column, "column"))
    sentence = "The byte before a suffix ends its rotation, so these bytes are the last column."
    ending = step(
        sentence,
        [scene.table("Start, byte before, and suffix", suffixes, kind="matrix")],
        [_suffix_array(top, 1, len(block)), last_column],
        [scene.output(".ph1", file, len(file))],
        moves=[(f"before{row}", f"column{row}") for row in range(len(column))],
    )
    return Lesson(_TITLE, [*chapters, Chapter("Column", [ending])], notice)


def _chapters(level: dc3.Level, depth: int, dumps: list[Dump]) -> Iterator[Chapter]:
    yield Chapter(f"Sample {depth}", list(_naming(level, depth, dumps)))
    if level.inner:
        yield from _chapters(level.inner, depth + 1, dumps)
    steps = [*_ranking(level, depth, dumps), *_merging(level, depth, dumps)]
    yield Chapter(f"Merge {depth}", steps)


def _naming(level: dc3.Level, depth: int, dumps: list[Dump]) -> Iterator[Step]:
    starts = list(level.triples)
    by_triple = sorted(starts, key=level.names.__getitem__)
    text = _text(level, depth)

    def triples(order: list[int], is_named: bool) -> list[Panel]:
        rows = [scene.headings("start", "", "triple", "", "name")]
        for start in order:
            name = tile(level.names[start], f"{depth}name{start}", style="kept")
            values = [_value(value, depth) for value in level.triples[start]]
            tiles = [tile(start, f"{depth}start{start}", style="plain"), *values]
            rows.append(Row(f"{depth}triple{start}", [*tiles, name if is_named else tile("")]))
        return [scene.table("Sample", rows)]

    if depth == 1:
        sentence = (
            "With the marker 03 on the end, sorted suffixes give sorted rotations, and DC3 starts "
            "with a sample: those that start at 1 or 2 mod 3."
        )
    else:
        sentence = f"Level {depth} takes the names as its text, and again samples 1 and 2 mod 3."
    opening = step(sentence, [], [text], dumps, lit=[f"{depth}text{start}" for start in starts])
    yield opening
    if depth == 1:
        block = bytes(value - 1 for value in level.text[:-1])  # DC3 keeps 0 for past the end.
        yield from scene.legend(opening, block, "1text")
    if len(level.text) in starts:
        sentence = (
            f"The empty suffix at {len(level.text)} is in the sample too, so that the 1 mod 3 "
            "group ends with a triple that is like no other."
        )
        yield step(sentence, [], [text], dumps, lit=[f"{depth}text{len(level.text)}"])
    sentence = (
        "Each sample suffix is cut to its first three values; past the end, a dash fills in, and "
        "sorts before everything."
    )
    moves = [(f"{depth}text{start}", f"{depth}start{start}") for start in starts]
    yield step(sentence, triples(starts, False), [text], dumps, moves=moves)
    sentence = "The triples are sorted, which is quick because each has only three values."
    yield step(sentence, triples(by_triple, False), [text], dumps)
    sentence = (
        "Each different triple gets the next number as its name, so names sort as triples do."
    )
    yield step(sentence, triples(by_triple, True), [text], dumps)
    if level.inner:
        sentence = (
            "Some names tie, so all the names, in this table's order, become a shorter text whose "
            "suffixes sort just as the sample does."
        )
        right = [text, _text(level.inner, depth + 1)]
        moves = [(f"{depth}name{start}", f"{depth + 1}text{at}") for at, start in enumerate(starts)]
        yield step(sentence, triples(starts, True), right, dumps, moves=moves)


def _ranking(level: dc3.Level, depth: int, dumps: list[Dump]) -> Iterator[Step]:
    right = [_text(level, depth), _ranks(level, depth)]
    starts = list(level.triples)
    if level.inner:
        yield from _returning(level, level.inner, depth, dumps)
    else:
        sentence = "No two names tie, so they are the sample's ranks, and the recursion stops here."
        moves = [(f"{depth}name{start}", f"{depth}rank{start}") for start in starts]
        named = [_text(level, depth), _ranks(level, depth, len(starts))]  # No rank 0 yet.
        yield step(sentence, [], named, dumps, moves=moves)
    end = len(level.text)
    merged_by = [key[-1] for one in level.comparisons for key in (one.winner_key, one.loser_key)]
    is_rank_0_shown = end % 3 == 2 or 0 in merged_by  # In the strip of ranks, or in the merge.
    if is_rank_0_shown:
        sentence = (
            f"A suffix that starts at {end + 1 if end in starts else end} or later is empty and "
            "has no name, so it sorts before all the others, and counts as rank 0."
        )
        lit = [] if end in starts else [f"{depth}text{end}", f"{depth}rank{end}"]
        yield step(sentence, [], right, dumps, lit)

    def rest(order: Sequence[int]) -> list[Panel]:
        rows = [
            _key_row(
                f"{depth}rest{start}", start, [level.text[start], level.ranks[start + 1]], depth
            )
            for start in order
        ]
        return [scene.table("The rest", [scene.headings("start", "value", "rank"), *rows])]

    sentence = "A suffix at 0 mod 3 is one value and then a sample suffix, whose rank is now known."
    lit = [f"{depth}text{start}" for start in level.rest]
    lit += [f"{depth}rank{start + 1}" for start in level.rest]
    yield step(sentence, rest(sorted(level.rest)), right, dumps, lit)
    sentence = "So sorting those pairs sorts the rest, with no need to look further."
    yield step(sentence, rest(level.rest), right, dumps)


def _returning(level: dc3.Level, inner: dc3.Level, depth: int, dumps: list[Dump]) -> Iterator[Step]:
    """Yield the steps in which the inner level's suffix array becomes the sample's ranks."""
    starts = list(level.triples)
    rows = [scene.headings(f"level {depth + 1} suffix", "name", "start")]
    for at, start in enumerate(starts):
        tiles = [tile(at, style="plain"), tile(inner.text[at]), tile(start, style="kept")]
        rows.append(Row(f"{depth}origin{at}", tiles))

    def picture(sentence: str, ranked: int) -> Step:
        order = _suffix_array(inner, depth + 1, len(starts))
        right = [order, _text(level, depth), _ranks(level, depth, ranked)]
        return step(sentence, [scene.table("Where each name came from", rows)], right, dumps)

    sentence = (
        f"Back at level {depth}: each suffix of level {depth + 1} begins with the name of one "
        "triple, so it stands for the sample suffix that starts where that triple does."
    )
    yield picture(sentence, 0)
    for rank, at in enumerate(inner.suffix_array, 1):
        source, target = f"{depth + 1}sorted{at}", f"{depth}rank{starts[at]}"
        sentence = (
            f"Level {depth + 1}'s suffix {at} stands for level {depth}'s suffix {starts[at]}, "
            f"and is number {rank} in the array, so that suffix gets rank {rank}."
        )
        lit = [source, f"{depth}origin{at}", f"{depth}text{starts[at]}", target]
        yield picture(sentence, rank)._replace(lit=lit)


def _merging(level: dc3.Level, depth: int, dumps: list[Dump]) -> Iterator[Step]:
    def picture(sentence: str, merged: int, compared: list[Row]) -> Step:
        def waiting(title: str, starts: list[int]) -> Panel:
            gone = level.suffix_array[:merged]
            tiles = [tile(at, f"{depth}sorted{at}") for at in starts if at not in gone]
            return scene.strip(title, tiles + [tile("")] * (len(starts) - len(tiles)), len(tiles))

        right = [
            _text(level, depth),
            _ranks(level, depth),
            waiting("Sample, sorted", level.sample),
            waiting("The rest, sorted", level.rest),
            _suffix_array(level, depth, merged),
        ]
        rows = [scene.headings("start", "value", "value", "rank"), *compared]
        rows += [Row("", [tile("")])] * (2 - len(compared))  # They keep the room for two.
        left = [scene.table("Compare", rows, 1 + len(compared))]
        return step(sentence, left, right, dumps)

    yield picture(
        "Both groups are sorted, so they can be merged by comparing their first suffixes.", 0, []
    )
    for index, (winner, winner_key, loser, loser_key) in enumerate(level.comparisons):
        values = len(winner_key) - 1
        lit = ["winner", f"{depth}sorted{winner}"]
        if winner_key[:values] == loser_key[:values]:
            compared = values
            lit += [f"{depth}rank{winner + values}", f"{depth}rank{loser + values}"]
            why = (
                f"they start alike, and go on with suffixes {winner + values} and "
                f"{loser + values}, whose ranks are {winner_key[-1]} and {loser_key[-1]}"
            )
        elif winner_key[0] == loser_key[0]:
            compared, why = 2, "its second value is less"
        else:
            compared, why = 1, "its first value is less"
        lit += [f"{depth}text{start + at}" for start in (winner, loser) for at in range(compared)]
        rows = [
            _key_row("winner", winner, winner_key, depth, room=2),
            _key_row("", loser, loser_key, depth, room=2),
        ]
        sentence = f"Suffix {winner} goes before suffix {loser}, because {why}."
        yield picture(sentence, index + 1, rows)._replace(lit=lit)
    sentence = f"One group is used up, so the other follows, and level {depth} is sorted."
    yield picture(sentence, len(level.text), [])


def _value(value: int, depth: int, key: str = "", note: object = "") -> Tile:
    """Return a value of a level's text: a byte at the top, and a name below it."""
    if value == dc3.PADDING:
        return tile("\N{EN DASH}", key, note)
    return scene.byte_tile(value - 1, key, note) if depth == 1 else tile(value, key, note)


def _key_row(key: str, start: int, values_and_rank: list[int], depth: int, room: int = 1) -> Row:
    """Return a suffix's start and what it is sorted by, with columns for `room` values."""
    *values, rank = values_and_rank
    tiles = [_value(value, depth) for value in values]
    tiles += [tile("", style="plain")] * (room - len(values))
    return Row(key, [tile(start, style="plain"), *tiles, tile(rank, style="kept")])


def _text(level: dc3.Level, depth: int) -> Panel:
    values = enumerate([*level.text, dc3.PADDING])
    tiles = [_value(value, depth, f"{depth}text{at}", at) for at, value in values]
    return scene.strip(f"Level {depth}: text", tiles)


def _ranks(level: dc3.Level, depth: int, highest: int | None = None) -> Panel:
    """Return the sample's ranks, or only those from 1 to `highest`."""
    end = len(level.text)  # The empty suffix there may be compared, unless it is at 0 mod 3.
    tiles = [
        tile(rank, f"{depth}rank{at}", at, "kept tight")
        if at % 3 and (highest is None or 1 <= rank <= highest)
        else tile("", note=at, style="plain")
        for at, rank in enumerate(level.ranks[: end + 1 if end % 3 else end])
    ]
    return scene.strip("Ranks of the sample", tiles)


def _suffix_array(level: dc3.Level, depth: int, shown: int) -> Panel:
    tiles = [tile(start, f"{depth}sorted{start}") for start in level.suffix_array]
    return scene.strip(f"Level {depth}: suffix array", tiles, shown)
