r"""Explains the labels of bytes that have no visible character, such as 03 and \n.

Each kind of label is explained on the first slide that shows one, whichever lesson that is in.
"""

from __future__ import annotations

from collections.abc import Container

from .scene import TEXT_TITLE, Lesson, Panel, Slide, TableRow, Tile, TreeNode, byte_name, quoted

# What each kind of byte is, for a sentence that starts with the byte's label.
_NON_ASCII = "is a byte outside ASCII, in hexadecimal"
_INVISIBLE = "is an invisible byte, in hexadecimal"
_MEANINGS = {
    0x03: f"{_INVISIBLE}, which phase 1 uses as its end marker",
    0x0A: "is a newline",
    0x20: "is a space",
}


def add_legends(lesson: Lesson) -> Lesson:
    """Return the lesson with `legend` set on the slides and questions that need one.

    Call this after paper.py has chosen the pictures. A question that starts a page of the worksheet
    explains all of its labels, because that page may be handed out alone.
    """
    explained: set[str] = set()
    chapters = []
    for chapter in lesson.chapters:
        slides = []
        for slide in chapter.slides:
            question = slide.question
            if question:
                known = () if question.slide.is_printed else explained
                question = question._replace(slide=_add_legend(question.slide, known))
            slides.append(_add_legend(slide, explained)._replace(question=question))
            explained.update(_explain_labels(slide))
        chapters.append(chapter._replace(slides=slides))
    return lesson._replace(chapters=chapters)


def _add_legend(slide: Slide, explained: Container[str]) -> Slide:
    """Return the slide with a legend for each meaning that is not yet `explained`."""
    sentences = _explain_labels(slide)
    new_sentences = [sentences[meaning] for meaning in sentences if meaning not in explained]
    return slide._replace(legend=" ".join(new_sentences))


def _explain_labels(slide: Slide) -> dict[str, str]:
    """Return a sentence about the first visible byte of each kind, keyed by its meaning."""
    sentences: dict[str, str] = {}
    for panel in [*slide.left, *slide.right]:
        data = _visible_bytes(panel)
        for byte in data:
            meaning = _meaning(byte)
            if meaning and meaning not in sentences:
                # Bytes that are neighbours in a last column or a tree do not form a character.
                has_example = meaning == _NON_ASCII and panel.title == TEXT_TITLE
                example = _utf8_example(data) if has_example else ""
                sentences[meaning] = f"{byte_name(byte)} {meaning}{example}."
    return sentences


def _meaning(byte: int) -> str:
    """Return what a byte's label means, or "" if it is an ordinary character."""
    if byte in _MEANINGS:
        return _MEANINGS[byte]
    if byte >= 0x80:
        return _NON_ASCII
    return "" if chr(byte).isprintable() else _INVISIBLE


def _utf8_example(text: bytes) -> str:
    """Return a clause that gives the bytes of a text's first non-ASCII character, if it has one."""
    for character in text.decode(errors="surrogateescape"):
        if not character.isascii() and character.isprintable():
            code = character.encode()
            return f": {quoted(character)} is {len(code)} bytes in UTF-8, {code.hex(' ')}"
    return ""


def _visible_bytes(panel: Panel) -> bytes:
    """Return the bytes whose labels can be seen in a panel."""
    tiles: list[Tile] = []
    for item in panel.items[: panel.shown]:
        if isinstance(item, TableRow):
            tiles += item.tiles
        elif isinstance(item, TreeNode):
            tiles.append(item.tile)
        elif isinstance(item, Tile):
            tiles.append(item)
    return b"".join(tile.byte for tile in tiles)
