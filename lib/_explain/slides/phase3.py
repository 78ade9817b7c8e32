"""Phase 3's slides: Huffman coding as in a textbook, and the fields of the real file."""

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
from .huffman import MOST_KINDS, MOST_SYMBOLS, Example
from .phase2 import Move
from .scene import Chapter, Lesson, Row, Step, Tile, step, tile

_TITLE = "Phase 3: Huffman coding"
_FIELD_BYTES = 5  # So many of a field's bytes are in the table. The dump has them all.
_TOO_SHORT = "The table and the new bytes would cost more than Huffman coding saves here, so "
_PAYLOADS = {
    frame.STORED: _TOO_SHORT + "the frame holds phase 2's bytes as they are.",
    frame.RAW_COLUMN: _TOO_SHORT + "the frame holds phase 1's bytes as they are.",
    frame.RANKS: "The frame holds the new bytes, then tables chosen to be cheap to store, and then "
    "the codewords, so its bits may differ from the textbook's.",
    frame.BYTES: "The codes are not in the course's spelling, so the frame holds Huffman tables "
    "and codewords for the bytes themselves.",
    frame.ADAPTIVE: "The frame holds the bits of the adaptive coder, which needs no table.",
}
_RENAMINGS: list[tuple[Container[int], str]] = [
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

_Field = NamedTuple("_Field", [("name", str), ("size", int), ("sentence", str)])


def encoding(given: Stream) -> Lesson:
    """Return the lesson for the start of a phase 2 file, or of a plain text."""
    head, given = streams.peek(given, header.SIZE)
    if is_plain_text(head):
        return _letters(given)
    header.unpack(2, head)
    moves, is_cut = first_moves(given)
    file = b"".join(ph3.encode([head, *(move.written for move in moves)]))
    chapters = []
    if moves:
        example = example_of(moves)
        chapters += [
            Chapter("Phase 3: tree", [*_renaming(moves, example), *huffman.building(example)]),
            Chapter("Phase 3: bits", list(huffman.writing(example))),
        ]
    steps = list(_fields(file, list(container.records([file])), is_input=False))
    if not moves:
        sentence = "The text is empty, so there is no tree to build, and the file has no frame."
        steps.append(steps[-1]._replace(sentence=sentence, lit=[]))
    notice = scene.only_the_start(len(moves), "code") if is_cut else ""
    return Lesson(_TITLE, [*chapters, Chapter("Phase 3: file", steps)], notice)


def _letters(text: Stream) -> Lesson:
    start, _ = streams.peek(text, MOST_SYMBOLS + 1)
    letters = fitting_start(start, MOST_SYMBOLS, MOST_KINDS)
    example = Example(letters, code_for(letters), scene.byte_tile, scene.byte_name)
    sentence = (
        "The input has no phase 2 header, so its own bytes are the symbols, and uncoded they take "
        f"{8 * len(letters)} bits."
    )
    opening = step(sentence, [], [huffman.symbols_strip(example)], [huffman.packed(example, 0)])
    legend = scene.legend(opening, letters, "symbol")
    reading = huffman.reading(example, lambda count: scene.output("text", letters, count))
    chapters = [
        Chapter("Tree", [opening, *legend, *huffman.building(example)]),
        Chapter("Encode", list(huffman.writing(example))),
        Chapter("Decode", list(reading)),
    ]
    notice = scene.only_the_start(len(letters), "byte") if letters != start else ""
    return Lesson(_TITLE, chapters, notice)


def decoding(file: Stream, decode: Transform = ph3.decode) -> Lesson:
    """Return the lesson for the start of a phase 3 file."""
    head, file = streams.peek(file, scene.DUMP_SIZE + 1)
    for_records, for_ph2 = tee(file)
    ph2, ph2_file = streams.peek(decode(for_ph2), scene.DUMP_SIZE + 1)
    moves, is_cut = first_moves(ph2_file)
    records = list(islice(container.records(for_records), 2))
    steps = list(_fields(head, records, is_input=True))
    chapters = [Chapter("Phase 3: file", steps)]
    if moves:
        chapters.append(Chapter("Phase 3: bits", _reading(moves, ph2)))
    else:
        dumps = [*steps[-1].dumps, scene.output(".ph2", ph2, header.SIZE)]
        sentence = (
            "There is no frame, so there are no bits to read, and the result is only a header."
        )
        steps.append(step(sentence, steps[-1].left, [], dumps))
    notice = scene.ONLY_THE_START_DECODED if is_cut else ""
    return Lesson("Phase 3 backward: walk the tree", chapters, notice)


def _reading(moves: list[Move], ph2: bytes) -> list[Step]:
    example, owners = example_of(moves), moves_of_symbols(moves)

    def written(count: int) -> scene.Dump:
        finished = owners[count].start if count < len(owners) else len(moves)
        size = sum(len(move.written) for move in moves[:finished])
        return scene.output(".ph2", ph2, header.SIZE + size)

    first, *rest = huffman.reading(example, written)
    opening = (
        "To show the walk, here are the same codes in a textbook's bits: “new” is a new byte, "
        "“last” the bottom book, and “run1” to “run4” the digits of a run's length."
    )
    sentence = (
        "The symbols turn back into phase 2's codes, and each “new” takes the next of the new "
        "bytes, which are stored apart."
    )
    right = [huffman.symbols_strip(example), _codes(moves)]
    flights = [(f"symbol{at}", f"code{index}") for at, own in enumerate(owners) for index in own]
    ending = step(sentence, [], right, rest[-1].dumps, moves=flights)
    return [first._replace(sentence=opening, lit=[]), first, *rest, ending]


def first_moves(ph2: Stream) -> tuple[list[Move], bool]:
    """Return as many of a phase 2 file's tokens as a lesson takes, and whether it has more."""
    _, body = streams.split(ph2, header.SIZE)
    found = list(islice(phase2.moves_of(body), MOST_SYMBOLS + 1))
    moves = found[:MOST_SYMBOLS]
    while len(message := _symbols(moves)) > MOST_SYMBOLS or len(set(message)) > MOST_KINDS:
        moves.pop()
    return moves, len(moves) < len(found)


def example_of(moves: list[Move]) -> Example:
    """Return the textbook's example for some tokens."""
    message = _symbols(moves)
    return Example(message, code_for(message), _symbol_tile, _symbol_name)


def moves_of_symbols(moves: list[Move]) -> list[range]:
    """Return, for each symbol, the indexes of its tokens. A run's digits share all of theirs."""

    def is_ones(move: Move) -> bool:
        _, code, extra = move.token
        return code == 0 or (code == 1 and extra is None)

    owners: list[range] = []
    start = 0
    for is_run, group in groupby(moves, is_ones):
        sizes = [len(move.column) for move in group]
        indexes = range(start, start + len(sizes))
        if is_run:
            owners += [indexes] * len(bijective.digits(sum(sizes), symbols.BASE))
        else:
            owners += [range(index, index + 1) for index in indexes]
        start = indexes.stop
    return owners


def _symbols(moves: list[Move]) -> list[int]:
    return list(symbols.to_symbols(b"".join(move.written for move in moves), 0))


def _symbol_tile(symbol: int, key: str) -> Tile:
    if symbol >= symbols.FIRST_CODE:
        return tile(symbol - symbols.CODE_SHIFT, key)  # As in the strip of phase 2's codes.
    return tile(textbook.symbol_name(symbol), key, style="word")


def _symbol_name(symbol: int) -> str:
    return scene.quoted(_symbol_tile(symbol, "").text)


def _codes(moves: list[Move]) -> scene.Panel:
    tiles = [phase2.token_tile(move, f"code{index}") for index, move in enumerate(moves)]
    return scene.strip("Phase 2's codes", tiles)


def _renaming(moves: list[Move], example: Example) -> Iterator[Step]:
    """Yield a step in which the codes become symbols, and one for each rule that applies."""
    sentence = "Phase 2's codes become symbols, of which a few are common, as suits Huffman coding."
    owners = moves_of_symbols(moves)
    flights = [(f"code{own.start}", f"symbol{at}") for at, own in enumerate(owners)]
    right = [_codes(moves), huffman.symbols_strip(example)]
    dumps = [huffman.packed(example, 0)]
    yield step(sentence, [], right, dumps, moves=flights)
    for renamed, rule in _RENAMINGS:
        places = [at for at, symbol in enumerate(example.message) if symbol in renamed]
        if places:
            lit = [f"symbol{at}" for at in places]
            lit += [f"code{index}" for at in places for index in owners[at]]
            yield step(rule, [], right, dumps, lit)


def _fields(
    file: bytes, records: list[container.CheckedFrame | container.EndRecord], is_input: bool
) -> Iterator[Step]:
    """Yield a step for each field of a file's start, given its first two records."""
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

    rows, ends = [], [0]
    for name, size, _ in fields:
        start = file[ends[-1] : scene.DUMP_SIZE][: min(size, _FIELD_BYTES)]
        shown = start.hex(" ") + (f" and {size - len(start)} more" if len(start) < size else "")
        if not start:
            shown = f"past the {scene.DUMP_SIZE} shown"
        tiles = [tile(name, style="label"), tile(size, style="plain"), tile(shown, style="label")]
        rows.append(Row(name, tiles))
        ends.append(ends[-1] + size)
    dump = scene.source if is_input else scene.output
    for count, field in enumerate(fields, 1):
        shown_rows = None if is_input else count + 1
        table = scene.table(
            "The .ph3 file", [scene.headings("field", "size", "bytes"), *rows], shown_rows
        )
        yield step(field.sentence, [table], [], [dump(".ph3", file, ends[count])], [field.name])
    if isinstance(records[-1], container.CheckedFrame):
        sentence = (
            "More frames follow, and then an end record, but the lesson shows only the first."
        )
        yield step(sentence, [table], [], [dump(".ph3", file, ends[-1])])


def _frame_fields(record: container.CheckedFrame, file: bytes) -> list[_Field]:
    found = container.read_fields(file[record.offset :])
    assert found is not None  # The frame has been read, so its fields are whole.
    sentence = (
        f"A frame names its method, {record.method} ({frame.METHODS[record.method].name}), and "
        f"two sizes: {plural(record.size, 'byte')} of phase 2, stored in {len(record.payload)}."
    )
    payload = _PAYLOADS.get(record.method, "The frame holds its data by that method.")
    check = "A checksum covers the file so far, so that damage is found before it is decoded."
    return [
        _Field("frame", found.length, sentence),
        _Field("payload", len(record.payload), payload),
        _Field("checksum", container.CHECK_SIZE, check),
    ]
