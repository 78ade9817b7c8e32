"""Phase 1's slides: the rotations sort themselves, and the walk undoes that."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice, tee

from ... import ph1
from ..._base import header, streams
from ..._base.streams import Stream, Transform
from ..._phase1.unbwt import link_rows
from ..page import plural
from ..working import bwt
from . import scene
from .scene import Chapter, Dump, Lesson, Link, Row, Step, byte_name, byte_tile, step, tile

MOST_BYTES = 24  # With the marker, as many rotations as can be read on a projector.
MOST_BLOCKS = 4
_LONG_WALK = 12  # Steps shown of the walk through a longer block.

# Gives the files, for a count of a block's bytes that are read and a count that are written.
_Dumps = Callable[[int, int], list[Dump]]


def most_bytes(block_size: int) -> int:
    """Return how much of a text a lesson takes."""
    return min(MOST_BYTES, MOST_BLOCKS * block_size)


def forward(text: Stream, block_size: int, transform: Transform) -> Lesson:
    """Return the lesson for the start of a text."""
    start, notice = scene.text_start(text, most_bytes(block_size))
    file = b"".join(transform([start]))
    sentence = (
        f"The file starts with its magic number and the block size, {block_size}, "
        "so that a reader knows where each block ends."
    )
    if not start:
        sentence = "An empty text has no block, so its file is only a magic number and block size."
    whole_text = scene.strip("Text", scene.byte_tiles(start, "whole"))
    steps = [step(sentence, [], [whole_text], [scene.output(".ph1", file, header.SIZE)])]
    for number, block in enumerate(ph1.blocks([file]), 1):
        steps += _sorting(block, number, file)
    return Lesson("Phase 1: sort the rotations", [Chapter("Phase 1", steps)], notice)


def _sorting(block: ph1.Block, number: int, file: bytes) -> Iterator[Step]:
    offset, last, marker_row = block
    links = [link for _, link in bwt.walk(link_rows(last, marker_row), marker_row)]
    text = bytes(last[link] for link in links) + ph1.MARKER
    size = len(text)
    row_of = [marker_row, *links]  # For the rotation that starts at each byte.
    in_order = sorted(range(size), key=row_of.__getitem__)

    def cell(at: int, key: str = "", style: str = "") -> scene.Tile:
        return byte_tile(text[at], key, style=f"{style} marker" if at == size - 1 else style)

    def rotation(start: int, compared: int, shows_last: bool) -> Row:
        places = [(start + column) % size for column in range(size)]
        tiles = [cell(at, style="compared") for at in places[:compared]]
        tiles += [cell(at) for at in places[compared:]]
        tiles[0] = tiles[0]._replace(key=f"front{start}")
        tiles[-1] = cell(places[-1], f"back{start}", "kept" if shows_last else "")
        number = tile(row_of[start] if shows_last else "", style="plain number")
        return Row(f"rotation{start}", [number, *tiles])

    def picture(
        sentence: str, order: list[int], shown: int = size, compared: int = 0, kept: int = 0
    ) -> Step:
        """Show so many rows, with so many columns compared, and so many last bytes kept."""
        rows = [rotation(start, compared, kept > 0) for start in order]
        column = [cell((start - 1) % size, f"column{row}") for row, start in enumerate(in_order)]
        right = [
            scene.strip(f"Block {number}", [cell(at, f"text{at}") for at in range(size)]),
            scene.strip("Last column", column, kept),
        ]
        left = [scene.table("Rotations", rows, shown, "matrix")]
        return step(sentence, left, right, [scene.output(".ph1", file, offset + kept)])

    order = list(range(size))
    sentence = f"Block {number} gets the marker 03, so that a reader can find where its text ends."
    yield picture(sentence, order, shown=1)._replace(lit=[f"text{size - 1}", "back0"])
    for start in range(1, size):
        sentence = (
            f"Moving {byte_name(text[start - 1])} from the front to the back gives the next "
            "rotation, so each row ends with the byte that came just before its start."
        )
        yield picture(sentence, order, shown=start + 1)._replace(
            lit=[f"rotation{start}"], moves=[(f"front{start - 1}", f"back{start}")]
        )

    has_own_03 = last.count(ph1.MARKER) > 1
    if has_own_03:
        sentence = (
            "The text has a 03 of its own, so a comparison stops at the marker, and if two rows "
            "tie that far, the one that has reached it goes first."
        )
        yield picture(sentence, order)
    for compared in range(1, size + 1):
        before, order = order, sorted(order, key=lambda start: text[start : start + compared])
        if compared == 1:
            sentence = "The rows sort by their first byte, which brings like rows together"
        else:
            sentence = f"Rows that still tie are sorted by their first {compared} bytes"
        if order != before:
            ending = ", and now all are in order." if order == in_order else "."
            yield picture(sentence + ending, order, compared=compared)

    for row, start in enumerate(in_order):
        if row == marker_row:
            why = "it is the marker, so this row is the text itself"
        elif row and last[row] == last[row - 1]:
            why = "it repeats the one above, and such runs are what phase 2 shortens"
        else:
            why = "the last column alone is enough to rebuild the text"
        sentence = f"Row {row} gives up its last byte, {byte_name(last[row])}: {why}."
        yield picture(sentence, in_order, kept=row + 1)._replace(
            lit=[f"back{start}", f"column{row}"], moves=[(f"back{start}", f"column{row}")]
        )
    if has_own_03:
        sentence = (
            "The column has more than one 03, so four more bytes say that the marker is the one "
            f"in row {marker_row}."
        )
        dumps = [scene.output(".ph1", file, offset + size + ph1.ROW_SIZE)]
        yield picture(sentence, in_order, kept=size)._replace(lit=["rotation0"], dumps=dumps)


def backward(file: Stream, transform: Transform) -> Lesson:
    """Return the lesson for a file's first blocks, or for the start of one long block's walk."""
    head, file = streams.peek(file, scene.DUMP_SIZE + 1)
    for_blocks, for_text = tee(file)
    text, _ = streams.peek(transform(for_text), MOST_BYTES + 1)
    sentence = (
        f"The header gives the block size, {header.unpack(1, head)}, "
        "which tells the reader where each last column ends."
    )
    if not text:
        sentence = "No block follows the header, so the text is empty."
    body = scene.byte_tiles(head[header.SIZE :][: 2 * MOST_BYTES], "body")
    dumps = [scene.source(".ph1", head, header.SIZE), _text(b"", 0)]
    steps = [step(sentence, [], [scene.strip("After the header", body)], dumps)]
    written = 0
    for number, block in enumerate(islice(ph1.blocks(for_blocks), MOST_BLOCKS), 1):
        size = len(block.last_column) - 1
        if number > 1 and written + size > MOST_BYTES:
            break
        shown = size if size <= MOST_BYTES else _LONG_WALK
        steps += _walking(block, number, shown, _block_dumps(head, text, block.offset, written))
        written += shown
        if shown < size:
            break
    notice = scene.ONLY_THE_START_DECODED if written < len(text) else ""
    return Lesson("Phase 1 backward: walk the columns", [Chapter("Phase 1", steps)], notice)


def _text(text: bytes, done: int) -> Dump:
    return scene.output("text", text, done)


def _block_dumps(file: bytes, text: bytes, offset: int, earlier: int) -> _Dumps:
    return lambda read, written: [
        scene.source(".ph1", file, offset + read),
        _text(text, earlier + written),
    ]


def _walking(block: ph1.Block, number: int, shown: int, dumps: _Dumps) -> Iterator[Step]:
    _, last, marker_row = block
    following = link_rows(last, marker_row)
    ranks = bwt.ranks(last, following)
    walk = list(islice(bwt.walk(following, marker_row), shown))
    text = scene.byte_tiles(bytes(last[link] for _, link in walk), "text")
    visited = sorted([marker_row, *(link for _, link in walk)])
    is_whole = len(visited) == len(last)
    has_row_field = last.count(ph1.MARKER) > 1
    read = len(last) + (ph1.ROW_SIZE if has_row_field else 0)

    def copy(row: int, key: str, is_ranked: bool) -> scene.Tile:
        style = "marker" if row == marker_row else ""
        return byte_tile(last[row], key, ranks[row] if is_ranked else "", f"numbered {style}")

    def picture(
        sentence: str, written: int, has_first: bool = True, is_ranked: bool = True
    ) -> Step:
        rows = [scene.headings("row", "first", "", "last")]
        for row in visited:
            first = (
                copy(following[row], f"first{row}", is_ranked)
                if has_first
                else tile("", style="numbered")
            )
            tiles = [tile(row, style="plain"), first, tile("", style="gap")]
            rows.append(Row(f"row{row}", [*tiles, copy(row, f"last{row}", is_ranked)]))
        title = f"Block {number}" if is_whole else f"Block {number}: the rows that are visited"
        right = [scene.strip("Text", text, written)]
        past = [Link(f"first{row}", f"last{link}", "", "past") for row, link in walk[:written]]
        return step(sentence, [scene.table(title, rows)], right, dumps(read, written), links=past)

    sentence = f"The file holds only the last column of the {plural(len(last), 'sorted rotation')}."
    yield picture(sentence, 0, has_first=False, is_ranked=False)
    sentence = "Sorting the last column gives the first, because both hold the same bytes."
    moves = [(f"last{following[row]}", f"first{row}") for row in visited]
    yield picture(sentence, 0, is_ranked=False)._replace(moves=moves if is_whole else [])
    sentence = "Copies of a byte come in the same order in both columns, so they are numbered"
    if has_row_field:
        yield picture(f"{sentence}, except that the marker always counts as the first 03.", 0)
        why = "the four bytes after the column say that its 03 is the marker"
    else:
        yield picture(f"{sentence} from the top.", 0)
        why = "the row that ends with the marker is the text itself"
    sentence = f"The walk starts in row {marker_row}, because {why}."
    yield picture(sentence, 0)._replace(lit=[f"row{marker_row}", f"last{marker_row}"])
    for index, (row, link) in enumerate(walk):
        if following[link] == marker_row:
            result = "and starts with the marker, so the block is done"
        else:
            result = "so it starts with the text's next byte"
        sentence = (
            f"Write row {row}'s first byte, {byte_name(last[link])}, and go to row {link}: "
            f"it ends with that same copy, {result}."
        )
        now = picture(sentence, index + 1)
        yield now._replace(
            lit=[f"first{row}", f"last{link}", f"row{link}", f"text{index}"],
            moves=[(f"first{row}", f"text{index}")],
            links=[*now.links[:-1], now.links[-1]._replace(style="arrow")],
        )
