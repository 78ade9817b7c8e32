"""The ways in which people and their programs spell events, a piece of text at a time."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from .._base import text

# Lists have brackets and quotes. A BOM can turn up wherever files have been joined.
SEPARATORS = "\\s,;\\[\\]()\"'\u2018\u2019\u201c\u201d\ufeff"
NOT_TEXT = r"[\x00-\x08\x0e-\x1f]"

_PLAIN = b"01tfyn \t\n,;[]()\"'"
_DECIMAL = rb"(?<![0-9.])[01](?:\.0{0,30}|(?:\.0{0,30})?e[+-]?00?)(?![0-9a-z.])"
_LETTERS = bytes.maketrans(b"tfyn", b"1010")
_NOT_EVENTS = bytes(set(range(256)) - set(b"01tfyn"))

# What more text could still turn into a longer word or number.
_UNFINISHED = r"(?:[01]{1,2}(?:[.e][0-9.e+-]*)?|t|tru?|f|fa|fals?|ye?|n|no[a-z]*)\Z"
_LONGEST = 64


def whole_words(pieces: Iterable[str], line: int = 1) -> Iterator[tuple[str, bytes]]:
    """Yield the text cut between words, with the events that have arrived so far.

    A first letter already settles its event. A word that a piece leaves unfinished is therefore
    read again with the next, and its event skipped.
    """
    position, held, sent = (line, 1), "", 0
    for piece in filter(None, pieces):
        piece = held + piece
        unfinished = re.search(_UNFINISHED, piece[-_LONGEST:], re.ASCII | re.IGNORECASE)
        held = unfinished[0] if unfinished else ""
        whole = piece[: len(piece) - len(held)]
        early = parse(held[:1] + held[1:2] * held[:2].isdigit())
        yield whole, (parse(whole, position) + early)[sent:]
        position, sent = text.advance(position, whole), len(early)
    yield held, parse(held, position)[sent:]


def parse(piece: str, position: text.Position = (1, 1)) -> bytes:
    """Return the events of some whole words."""
    plain = piece.encode("ascii", "replace").lower()  # Every step keeps each character's place.
    if plain.translate(None, _PLAIN):
        plain = plain.replace(b"true", b"1   ").replace(b"false", b"0    ").replace(b"yes", b"1  ")
        plain = re.sub(rb"no(?![a-z])", b"0 ", plain)
        if b"." in plain or b"e" in plain:
            plain = re.sub(_DECIMAL, lambda number: number[0][:1].ljust(len(number[0])), plain)
        for odd in re.finditer(b"[^%s]" % re.escape(_PLAIN), plain):
            if not re.match(f"[{SEPARATORS}]", piece[odd.start()]):
                raise _not_an_event(piece, odd.start(), position)
    return plain.translate(_LETTERS, _NOT_EVENTS)


def _not_an_event(piece: str, at: int, position: text.Position) -> ValueError:
    start = at  # Name the whole word or number.
    if piece[at].isalpha():
        while start and piece[start - 1].isalpha():
            start -= 1
    elif piece[at] == "." and piece[at - 1 : at].isdigit():
        start -= 1
    word = re.split(f"[{SEPARATORS}]", piece[start : start + 20])[0]
    near = piece[at : at + 200]
    is_binary = re.search(NOT_TEXT, near) or near.count("\ufffd") > 2 + len(near) // 10
    cure = "this is no text, so use --bits" if is_binary else "write 1/0, true/false or yes/no"
    return ValueError(f"{text.place(piece[:start], position)}: '{word}' is not an event; {cure}")
