"""White Rabbit's working: each byte with its bits."""

from __future__ import annotations

from collections.abc import Iterator

from .. import rabbit
from .._base import automaton, streams
from .._base.streams import Stream
from .._cli import printable
from . import errata, typed
from .page import heading, marked, text_lines, wrapped


def explain_decoding(given: Stream, adaptive: bool) -> Iterator[str]:
    """Yield the lines for a White Rabbit file, or for bits that were typed."""
    typed_bits, given = typed.read_bits(given)
    if not typed_bits:
        yield from explain(given, adaptive)
        return
    file = typed.rabbit_file(typed_bits, adaptive)
    yield "the input is 0s and 1s; the end codeword and padding are added if missing"
    yield from explain([file], adaptive)
    text = rabbit.decode(file)
    yield from text_lines(text)
    if note := errata.rabbit_note(text):
        yield from wrapped("note", note.split())


def explain(file: Stream, adaptive: bool) -> Iterator[str]:
    """Yield the lines for a White Rabbit file."""
    short = rabbit.DEFAULT
    if adaptive:
        head, file = streams.split(file, len(short))
        short = rabbit.read_short(head)
    yield f"short codes 0000 to 0111: {printable.listing(short, 54)}"
    yield heading(f"{'offset':>8}  {'byte':<8}bits")
    codewords = automaton.trace(rabbit.rule_for(short), file)
    for offset, (word, decoded, state) in enumerate(codewords):
        if decoded:
            is_short = word.startswith("0")
            shown = marked(word) if is_short else f"1 {word[1:]}"
            yield f"{offset:>8}  {printable.byte(ord(decoded)):<8}{shown}"
        elif state.startswith(rabbit.ENDED):
            yield f"{'':>8}  {'end':<8}1 {rabbit.TERMINATOR[1:]}"
            yield f"{'':>8}  {'padding':<8}{word[len(rabbit.TERMINATOR) :]}"
        else:
            yield f"{'':>8}  {'cut':<8}{word}"
