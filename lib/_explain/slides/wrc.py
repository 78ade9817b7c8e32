"""White Rabbit's slides: each byte becomes its bits, or comes back from them."""

from __future__ import annotations

from collections.abc import Iterator

from ... import rabbit
from ..._base import automaton, bits, streams
from ..._base.streams import Stream
from . import answers, scene
from .scene import Chapter, Lesson, Step, byte_label, byte_name, step, tile

MOST_BYTES = 48


def encoding(text: Stream, adaptive: bool) -> Lesson:
    """Return the lesson for the start of a text."""
    start, notice = scene.text_start(text, MOST_BYTES)
    file = rabbit.encode(start, adaptive)
    steps = list(_steps(start, file, adaptive, is_encoding=True, is_whole=True))
    return Lesson("White Rabbit: short codes for common bytes", [Chapter("Encode", steps)], notice)


def decoding(file: Stream, adaptive: bool) -> Lesson:
    """Return the lesson for the start of a file."""
    head, file = streams.peek(file, scene.DUMP_SIZE + 1)
    text, _ = streams.peek(rabbit.decode_stream(file, adaptive), MOST_BYTES + 1)
    is_whole = len(text) <= MOST_BYTES
    steps = list(_steps(text[:MOST_BYTES], head, adaptive, is_encoding=False, is_whole=is_whole))
    notice = "" if is_whole else scene.ONLY_THE_START_DECODED
    return Lesson("White Rabbit backward: bits to bytes", [Chapter("Decode", steps)], notice)


def _steps(
    text: bytes, file: bytes, adaptive: bool, is_encoding: bool, is_whole: bool
) -> Iterator[Step]:
    short = rabbit.read_short(file) if adaptive else rabbit.DEFAULT
    head_size = len(short) if adaptive else 0
    body = file[head_size:]
    words = [word for word, _, _ in automaton.trace(rabbit.rule_for(short), [body])][: len(text)]
    if not is_whole:
        body = body[: (len("".join(words)) + 7) // 8]
    all_bits, letters = bits.from_bytes(body), scene.byte_tiles(text, "text")
    codewords = [
        tile(f"{byte_label(byte)}={index:04b}", f"word{byte}") for index, byte in enumerate(short)
    ]

    def picture(sentence: str, start: int, end: int, count: int, long_word: str = "") -> Step:
        other = tile("other=" + (long_word or "1" + "\N{MIDDLE DOT}" * 8), "long")
        table = scene.strip(
            "Codewords", [*codewords, other, tile(f"end={rabbit.TERMINATOR}", "end")]
        )
        if is_encoding:
            right = [
                scene.strip("Text", letters),
                table,
                scene.bits("writing", all_bits, start, end),
            ]
            return step(sentence, [], right, [scene.output(".wrc", file, head_size + end // 8)])
        right = [
            table,
            scene.bits("reading", all_bits, start, end),
            scene.strip("Text", letters, count),
        ]
        read = scene.source(".wrc", file, head_size + (end + 7) // 8)
        return step(sentence, [], right, [read, scene.output("text", text, count)])

    def question(at: int, done: int) -> scene.Question:
        byte = text[at]
        if is_encoding:
            prompt = f"Which bits are written for {byte_name(byte)}, whose value is hex {byte:02x}?"
            asked = picture(prompt, done, done, at)._replace(lit=[f"text{at}"])
            hint = "Look for it among the eight. Any other byte is a 1 and then its own eight bits."
            return scene.question(asked, answers.bits(words[at]), hint)
        prompt = "Which byte do the next bits give, as a character or in hexadecimal?"
        return scene.question(
            picture(prompt, done, done + 1, at),
            answers.symbol(byte_label(byte), f"{byte:02x}"),
            "From the lit bit: a 0 starts a codeword of four bits, and a 1 comes before a byte's "
            "own eight.",
            [(f"word{one}", byte_label(one)) for one in short],
        )

    if adaptive:
        sentence = (
            "The file starts with its own eight commonest bytes, which get the short codewords."
        )
    else:
        sentence = "Eight bytes that are common in English get four bits, and any other takes nine."
    opening = picture(sentence, 0, 0, 0)
    yield opening
    if is_encoding:
        yield from scene.legend(opening, text, "text")
    done = 0
    for at, (byte, word) in enumerate(zip(text, words)):
        is_short = word.startswith("0")
        key = f"word{byte}" if is_short else "long"
        sentence = _sentence(byte, word, is_short, is_encoding)
        now = picture(sentence, done, done + len(word), at + 1, "" if is_short else word)
        yield now._replace(
            lit=[key, f"text{at}"],
            moves=[(key, "bits" if is_encoding else f"text{at}")],
            # A student cannot work out the codeword that 00 borrows.
            question=question(at, done) if byte or is_short else None,
        )
        done += len(word)
    if not is_encoding:
        yield from scene.legend(picture("", done, done, len(text)), text, "text")
    if is_whole:
        end = done + len(rabbit.TERMINATOR)
        sentence = f"The codeword {rabbit.TERMINATOR} marks the end, as the file holds no length."
        yield picture(sentence, done, end, len(text))._replace(lit=["end"])
        if end < len(all_bits):
            sentence = "Zeros fill the last byte, or make a whole one, as the original program did."
            yield picture(sentence, end, len(all_bits), len(text))


def _sentence(byte: int, word: str, is_short: bool, is_encoding: bool) -> str:
    name = byte_name(byte)
    if byte == 0 and not is_short:
        return f"As {name} would look like the end, it borrows {word}, which no other byte needs."
    if is_encoding and is_short:
        return f"Since {name} is one of the common eight, it takes only four bits, {word}."
    if is_encoding:
        return f"Since {name} is not one of the common eight, it takes a 1 and then {word[1:]}."
    if is_short:
        return f"A first bit of 0 means a codeword of four bits, and {word} is {name}."
    return f"A first bit of 1 means that the next eight, {word[1:]}, are the byte itself, {name}."
