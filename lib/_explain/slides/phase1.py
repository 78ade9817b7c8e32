"""Phase 1's slides: the rotations sort themselves, and the walk undoes that."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice, tee
from os.path import commonprefix

from ... import ph1
from ..._base import header, streams
from ..._base.streams import Stream, Transform
from ..._phase1.unbwt import link_rows
from .. import typed
from ..page import is_plain_text, plural
from ..working import bwt
from . import answers, scene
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
    steps += scene.legend(steps[0], start, "whole")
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

    @cache
    def rotation(start: int, is_sorted: bool, compared: int, shows_last: bool) -> Row:
        places = [(start + column) % size for column in range(size)]
        tiles = [cell(at, style="compared") for at in places[:compared]]
        tiles += [cell(at) for at in places[compared:]]
        tiles[0] = tiles[0]._replace(key=f"front{start}")
        tiles[-1] = cell(places[-1], f"back{start}", "kept" if shows_last else "")
        number = tile(row_of[start] if is_sorted else "", style="plain number")
        return Row(f"rotation{start}", [number, *tiles])

    def picture(
        sentence: str, shown: int = size, placed: int = 0, compared: int = 0, kept: int = 0
    ) -> Step:
        """Show so many rows, of which so many are in their places, and so many last bytes kept.

        So many bytes are `compared` in the last row to be placed.
        """
        order = in_order[:placed] + sorted(in_order[placed:])
        rows = [
            rotation(start, row < placed, compared if row == placed - 1 else 0, kept > 0)
            for row, start in enumerate(order)
        ]
        column = [cell((start - 1) % size, f"column{row}") for row, start in enumerate(in_order)]
        right = [
            scene.strip(f"Block {number}", [cell(at, f"text{at}") for at in range(size)]),
            scene.strip("Last column", column, kept),
        ]
        left = [scene.table("Rotations", rows, shown, "matrix")]
        return step(sentence, left, right, [scene.output(".ph1", file, offset + kept)])

    sentence = f"Block {number} gets the marker 03, so that a reader can find where its text ends."
    yield picture(sentence, shown=1)._replace(lit=[f"text{size - 1}", "back0"])
    for start in range(1, size):
        sentence = (
            f"Moving {byte_name(text[start - 1])} from the front to the back gives the next "
            "rotation, so each row ends with the byte that came just before its start."
        )
        yield picture(sentence, shown=start + 1)._replace(
            lit=[f"rotation{start}"], moves=[(f"front{start - 1}", f"back{start}")]
        )

    has_own_03 = last.count(ph1.MARKER) > 1
    if has_own_03:
        sentence = (
            "The text has a 03 of its own, so a comparison stops at the marker, and if two rows "
            "tie that far, the one that has reached it goes first."
        )
        yield picture(sentence)
    for row, (start, rival) in enumerate(zip(in_order, in_order[1:])):
        tied = len(commonprefix([text[start:], text[rival:]]))
        sentence = f"Row {row} is {_why_first(text[start:], tied)}."
        prompt = f"Which rotation is row {row} in sorted order?"
        yield picture(sentence, placed=row + 1, compared=tied + 1)._replace(
            lit=[f"rotation{start}"],
            question=_next_row(picture(prompt, placed=row), text, in_order[row:]),
        )
    sentence = f"The one that is left is row {size - 1}, and rows that start alike are together."
    yield picture(sentence, placed=size)._replace(lit=[f"rotation{in_order[-1]}"])

    for row, start in enumerate(in_order):
        if row == marker_row:
            why = "it is the marker, so this row is the text itself"
        elif row and last[row] == last[row - 1]:
            why = (
                "it repeats the one above, and phase 2 shortens a run only if it gives three or "
                "more code 1s in a row"
            )
        else:
            why = "the last column alone is enough to rebuild the text"
        sentence = f"Row {row} gives up its last byte, {byte_name(last[row])}: {why}."
        yield picture(sentence, placed=size, kept=row + 1)._replace(
            lit=[f"back{start}", f"column{row}"], moves=[(f"back{start}", f"column{row}")]
        )
    if has_own_03:
        sentence = (
            "The column has more than one 03, so four more bytes say that the marker is the one "
            f"in row {marker_row}."
        )
        dumps = [scene.output(".ph1", file, offset + size + ph1.ROW_SIZE)]
        text_itself = "rotation0"  # A row's key is its start in the text.
        yield picture(sentence, placed=size, kept=size)._replace(lit=[text_itself], dumps=dumps)


def _why_first(suffix: bytes, tied: int) -> str:
    """Return why a row, given as far as its marker, is least.

    It does not name the row that ties with it, which is the answer to the next question.
    """
    if not tied:
        return f"the one that starts with {byte_name(suffix[0])}, the least first byte that is left"
    start = scene.quoted("".join(map(scene.byte_label, suffix[: tied + 1])))
    if tied == len(suffix):
        why = "this one has reached the marker"
    else:
        why = f"this one's {byte_name(suffix[tied])} is less"
    return f"the one that starts {start}: another ties for {plural(tied, 'byte')}, but then {why}"


def _next_row(picture: Step, text: bytes, starts: list[int]) -> scene.Question:
    """Return the question of which rotation is least. `starts` has those that are left, sorted."""
    rows = {start: list(map(scene.byte_label, text[start:] + text[:start])) for start in starts}
    least = rows[starts[0]]
    tied = [len(commonprefix([least, other])) for other in rows.values() if other != least]
    answer = answers.start_of(least, max(tied, default=0) + 1, takes_dollar=b"$" not in text)
    order = " ".join(map(scene.byte_label, sorted(set(text))))
    hint = f"Compare the rows that have no number, from the left. The bytes' order is: {order}"
    picks = [(f"rotation{start}", "".join(rows[start])) for start in sorted(starts)]
    return scene.question(picture, answer, hint, picks)


def backward(given: Stream, transform: Transform) -> Lesson:
    """Return the lesson for a file, or for a last column that was typed."""
    head, given = streams.peek(given, header.SIZE)
    if not is_plain_text(head):
        return _backward(given, transform)
    file = typed.ph1_file(given)
    lesson = _backward([file], transform)
    first, *rest = lesson.chapters[0].steps
    sentence = (
        "The input has no phase 1 header, so it is a last column, and is read as this file, in "
        "which its $ is the marker, 03."
    )
    ending = scene.giving(rest[-1], b"".join(transform([file])))
    steps = [first._replace(sentence=sentence), *rest, ending]
    notice = lesson.notice and "The column is too long for a lesson to show all of its walk."
    return Lesson(lesson.title, [Chapter("Phase 1", steps)], notice)


def _backward(file: Stream, transform: Transform) -> Lesson:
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
    is_cut = header.SIZE + len(body) < len(head)
    title = f"The first {len(body)} bytes after the header" if is_cut else "After the header"
    dumps = [scene.source(".ph1", head, header.SIZE), _text(text, 0)]
    steps = [step(sentence, [], [scene.strip(title, body)], dumps)]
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
    walked = bytes(last[link] for _, link in walk)
    text = scene.byte_tiles(walked, "text")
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

    def which_row(asked: Step, row: int, hint: str) -> scene.Question:
        picks = [(f"row{one}", str(one)) for one in visited]
        return scene.question(asked, answers.number(row, "row"), hint, picks)

    sentence = f"The file holds only the last column of the {plural(len(last), 'sorted rotation')}"
    if not is_whole:
        sentence += f", too many to show, so here are the rows of the walk's first {shown} steps"
    sentence += "."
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
    hint = "One rotation is the text itself, with the marker at its end."
    yield picture(sentence, 0)._replace(
        lit=[f"row{marker_row}", f"last{marker_row}"],
        question=which_row(picture("In which row does the walk start?", 0), marker_row, hint),
    )
    hint = "Take this row's first byte, with its small number, and find it in the last column."
    for index, (row, link) in enumerate(walk):
        if following[link] == marker_row:
            result = "and starts with the marker, so the block is done"
        else:
            result = "so it starts with the text's next byte"
        sentence = (
            f"Write row {row}'s first byte, {byte_name(last[link])}, and go to row {link}: "
            f"it ends with that same copy, {result}."
        )
        asked = picture("To which row does the walk go next?", index)._replace(lit=[f"row{row}"])
        now = picture(sentence, index + 1)
        yield now._replace(
            lit=[f"first{row}", f"last{link}", f"row{link}", f"text{index}"],
            moves=[(f"first{row}", f"text{index}")],
            links=[*now.links[:-1], now.links[-1]._replace(style="arrow")],
            question=which_row(asked, link, hint),
        )
    yield from scene.legend(picture("", len(walk)), walked, "text")
