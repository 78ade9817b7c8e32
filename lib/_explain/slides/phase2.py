"""Phase 2's slides: the list as the handout's stack of books, the codes, and their runs."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import tee

from ... import tokens
from ..._base import header, streams
from ..._base.records import NamedTuple
from ..._base.streams import Stream, Transform
from ..page import is_plain_text, plural
from . import scene
from .scene import Chapter, Dump, Lesson, Panel, Row, Step, Tile, byte_name, step, tile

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
    return tile(f"{code},{scene.byte_label(extra)}", key, written)


def encoding(given: Stream, encode: Transform) -> Lesson:
    """Return the lesson for the start of a phase 1 file, or of a plain text."""
    start, _ = streams.peek(given, header.SIZE + MOST_BYTES + 1)
    is_plain = is_plain_text(start[: header.SIZE])
    ph1 = header.pack(1, 1) + start if is_plain else start
    column = ph1[header.SIZE :][:MOST_BYTES]
    file = b"".join(encode([ph1[: header.SIZE] + column]))
    body = file[header.SIZE :]
    if is_plain:
        sentence = "The input has no phase 1 header, so its own bytes are the symbols to code."
        dump = scene.output("codes", body, 0)
    else:
        sentence = (
            "The file starts with phase 2's magic number and the block size, and no book is "
            "on the stack yet."
        )
        dump = scene.output(".ph2", file, header.SIZE)
    steps = list(_encoding_steps(sentence, column, list(moves_of([body])), dump))
    is_cut = len(ph1) > header.SIZE + MOST_BYTES
    notice = scene.only_the_start(MOST_BYTES, "symbol") if is_cut else ""
    return Lesson("Phase 2: move to front", [Chapter("Phase 2", steps)], notice)


def _encoding_steps(opening: str, column: bytes, moves: list[Move], dump: Dump) -> Iterator[Step]:
    symbols = scene.strip("Symbols", scene.byte_tiles(column, "symbol"))
    codes = [token_tile(move, f"token{index}") for index, move in enumerate(moves)]
    title = "Codes, each written plus 128"
    yield step(opening, [_stack(b"", moves)], [symbols, scene.strip(title, codes, 0)], [dump])
    for index, move in enumerate(moves):
        _, code, extra = move.token
        byte = column[move.column.start]
        name, book, token = byte_name(byte), f"book{byte}", f"token{index}"
        left = [_stack(move.known, moves)]
        lit = [book, token, *(f"symbol{at}" for at in move.column)]
        flights = [(f"place{code}", token)]
        if code == 0:
            ones = [tile(1, f"one{at}", "\N{NO-BREAK SPACE}") for at in move.column]
            spread = scene.strip(title, codes[:index] + ones, index + len(ones))
            sentence = f"Now {name} comes {extra} times, and it is on top, so each is code 1."
            keys = [one.key for one in ones]
            yield step(
                sentence,
                left,
                [symbols, spread],
                [dump],
                lit + keys,
                [("place1", one) for one in keys],
            )
            sentence = f"The 1s collapse into code 0 and their count, so {extra} bytes become 2."
            flights = [(one, token) for one in keys]
        elif extra is not None:
            sentence = (
                f"Since {name} is new, it joins the bottom of the stack as book {code}, and the "
                "byte itself follows that code."
            )
            flights = [(f"symbol{move.column.start}", book), (f"symbol{move.column.start}", token)]
        elif code == 1:
            sentence = f"Since {name} is already on top, its code is 1 and nothing moves."
        else:
            sentence = (
                f"Since {name} was book {code}, its code is {code}, and it moves to the top, so "
                "that its code is small if it comes again soon."
            )
        dump = dump._replace(done=dump.done + len(move.written))
        right = [symbols, scene.strip(title, codes, index + 1)]
        yield step(sentence, left, right, [dump], lit, flights)


def decoding(file: Stream, decode: Transform) -> Lesson:
    """Return the lesson for the start of a phase 2 file."""
    head, file = streams.peek(file, scene.DUMP_SIZE + 1)
    for_moves, for_ph1 = tee(file)
    ph1, _ = streams.peek(decode(for_ph1), scene.DUMP_SIZE)
    _, body = streams.split(for_moves, header.SIZE)
    moves, notice = [], ""
    for move in moves_of(body):
        if move.column.start >= MOST_BYTES:
            notice = scene.ONLY_THE_START_DECODED
            break
        moves.append(move)
    steps = list(_decoding_steps(head, ph1, moves))
    return Lesson("Phase 2 backward: codes to symbols", [Chapter("Phase 2", steps)], notice)


def _decoding_steps(file: bytes, ph1: bytes, moves: list[Move]) -> Iterator[Step]:
    column = ph1[header.SIZE :][: sum(len(move.column) for move in moves)]
    symbols = scene.byte_tiles(column, "symbol")
    codes = [token_tile(move, f"token{index}") for index, move in enumerate(moves)]
    read = header.SIZE

    def picture(sentence: str, known: bytes, written: int) -> Step:
        right = [
            scene.strip("Codes, each stored plus 128", codes),
            scene.strip("Symbols", symbols, written),
        ]
        dumps = [scene.source(".ph2", file, read), scene.output(".ph1", ph1, header.SIZE + written)]
        return step(sentence, [_stack(known, moves)], right, dumps)

    sentence = "The decoder starts with an empty stack, and makes the moves that the encoder made."
    yield picture(sentence, b"", 0)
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
        read += len(move.written)
        now = picture(sentence, move.known, move.column.stop)
        yield now._replace(lit=[token, book, *keys], moves=flights)


def _stack(known: bytes, moves: list[Move]) -> Panel:
    """Return the stack, with room for all the books that it will have."""
    all_books = sorted(moves[-1].known) if moves else []
    books = []
    for place, byte in enumerate(known, 1):
        style = f"book cover{all_books.index(byte) % _COVERS}"
        book = scene.byte_tile(byte, f"book{byte}", style=style)
        books.append(Row("", [tile(place, f"place{place}", style="plain"), book]))
    books += [Row("", [tile(""), tile("", style="book")])] * (len(all_books) - len(known))
    return scene.table("Stack of books", books, len(known), "stack")
