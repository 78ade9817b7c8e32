"""Reads events as people and programs write them: 1/0, 1.0/0.0, true/false, yes/no, T/F, Y/N."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from .._base import text

# What may stand between events, as the inside of a regex's [...]. Lists bring brackets and quotes,
# and files that have been joined bring byte-order marks.
SEPARATORS = "\\s,;\\[\\]()\"'\u2018\u2019\u201c\u201d\ufeff"
NOT_TEXT = r"[\x00-\x08\x0e-\x1f]"

_SIMPLE = b"01tfyn \t\n,;[]()\"'"  # Events of one character, and the usual separators.
_DECIMAL = rb"(?<![0-9.])[01](?:\.0{0,30}|(?:\.0{0,30})?e[+-]?00?)(?![0-9a-z.])"  # 1.0 or 0e+00
_LETTERS_TO_DIGITS = bytes.maketrans(b"tfyn", b"1010")
_NOT_EVENTS = bytes(set(range(256)) - set(b"01tfyn"))

# An ending such as "1." or "fal", which the next piece of text may continue.
_UNFINISHED = r"(?:[01]{1,2}(?:[.e][0-9.e+-]*)?|t|tru?|f|fa|fals?|ye?|n|no[a-z]*)\Z"
_LONGEST_WORD = 64


def whole_words(pieces: Iterable[str], line: int = 1) -> Iterator[tuple[str, bytes]]:
    """Yield pairs: the next part of the text, cut between words, and the newly known events.

    A piece may end inside a word, as in "true fal". The "fal" is held, and read again with the next
    piece. Its first letter already gives the event, so that is sent at once and not repeated.
    """
    position = text.Position(line, column=1)
    held = ""
    already_sent = 0  # How many events of `held` have been yielded.
    for piece in pieces:
        if not piece:
            continue
        whole, held = _split_unfinished(held + piece)
        early = _first_events(held)
        events = parse(whole, position) + early
        yield whole, events[already_sent:]
        position = text.advance(position, whole)
        already_sent = len(early)
    yield held, parse(held, position)[already_sent:]


def _split_unfinished(piece: str) -> tuple[str, str]:
    """Return a piece's whole words, and the unfinished one at its end, if any."""
    unfinished = re.search(_UNFINISHED, piece[-_LONGEST_WORD:], re.ASCII | re.IGNORECASE)
    if not unfinished:
        return piece, ""
    word = unfinished.group()
    return piece.removesuffix(word), word


def _first_events(unfinished: str) -> bytes:
    """Return the events that an unfinished word is sure to start with."""
    if unfinished[:2].isdigit():
        return parse(unfinished[:2])
    return parse(unfinished[:1])


def parse(piece: str, position: text.Position = text.START) -> bytes:
    """Return the events of some whole words. `position` is where they start, for errors."""
    simple = piece.encode("ascii", "replace").lower()
    if simple.translate(None, _SIMPLE):  # Something is left once all that is simple is deleted.
        simple = _words_to_digits(simple)
        for other in re.finditer(b"[^%s]" % re.escape(_SIMPLE), simple):
            if not re.match(f"[{SEPARATORS}]", piece[other.start()]):
                raise _not_an_event(piece, other.start(), position)
    return simple.translate(_LETTERS_TO_DIGITS, _NOT_EVENTS)


def _words_to_digits(data: bytes) -> bytes:
    """Replace each word or decimal by its digit, padded so that all else stays at its offset."""
    data = data.replace(b"true", b"1   ").replace(b"false", b"0    ").replace(b"yes", b"1  ")
    data = re.sub(rb"no(?![a-z])", b"0 ", data)
    if b"." in data or b"e" in data:
        data = re.sub(_DECIMAL, _first_digit, data)
    return data


def _first_digit(match: re.Match[bytes]) -> bytes:
    number = match.group()
    return number[:1].ljust(len(number))


def _not_an_event(piece: str, at: int, position: text.Position) -> ValueError:
    """Return the error for the character at piece[at]. It quotes the whole word or number."""
    start = at
    if piece[at].isalpha():
        while start > 0 and piece[start - 1].isalpha():
            start -= 1
    elif piece[at] == "." and piece[at - 1 : at].isdigit():
        start -= 1
    word = re.split(f"[{SEPARATORS}]", piece[start : start + 20])[0]
    near = piece[at : at + 200]
    undecodable = near.count("\ufffd")
    is_binary = re.search(NOT_TEXT, near) or undecodable > 2 + len(near) // 10
    cure = "this is no text, so use --bits" if is_binary else "write 1/0, true/false or yes/no"
    return ValueError(f"{text.place(piece[:start], position)}: '{word}' is not an event; {cure}")
