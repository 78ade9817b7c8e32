"""The slides for phase 2: move-to-front coding, and run lengths.

As in the assignment's handout, the move-to-front list is drawn as a stack of books, with the front
of the list on top. The symbols to be coded are the bytes of phase 1's last column.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import tee

from ... import ph2, tokens
from ..._base import header, streams
from ..._base.records import NamedTuple
from ..._base.streams import Stream, Transform
from .. import errata, typed
from ..page import is_plain_text, plural
from . import answers, scene
from .scene import (
    Chapter,
    HexDump,
    Lesson,
    Panel,
    Pick,
    Question,
    Slide,
    TableRow,
    Tile,
    byte_label,
    byte_name,
    make_slide,
    tile,
)

MAX_SYMBOLS = 48  # This is enough for any file that phase 1's lesson writes.
_COVER_COUNT = 4  # The number of book covers that page/style.css defines.

# One step of move-to-front coding, which writes or reads one token.
MtfStep = NamedTuple(
    "MtfStep",
    [
        ("token", tokens.Token),  # A code, with its `extra`: a run's length, a new byte, or None.
        ("encoded", bytes),  # The token's bytes in the .ph2 file.
        ("span", range),  # The indexes of the symbols that the token stands for.
        ("stack", bytes),  # The move-to-front list after this step.
    ],
)


def parse_steps(body: Stream) -> Iterator[MtfStep]:
    """Yield a step for each token in `body`, which is a .ph2 file without its header."""
    start = 0
    for _, token, symbols, stack in tokens.walk(body, header.SIZE):
        yield MtfStep(token, tokens.encode_token(token), range(start, start + len(symbols)), stack)
        start += len(symbols)


def token_tile(step: MtfStep, key: str) -> Tile:
    """Return a token in the handout's notation, such as 2, "3,c" or "0,7", above its bytes."""
    _, code, extra = step.token
    note = step.encoded.hex(" ")
    if extra is None:
        return tile(code, key, note)
    if code == 0:
        return tile(f"0,{extra}", key, note, "accent")
    return tile(f"{code},{byte_label(extra)}", key, note)._replace(byte=bytes([extra]))


def build_encoding_lesson(data: Stream, encode: Transform, check_text: Transform = iter) -> Lesson:
    """Return the lesson that encodes the start of a .ph1 file, or of a plain text.

    `encode` turns a .ph1 file into a .ph2 file. A plain text is passed through `check_text`, which
    may reject it for --strict, and its lesson has a second chapter that decodes it again.
    """
    head, _ = streams.peek(data, header.SIZE + MAX_SYMBOLS + 1)
    is_plain = is_plain_text(head[: header.SIZE])
    available = head if is_plain else head[header.SIZE :]
    symbols = available[:MAX_SYMBOLS]
    if is_plain:
        body = b"".join(ph2.encode([header.pack(1, 1), *check_text([symbols])]))[header.SIZE :]
        steps = list(parse_steps([body]))
        sentence = "The input has no phase 1 header, so its own bytes are the symbols to code."
        output = scene.output_dump("codes", body, 0)
        decoding = _decoding_slides(
            steps, symbols, scene.input_dump("codes", body, 0), _text_dump(symbols)
        )
        chapters = [
            Chapter("Encode", list(_encoding_slides(sentence, symbols, steps, output))),
            Chapter("Decode", [*decoding, scene.result_slide(decoding[-1], symbols)]),
        ]
    else:
        file = b"".join(encode([head[: header.SIZE] + symbols]))
        steps = list(parse_steps([file[header.SIZE :]]))
        sentence = (
            "The file starts with phase 2's magic number and the block size, and no book is "
            "on the stack yet."
        )
        output = scene.output_dump(".ph2", file, header.SIZE)
        chapters = [Chapter("Phase 2", list(_encoding_slides(sentence, symbols, steps, output)))]
    if symbols != available:
        notice = scene.truncation_notice(MAX_SYMBOLS, "symbol")
    else:
        notice = errata.phase2_note(symbols)
    return Lesson("Phase 2: move to front", chapters, notice)


def _encoding_slides(
    opening_sentence: str, symbols: bytes, steps: list[MtfStep], output: HexDump
) -> Iterator[Slide]:
    """Yield an opening slide, and then one for each step, or two for a step that codes a run.

    `output` is the dump of the output file before the first step.
    """
    symbol_panel = scene.strip("Symbols", scene.byte_tiles(symbols, "symbol"))
    codes = [token_tile(step, f"token{index}") for index, step in enumerate(steps)]

    def draw(
        sentence: str, stack: bytes, tiles: list[Tile], shown: int, highlighted: list[str]
    ) -> Slide:
        """Return a slide with the books of `stack`, and the first `shown` of `tiles` as codes."""
        right = [symbol_panel, scene.strip("Codes, each written plus 128", tiles, shown)]
        return make_slide(sentence, [_stack_panel(stack, steps)], right, [output], highlighted)

    stack = b""
    yield draw(opening_sentence, stack, codes, 0, [])
    for index, step in enumerate(steps):
        _, code, extra = step.token
        byte = symbols[step.span.start]
        name = byte_name(byte)
        symbol_key, book_key, token_key = f"symbol{step.span.start}", f"book{byte}", f"token{index}"
        highlighted = [book_key, token_key, *(f"symbol{i}" for i in step.span)]
        moves = [(f"place{code}", token_key)]
        prompt = f"What is the code for symbol {step.span.start + 1}, {name}?"
        if code == 0:
            answer = answers.run_start(len(step.span))
        elif extra is not None:
            answer = answers.new_symbol_code(code, byte)
        else:
            answer = answers.code(code)
        question = scene.make_question(
            draw(prompt, stack, codes, index, [symbol_key]),
            answer,
            "Count down the stack from 1. A symbol that is not there takes the next free place.",
        )
        if code == 0:
            # Show the run as separate 1s first. The step's usual slide then collapses them.
            ones = [tile(1, f"one{i}", "\N{NO-BREAK SPACE}") for i in step.span]
            run_keys = [one.key for one in ones]
            sentence = f"Now {name} comes {extra} times, and it is on top, so each is code 1."
            tiles = codes[:index] + ones
            expanded = draw(sentence, stack, tiles, len(tiles), highlighted + run_keys)
            yield expanded._replace(moves=[("place1", key) for key in run_keys], question=question)
            prompt = f"Which two numbers does the file get at symbol {step.span.start + 1}?"
            question = scene.make_question(
                expanded._replace(sentence=prompt, highlighted=run_keys),
                answers.run_code(len(ones)),
                "One code is no book's place, so it is free to mean a run. A count follows it.",
            )
            sentence = (
                "Three or more 1s in a row collapse into code 0 and their count, so these "
                f"{extra} bytes become 2."
            )
            moves = [(key, token_key) for key in run_keys]
        elif extra is not None:
            sentence = (
                f"Since {name} is new, it joins the bottom of the stack as book {code}, and the "
                "byte itself follows that code."
            )
            moves = [(symbol_key, book_key), (symbol_key, token_key)]
        elif code == 1:
            sentence = f"Since {name} is already on top, its code is 1 and nothing moves."
        else:
            sentence = (
                f"Since {name} was book {code}, its code is {code}, and it moves to the top, so "
                "that its code is small if it comes again soon."
            )
        stack, output = step.stack, _advance(output, len(step.encoded))
        slide = draw(sentence, stack, codes, index + 1, highlighted)
        yield slide._replace(moves=moves, question=question)


def build_decoding_lesson(data: Stream, decode: Transform, check_text: Transform = iter) -> Lesson:
    """Return the lesson that decodes the start of a .ph2 file, or a typed list of codes.

    `decode` turns a .ph2 file into a .ph1 file. The text of a typed list, such as 1 a 2 b 2 0 3, is
    passed through `check_text`, which may reject it for --strict.
    """
    head, data = streams.peek(data, scene.DUMP_SIZE + 1)
    if is_plain_text(head):
        file = typed.ph2_file(data)
        text = b"".join(check_text([b"".join(ph2.decode([file]))[header.SIZE :]]))
        steps, notice = _read_first_steps([file])
        source = scene.input_dump("codes", file[header.SIZE :], 0)
        slides = _decoding_slides(steps, text, source, _text_dump(text))
        sentence = "The input has no phase 2 header, so it is a list of codes to decode."
        opening = slides[0]._replace(sentence=sentence)
        slides = [opening, *slides, scene.result_slide(slides[-1], text)]
    else:
        for_steps, for_ph1 = tee(data)
        ph1_head, _ = streams.peek(decode(for_ph1), scene.DUMP_SIZE + 1)
        steps, notice = _read_first_steps(for_steps)
        source = scene.input_dump(".ph2", head, header.SIZE)
        output = scene.output_dump(".ph1", ph1_head, header.SIZE)
        slides = _decoding_slides(steps, ph1_head[header.SIZE :], source, output)
    return Lesson("Phase 2 backward: codes to symbols", [Chapter("Phase 2", slides)], notice)


def _read_first_steps(file: Stream) -> tuple[list[MtfStep], str]:
    """Return the steps for a .ph2 file's first MAX_SYMBOLS symbols, and a notice if it has more."""
    _, body = streams.split(file, header.SIZE)
    steps: list[MtfStep] = []
    for step in parse_steps(body):
        if step.span.start >= MAX_SYMBOLS:
            return steps, scene.decoding_notice()
        steps.append(step)
    return steps, ""


def _decoding_slides(
    steps: list[MtfStep], symbols: bytes, source: HexDump, output: HexDump
) -> list[Slide]:
    """Return an opening slide, and one for each step that decodes a token into `symbols`.

    `source` and `output` are the dumps of the two files before the first step.
    """
    symbols = symbols[: sum(len(step.span) for step in steps)]
    symbol_tiles = scene.byte_tiles(symbols, "symbol")
    codes = [token_tile(step, f"token{index}") for index, step in enumerate(steps)]

    def draw(sentence: str, stack: bytes, decoded: int) -> Slide:
        """Return a slide with the books of `stack`, and the first `decoded` symbols."""
        right = [
            scene.strip("Codes, each stored plus 128", codes),
            scene.strip("Symbols", symbol_tiles, decoded),
        ]
        dumps = [source, _advance(output, decoded)]
        return make_slide(sentence, [_stack_panel(stack, steps)], right, dumps)

    sentence = "The decoder starts with an empty stack, and makes the moves that the encoder made."
    slides = [draw(sentence, b"", 0)]
    for index, step in enumerate(steps):
        _, code, extra = step.token
        byte = symbols[step.span.start]
        name, book_key, token_key = byte_name(byte), f"book{byte}", f"token{index}"
        symbol_keys = [f"symbol{i}" for i in step.span]
        moves = [(book_key, key) for key in symbol_keys]
        if code == 0:
            times = plural(len(symbol_keys), "time")
            sentence = f"Code 0 is a run of 1s, so the top book, {name}, is written {times}."
        elif extra is not None:
            sentence = (
                f"Code {code} is one past the end of the stack, so a new symbol follows, "
                f"and {name} joins the bottom."
            )
            moves = [(token_key, book_key), (token_key, symbol_keys[0])]
        elif code == 1:
            sentence = f"Code 1 is the top book, {name}, so nothing moves."
        else:
            sentence = (
                f"Code {code} picks book {code}, {name}, which moves to the top, "
                "as it did for the encoder."
            )
        question = _ask_for_symbols(slides[-1], step, index, byte)
        source = _advance(source, len(step.encoded))
        slide = draw(sentence, step.stack, step.span.stop)
        highlighted = [token_key, book_key, *symbol_keys]
        slides.append(slide._replace(highlighted=highlighted, moves=moves, question=question))
    return slides


def _ask_for_symbols(previous: Slide, step: MtfStep, index: int, byte: int) -> Question | None:
    """Return the question of what token number `index` decodes to. The answer is `byte`, or a run.

    The question reuses the picture of the `previous` slide. A token that introduces a new symbol
    already shows its answer, so it has no question.
    """
    _, code, extra = step.token

    def draw(prompt: str) -> Slide:
        return make_slide(prompt, previous.left, previous.right, previous.dumps, [f"token{index}"])

    if code == 0:
        return scene.make_question(
            draw(f"Which symbols does entry {index + 1} of the codes, “0,{extra}”, give?"),
            answers.repeated(byte, len(step.span), step.stack),
            "Code 0 and its count stand for that many code 1s.",
        )
    if extra is not None:
        return None
    return scene.make_question(
        draw(f"Which symbol does entry {index + 1} of the codes, “{code}”, give?"),
        answers.symbol(byte_label(byte), map(byte_label, step.stack)),
        "A code is a place in the stack as it is now, counted from 1 at the top.",
        [Pick([f"book{book}"], byte_label(book)) for book in sorted(step.stack)],
    )


def _text_dump(text: bytes) -> HexDump:
    """Return the dump of a decoded text, before any of it has been written."""
    return scene.output_dump("text", text, 0)


def _advance(dump: HexDump, byte_count: int) -> HexDump:
    """Return the dump after `byte_count` more bytes have been read or written."""
    return dump._replace(done=dump.done + byte_count)


def _stack_panel(stack: bytes, steps: list[MtfStep]) -> Panel:
    """Return the panel that shows `stack`, with space for every book that `steps` will add."""
    if not steps:
        return scene.strip("Stack of books", [])
    all_books = sorted(steps[-1].stack)
    rows = []
    for place, byte in enumerate(stack, 1):
        style = f"book cover{all_books.index(byte) % _COVER_COUNT}"
        book = scene.byte_tile(byte, f"book{byte}", style=style)
        rows.append(TableRow("", [tile(place, f"place{place}", style="plain"), book]))
    rows += [TableRow("", [tile(""), tile("", style="book")])] * (len(all_books) - len(stack))
    return scene.table("Stack of books", rows, len(stack), "stack")
