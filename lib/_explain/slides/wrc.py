"""The slides for White Rabbit: each byte is encoded as its codeword, or decoded from it."""

from __future__ import annotations

from collections.abc import Iterator

from ... import rabbit
from ..._base import automaton, bits, streams
from ..._base.streams import Stream
from .. import errata, typed
from . import answers, scene
from .scene import Chapter, Lesson, Pick, Question, Slide, byte_label, byte_name, make_slide, tile

MAX_BYTES = 48  # The longest text that a lesson shows.


def build_encoding_lesson(text: Stream, adaptive: bool) -> Lesson:
    """Return the lesson that encodes the start of a text. `adaptive` is the --adaptive flag."""
    prefix, notice = scene.read_prefix(text, MAX_BYTES)
    file = rabbit.encode(prefix, adaptive)
    slides = list(_coding_slides(prefix, file, adaptive, is_encoding=True, is_complete=True))
    return Lesson("White Rabbit: short codes for common bytes", [Chapter("Encode", slides)], notice)


def build_decoding_lesson(file: Stream, adaptive: bool) -> Lesson:
    """Return the lesson that decodes the start of a file, or of some typed bits.

    `adaptive` is the --adaptive flag.
    """
    typed_bits, file = typed.read_bits(file)
    if not typed_bits:
        return _build_lesson_for_file(file, adaptive)
    typed_file = typed.rabbit_file(typed_bits, adaptive)
    lesson = _build_lesson_for_file([typed_file], adaptive)
    slides = lesson.chapters[0].slides
    sentence = (
        "The input is a string of 0s and 1s, so they are packed into bytes, and the end codeword "
        "and the padding are added if they are missing."
    )
    text = rabbit.decode(typed_file)
    slides = [slides[0]._replace(sentence=sentence), *slides, scene.result_slide(slides[-1], text)]
    if note := errata.rabbit_note(text):  # This comes last, since it gives the answers away.
        slides.append(slides[-1]._replace(sentence=note))
    return lesson._replace(chapters=[Chapter("Decode", slides)])


def _build_lesson_for_file(file: Stream, adaptive: bool) -> Lesson:
    head, file = streams.peek(file, scene.DUMP_SIZE + 1)
    text, _ = streams.peek(rabbit.decode_stream(file, adaptive), MAX_BYTES + 1)
    is_complete = len(text) <= MAX_BYTES
    slides = list(
        _coding_slides(text[:MAX_BYTES], head, adaptive, is_encoding=False, is_complete=is_complete)
    )
    notice = "" if is_complete else scene.decoding_notice()
    return Lesson("White Rabbit backward: bits to bytes", [Chapter("Decode", slides)], notice)


def _coding_slides(
    text: bytes, file: bytes, adaptive: bool, is_encoding: bool, is_complete: bool
) -> Iterator[Slide]:
    """Yield the slides that encode `text` as `file`, or that decode it from `file`.

    `is_complete` is false if the file holds more than `text`. The slides then stop before the
    terminator and the padding.
    """
    common_bytes = rabbit.read_short(file) if adaptive else rabbit.DEFAULT
    header_size = len(common_bytes) if adaptive else 0
    body = file[header_size:]
    trace = automaton.trace(rabbit.rule_for(common_bytes), [body])
    codewords = [codeword for codeword, _, _ in trace][: len(text)]
    if not is_complete:
        body = body[: (len("".join(codewords)) + 7) // 8]
    body_bits, text_tiles = bits.from_bytes(body), scene.byte_tiles(text, "text")
    # The table lists the eight common bytes. It also lists 00 if the text has one, because the
    # codeword of 00 is an exception to the rule for other bytes.
    listed = common_bytes + (b"\0" if 0 in text and 0 not in common_bytes else b"")
    codebook = rabbit.codebook(common_bytes)
    listed_tiles = [
        tile(f"{byte_label(byte)}={codebook[byte]}", f"word{byte}")._replace(byte=bytes([byte]))
        for byte in listed
    ]

    def draw(sentence: str, start: int, end: int, coded: int, long_codeword: str = "") -> Slide:
        """Return a slide that highlights the bits from `start` to `end`.

        `coded` is the number of bytes of the text that are finished. `long_codeword` fills in the
        table's entry for a byte that it does not list.
        """
        other = tile("other=" + (long_codeword or "1" + "\N{MIDDLE DOT}" * 8), "long")
        terminator = tile(f"end={rabbit.TERMINATOR}", "end")
        table = scene.strip("Codewords", [*listed_tiles, other, terminator])
        if is_encoding:
            bit_panel = scene.bit_panel("writing", body_bits, start, end)
            panels = [scene.strip(scene.TEXT_TITLE, text_tiles), table, bit_panel]
            dumps = [scene.output_dump(".wrc", file, header_size + end // 8)]
        else:
            bit_panel = scene.bit_panel("reading", body_bits, start, end)
            panels = [table, bit_panel, scene.strip(scene.TEXT_TITLE, text_tiles, coded)]
            dumps = [
                scene.input_dump(".wrc", file, header_size + (end + 7) // 8),
                scene.output_dump("text", text, coded),
            ]
        return make_slide(sentence, [], panels, dumps)

    def ask(index: int, start: int) -> Question:
        """Return the question about text[index], whose codeword begins at bit `start`."""
        byte = text[index]
        if is_encoding:
            prompt = f"Which bits are written for {byte_name(byte)}, whose value is hex {byte:02x}?"
            asking = draw(prompt, start, start, index)._replace(highlighted=[f"text{index}"])
            hint = "Look for it in the table. Any other byte is a 1 and then its own eight bits."
            return scene.make_question(asking, answers.bits(codewords[index]), hint)
        prompt = f"Which byte does codeword {index + 1} give, as a character or in hexadecimal?"
        return scene.make_question(
            draw(prompt, start, start + 1, index),
            answers.byte(byte),
            "From the lit bit, look for a codeword in the table. Any other codeword is a 1 and "
            "then a byte's own eight bits.",
            [Pick([f"word{other}"], byte_label(other)) for other in listed],
        )

    if adaptive:
        sentence = (
            "The file starts with its own eight commonest bytes, which get the short codewords."
        )
    else:
        sentence = "Eight bytes that are common in English get four bits, and any other takes nine."
    yield draw(sentence, 0, 0, 0)
    position = 0  # In bits.
    for index, (byte, codeword) in enumerate(zip(text, codewords)):
        is_short = codeword.startswith("0")
        key = f"word{byte}" if byte in listed else "long"
        sentence = _describe_codeword(byte, codeword, is_short, is_encoding)
        if not is_encoding and byte == 0xF4 and errata.rabbit_note(text):
            sentence += f" {errata.RABBIT_MISPRINT}"
        end = position + len(codeword)
        yield draw(sentence, position, end, index + 1, "" if byte in listed else codeword)._replace(
            highlighted=[key, f"text{index}"],
            moves=[(key, "bits" if is_encoding else f"text{index}")],
            question=ask(index, position),
        )
        position = end
    if is_complete:
        end = position + len(rabbit.TERMINATOR)
        sentence = f"The codeword {rabbit.TERMINATOR} marks the end, as the file holds no length."
        yield draw(sentence, position, end, len(text))._replace(highlighted=["end"])
        if end < len(body_bits):
            sentence = "Zeros fill the last byte, or make a whole one, as the original program did."
            yield draw(sentence, end, len(body_bits), len(text))


def _describe_codeword(byte: int, word: str, is_short: bool, is_encoding: bool) -> str:
    """Return the sentence that explains why `byte` has the codeword `word`."""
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
