"""The slides for DC3, the suffix sort that phase1.py --dc3 teaches.

Each level of DC3 sorts the "sample" suffixes, which start at 1 or 2 mod 3. It does so by giving a
number, or "name", to the first three values of each, and by recursion if two names are equal. It
then sorts the rest of the suffixes, and merges the two groups. working/dc3.py records all of this.

Here `depth` is a level's depth in the recursion, from 1. A slide may show two levels, so keys start
with the depth, as in "2text5".
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ... import ph1
from ..._base import header
from ..._base.streams import Stream, Transform
from ..working import dc3
from . import phase1, scene
from .scene import Chapter, HexDump, Lesson, Panel, Slide, TableRow, Tile, make_slide, tile

_TITLE = "DC3: sort the suffixes"


def build_lesson(text: Stream, block_size: int, forward: Transform) -> Lesson:
    """Return the lesson for a text's first block, or for the start of that block if it is long.

    `forward` turns a text into a .ph1 file.
    """
    reason = scene.TOO_MANY_BLOCKS if block_size < phase1.MAX_BYTES else scene.TOO_LONG
    prefix, notice = scene.read_prefix(text, min(block_size, phase1.MAX_BYTES), reason)
    file = b"".join(forward([prefix]))
    if not prefix:
        return phase1.build_forward_lesson([], block_size, forward)._replace(title=_TITLE)
    block = prefix + ph1.MARKER
    top_level = dc3.sort_block(block)
    chapters = list(_level_chapters(top_level, 1, [scene.output_dump(".ph1", file, header.SIZE)]))

    last_column = bytes(block[start - 1] for start in top_level.suffix_array)
    rows = [
        TableRow(
            "",
            [
                tile(start, style="plain number"),
                scene.byte_tile(last_column[row], f"before{row}", style="accent"),
                *map(scene.byte_tile, block[start:]),
            ],
        )
        for row, start in enumerate(top_level.suffix_array)
    ]
    column_panel = scene.strip("Last column", scene.byte_tiles(last_column, "column"))
    sentence = "The byte before a suffix ends its rotation, so these bytes are the last column."
    closing = make_slide(
        sentence,
        [scene.table("Start, byte before, and suffix", rows, kind="matrix")],
        [_suffix_array_panel(top_level, 1, len(block)), column_panel],
        [scene.output_dump(".ph1", file, len(file))],
        moves=[(f"before{row}", f"column{row}") for row in range(len(last_column))],
    )
    return Lesson(_TITLE, [*chapters, Chapter("Column", [closing])], notice)


def _level_chapters(level: dc3.Level, depth: int, dumps: list[HexDump]) -> Iterator[Chapter]:
    """Yield a level's two chapters, with those of any deeper levels between them."""
    yield Chapter(f"Sample {depth}", list(_naming_slides(level, depth, dumps)))
    if level.inner:
        yield from _level_chapters(level.inner, depth + 1, dumps)
    slides = [*_ranking_slides(level, depth, dumps), *_merge_slides(level, depth, dumps)]
    yield Chapter(f"Merge {depth}", slides)


def _naming_slides(level: dc3.Level, depth: int, dumps: list[HexDump]) -> Iterator[Slide]:
    """Yield the slides that choose the sample, sort its triples, and name them."""
    starts = list(level.triples)
    sorted_starts = sorted(starts, key=level.names.__getitem__)
    text = _text_panel(level, depth)

    def triples_table(order: list[int], show_names: bool) -> Panel:
        """Return a table with a row for each start in `order`."""
        rows = [scene.header_row("start", "", "triple", "", "name")]
        for start in order:
            name = tile(level.names[start], f"{depth}name{start}", style="accent")
            values = [_value_tile(value, depth) for value in level.triples[start]]
            tiles = [tile(start, f"{depth}start{start}", style="plain"), *values]
            tiles.append(name if show_names else tile(""))
            rows.append(TableRow(f"{depth}triple{start}", tiles))
        return scene.table("Sample", rows)

    if depth == 1:
        sentence = (
            "With the marker 03 on the end, sorted suffixes give sorted rotations, and DC3 starts "
            "with a sample: those that start at 1 or 2 mod 3."
        )
    else:
        sentence = f"Level {depth} takes the names as its text, and again samples 1 and 2 mod 3."
    yield make_slide(sentence, [], [text], dumps, [f"{depth}text{start}" for start in starts])
    if len(level.text) in starts:
        sentence = (
            f"The empty suffix at {len(level.text)} is in the sample too, so that the 1 mod 3 "
            "group ends with a triple that is like no other."
        )
        yield make_slide(sentence, [], [text], dumps, [f"{depth}text{len(level.text)}"])
    sentence = (
        "Each sample suffix is cut to its first three values; past the end, a dash fills in, and "
        "sorts before everything."
    )
    moves = [(f"{depth}text{start}", f"{depth}start{start}") for start in starts]
    table = triples_table(starts, show_names=False)
    yield make_slide(sentence, [table], [text], dumps, moves=moves)
    sentence = "The triples are sorted, which is quick because each has only three values."
    yield make_slide(sentence, [triples_table(sorted_starts, show_names=False)], [text], dumps)
    sentence = (
        "Each different triple gets the next number as its name, so names sort as triples do."
    )
    yield make_slide(sentence, [triples_table(sorted_starts, show_names=True)], [text], dumps)
    if level.inner:
        sentence = (
            "Some names tie, so all the names, in this table's order, become a shorter text whose "
            "suffixes sort just as the sample does."
        )
        left = [triples_table(starts, show_names=True)]
        right = [text, _text_panel(level.inner, depth + 1)]
        moves = [(f"{depth}name{start}", f"{depth + 1}text{i}") for i, start in enumerate(starts)]
        yield make_slide(sentence, left, right, dumps, moves=moves)


def _ranking_slides(level: dc3.Level, depth: int, dumps: list[HexDump]) -> Iterator[Slide]:
    """Yield the slides that rank the sample suffixes, and then use the ranks to sort the rest."""
    right = [_text_panel(level, depth), _ranks_panel(level, depth)]
    starts = list(level.triples)
    if level.inner:
        yield from _recursion_result_slides(level, level.inner, depth, dumps)
    else:
        sentence = "No two names tie, so they are the sample's ranks, and the recursion stops here."
        moves = [(f"{depth}name{start}", f"{depth}rank{start}") for start in starts]
        ranks = _ranks_panel(level, depth, max_rank=len(starts))  # Rank 0 is introduced below.
        yield make_slide(sentence, [], [_text_panel(level, depth), ranks], dumps, moves=moves)

    # Explain rank 0 only if a student will see it, in the panel of ranks or during the merge.
    end = len(level.text)
    compared_ranks = [
        key[-1]
        for comparison in level.comparisons
        for key in (comparison.winner_key, comparison.loser_key)
    ]
    if end % 3 == 2 or 0 in compared_ranks:
        sentence = (
            f"A suffix that starts at {end + 1 if end in starts else end} or later is empty and "
            "has no name, so it sorts before all the others, and counts as rank 0."
        )
        highlighted = [] if end in starts else [f"{depth}text{end}", f"{depth}rank{end}"]
        yield make_slide(sentence, [], right, dumps, highlighted)

    def rest_table(order: Sequence[int]) -> Panel:
        """Return a table with a row for each start in `order`. They are all at 0 mod 3."""
        rows = [scene.header_row("start", "value", "rank")]
        for start in order:
            sort_key = [level.text[start], level.ranks[start + 1]]
            rows.append(_sort_key_row(f"{depth}rest{start}", start, sort_key, depth))
        return scene.table("The rest", rows)

    sentence = "A suffix at 0 mod 3 is one value and then a sample suffix, whose rank is now known."
    highlighted = [f"{depth}text{start}" for start in level.rest]
    highlighted += [f"{depth}rank{start + 1}" for start in level.rest]
    yield make_slide(sentence, [rest_table(sorted(level.rest))], right, dumps, highlighted)
    sentence = "So sorting those pairs sorts the rest, with no need to look further."
    yield make_slide(sentence, [rest_table(level.rest)], right, dumps)


def _recursion_result_slides(
    level: dc3.Level, inner: dc3.Level, depth: int, dumps: list[HexDump]
) -> Iterator[Slide]:
    """Yield the slides that turn the suffix array of `inner` into the sample's ranks in `level`."""
    starts = list(level.triples)
    rows = [scene.header_row(f"level {depth + 1} suffix", "name", "start")]
    for inner_start, start in enumerate(starts):
        name = inner.text[inner_start]
        tiles = [tile(inner_start, style="plain"), tile(name), tile(start, style="accent")]
        rows.append(TableRow(f"{depth}origin{inner_start}", tiles))

    def draw(sentence: str, max_rank: int) -> Slide:
        """Return a slide in which the ranks from 1 to `max_rank` have been filled in."""
        right = [
            _suffix_array_panel(inner, depth + 1, len(starts)),
            _text_panel(level, depth),
            _ranks_panel(level, depth, max_rank),
        ]
        return make_slide(sentence, [scene.table("Where each name came from", rows)], right, dumps)

    sentence = (
        f"Back at level {depth}: each suffix of level {depth + 1} begins with the name of one "
        "triple, so it stands for the sample suffix that starts where that triple does."
    )
    yield draw(sentence, 0)
    for rank, inner_start in enumerate(inner.suffix_array, 1):
        start = starts[inner_start]
        sentence = (
            f"Level {depth + 1}'s suffix {inner_start} stands for level {depth}'s suffix {start}, "
            f"and is number {rank} in the array, so that suffix gets rank {rank}."
        )
        highlighted = [
            f"{depth + 1}sorted{inner_start}",
            f"{depth}origin{inner_start}",
            f"{depth}text{start}",
            f"{depth}rank{start}",
        ]
        yield draw(sentence, rank)._replace(highlighted=highlighted)


def _merge_slides(level: dc3.Level, depth: int, dumps: list[HexDump]) -> Iterator[Slide]:
    """Yield the slides that merge the sample with the rest, one comparison at a time."""

    def draw(sentence: str, merged_count: int, compared_rows: list[TableRow]) -> Slide:
        """Return a slide in which `merged_count` suffixes have moved to the suffix array."""
        merged = level.suffix_array[:merged_count]

        def unmerged_panel(title: str, starts: list[int]) -> Panel:
            tiles = [tile(i, f"{depth}sorted{i}") for i in starts if i not in merged]
            return scene.strip(title, tiles + [tile("")] * (len(starts) - len(tiles)), len(tiles))

        right = [
            _text_panel(level, depth),
            _ranks_panel(level, depth),
            unmerged_panel("Sample, sorted", level.sample),
            unmerged_panel("The rest, sorted", level.rest),
            _suffix_array_panel(level, depth, merged_count),
        ]
        rows = [scene.header_row("start", "value", "value", "rank"), *compared_rows]
        rows += [TableRow("", [tile("")])] * (2 - len(compared_rows))  # Always leave space for two.
        left = [scene.table("Compare", rows, 1 + len(compared_rows))]
        return make_slide(sentence, left, right, dumps)

    sentence = "Both groups are sorted, so they can be merged by comparing their first suffixes."
    yield draw(sentence, 0, [])
    for index, (winner, winner_key, loser, loser_key) in enumerate(level.comparisons):
        value_count = len(winner_key) - 1  # A sort key is one or two values, and then a rank.
        highlighted = ["winner", f"{depth}sorted{winner}"]
        if winner_key[:value_count] == loser_key[:value_count]:
            compared = value_count
            highlighted += [f"{depth}rank{start + value_count}" for start in (winner, loser)]
            why = (
                f"they start alike, and go on with suffixes {winner + value_count} and "
                f"{loser + value_count}, whose ranks are {winner_key[-1]} and {loser_key[-1]}"
            )
        elif winner_key[0] == loser_key[0]:
            compared, why = 2, "its second value is less"
        else:
            compared, why = 1, "its first value is less"
        for start in winner, loser:
            highlighted += [f"{depth}text{start + i}" for i in range(compared)]
        rows = [
            _sort_key_row("winner", winner, winner_key, depth, value_columns=2),
            _sort_key_row("", loser, loser_key, depth, value_columns=2),
        ]
        sentence = f"Suffix {winner} goes before suffix {loser}, because {why}."
        yield draw(sentence, index + 1, rows)._replace(highlighted=highlighted)
    sentence = f"One group is used up, so the other follows, and level {depth} is sorted."
    yield draw(sentence, len(level.text), [])


def _value_tile(value: int, depth: int, key: str = "", note: object = "") -> Tile:
    """Return one value of a level's text: a byte at depth 1, and a name at any other depth."""
    if value == dc3.PADDING:
        return tile("\N{EN DASH}", key, note)
    return scene.byte_tile(value - 1, key, note) if depth == 1 else tile(value, key, note)


def _sort_key_row(
    row_key: str, start: int, sort_key: list[int], depth: int, value_columns: int = 1
) -> TableRow:
    """Return a row with a suffix's `start` and its `sort_key`, which is some values and a rank.

    The values are padded to `value_columns` columns, so that the ranks of all rows line up.
    """
    *values, rank = sort_key
    tiles = [_value_tile(value, depth) for value in values]
    tiles += [tile("", style="plain")] * (value_columns - len(values))
    return TableRow(row_key, [tile(start, style="plain"), *tiles, tile(rank, style="accent")])


def _text_panel(level: dc3.Level, depth: int) -> Panel:
    """Return a level's text and one value of padding, with the index under each."""
    values = enumerate([*level.text, dc3.PADDING])
    tiles = [_value_tile(value, depth, f"{depth}text{index}", index) for index, value in values]
    return scene.strip(f"Level {depth}: text", tiles)


def _ranks_panel(level: dc3.Level, depth: int, max_rank: int | None = None) -> Panel:
    """Return the rank of each sample suffix, or only the ranks from 1 to `max_rank`."""
    end = len(level.text)
    count = end + 1 if end % 3 else end  # Include the empty suffix if it is at 1 or 2 mod 3.
    tiles = [
        tile(rank, f"{depth}rank{start}", start, "accent tight")
        if start % 3 and (max_rank is None or 1 <= rank <= max_rank)
        else tile("", note=start, style="plain")
        for start, rank in enumerate(level.ranks[:count])
    ]
    return scene.strip("Ranks of the sample", tiles)


def _suffix_array_panel(level: dc3.Level, depth: int, shown: int) -> Panel:
    """Return a level's suffix array, with its first `shown` entries visible."""
    tiles = [tile(start, f"{depth}sorted{start}") for start in level.suffix_array]
    return scene.strip(f"Level {depth}: suffix array", tiles, shown)
