"""What a lesson is made of. page/draw.js draws these records.

A step says all that is on the screen, so it can be drawn without those before it. Things are known
by their keys: one that is somewhere else in the next step slides there.

A step may have a question. In "Your turn" the page shows that first, with a picture of its own.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from ..._base import streams
from ..._base.records import NamedTuple
from ..._base.streams import Stream
from ..._cli import printable
from ..page import plural

DUMP_SIZE = 256  # Bytes of a file that are shown. Every small example's files fit.
ONLY_THE_START_DECODED = "The file is too long for a lesson, which decodes only its start."
SPACE = "\N{OPEN BOX}"
_MOST_GIVEN = 60  # Bytes of a text that fit in a sentence.

# `style` is a class in style.css. Pointing at a tile lights up all that share one of its `traces`.
Tile = NamedTuple(
    "Tile", [("text", str), ("key", str), ("note", str), ("style", str), ("traces", Sequence[int])]
)
Row = NamedTuple("Row", [("key", str), ("tiles", Sequence[Tile])])
Placed = NamedTuple("Placed", [("tile", Tile), ("x", float), ("y", int)])  # A node of a tree.
Bar = NamedTuple("Bar", [("key", str), ("label", str), ("size", float), ("caption", str)])

# The functions below make each `kind`. Items past the first `shown` only keep their room.
# In a panel of bits, `shown` counts bits, and those from `start` on stand out.
Panel = NamedTuple(
    "Panel",
    [("kind", str), ("title", str), ("items", Sequence[object]), ("shown", int), ("start", int)],
)
Link = NamedTuple("Link", [("start", str), ("end", str), ("label", str), ("style", str)])

# The first `done` bytes have been written, or read if it `is_input`.
Dump = NamedTuple(
    "Dump", [("name", str), ("data", bytes), ("done", int), ("is_input", bool), ("is_cut", bool)]
)

Step = NamedTuple(
    "Step",
    [
        ("sentence", str),
        ("left", Sequence[Panel]),
        ("right", Sequence[Panel]),
        ("dumps", Sequence[Dump]),
        ("lit", Sequence[str]),  # The keys of what stands out.
        ("moves", Sequence[tuple[str, str]]),  # A copy of the first key flies to the second.
        ("links", Sequence[Link]),
        ("question", "Question | None"),
        ("is_printed", bool),  # Whether the picture is. paper.py sets it.
    ],
)

# answers.py makes these. What is typed is right if it matches `pattern`, as `text` does. `keyboard`
# is the kind that a phone offers, and `parts` is how many things must be picked.
Answer = NamedTuple("Answer", [("text", str), ("pattern", str), ("keyboard", str), ("parts", int)])
Question = NamedTuple(
    "Question",
    [
        ("picture", Step),  # Its sentence asks. On paper it must not give earlier answers away.
        ("answer", Answer),
        ("hint", str),
        ("picks", Sequence[tuple[str, str]]),  # A key that can be clicked, and what that types.
        ("reason", str),  # Only where the step's own sentence is not the reason.
    ],
)
Chapter = NamedTuple("Chapter", [("title", str), ("steps", Sequence[Step])])

# `notice` says what was left out, if the input was too long.
Lesson = NamedTuple("Lesson", [("title", str), ("chapters", Sequence[Chapter]), ("notice", str)])


def step(
    sentence: str,
    left: Sequence[Panel],
    right: Sequence[Panel],
    dumps: Sequence[Dump],
    lit: Iterable[str] = (),
    moves: Iterable[tuple[str, str]] = (),
    links: Iterable[Link] = (),
) -> Step:
    """Return a step. On a narrow screen, the panels on the right go under those on the left."""
    return Step(sentence, left, right, dumps, list(lit), list(moves), list(links), None, False)


def question(
    picture: Step, answer: Answer, hint: str, picks: Iterable[tuple[str, str]] = ()
) -> Question:
    """Return a question. Its picture shows only what a student knows before answering."""
    return Question(picture, answer, hint, list(picks), "")


def legend(picture: Step, text: bytes, prefix: str) -> Iterator[Step]:
    """Yield a step that explains a text's odd tiles, if it has any. See byte_tiles() for keys."""
    meanings = {b" ": f"{quoted(SPACE)} is a space", b"\n": f"{byte_name(10)} is a newline"}
    for character in text.decode(errors="ignore"):
        if not character.isascii() and character.isprintable():
            code = character.encode()
            count = {2: "two", 3: "three", 4: "four"}[len(code)]
            meanings[code] = f"{quoted(character)} is {count} bytes in UTF-8, {code.hex(' ')}"
            break
    else:  # Sorting takes a letter's bytes apart.
        for byte in [byte for byte in text if byte >= 0x80][:1]:
            example = f"{quoted('é')} is two such bytes in UTF-8, c3 a9"
            meanings[bytes([byte])] = f"{byte_name(byte)} is past ASCII, in hexadecimal ({example})"
    unseen = [byte for byte in text if byte == 0x7F or (byte < 0x20 and byte != 0x0A)]
    for byte in unseen[:1]:
        meanings[bytes([byte])] = f"{byte_name(byte)} is an invisible one, in hexadecimal"
    found = [code for code in meanings if code in text]
    if found:
        sentence = f"A tile is one byte: {', and '.join(meanings[code] for code in found)}."
        lit = [f"{prefix}{text.index(code) + at}" for code in found for at in range(len(code))]
        yield step(sentence, picture.left, picture.right, picture.dumps, lit, links=picture.links)


def giving(picture: Step, text: bytes) -> Step:
    """Return the step that ends the answer to a typed question, by giving the text."""
    shown = quoted(printable.line(text[:_MOST_GIVEN].decode(errors="surrogateescape")))
    if len(text) > _MOST_GIVEN:
        shown = f"{len(text)} bytes long, and starts {shown}"
    return step(f"So the text is {shown}.", picture.left, picture.right, picture.dumps)


def tile(text: object, key: str = "", note: object = "", style: str = "") -> Tile:
    """Return a box that holds some text, with a small note."""
    return Tile(str(text), key, str(note), style, ())


def byte_tile(byte: int, key: str = "", note: object = "", style: str = "") -> Tile:
    """Return a box that holds a byte. Two characters are squeezed into the room of one."""
    text = byte_label(byte)
    return tile(text, key, note, f"{style} squeezed".strip() if len(text) > 1 else style)


def byte_tiles(data: bytes, prefix: str) -> list[Tile]:
    """Return a tile for each byte, whose key is the prefix and its index."""
    return [byte_tile(byte, f"{prefix}{index}") for index, byte in enumerate(data)]


def strip(
    title: str, tiles: Sequence[Tile], shown: int | None = None, why_none: str = "the text is empty"
) -> Panel:
    """Return tiles that are laid out as words are."""
    if not tiles:
        tiles, shown = [tile(f"none, as {why_none}", style="heading")], None
    return Panel("strip", title, tiles, len(tiles) if shown is None else shown, 0)


def table(title: str, rows: Sequence[Row], shown: int | None = None, kind: str = "table") -> Panel:
    """Return rows of tiles. The kind "matrix" has narrow columns, and "stack" piles up books."""
    return Panel(kind, title, rows, len(rows) if shown is None else shown, 0)


def headings(*titles: str) -> Row:
    """Return the first row of a table."""
    return Row("", [tile(title, style="heading") for title in titles])


def tree(title: str, nodes: Sequence[Placed]) -> Panel:
    """Return the nodes of a forest. Its branches are the step's links."""
    return Panel("tree", title, nodes, len(nodes), 0)


def bars(title: str, items: Sequence[Bar]) -> Panel:
    """Return a bar chart."""
    return Panel("bars", title, items, len(items), 0)


def bits(kind: str, all_bits: str, start: int, end: int) -> Panel:
    """Return whole bytes' bits, of the kind "writing" or "reading".

    Those from `start` to `end` are in hand, and the first of them has the key "bits".
    """
    tiles = [tile(byte, note=f"{int(byte, 2):02x}") for byte in re.findall(".{8}", all_bits)]
    return Panel(kind, "Bits, eight to a byte", tiles, end, start)


def output(name: str, data: bytes, done: int) -> Dump:
    """Return a file that is being written."""
    return Dump(name, data[:DUMP_SIZE], min(done, len(data)), False, len(data) > DUMP_SIZE)


def source(name: str, data: bytes, done: int) -> Dump:
    """Return a file that is being read."""
    return output(name, data, done)._replace(is_input=True)


def byte_label(byte: int) -> str:
    """Return a byte in one or two characters: itself if it is visible, or else in hexadecimal."""
    if 0x20 < byte < 0x7F:
        return chr(byte)
    return {0x20: SPACE, 0x0A: "\\n"}.get(byte, f"{byte:02x}")


def byte_name(byte: int) -> str:
    """Return a byte as a sentence names it, which is by its tile."""
    return quoted(byte_label(byte))


def quoted(text: str) -> str:
    """Return text in curly quotes, which cannot be taken for a byte of the input."""
    return f"“{text}”"


def only_the_start(count: int, noun: str) -> str:
    """Return the notice for an input of which only the start is encoded."""
    start = plural(count, noun)
    return f"The input is too long for a lesson, which encodes only its first {start}."


def text_start(text: Stream, most: int) -> tuple[bytes, str]:
    """Return the first `most` bytes, and the notice if there are more."""
    start, _ = streams.peek(text, most + 1)
    return start[:most], only_the_start(most, "byte") if len(start) > most else ""
