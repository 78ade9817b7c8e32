"""Phase 2's slides: the list as the handout's stack of books, the codes, and their runs."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import tee

from ... import ph2, tokens
from ..._base import header, streams
from ..._base.records import NamedTuple
from ..._base.streams import Stream, Transform
from .. import typed
from ..page import is_plain_text, plural
from . import answers, scene
from .scene import Chapter, Dump, Lesson, Panel, Row, Step, Tile, byte_label, byte_name, step, tile

MOST_BYTES = 48  # Of the column. It holds all that phase 1's lesson can write.
_COVERS = 4  # Kinds of book in style.css.

# A token. `column` is the places of the bytes that it stands for, and `known` the list after it.
Move = NamedTuple(
    "Move", [("token", tokens.Token), ("written", bytes), ("column", range), ("known", bytes)]
)


def moves_of(body: Stream) -> Iterator[Move]:
    """Yield the tokens of a phase 2 body."""
    done = 0
    for _, token, text, known in tokens.walk(body, header.SIZE):
        yield Move(token, tokens.encode_token(token), range(done, done + len(text)), known)
        done += len(text)


def token_tile(move: Move, key: str) -> Tile:
    """Return a token as the handout lists it, over its bytes."""
    _, code, extra = move.token
    written = move.written.hex(" ")
    if extra is None:
        return tile(code, key, written)
    if code == 0:
        return tile(f"0,{extra}", key, written, "kept")
    return tile(f"{code},{byte_label(extra)}", key, written)


def encoding(given: Stream, encode: Transform, check_text: Transform = iter) -> Lesson:
    """Return the lesson for the start of a phase 1 file, or of a plain text.

    `check_text` passes a plain text on, or refuses it as --strict does. By default all will do.
    """
    start, _ = streams.peek(given, header.SIZE + MOST_BYTES + 1)
    is_plain = is_plain_text(start[: header.SIZE])
    symbols = start if is_plain else start[header.SIZE :]
    column = symbols[:MOST_BYTES]
    if is_plain:
        body = b"".join(ph2.encode([header.pack(1, 1), *check_text([column])]))[header.SIZE :]
        moves = list(moves_of([body]))
        sentence = "The input has no phase 1 header, so its own bytes are the symbols to code."
        first, *rest = _encoding_steps(sentence, column, moves, scene.output("codes", body, 0))
        back = _decoding_steps(moves, scene.source("codes", body, 0), column, _text(column))
        chapters = [
            Chapter("Encode", [first, *scene.legend(first, column, "symbol"), *rest]),
            Chapter("Decode", [*back, scene.giving(back[-1], column)]),
        ]
    else:
        file = b"".join(encode([start[: header.SIZE] + column]))
        moves = list(moves_of([file[header.SIZE :]]))
        sentence = (
            "The file starts with phase 2's magic number and the block size, and no book is "
            "on the stack yet."
        )
        dump = scene.output(".ph2", file, header.SIZE)
        first, *rest = _encoding_steps(sentence, column, moves, dump)
        chapters = [Chapter("Phase 2", [first, *_legend(first, column), *rest])]
    notice = scene.only_the_start(MOST_BYTES, "symbol") if column != symbols else ""
    return Lesson("Phase 2: move to front", chapters, notice)


def _encoding_steps(opening: str, column: bytes, moves: list[Move], dump: Dump) -> Iterator[Step]:
    symbols = scene.strip("Symbols", scene.byte_tiles(column, "symbol"))
    codes = [token_tile(move, f"token{index}") for index, move in enumerate(moves)]

    def picture(sentence: str, known: bytes, tiles: list[Tile], shown: int, lit: list[str]) -> Step:
        right = [symbols, scene.strip("Codes, each written plus 128", tiles, shown)]
        return step(sentence, [_stack(known, moves)], right, [dump], lit)

    known = b""
    yield picture(opening, known, codes, 0, [])
    for index, move in enumerate(moves):
        _, code, extra = move.token
        byte, first = column[move.column.start], f"symbol{move.column.start}"
        name, book, token = byte_name(byte), f"book{byte}", f"token{index}"
        lit = [book, token, *(f"symbol{at}" for at in move.column)]
        flights = [(f"place{code}", token)]
        prompt = f"What is the code for symbol {move.column.start + 1}, {name}?"
        answer = answers.number(code, "code")
        if code == 0:
            answer = answers.either(answers.number(1, "code"), answers.run_code(len(move.column)))
        elif extra is not None:
            answer = answers.new_code(code, byte_label(byte))
        question = scene.question(
            picture(prompt, known, codes, index, [first]),
            answers.either(answer, answers.as_written(move.written)),
            "Count down the stack from 1. A symbol that is not there takes the next free place.",
        )
        if code == 0:
            ones = [tile(1, f"one{at}", "\N{NO-BREAK SPACE}") for at in move.column]
            keys = [one.key for one in ones]
            sentence = f"Now {name} comes {extra} times, and it is on top, so each is code 1."
            spread = picture(sentence, known, codes[:index] + ones, index + len(ones), lit + keys)
            yield spread._replace(moves=[("place1", one) for one in keys], question=question)
            prompt = f"Which two numbers does the file get at symbol {move.column.start + 1}?"
            question = scene.question(
                spread._replace(sentence=prompt, lit=keys),
                answers.either(answers.run_code(len(ones)), answers.as_written(move.written)),
                "One code is no book's place, so it is free to mean a run. A count follows it.",
            )
            sentence = (
                "Three or more 1s in a row collapse into code 0 and their count, so these "
                f"{extra} bytes become 2."
            )
            flights = [(one, token) for one in keys]
        elif extra is not None:
            sentence = (
                f"Since {name} is new, it joins the bottom of the stack as book {code}, and the "
                "byte itself follows that code."
            )
            flights = [(first, book), (first, token)]
        elif code == 1:
            sentence = f"Since {name} is already on top, its code is 1 and nothing moves."
        else:
            sentence = (
                f"Since {name} was book {code}, its code is {code}, and it moves to the top, so "
                "that its code is small if it comes again soon."
            )
        known, dump = move.known, _further(dump, len(move.written))
        now = picture(sentence, known, codes, index + 1, lit)
        yield now._replace(moves=flights, question=question)


def decoding(given: Stream, decode: Transform, check_text: Transform = iter) -> Lesson:
    """Return the lesson for the start of a phase 2 file, or for a list of codes that was typed."""
    head, given = streams.peek(given, scene.DUMP_SIZE + 1)
    if is_plain_text(head):
        file = typed.ph2_file(given)
        text = b"".join(check_text([b"".join(ph2.decode([file]))[header.SIZE :]]))
        moves, notice = _first_moves([file])
        read = scene.source("codes", file[header.SIZE :], 0)
        steps = _decoding_steps(moves, read, text, _text(text))
        sentence = "The input has no phase 2 header, so it is a list of codes to decode."
        steps = [steps[0]._replace(sentence=sentence), *steps, scene.giving(steps[-1], text)]
    else:
        for_moves, for_ph1 = tee(given)
        ph1, _ = streams.peek(decode(for_ph1), scene.DUMP_SIZE + 1)
        moves, notice = _first_moves(for_moves)
        read = scene.source(".ph2", head, header.SIZE)
        written = scene.output(".ph1", ph1, header.SIZE)
        steps = _decoding_steps(moves, read, ph1[header.SIZE :], written)
    return Lesson("Phase 2 backward: codes to symbols", [Chapter("Phase 2", steps)], notice)


def _first_moves(file: Stream) -> tuple[list[Move], str]:
    """Return as many tokens as a lesson decodes, and the notice if there are more."""
    _, body = streams.split(file, header.SIZE)
    moves: list[Move] = []
    for move in moves_of(body):
        if move.column.start >= MOST_BYTES:
            return moves, scene.ONLY_THE_START_DECODED
        moves.append(move)
    return moves, ""


def _decoding_steps(moves: list[Move], read: Dump, column: bytes, written: Dump) -> list[Step]:
    symbols = scene.byte_tiles(column[: sum(len(move.column) for move in moves)], "symbol")
    codes = [token_tile(move, f"token{index}") for index, move in enumerate(moves)]

    def picture(sentence: str, known: bytes, count: int) -> Step:
        right = [
            scene.strip("Codes, each stored plus 128", codes),
            scene.strip("Symbols", symbols, count),
        ]
        return step(sentence, [_stack(known, moves)], right, [read, _further(written, count)])

    sentence = "The decoder starts with an empty stack, and makes the moves that the encoder made."
    steps = [picture(sentence, b"", 0)]
    for index, move in enumerate(moves):
        _, code, extra = move.token
        byte = column[move.column.start]
        name, book, token = byte_name(byte), f"book{byte}", f"token{index}"
        keys = [f"symbol{at}" for at in move.column]
        flights = [(book, key) for key in keys]
        if code == 0:
            times = plural(len(keys), "time")
            sentence = f"Code 0 is a run of 1s, so the top book, {name}, is written {times}."
        elif extra is not None:
            sentence = (
                f"Code {code} is one past the end of the stack, so a new symbol follows, "
                f"and {name} joins the bottom."
            )
            flights = [(token, book), (token, keys[0])]
        elif code == 1:
            sentence = f"Code 1 is the top book, {name}, so nothing moves."
        else:
            sentence = (
                f"Code {code} picks book {code}, {name}, which moves to the top, "
                "as it did for the encoder."
            )
        question = _which_symbols(steps[-1], move, index, byte)
        read = _further(read, len(move.written))
        now = picture(sentence, move.known, move.column.stop)
        steps.append(now._replace(lit=[token, book, *keys], moves=flights, question=question))
    return [*steps, *_legend(steps[-1], column[: len(symbols)])]


def _legend(picture: Step, column: bytes) -> list[Step]:
    """Return a step on the tiles, if some are past ASCII. Phase 1 has explained the others."""
    return [] if column.isascii() else list(scene.legend(picture, column, "symbol"))


def _which_symbols(before: Step, move: Move, index: int, byte: int) -> scene.Question | None:
    """Return the question for a token, unless it brings a new symbol, and so shows its answer."""
    _, code, extra = move.token

    def asked(prompt: str) -> Step:
        return step(prompt, before.left, before.right, before.dumps, [f"token{index}"])

    if code == 0:
        return scene.question(
            asked(f"Which symbols does entry {index + 1} of the codes, “0,{extra}”, give?"),
            answers.copies(byte_label(byte), len(move.column)),
            "Code 0 and its count stand for that many code 1s.",
        )
    if extra is not None:
        return None
    return scene.question(
        asked(f"Which symbol does entry {index + 1} of the codes, “{code}”, give?"),
        answers.symbol(byte_label(byte)),
        "A code is a place in the stack as it is now, counted from 1 at the top.",
        [(f"book{one}", byte_label(one)) for one in sorted(move.known)],
    )


def _text(text: bytes) -> Dump:
    return scene.output("text", text, 0)


def _further(dump: Dump, count: int) -> Dump:
    return dump._replace(done=dump.done + count)


def _stack(known: bytes, moves: list[Move]) -> Panel:
    """Return the stack, with room for all the books that it will have."""
    if not moves:
        return scene.strip("Stack of books", [])
    all_books = sorted(moves[-1].known)
    books = []
    for place, byte in enumerate(known, 1):
        style = f"book cover{all_books.index(byte) % _COVERS}"
        book = scene.byte_tile(byte, f"book{byte}", style=style)
        books.append(Row("", [tile(place, f"place{place}", style="plain"), book]))
    books += [Row("", [tile(""), tile("", style="book")])] * (len(all_books) - len(known))
    return scene.table("Stack of books", books, len(known), "stack")
