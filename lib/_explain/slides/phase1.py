"""The slides for phase 1: sorting a block's rotations, and the walk that restores its text."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice, tee

from ... import ph1
from ..._base import header, streams
from ..._base.streams import Stream, Transform
from ..._phase1.unbwt import link_rows
from .. import typed
from ..page import is_plain_text, plural
from ..working import bwt
from . import answers, scene
from .scene import (
    Chapter,
    HexDump,
    Lesson,
    Link,
    Pick,
    Question,
    Slide,
    TableRow,
    Tile,
    byte_name,
    byte_tile,
    make_slide,
    tile,
)

MAX_BYTES = 24  # With the marker, this gives as many rotations as can be read on a projector.
MAX_BLOCKS = 4
_PARTIAL_WALK_STEPS = 12  # For a block of over MAX_BYTES, only this many steps are shown.

# dumps(read, written) returns the hex dumps, given how many bytes of the current block have been
# read and how many have been written.
_DumpMaker = Callable[[int, int], list[HexDump]]


def read_text(text: Stream, block_size: int) -> tuple[bytes, str]:
    """Return as much of a text as the forward lesson shows, and a notice if it has more."""
    if MAX_BLOCKS * block_size < MAX_BYTES:
        return scene.read_prefix(text, MAX_BLOCKS * block_size, scene.TOO_MANY_BLOCKS)
    return scene.read_prefix(text, MAX_BYTES)


def build_forward_lesson(text: Stream, block_size: int, forward: Transform) -> Lesson:
    """Return the lesson for the start of a text. `forward` turns a text into a .ph1 file."""
    prefix, notice = read_text(text, block_size)
    file = b"".join(forward([prefix]))
    sentence = (
        f"The file starts with its magic number and the block size, {block_size}, "
        "so that a reader knows where each block ends."
    )
    if not prefix:
        sentence = "An empty text has no block, so its file is only a magic number and block size."
    text_panel = scene.strip(scene.TEXT_TITLE, scene.byte_tiles(prefix, "whole"))
    dumps = [scene.output_dump(".ph1", file, header.SIZE)]
    slides = [make_slide(sentence, [], [text_panel], dumps)]
    for block_number, block in enumerate(ph1.blocks([file]), 1):
        slides += _sorting_slides(block, block_number, file)
    return Lesson("Phase 1: sort the rotations", [Chapter("Phase 1", slides)], notice)


def _sorting_slides(block: ph1.Block, block_number: int, file: bytes) -> Iterator[Slide]:
    """Yield the slides that list a block's rotations, sort them, and copy out the last column.

    `block` is a block of the finished .ph1 `file`, so the text and the sorted order are recovered
    by inverting it. A rotation is identified by `start`, the index in the text of its first byte.
    """
    offset, last_column, marker_row = block
    walk_rows = [row for _, row in bwt.walk(link_rows(last_column, marker_row), marker_row)]
    text = bytes(last_column[row] for row in walk_rows) + ph1.MARKER
    size = len(text)
    row_of_start = [marker_row, *walk_rows]
    sorted_starts = sorted(range(size), key=row_of_start.__getitem__)

    def text_tile(index: int, key: str = "", style: str = "") -> Tile:
        return byte_tile(text[index], key, style=f"{style} marker" if index == size - 1 else style)

    @cache
    def rotation_row(start: int, is_sorted: bool, compared: int, marks_last: bool) -> TableRow:
        """Return one rotation, with its row number if it `is_sorted`.

        Its first `compared` bytes are emphasised, and so is its last byte with `marks_last`.
        """
        indexes = [(start + column) % size for column in range(size)]
        tiles = [text_tile(index, style="compared") for index in indexes[:compared]]
        tiles += [text_tile(index) for index in indexes[compared:]]
        tiles[0] = tiles[0]._replace(key=f"front{start}")
        tiles[-1] = text_tile(indexes[-1], f"back{start}", "accent" if marks_last else "")
        row_number = tile(row_of_start[start] if is_sorted else "", style="plain number")
        return TableRow(f"rotation{start}", [row_number, *tiles])

    def draw(
        sentence: str, shown: int = size, sorted_rows: int = 0, compared: int = 0, written: int = 0
    ) -> Slide:
        """Return a slide with the table of rotations, the block's text and the last column.

        shown: the number of rotations that are visible.
        sorted_rows: the number of rows at the top that are already in sorted order.
        compared: the number of bytes to emphasise in the last of those rows.
        written: the number of bytes of the last column that have been written.
        """
        starts = sorted_starts[:sorted_rows] + sorted(sorted_starts[sorted_rows:])
        rows = [
            rotation_row(
                start, row < sorted_rows, compared if row == sorted_rows - 1 else 0, written > 0
            )
            for row, start in enumerate(starts)
        ]
        text_tiles = [text_tile(index, f"text{index}") for index in range(size)]
        column_tiles = [
            text_tile((start - 1) % size, f"column{row}") for row, start in enumerate(sorted_starts)
        ]
        left = [scene.table("Rotations", rows, shown, "matrix")]
        right = [
            scene.strip(f"Block {block_number}", text_tiles),
            scene.strip("Last column", column_tiles, written),
        ]
        dumps = [scene.output_dump(".ph1", file, offset + written)]
        return make_slide(sentence, left, right, dumps)

    # List the rotations.
    sentence = (
        f"Block {block_number} gets the marker 03, so that a reader can find where its text ends."
    )
    yield draw(sentence, shown=1)._replace(highlighted=[f"text{size - 1}", "back0"])
    for start in range(1, size):
        sentence = (
            f"Moving {byte_name(text[start - 1])} from the front to the back gives the next "
            "rotation, so each row ends with the byte that came just before its start."
        )
        yield draw(sentence, shown=start + 1)._replace(
            highlighted=[f"rotation{start}"], moves=[(f"front{start - 1}", f"back{start}")]
        )

    # Sort them, one row at a time.
    text_contains_03 = last_column.count(ph1.MARKER) > 1
    if text_contains_03:
        sentence = (
            "The text has a 03 of its own, so a comparison stops at the marker, and if two rows "
            "tie that far, the one that has reached it goes first."
        )
        yield draw(sentence)
    for row, (start, next_start) in enumerate(zip(sorted_starts, sorted_starts[1:])):
        common_length = _common_length(text[start:], text[next_start:])
        sentence = f"Row {row} is {_describe_smallest(text[start:], common_length)}."
        asking = draw(f"Which rotation is row {row} in sorted order?", sorted_rows=row)
        yield draw(sentence, sorted_rows=row + 1, compared=common_length + 1)._replace(
            highlighted=[f"rotation{start}"],
            question=_ask_for_smallest(asking, text, sorted_starts[row:]),
        )
    sentence = f"The one that is left is row {size - 1}, and rows that start alike are together."
    yield draw(sentence, sorted_rows=size)._replace(highlighted=[f"rotation{sorted_starts[-1]}"])

    # Copy out the last column.
    for row, start in enumerate(sorted_starts):
        if row == marker_row:
            why = "it is the marker, so this row is the text itself"
        elif row and last_column[row] == last_column[row - 1]:
            why = (
                "it repeats the one above, and phase 2 shortens a run only if it gives three or "
                "more code 1s in a row"
            )
        else:
            why = "the last column alone is enough to rebuild the text"
        sentence = f"Row {row} gives up its last byte, {byte_name(last_column[row])}: {why}."
        yield draw(sentence, sorted_rows=size, written=row + 1)._replace(
            highlighted=[f"back{start}", f"column{row}"], moves=[(f"back{start}", f"column{row}")]
        )
    if text_contains_03:
        sentence = (
            "The column has more than one 03, so four more bytes say that the marker is the one "
            f"in row {marker_row}."
        )
        yield draw(sentence, sorted_rows=size, written=size)._replace(
            highlighted=["rotation0"],  # The rotation that starts at index 0 is the text itself.
            dumps=[scene.output_dump(".ph1", file, offset + size + ph1.ROW_SIZE)],
        )


def _common_length(first: bytes, second: bytes) -> int:
    """Return the length of the longest prefix that two suffixes share."""
    for index, (byte, other_byte) in enumerate(zip(first, second)):
        if byte != other_byte:
            return index
    return min(len(first), len(second))


def _describe_smallest(suffix: bytes, common_length: int) -> str:
    """Return a phrase that identifies the smallest unsorted rotation, and says why it is smallest.

    `suffix` is that rotation up to its marker. It shares its first `common_length` bytes with the
    next smallest. The phrase does not name that one, because it is the next question's answer.
    """
    if not common_length:
        return f"the one that starts with {byte_name(suffix[0])}, the least first byte that is left"
    prefix = scene.quoted("".join(map(scene.byte_label, suffix[: common_length + 1])))
    if common_length == len(suffix):
        why = "this one has reached the marker"
    else:
        why = f"this one's {byte_name(suffix[common_length])} is less"
    tie = plural(common_length, "byte")
    return f"the one that starts {prefix}: another ties for {tie}, but then {why}"


def _ask_for_smallest(asking: Slide, text: bytes, starts: list[int]) -> Question:
    """Return the question of which rotation comes next.

    `starts` lists the remaining rotations in sorted order, so the first is the answer.
    """
    order = " ".join(map(scene.byte_label, sorted(set(text))))
    hint = f"Compare the rows that have no number, from the left. The bytes' order is: {order}"
    picks = [
        Pick([f"rotation{start}"], answers.rotation(text, start).text) for start in sorted(starts)
    ]
    return scene.make_question(asking, answers.rotation(text, starts[0]), hint, picks)


def build_backward_lesson(data: Stream, backward: Transform) -> Lesson:
    """Return the lesson for a .ph1 file, or for a typed last column such as annb$aa.

    `backward` turns a .ph1 file into its text.
    """
    head, data = streams.peek(data, header.SIZE)
    if not is_plain_text(head):
        return _build_lesson_for_file(data, backward)
    file = typed.ph1_file(data)
    lesson = _build_lesson_for_file([file], backward)
    first, *rest = lesson.chapters[0].slides
    sentence = (
        "The input has no phase 1 header, so it is a last column, and is read as this file, in "
        "which its $ is the marker, 03."
    )
    slides, notice = [first._replace(sentence=sentence), *rest], ""
    if lesson.notice:
        slides.append(scene.result_slide(rest[-1], b"".join(backward([file]))))
        notice = "The column is too long for a lesson to show all of its walk."
    return Lesson(lesson.title, [Chapter("Phase 1", slides)], notice)


def _build_lesson_for_file(file: Stream, backward: Transform) -> Lesson:
    """Return the lesson that inverts a file's first blocks, or the start of one long block."""
    head, file = streams.peek(file, scene.DUMP_SIZE + 1)
    for_blocks, for_text = tee(file)
    text, _ = streams.peek(backward(for_text), MAX_BYTES + 1)
    sentence = (
        f"The header gives the block size, {header.unpack(1, head)}, "
        "which tells the reader where each last column ends."
    )
    if not text:
        sentence = "No block follows the header, so the text is empty."
    body = scene.byte_tiles(head[header.SIZE :][: 2 * MAX_BYTES], "body")
    has_more = header.SIZE + len(body) < len(head)
    title = f"The first {len(body)} bytes after the header" if has_more else "After the header"
    dumps = [scene.input_dump(".ph1", head, header.SIZE), scene.output_dump("text", text, 0)]
    slides = [make_slide(sentence, [], [scene.strip(title, body)], dumps)]
    written, reason = 0, scene.TOO_LONG
    for block_number, block in enumerate(islice(ph1.blocks(for_blocks), MAX_BLOCKS), 1):
        size = len(block.last_column) - 1
        if block_number > 1 and written + size > MAX_BYTES:
            break
        step_count = size if size <= MAX_BYTES else _PARTIAL_WALK_STEPS
        make_dumps = _dump_maker(head, text, block.offset, written)
        slides += _walk_slides(block, block_number, step_count, make_dumps)
        written += step_count
        if step_count < size:
            break
    else:  # Every block that was taken has been shown whole.
        reason = scene.TOO_MANY_BLOCKS
    notice = scene.decoding_notice(reason) if written < len(text) else ""
    return Lesson("Phase 1 backward: walk the columns", [Chapter("Phase 1", slides)], notice)


def _dump_maker(file: bytes, text: bytes, file_offset: int, text_offset: int) -> _DumpMaker:
    """Return the _DumpMaker for the block that starts at these offsets in `file` and `text`."""
    return lambda read, written: [
        scene.input_dump(".ph1", file, file_offset + read),
        scene.output_dump("text", text, text_offset + written),
    ]


def _walk_slides(
    block: ph1.Block, block_number: int, step_count: int, make_dumps: _DumpMaker
) -> Iterator[Slide]:
    """Yield the slides that rebuild the first column, and take `step_count` steps of the walk.

    Each step writes a row's first byte, and goes to the row that ends with the same copy of that
    byte. The table shows only the rows that these steps visit.
    """
    _, last_column, marker_row = block
    next_rows = link_rows(last_column, marker_row)
    ranks = bwt.ranks(last_column, next_rows)
    walk = list(islice(bwt.walk(next_rows, marker_row), step_count))
    text = bytes(last_column[next_row] for _, next_row in walk)
    text_tiles = scene.byte_tiles(text, "text")
    visited = sorted([marker_row, *(next_row for _, next_row in walk)])
    is_complete = len(visited) == len(last_column)
    has_row_field = last_column.count(ph1.MARKER) > 1
    stored_size = len(last_column) + (ph1.ROW_SIZE if has_row_field else 0)

    def column_tile(row: int, key: str, show_rank: bool) -> Tile:
        """Return the last byte of a row. Its rank says which copy of that byte it is."""
        style = "marker" if row == marker_row else ""
        rank = ranks[row] if show_rank else ""
        return byte_tile(last_column[row], key, rank, f"numbered {style}")

    def draw(
        sentence: str, written: int, show_first: bool = True, show_ranks: bool = True
    ) -> Slide:
        """Return a slide with the two columns, after `written` steps of the walk."""
        rows = [scene.header_row("row", "first", "", "last")]
        for row in visited:
            if show_first:
                first = column_tile(next_rows[row], f"first{row}", show_ranks)
            else:
                first = tile("", style="numbered")
            last = column_tile(row, f"last{row}", show_ranks)
            tiles = [tile(row, style="plain"), first, tile("", style="gap"), last]
            rows.append(TableRow(f"row{row}", tiles))
        title = f"Block {block_number}"
        if not is_complete:
            title += ": the rows that are visited"
        left = [scene.table(title, rows)]
        right = [scene.strip(scene.TEXT_TITLE, text_tiles, written)]
        links = [
            Link(f"first{row}", f"last{next_row}", "", "past") for row, next_row in walk[:written]
        ]
        return make_slide(sentence, left, right, make_dumps(stored_size, written), links=links)

    def ask_for_row(asking: Slide, correct_row: int, hint: str) -> Question:
        picks = [Pick([f"row{row}"], str(row)) for row in visited]
        return scene.make_question(asking, answers.number(correct_row), hint, picks)

    # Rebuild the first column, and number the copies of each byte.
    rotations = plural(len(last_column), "sorted rotation")
    sentence = f"The file holds only the last column of the {rotations}"
    if not is_complete:
        sentence += (
            f", too many to show, so here are the rows of the walk's first {step_count} steps"
        )
    sentence += "."
    yield draw(sentence, 0, show_first=False, show_ranks=False)
    sentence = "Sorting the last column gives the first, because both hold the same bytes."
    moves = [(f"last{next_rows[row]}", f"first{row}") for row in visited]
    yield draw(sentence, 0, show_ranks=False)._replace(moves=moves if is_complete else [])
    sentence = "Copies of a byte come in the same order in both columns, so they are numbered"
    if has_row_field:
        yield draw(f"{sentence}, except that the marker always counts as the first 03.", 0)
        why = "the four bytes after the column say that its 03 is the marker"
    else:
        yield draw(f"{sentence} from the top.", 0)
        why = "the row that ends with the marker is the text itself"

    # Walk from the marker's row.
    sentence = f"The walk starts in row {marker_row}, because {why}."
    hint = "One rotation is the text itself, with the marker at its end."
    yield draw(sentence, 0)._replace(
        highlighted=[f"row{marker_row}", f"last{marker_row}"],
        question=ask_for_row(draw("In which row does the walk start?", 0), marker_row, hint),
    )
    hint = "Take this row's first byte, with its small number, and find it in the last column."
    for index, (row, next_row) in enumerate(walk):
        if next_rows[next_row] == marker_row:
            result = "and starts with the marker, so the block is done"
        else:
            result = "so it starts with the text's next byte"
        sentence = (
            f"Write row {row}'s first byte, {byte_name(last_column[next_row])}, and go to row "
            f"{next_row}: it ends with that same copy, {result}."
        )
        asking = draw("To which row does the walk go next?", index)
        slide = draw(sentence, index + 1)
        yield slide._replace(
            highlighted=[f"first{row}", f"last{next_row}", f"row{next_row}", f"text{index}"],
            moves=[(f"first{row}", f"text{index}")],
            links=[*slide.links[:-1], slide.links[-1]._replace(style="arrow")],
            question=ask_for_row(asking._replace(highlighted=[f"row{row}"]), next_row, hint),
        )

    # Ask for the text. The question's picture has the arrows of the walk, but hides its result.
    if is_complete:
        subject, verb = f"the text of block {block_number}", "is"
    else:
        subject, verb = f"the first {len(text)} bytes of block {block_number}'s text", "are"
    closing = draw(f"So {subject} {verb} {scene.quoted_text(text)}.", len(walk))
    question = scene.make_question(
        draw(f"What {verb} {subject}?", 0)._replace(links=closing.links),
        answers.block_text(text, bytes(last_column[row] for row in visited)),
        f"Start in row {marker_row}, and write the first byte of each row that the walk leaves.",
    )
    yield closing._replace(question=question)
