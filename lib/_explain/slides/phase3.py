"""The slides for phase 3: Huffman coding as in a textbook, and the fields of the real file.

Phase 3 first converts phase 2's tokens into symbols of its own, which _phase3/symbols.py defines.
huffman.py then draws the coding of those symbols with one table. The real file holds different
bits, so it has a chapter to itself.
"""

from __future__ import annotations

from collections.abc import Container, Iterator
from itertools import groupby, islice, tee

from ... import ph3
from ..._base import bijective, header, streams
from ..._base.records import NamedTuple
from ..._base.streams import Stream, Transform
from ..._phase3 import container, frame, symbols
from .. import textbook
from ..page import is_plain_text, plural
from ..working.huffman import code_for, fitting_start
from . import huffman, phase2, scene
from .huffman import MAX_DISTINCT_SYMBOLS, MAX_SYMBOLS, Example
from .phase2 import MtfStep
from .scene import Chapter, HexDump, Lesson, Panel, Slide, TableRow, Tile, make_slide, tile

_TITLE = "Phase 3: Huffman coding"
_MAX_FIELD_BYTES = 5  # The table shows this many bytes of a field. The hex dump has the others.
_TOO_SHORT = "The table and the new bytes would cost more than Huffman coding saves here, so "

# The sentence that describes a frame's payload, for each coding method.
_PAYLOADS = {
    frame.STORED: _TOO_SHORT + "the frame holds phase 2's bytes as they are.",
    frame.RAW_COLUMN: _TOO_SHORT + "the frame holds phase 1's bytes as they are.",
    frame.RANKS: "The frame holds the new bytes, then tables chosen to be cheap to store, and then "
    "the codewords, so its bits may differ from the textbook's.",
    frame.BYTES: "The codes are not in the course's spelling, so the frame holds Huffman tables "
    "and codewords for the bytes themselves.",
    frame.ADAPTIVE: "The frame holds the bits of the adaptive coder, which needs no table.",
}

# The symbols that are not simply a code of phase 2, and the sentence that introduces each kind.
_SPECIAL_SYMBOLS: list[tuple[Container[int], str]] = [
    ([symbols.NEW], "Every new byte becomes the symbol “new”, and the byte itself is kept apart."),
    (
        [symbols.LAST],
        "The code of the bottom book becomes “last”, because that is where a new byte waits.",
    ),
    (
        range(symbols.FIRST_DIGIT, symbols.FIRST_CODE),
        "A run of 1s, even of one, becomes its length in base 4, with the digits “run1” to “run4”.",
    ),
]

# A field of the .ph3 file: its name, its size in bytes, and the sentence that explains it.
_Field = NamedTuple("_Field", [("name", str), ("size", int), ("sentence", str)])


def build_encoding_lesson(data: Stream) -> Lesson:
    """Return the lesson that encodes the start of a .ph2 file, or of a plain text."""
    head, data = streams.peek(data, header.SIZE)
    if is_plain_text(head):
        return _build_lesson_for_text(data)
    header.unpack(2, head)  # Raises ValueError for a file of any other format.
    steps, cut_reason = read_first_steps(data)
    file = b"".join(ph3.encode([head, *(step.encoded for step in steps)]))
    chapters = []
    if steps:
        example = make_example(steps)
        tree_slides = [*_conversion_slides(steps, example), *huffman.tree_slides(example)]
        chapters += [
            Chapter("Phase 3: tree", tree_slides),
            Chapter("Phase 3: bits", list(huffman.encoding_slides(example))),
        ]
    slides = list(_file_slides(file, list(container.records([file])), is_input=False))
    if not steps:
        sentence = "The text is empty, so there is no tree to build, and the file has no frame."
        slides.append(slides[-1]._replace(sentence=sentence, highlighted=[]))
    notice = scene.truncation_notice(len(steps), "code", cut_reason) if cut_reason else ""
    return Lesson(_TITLE, [*chapters, Chapter("Phase 3: file", slides)], notice)


def _build_lesson_for_text(text: Stream) -> Lesson:
    """Return the lesson that Huffman-codes the bytes of a plain text, and decodes them again."""
    head, _ = streams.peek(text, MAX_SYMBOLS + 1)
    message = fitting_start(head, MAX_SYMBOLS, MAX_DISTINCT_SYMBOLS)
    example = Example(message, code_for(message), scene.byte_tile, scene.byte_name)
    sentence = (
        "The input has no phase 2 header, so its own bytes are the symbols, and uncoded they take "
        f"{8 * len(message)} bits."
    )
    dumps = [huffman.bits_dump(example, 0)]
    opening = make_slide(sentence, [], [huffman.message_panel(example)], dumps)

    def output_after(symbol_count: int) -> HexDump:
        return scene.output_dump("text", message, symbol_count)

    chapters = [
        Chapter("Tree", [opening, *huffman.tree_slides(example)]),
        Chapter("Encode", list(huffman.encoding_slides(example))),
        Chapter("Decode", list(huffman.decoding_slides(example, output_after))),
    ]
    reason = scene.TOO_LONG if len(message) == MAX_SYMBOLS else scene.TOO_MANY_SYMBOLS
    notice = scene.truncation_notice(len(message), "byte", reason) if message != head else ""
    return Lesson(_TITLE, chapters, notice)


def build_decoding_lesson(file: Stream, decode: Transform = ph3.decode) -> Lesson:
    """Return the lesson for the start of a .ph3 file. `decode` turns it into a .ph2 file."""
    head, file = streams.peek(file, scene.DUMP_SIZE + 1)
    for_records, for_ph2 = tee(file)
    ph2_head, ph2_file = streams.peek(decode(for_ph2), scene.DUMP_SIZE + 1)
    steps, cut_reason = read_first_steps(ph2_file)
    records = list(islice(container.records(for_records), 2))
    slides = list(_file_slides(head, records, is_input=True))
    chapters = [Chapter("Phase 3: file", slides)]
    if steps:
        chapters.append(Chapter("Phase 3: bits", _decoding_slides(steps, ph2_head)))
    else:
        dumps = [*slides[-1].dumps, scene.output_dump(".ph2", ph2_head, header.SIZE)]
        sentence = (
            "There is no frame, so there are no bits to read, and the result is only a header."
        )
        slides.append(make_slide(sentence, slides[-1].left, [], dumps))
    notice = scene.decoding_notice(cut_reason) if cut_reason else ""
    return Lesson("Phase 3 backward: walk the tree", chapters, notice)


def _decoding_slides(steps: list[MtfStep], ph2_head: bytes) -> list[Slide]:
    """Return the slides that decode the textbook's bits into symbols, and those into tokens.

    `ph2_head` is the start of the decoded file, and `steps` has its first tokens.
    """
    example, step_ranges = make_example(steps), steps_per_symbol(steps)

    def output_after(symbol_count: int) -> HexDump:
        is_finished = symbol_count >= len(step_ranges)
        step_count = len(steps) if is_finished else step_ranges[symbol_count].start
        size = sum(len(step.encoded) for step in steps[:step_count])
        return scene.output_dump(".ph2", ph2_head, header.SIZE + size)

    first, *rest = huffman.decoding_slides(example, output_after)
    sentence = (
        "To show the walk, here are the same codes in a textbook's bits: “new” is a new byte, "
        "“last” the bottom book, and “run1” to “run4” the digits of a run's length."
    )
    opening = first._replace(sentence=sentence, highlighted=[])
    sentence = (
        "The symbols turn back into phase 2's codes, and each “new” takes the next of the new "
        "bytes, which are stored apart."
    )
    right = [huffman.message_panel(example), _tokens_panel(steps)]
    moves = [
        (f"symbol{position}", f"code{index}")
        for position, indexes in enumerate(step_ranges)
        for index in indexes
    ]
    closing = make_slide(sentence, [], right, rest[-1].dumps, moves=moves)
    return [opening, first, *rest, closing]


def read_first_steps(ph2_file: Stream) -> tuple[list[MtfStep], str]:
    """Return the first tokens of a .ph2 file, as steps, and the reason if any were left out.

    As many are taken as fit within MAX_SYMBOLS and MAX_DISTINCT_SYMBOLS.
    """
    _, body = streams.split(ph2_file, header.SIZE)
    available = list(islice(phase2.parse_steps(body), MAX_SYMBOLS + 1))
    steps = available[:MAX_SYMBOLS]
    cut_reason = scene.TOO_LONG if len(steps) < len(available) else ""
    while True:
        message = _to_symbols(steps)
        if len(message) > MAX_SYMBOLS:
            cut_reason = scene.TOO_LONG
        elif len(set(message)) > MAX_DISTINCT_SYMBOLS:
            cut_reason = scene.TOO_MANY_SYMBOLS
        else:
            return steps, cut_reason
        steps.pop()


def make_example(steps: list[MtfStep]) -> Example:
    """Return the Huffman example whose message is phase 3's symbols for the tokens of `steps`."""
    message = _to_symbols(steps)
    return Example(message, code_for(message), _symbol_tile, _symbol_name)


def steps_per_symbol(steps: list[MtfStep]) -> list[range]:
    """Return, for each of phase 3's symbols, the indexes of the steps that it comes from.

    Most symbols come from one step. A run of 1s may take several steps and become several digits,
    and then each digit has the indexes of all those steps.
    """

    def is_part_of_run(step: MtfStep) -> bool:
        _, code, extra = step.token
        return code == 0 or (code == 1 and extra is None)

    step_ranges: list[range] = []
    start = 0
    for is_run, group in groupby(steps, is_part_of_run):
        lengths = [len(step.span) for step in group]
        indexes = range(start, start + len(lengths))
        if is_run:
            step_ranges += [indexes] * len(bijective.digits(sum(lengths), symbols.BASE))
        else:
            step_ranges += [range(index, index + 1) for index in indexes]
        start = indexes.stop
    return step_ranges


def _to_symbols(steps: list[MtfStep]) -> list[int]:
    return list(symbols.to_symbols(b"".join(step.encoded for step in steps), 0))


def _symbol_tile(symbol: int, key: str) -> Tile:
    """Return a tile with the phase 2 code that a symbol stands for, or a word such as "new"."""
    if symbol >= symbols.FIRST_CODE:
        return tile(symbol - symbols.CODE_SHIFT, key)
    return tile(textbook.symbol_name(symbol), key, style="word")


def _symbol_name(symbol: int) -> str:
    return scene.quoted(_symbol_tile(symbol, "").text)


def _tokens_panel(steps: list[MtfStep]) -> Panel:
    tiles = [phase2.token_tile(step, f"code{index}") for index, step in enumerate(steps)]
    return scene.strip("Phase 2's codes", tiles)


def _conversion_slides(steps: list[MtfStep], example: Example) -> Iterator[Slide]:
    """Yield a slide that converts tokens to symbols, and one for each kind of special symbol."""
    sentence = "Phase 2's codes become symbols, of which a few are common, as suits Huffman coding."
    step_ranges = steps_per_symbol(steps)
    moves = [(f"code{indexes.start}", f"symbol{i}") for i, indexes in enumerate(step_ranges)]
    right = [_tokens_panel(steps), huffman.message_panel(example)]
    dumps = [huffman.bits_dump(example, 0)]
    yield make_slide(sentence, [], right, dumps, moves=moves)
    for special, sentence in _SPECIAL_SYMBOLS:
        positions = [i for i, symbol in enumerate(example.message) if symbol in special]
        if positions:
            highlighted = [f"symbol{i}" for i in positions]
            highlighted += [f"code{index}" for i in positions for index in step_ranges[i]]
            yield make_slide(sentence, [], right, dumps, highlighted)


def _file_slides(
    file: bytes, records: list[container.CheckedFrame | container.EndRecord], is_input: bool
) -> Iterator[Slide]:
    """Yield a slide for each field of a .ph3 file's header, first frame and end record.

    `file` is the start of the file, and `records` has its first one or two records. If the file
    `is_input`, the whole table of fields is visible at once. Otherwise it grows as it is written.
    """
    fields = [
        _Field("magic", 4, "The real file starts with a magic number, which says what it is."),
        _Field("block size", 4, f"The block size, {header.unpack(3, file)}, is kept for phase 1."),
        _Field("version", 1, "The version lets a reader refuse a format that it does not know."),
    ]
    first = records[0]
    if isinstance(first, container.CheckedFrame):
        fields += _frame_fields(first, file)
    if isinstance(records[-1], container.EndRecord):
        sentence = "An end record, with a last checksum, shows that no frame is missing."
        fields.append(_Field("end record", container.END_RECORD_SIZE, sentence))

    rows = [scene.header_row("field", "size", "bytes")]
    offsets = [0]  # The start of each field, and then the end of the last.
    for name, size, _ in fields:
        prefix = file[offsets[-1] : scene.DUMP_SIZE][: min(size, _MAX_FIELD_BYTES)]
        text = prefix.hex(" ") + (f" and {size - len(prefix)} more" if len(prefix) < size else "")
        if not prefix:
            text = f"past the {scene.DUMP_SIZE} shown"
        tiles = [tile(name, style="label"), tile(size, style="plain"), tile(text, style="label")]
        rows.append(TableRow(name, tiles))
        offsets.append(offsets[-1] + size)
    make_dump = scene.input_dump if is_input else scene.output_dump
    for count, field in enumerate(fields, 1):
        table = scene.table("The .ph3 file", rows, shown=None if is_input else count + 1)
        dumps = [make_dump(".ph3", file, offsets[count])]
        yield make_slide(field.sentence, [table], [], dumps, [field.name])
    if isinstance(records[-1], container.CheckedFrame):
        sentence = (
            "More frames follow, and then an end record, but the lesson shows only the first."
        )
        yield make_slide(sentence, [table], [], dumps)


def _frame_fields(record: container.CheckedFrame, file: bytes) -> list[_Field]:
    """Return the three parts of a frame in `file`: its header, its payload and its checksum."""
    frame_header = container.read_fields(file[record.offset :])
    assert frame_header is not None  # The frame has already been read, so its header is complete.
    about_header = (
        f"A frame names its method, {record.method} ({frame.METHODS[record.method].name}), and "
        f"two sizes: {plural(record.size, 'byte')} of phase 2, stored in {len(record.payload)}."
    )
    about_payload = _PAYLOADS.get(record.method, "The frame holds its data by that method.")
    about_check = "A checksum covers the file so far, so that damage is found before it is decoded."
    return [
        _Field("frame", frame_header.length, about_header),
        _Field("payload", len(record.payload), about_payload),
        _Field("checksum", container.CHECK_SIZE, about_check),
    ]
