"""The slides for phz: the lessons of all three phases, and an overview of them together."""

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
from . import huffman, phase1, phase2, phase3, scene
from .scene import Bar, Chapter, HexDump, Lesson, Panel, Tile, make_slide, tile


def build_compression_lesson(text: Stream, block_size: int) -> Lesson:
    """Return the lesson that takes the start of a text through all three phases."""
    prefix, notice = phase1.read_text(text, block_size)
    forward = partial(ph1.forward, block_size=block_size)
    ph1_file = b"".join(forward([prefix]))
    ph2_file = b"".join(ph2.encode([ph1_file]))
    ph3_file = b"".join(ph3.encode([ph2_file]))
    lessons = [
        phase1.build_forward_lesson([prefix], block_size, forward),
        phase2.build_encoding_lesson([ph1_file], ph2.encode),
        phase3.build_encoding_lesson([ph2_file]),
    ]
    chapters = [chapter for lesson in lessons for chapter in lesson.chapters]
    dump = scene.output_dump(".ph3", ph3_file, len(ph3_file))
    chapters.append(
        _overview_chapter(
            prefix, ph1_file, ph2_file, len(ph3_file), dump, is_shortened=bool(notice)
        )
    )
    return Lesson("phz: one text through all three phases", chapters, notice or lessons[-1].notice)


def build_decompression_lesson(file: Stream) -> Lesson:
    """Return the lesson that restores the start of a .ph3, .ph2 or .ph1 file.

    It has an overview only for a .ph3 file that is short enough to decode completely.
    """
    file_size = 0

    def count_bytes(chunks: Stream) -> Iterator[bytes]:
        nonlocal file_size
        for chunk in chunks:
            file_size += len(chunk)
            yield chunk

    head, file = streams.peek(count_bytes(file), header.SIZE)
    phase = header.phase_of(head) or 3  # Phase 3's decoder reports the error for any other format.
    phases: list[tuple[Callable[[Stream, Transform], Lesson], Transform]] = [
        (phase1.build_backward_lesson, ph1.backward),
        (phase2.build_decoding_lesson, ph2.decode),
        (phase3.build_decoding_lesson, _decode_one_file),
    ]
    lessons, heads = [], []
    for build_lesson, decode in reversed(phases[:phase]):
        head, file = streams.peek(file, scene.DUMP_SIZE)
        heads.append(head)
        for_lesson, file = tee(file)
        lessons.append(build_lesson(for_lesson, decode))
        file = decode(file)
    chapters = [chapter for lesson in lessons for chapter in lesson.chapters]
    notices = [lesson.notice for lesson in lessons if lesson.notice]
    if notices:
        notice = f"{notices[0]} So there is no overview."
    elif phase < 3:
        notice = f"This is a phase {phase} file, so there is no phase 3 to undo, and no overview."
    else:
        notice, text = "", b"".join(file)
        _, ph2_file, ph1_file = heads  # No lesson was truncated, so these are the whole files.
        dump = scene.output_dump("text", text, len(text))
        chapters.append(_overview_chapter(text, ph1_file, ph2_file, file_size, dump))
    return Lesson("phz -d: back through the phases", chapters, notice)


def _decode_one_file(file: Stream) -> Iterator[bytes]:
    """Decode a .ph3 file as ph3.decode() does, but with another error for concatenated files.

    The error of ph3.decode() advises running phz -d, which is what the user has just done.
    """

    def refuse_second_file(opening: Opening) -> list[Opening]:
        if opening.archive_offset:
            raise ValueError(
                f"byte {opening.archive_offset}: another phase 3 file follows, but a lesson takes "
                "only one; leave out --explain and --html to restore them all"
            )
        return [opening]

    steps = container.decoding_steps(may_be_joined=True)
    return driver.run([*steps, each(Opening, refuse_second_file), file_writer(2)], file)


def _overview_chapter(
    text: bytes,
    ph1_file: bytes,
    ph2_file: bytes,
    ph3_size: int,
    dump: HexDump,
    is_shortened: bool = False,
) -> Chapter:
    """Return the chapter that charts the size after each phase, and traces bytes through them."""
    last_column, ph2_body = ph1_file[header.SIZE :], ph2_file[header.SIZE :]
    steps, _ = phase3.read_first_steps([ph2_file])
    trace_panels, bit_count = _trace_panels(text, ph1_file, steps)
    file_sizes = {"text": len(text), ".ph1": len(ph1_file), ".ph2": len(ph2_file), ".ph3": ph3_size}
    title = "The files of the shortened text" if is_shortened else "The whole files"
    file_chart = _size_chart(title, file_sizes, "byte")
    if not text:
        slide = make_slide("An empty text leaves only headers.", [], [file_chart], [dump])
        return Chapter("Overview", [slide])
    _, new_bytes = tokens.scan(ph2_body, b"")
    payload = frame.encode_huffman(Piece(ph2_body, b"", new_bytes)).payload
    stages = {"text": text, "phase 1": last_column, "phase 2": ph2_body, "Huffman": payload}
    data_sizes = {name: 8 * len(data) for name, data in stages.items()}
    charts = [_size_chart("The data alone", data_sizes, "bit"), file_chart]
    about_tables = (
        f"The textbook's codewords take {plural(bit_count, 'bit')}, but a reader also needs the "
        f"table and {plural(len(new_bytes), 'new byte')}; laid out as in a .ph3 file, whose tables "
        f"are made for long texts, all that takes {8 * len(payload)} bits."
    )
    about_headers = (
        "A file adds a header, and a .ph3 adds checksums and holds the shortest form of the data, "
        "so only a longer text shrinks."
    )
    about_tracing = "Each byte of the text has a place in the column, a code, and that code's bits."
    slides = [
        make_slide(about_tables, [], charts, [dump], ["Huffman"]),
        make_slide(about_headers, [], charts, [dump], [".ph3"]),
        make_slide(about_tracing, [], trace_panels, [dump]),
    ]
    return Chapter("Overview", slides)


def _size_chart(title: str, sizes: dict[str, int], unit: str) -> Panel:
    """Return a bar for each item of `sizes`. An item's name is both its label and its key."""
    bars = [Bar(name, name, size, plural(size, unit)) for name, size in sizes.items()]
    return scene.bar_chart(title, bars)


def _trace_panels(
    text: bytes, ph1_file: bytes, steps: list[phase2.MtfStep]
) -> tuple[list[Panel], int]:
    """Return panels for the text and each phase's output, and the number of bits in the codewords.

    A tile's trace IDs are the indexes, in the last column, of the bytes that it stands for. So
    pointing at a byte of the text highlights its place in the column, its code and its codeword.
    """

    def with_trace(untraced: Tile, column_indexes: Iterable[int]) -> Tile:
        return untraced._replace(trace_ids=list(column_indexes))

    column_indexes = [  # For each byte of the text.
        offset - header.SIZE + row
        for offset, last_column, marker_row in ph1.blocks([ph1_file])
        for _, row in bwt.walk(link_rows(last_column, marker_row), marker_row)
    ]
    text_tiles = [
        with_trace(scene.byte_tile(byte), [index]) for byte, index in zip(text, column_indexes)
    ]
    column_tiles = [
        with_trace(scene.byte_tile(byte), [index])
        for index, byte in enumerate(ph1_file[header.SIZE :])
    ]
    code_tiles = [with_trace(phase2.token_tile(step, ""), step.span) for step in steps]
    example = phase3.make_example(steps)
    codeword_tiles = [
        with_trace(
            tile(example.code.words[symbol], note=huffman.symbol_label(example, symbol)),
            range(steps[indexes[0]].span.start, steps[indexes[-1]].span.stop),
        )
        for symbol, indexes in zip(example.message, phase3.steps_per_symbol(steps))
    ]
    panels = [
        scene.strip(scene.TEXT_TITLE, text_tiles),
        scene.strip("Phase 1: last column", column_tiles),
        scene.strip("Phase 2: codes", code_tiles),
        scene.strip("Phase 3: the textbook's codewords", codeword_tiles),
    ]
    return panels, len(example.code.bits)
