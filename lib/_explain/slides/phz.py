"""The slides of all three phases, and an overview that follows each byte through them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import tee

from ... import ph1, ph2, ph3, tokens
from ..._base import header, streams
from ..._base.streams import Stream, Transform
from ..._core import driver
from ..._core.steps import Opening, each, file_writer
from ..._phase1.unbwt import link_rows
from ..._phase2.pieces import Piece
from ..._phase3 import container, frame
from ..page import plural
from ..working import bwt
from . import phase1, phase2, phase3, scene
from .scene import Bar, Chapter, Lesson, Panel, Tile, step, tile


def compressing(text: Stream, block_size: int) -> Lesson:
    """Return the lesson for the start of a text."""
    start, notice = scene.text_start(text, phase1.most_bytes(block_size))
    forward = partial(ph1.forward, block_size=block_size)
    ph1_file = b"".join(forward([start]))
    ph2_file = b"".join(ph2.encode([ph1_file]))
    ph3_file = b"".join(ph3.encode([ph2_file]))
    lessons = [
        phase1.forward([start], block_size, forward),
        phase2.encoding([ph1_file], ph2.encode),
        phase3.encoding([ph2_file]),
    ]
    chapters = [chapter for lesson in lessons for chapter in lesson.chapters]
    dump = scene.output(".ph3", ph3_file, len(ph3_file))
    chapters.append(_overview(start, ph1_file, ph2_file, len(ph3_file), dump))
    return Lesson("phz: one text through all three phases", chapters, notice or lessons[-1].notice)


def restoring(file: Stream) -> Lesson:
    """Return the lesson for the start of a file of any phase."""
    size = 0

    def counted(chunks: Stream) -> Iterator[bytes]:
        nonlocal size
        for chunk in chunks:
            size += len(chunk)
            yield chunk

    head, file = streams.peek(counted(file), header.SIZE)
    phase = header.phase_of(head) or 3  # Phase 3 says what is wrong with any other file.
    phases: list[tuple[Callable[[Stream, Transform], Lesson], Transform]] = [
        (phase1.backward, ph1.backward),
        (phase2.decoding, ph2.decode),
        (phase3.decoding, _decode_one_file),
    ]
    lessons, starts = [], []
    for lesson_of, undo in reversed(phases[:phase]):
        start, file = streams.peek(file, scene.DUMP_SIZE)
        starts.append(start)
        shown, file = tee(file)
        lessons.append(lesson_of(shown, undo))
        file = undo(file)
    chapters = [chapter for lesson in lessons for chapter in lesson.chapters]
    is_cut = any(lesson.notice for lesson in lessons)
    if is_cut:
        notice = f"{scene.ONLY_THE_START_DECODED} So there is no overview."
    elif phase < 3:
        notice = f"This is a phase {phase} file, so there is no phase 3 to undo, and no overview."
    else:
        notice, text = "", b"".join(file)
        _, ph2_file, ph1_file = starts
        dump = scene.output("text", text, len(text))
        chapters.append(_overview(text, ph1_file, ph2_file, size, dump))
    return Lesson("phz -d: back through the phases", chapters, notice)


def _decode_one_file(file: Stream) -> Iterator[bytes]:
    """As ph3.decode(), whose advice for joined files would be to run this very command."""

    def refuse_another(opening: Opening) -> list[Opening]:
        if opening.archive_offset:
            raise ValueError(
                f"byte {opening.archive_offset}: another phase 3 file follows, but a lesson takes "
                "only one; leave out --explain and --html to restore them all"
            )
        return [opening]

    steps = container.decoding_steps(may_be_joined=True)
    return driver.run([*steps, each(Opening, refuse_another), file_writer(2)], file)


def _overview(
    text: bytes, ph1_file: bytes, ph2_file: bytes, ph3_size: int, dump: scene.Dump
) -> Chapter:
    column, body = ph1_file[header.SIZE :], ph2_file[header.SIZE :]
    moves, _ = phase3.first_moves([ph2_file])
    strips, bit_count = _strips(text, ph1_file, moves)
    files = {"text": len(text), ".ph1": len(ph1_file), ".ph2": len(ph2_file), ".ph3": ph3_size}
    whole = _chart("The whole files", files, "byte")
    if not text:
        return Chapter(
            "Overview", [step("An empty text leaves only headers.", [], [whole], [dump])]
        )
    _, new_bytes = tokens.scan(body, b"")
    coded = frame.encode_huffman(Piece(body, b"", new_bytes)).payload
    data = {"text": text, "phase 1": column, "phase 2": body, "Huffman": coded}
    alone = _chart("The data alone", {name: 8 * len(one) for name, one in data.items()}, "bit")
    sizes = (
        f"The textbook's codewords take {plural(bit_count, 'bit')}, but a reader also needs the "
        f"table and {plural(len(new_bytes), 'new byte')}; laid out as in a .ph3 file, whose tables "
        f"are made for long texts, all that takes {8 * len(coded)} bits."
    )
    headers = (
        "A file adds a header, and a .ph3 adds checksums and holds the shortest form of the data, "
        "so only a longer text shrinks."
    )
    tracing = (
        "Point at a byte of the text to see it in the column, a code and its bits; click or tap "
        "to hold it."
    )
    steps = [
        step(sizes, [], [alone, whole], [dump], ["Huffman"]),
        step(headers, [], [alone, whole], [dump], [".ph3"]),
        step(tracing, [], strips, [dump]),
    ]
    return Chapter("Overview", steps)


def _chart(title: str, sizes: dict[str, int], unit: str) -> Panel:
    return scene.bars(
        title, [Bar(name, name, size, plural(size, unit)) for name, size in sizes.items()]
    )


def _strips(text: bytes, ph1_file: bytes, moves: list[phase2.Move]) -> tuple[list[Panel], int]:
    """Return the text at each stage, and its size in bits. A trace is a place in the column."""

    def traced(one: Tile, places: Iterable[int]) -> Tile:
        return one._replace(traces=list(places))

    places = [
        offset - header.SIZE + link
        for offset, last, marker_row in ph1.blocks([ph1_file])
        for _, link in bwt.walk(link_rows(last, marker_row), marker_row)
    ]
    letters = [traced(scene.byte_tile(byte), [place]) for byte, place in zip(text, places)]
    column = [
        traced(scene.byte_tile(byte), [at]) for at, byte in enumerate(ph1_file[header.SIZE :])
    ]
    codes = [traced(phase2.token_tile(move, ""), move.column) for move in moves]
    message, code, draw, _ = phase3.example_of(moves)
    words = [
        traced(
            tile(code.words[symbol], note=draw(symbol, "").text),
            range(moves[own[0]].column.start, moves[own[-1]].column.stop),
        )
        for symbol, own in zip(message, phase3.moves_of_symbols(moves))
    ]
    strips = [
        scene.strip("Text", letters),
        scene.strip("Phase 1: last column", column),
        scene.strip("Phase 2: codes", codes),
        scene.strip("Phase 3: the textbook's codewords", words),
    ]
    return strips, len(code.bits)
