"""The records that describe a lesson, and functions that make them. page/draw.js draws them.

A Lesson has Chapters, and a chapter has Slides. A slide is one step of the lesson: a sentence, a
picture made of Panels, and hex dumps of the files. It describes everything on the screen, so it can
be drawn without the slides before it.

A tile, a table row or a bar may have a key, such as "text3", that is unique within its slide. The
slide uses keys to say what to highlight, animate or join with a line. If the next slide has the
same key in another place, the page animates the move.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from ..._base import streams
from ..._base.records import NamedTuple
from ..._base.streams import Stream
from ..._cli import printable
from ..page import plural

DUMP_SIZE = 256  # The most bytes in a hex dump. The files of every small example fit.
TEXT_TITLE = "Text"  # The title of a panel whose bytes are a text, in their original order.
SPACE = "\N{OPEN BOX}"  # How a tile shows a space.
_MAX_QUOTED_BYTES = 60  # The longest text that fits in a sentence.

# The reasons why a lesson may show only the start of its input. Each one completes the sentence
# "The input ... for a lesson".
TOO_LONG = "is too long"
TOO_MANY_BLOCKS = "has too many blocks"
TOO_MANY_RUNS = "has too many runs"
TOO_MANY_SYMBOLS = "has too many different symbols"

# A small box of text, such as one byte or one code.
Tile = NamedTuple(
    "Tile",
    [
        ("text", str),
        ("key", str),
        ("note", str),  # Small print under the text.
        ("style", str),  # Classes of page/style.css, separated by spaces.
        ("trace_ids", Sequence[int]),  # Pointing at a tile highlights all that share an ID with it.
        ("byte", bytes),  # The byte whose label is in the text, if any, for legend.py to explain.
    ],
)
TableRow = NamedTuple("TableRow", [("key", str), ("tiles", Sequence[Tile])])
TreeNode = NamedTuple("TreeNode", [("tile", Tile), ("x", float), ("y", int)])  # Column and depth.
Bar = NamedTuple("Bar", [("key", str), ("label", str), ("size", float), ("caption", str)])

# One titled part of a picture. strip(), table(), tree(), bar_chart() and bit_panel() make these.
Panel = NamedTuple(
    "Panel",
    [
        ("kind", str),  # Selects the function in page/draw.js that draws it.
        ("title", str),
        ("items", Sequence[object]),  # Tiles, TableRows, TreeNodes or Bars.
        # The number of visible items. The others still take up space, so that the layout does not
        # change as they appear. A bit panel counts bits here.
        ("shown", int),
        ("start", int),  # In a bit panel, the index of the first highlighted bit.
    ],
)

# A line between the items whose keys are `start` and `end`, such as a branch of a tree.
Link = NamedTuple("Link", [("start", str), ("end", str), ("label", str), ("style", str)])

# The bytes of an input or output file, shown beside the picture.
HexDump = NamedTuple(
    "HexDump",
    [
        ("name", str),
        ("data", bytes),
        ("done", int),  # The number of bytes that have been read or written so far.
        ("is_input", bool),
        ("is_truncated", bool),  # Whether the file is longer than `data`.
    ],
)

Slide = NamedTuple(
    "Slide",
    [
        ("sentence", str),
        ("left", Sequence[Panel]),
        ("right", Sequence[Panel]),  # On a narrow screen, these go under the left panels.
        ("dumps", Sequence[HexDump]),
        ("highlighted", Sequence[str]),  # Keys. If they do not all fit, the first is kept in view.
        ("moves", Sequence[tuple[str, str]]),  # Pairs of keys: a copy of one flies to the other.
        ("links", Sequence[Link]),
        ("question", "Question | None"),  # In "Your turn" mode, it is asked before this slide.
        ("is_printed", bool),  # Whether the picture appears on paper. paper.py sets this.
        ("legend", str),  # Explains the labels that are new in the picture. legend.py sets this.
    ],
)

# The correct answer to a question. answers.py makes these.
Answer = NamedTuple(
    "Answer",
    [
        ("text", str),  # The answer as the page displays it.
        ("reader", str),  # Selects the function in page/answers.js that reads what is typed.
        ("values", Sequence[str]),  # The correct values.
        ("help", str),  # Says what form to type. It is shown if the reader gets no value.
        ("labels", Sequence[str]),  # The symbols that the reader should recognise.
        ("choices", Sequence[object]),  # The rows or trees, if the answer chooses among them.
        ("keyboard", str),  # The keyboard that a phone should offer: "text" or "numeric".
        ("parts", int),  # The number of items to type, or to pick from the picture.
    ],
)
# An item that can be clicked as an answer: the keys of its parts, and the text that it enters.
Pick = NamedTuple("Pick", [("keys", Sequence[str]), ("text", str)])

Question = NamedTuple(
    "Question",
    [
        # Shown while the question is open, with the question as its sentence. Its picture may be
        # printed above later questions too, so it should not reveal any answer.
        ("slide", Slide),
        ("answer", Answer),
        ("hint", str),  # Shown after the first wrong answer.
        ("picks", Sequence[Pick]),
        ("reason", str),  # Explains the answer. If empty, the answering slide's sentence does.
    ],
)
Chapter = NamedTuple("Chapter", [("title", str), ("slides", Sequence[Slide])])

# `notice` is shown above every slide. It is empty unless the input was shortened or is misprinted.
Lesson = NamedTuple("Lesson", [("title", str), ("chapters", Sequence[Chapter]), ("notice", str)])


def make_slide(
    sentence: str,
    left: Sequence[Panel],
    right: Sequence[Panel],
    dumps: Sequence[HexDump],
    highlighted: Iterable[str] = (),
    moves: Iterable[tuple[str, str]] = (),
    links: Iterable[Link] = (),
) -> Slide:
    """Return a slide with no question. The parameters are the fields of Slide."""
    return Slide(
        sentence, left, right, dumps, list(highlighted), list(moves), list(links), None, False, ""
    )


def make_question(slide: Slide, answer: Answer, hint: str, picks: Iterable[Pick] = ()) -> Question:
    """Return a question. `slide` asks it, and shows only what is known before the answer."""
    return Question(slide, answer, hint, list(picks), "")


def quoted_text(text: bytes) -> str:
    """Return a text in quotes, for use in a sentence. It is shown as characters, not as labels."""
    return quoted(printable.line(text.decode(errors="surrogateescape")))


def result_slide(base: Slide, text: bytes) -> Slide:
    """Return a closing slide that states the decoded `text`, with the picture of `base`."""
    shown = quoted_text(text[:_MAX_QUOTED_BYTES])
    if len(text) > _MAX_QUOTED_BYTES:
        shown = f"{len(text)} bytes long, and starts {shown}"
    return make_slide(f"So the text is {shown}.", base.left, base.right, base.dumps)


def tile(text: object, key: str = "", note: object = "", style: str = "") -> Tile:
    """Return a tile. `text` and `note` are converted to strings."""
    return Tile(str(text), key, str(note), style, (), b"")


def byte_tile(byte: int, key: str = "", note: object = "", style: str = "") -> Tile:
    """Return the tile for a byte. A label of two characters gets a smaller font, to fit."""
    label = byte_label(byte)
    if len(label) > 1:
        style = f"{style} condensed".strip()
    return tile(label, key, note, style)._replace(byte=bytes([byte]))


def byte_tiles(data: bytes, key_prefix: str) -> list[Tile]:
    """Return a tile for each byte. With the prefix "text", the keys are "text0", "text1", ..."""
    return [byte_tile(byte, f"{key_prefix}{index}") for index, byte in enumerate(data)]


def strip(
    title: str,
    tiles: Sequence[Tile],
    shown: int | None = None,
    why_empty: str = "the text is empty",
) -> Panel:
    """Return a panel whose tiles run from left to right, and wrap like the words of a paragraph.

    The first `shown` tiles are visible, or all by default. If there are no tiles, the panel gives
    the reason `why_empty` instead.
    """
    if not tiles:
        tiles, shown = [tile(f"none, as {why_empty}", style="heading")], None
    return Panel("strip", title, tiles, len(tiles) if shown is None else shown, 0)


def table(
    title: str, rows: Sequence[TableRow], shown: int | None = None, kind: str = "table"
) -> Panel:
    """Return a panel with rows of tiles. The first `shown` rows are visible, or all by default.

    `kind` is "table", "matrix" for narrow columns, or "stack" for phase 2's stack of books.
    """
    return Panel(kind, title, rows, len(rows) if shown is None else shown, 0)


def header_row(*titles: str) -> TableRow:
    """Return the row that holds a table's column titles."""
    return TableRow("", [tile(title, style="heading") for title in titles])


def tree(title: str, nodes: Sequence[TreeNode]) -> Panel:
    """Return a panel with the nodes of one or more trees. The branches go in the slide's links."""
    return Panel("tree", title, nodes, len(nodes), 0)


def bar_chart(title: str, bars: Sequence[Bar]) -> Panel:
    """Return a panel of horizontal bars."""
    return Panel("bars", title, bars, len(bars), 0)


def bit_panel(kind: str, bits: str, start: int, end: int) -> Panel:
    """Return a panel that shows a string of 0s and 1s, grouped into whole bytes.

    bits[start:end] are highlighted, and the first of them has the key "bits". The bits after them
    are hidden if `kind` is "writing", and dimmed if it is "reading".
    """
    tiles = [tile(byte, note=f"{int(byte, 2):02x}") for byte in re.findall(".{8}", bits)]
    return Panel(kind, "Bits, eight to a byte", tiles, end, start)


def output_dump(name: str, data: bytes, done: int) -> HexDump:
    """Return the dump of an output file, of which the first `done` bytes have been written."""
    return HexDump(name, data[:DUMP_SIZE], min(done, len(data)), False, len(data) > DUMP_SIZE)


def input_dump(name: str, data: bytes, done: int) -> HexDump:
    """Return the dump of an input file, of which the first `done` bytes have been read."""
    return output_dump(name, data, done)._replace(is_input=True)


def byte_label(byte: int) -> str:
    r"""Return the text of a byte's tile, such as a, \n, or c3 for a byte that is not printable."""
    if 0x20 < byte < 0x7F:
        return chr(byte)
    return {0x20: SPACE, 0x0A: "\\n"}.get(byte, f"{byte:02x}")


def byte_name(byte: int) -> str:
    """Return a byte's label in quotes, for use in a sentence."""
    return quoted(byte_label(byte))


def quoted(text: str) -> str:
    """Return text in curly quotes. A straight quote could be mistaken for a byte of the input."""
    return f"“{text}”"


def truncation_notice(count: int, unit: str, reason: str = TOO_LONG) -> str:
    """Return the notice that only the first `count` units, such as bytes, are encoded."""
    amount = plural(count, unit)
    return f"The input {reason} for a lesson, which encodes only its first {amount}."


def decoding_notice(reason: str = TOO_LONG) -> str:
    """Return the notice that only the start of a file is decoded."""
    return f"The file {reason} for a lesson, which decodes only its start."


def read_prefix(text: Stream, max_bytes: int, reason: str = TOO_LONG) -> tuple[bytes, str]:
    """Return up to `max_bytes` bytes of a stream, and the lesson's notice if it has more."""
    prefix, _ = streams.peek(text, max_bytes + 1)
    notice = truncation_notice(max_bytes, "byte", reason) if len(prefix) > max_bytes else ""
    return prefix[:max_bytes], notice
