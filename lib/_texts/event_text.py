"""Reads events, the yes-or-no outcomes that gizmo.py codes, from a text.

People and programs write them as 1/0, 1.0/0.0, true/false, yes/no, T/F or Y/N. They are returned as
the ASCII digits 1 and 0. A file's header line is skipped, and signs that the file is being misread
get a warning.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain

from . import text

# What may stand between events, as the inside of a regex's [...]. Lists bring brackets and quotes,
# and files that have been joined bring byte-order marks.
_SEPARATORS = "\\s,;\\[\\]()\"'\u2018\u2019\u201c\u201d\ufeff"
_NOT_TEXT = r"[\x00-\x08\x0e-\x1f]"

_SIMPLE = b"01tfyn \t\n,;[]()\"'"  # Events of one character, and the usual separators.
_DECIMAL = rb"(?<![0-9.])[01](?:\.0{0,30}|(?:\.0{0,30})?e[+-]?00?)(?![0-9a-z.])"  # 1.0 or 0e+00
_LETTERS_TO_DIGITS = bytes.maketrans(b"tfyn", b"1010")
_NOT_EVENTS = bytes(set(range(256)) - set(b"01tfyn"))

# An ending such as "1." or "fal", which the next piece of text may continue. Two digits are held,
# so that "10" and then ".0" is seen as the number 10.0, and refused.
_UNFINISHED = r"(?:[01]{1,2}(?:[.e][0-9a-z.+-]*)?|t|tru?|f|fa|fals?|ye?|n|no[a-z]*)\Z"
_LONGEST_WORD = 64

_WORD = f"[^{_SEPARATORS}]+"
_COLUMN = r'(?:"[^"]*"|[^,;\t])+'
_LONGEST_HEADER = 1000
_SURELY_EVENTS = r"(?i)[01]{2}|[01tfyn]{3}"  # A word that starts like this is never a header.
_EMPTY_CELL = r"""[,;][ "']*[,;]|\n[ "']*[,;]|\w\t\t+\w|\n""\n"""
_BLANK_LINE = r"""\w"?\n\n(?=\n*"?\w)"""  # Between two rows.
_EMPTY_CELL_SIGNS = (",", ";", "\t", '"', "\n\n")  # Each match of those two holds one of these.
# Two cells such as 1,0.
_DECIMAL_COMMAS = r"""(?<![\d,])[01],0+"? *[\n;\t]\s*"?[01],0+(?![\d,])"""
_DECIMAL_COMMA_SIGNS = (",0\n", ",0 ", ",0;", ",0\t", ',0"', ",00")
_CONTEXT = 16  # Characters kept from one piece, to find a match that ends in the next.

Warn = Callable[[str], object]


def read(pieces: Iterator[str], warn: Warn) -> Iterator[bytes]:
    """Yield the events of a text as soon as they arrive."""
    header, line, already_read = _split_header(pieces)
    check = _misreading_check(warn, line, has_header=bool(header))
    has_events = False
    for words, events in whole_words(chain([already_read], pieces), line):
        if events and not has_events:
            has_events = True
            if header:
                warn(_header_note(header, line))
        check(words)
        yield events
    if header and not has_events:
        raise ValueError(
            f"line {line}, column 1: '{header[:40]}' is not an event, "
            "and as a header it has no events after it"
        )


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
        events = _parse(whole, position) + early
        yield whole, events[already_sent:]
        position = text.advance(position, whole)
        already_sent = len(early)
    yield held, _parse(held, position)[already_sent:]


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
        return _parse(unfinished[:2])
    return _parse(unfinished[:1])


def _parse(piece: str, position: text.Position = text.START) -> bytes:
    """Return the events of some whole words. `position` is where they start, for errors."""
    simple = piece.encode("ascii", "replace").lower()
    if simple.translate(None, _SIMPLE):  # Something is left once all that is simple is deleted.
        simple = _words_to_digits(simple)
        for other in re.finditer(b"[^%s]" % re.escape(_SIMPLE), simple):
            if not re.match(f"[{_SEPARATORS}]", piece[other.start()]):
                raise _not_an_event(piece, other.start(), position)
    return simple.translate(_LETTERS_TO_DIGITS, _NOT_EVENTS)


def _words_to_digits(data: bytes) -> bytes:
    """Replace each word or decimal by its digit, padded so that all else stays at its offset."""
    # Decimals go first, or "1.no" would turn into one. The test just saves a slow search.
    if (b"0" in data or b"1" in data) and (b"." in data or b"e" in data):
        data = re.sub(_DECIMAL, _first_digit, data)
    data = data.replace(b"true", b"1   ").replace(b"false", b"0    ").replace(b"yes", b"1  ")
    return re.sub(rb"no(?![a-z])", b"0 ", data)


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
    word = re.split(f"[{_SEPARATORS}]", piece[start : start + 20])[0]
    near = piece[at : at + 200]
    undecodable = near.count("\ufffd")
    is_binary = re.search(_NOT_TEXT, near) or undecodable > 2 + len(near) // 10
    cure = "this is no text, so use --bits" if is_binary else "write 1/0, true/false or yes/no"
    return ValueError(f"{text.place(piece[:start], position)}: '{word}' is not an event; {cure}")


def _split_header(pieces: Iterator[str]) -> tuple[str, int, str]:
    """Read just enough of a text to tell whether it has a header line, such as `spin,result`.

    The first line is a header if its first word is not an event, and at most half of its words are
    events.

    Return the header, its line number, and what has been read after it. With no header, return "",
    1, and all that has been read.
    """
    so_far = ""
    searched = 0  # There is no word before this offset.
    for piece in chain(pieces, ["\n"]):
        so_far += piece
        first_word = re.compile(_WORD).search(so_far, searched)
        if not first_word:
            searched = len(so_far)
            continue
        word = first_word.group()
        word_is_complete = first_word.end() < len(so_far)
        if re.match(_SURELY_EVENTS, word) or (word_is_complete and _is_event(word)):
            break
        line_start = so_far.rfind("\n", 0, first_word.start()) + 1
        line, newline, rest = so_far[line_start:].partition("\n")
        if len(line) > _LONGEST_HEADER or re.search(_NOT_TEXT, line):
            break
        if not newline:
            continue
        if _is_mostly_events(line):
            break  # A typing mistake, as in "ture true false".
        return line, so_far.count("\n", 0, line_start) + 1, newline + rest
    return "", 1, so_far


def _is_event(word: str) -> bool:
    try:
        return bool(_parse(word))
    except ValueError:
        return False


def _is_mostly_events(line: str) -> bool:
    words = re.findall(_WORD, line)
    events = [word for word in words if _is_event(word)]
    return 2 * len(events) > len(words)


def _header_note(header: str, line: int) -> str:
    note = f"line {line}: skipped '{header[:40]}' as a header"
    columns = len(re.findall(_COLUMN, header))
    if columns > 1:
        note += f"; all {columns} columns are read as events"
    return note


def _misreading_check(warn: Warn, line: int, has_header: bool) -> Callable[[str], None]:
    """Return check(piece), to be called with each piece of the text in turn.

    It warns once of each: digits mixed with words, an empty cell, and decimal commas.
    """
    # The first line on which each has been seen.
    digit_line: int | None = None
    word_line: int | None = None
    empty_line: int | None = None
    comma_line: int | None = None
    if has_header:
        empty_cell = f"{_EMPTY_CELL}|{_BLANK_LINE}"  # It is a table, so a blank line counts too.
        context = "_"  # It stands for the header, so a blank line after that is between two rows.
    else:
        empty_cell = _EMPTY_CELL
        context = "\n"

    def find(pattern: str, signs: Sequence[str], window: str) -> int | None:
        """Return the line of the first match. Looking for `signs` first saves a slow search."""
        if not any(sign in window for sign in signs):
            return None
        match = re.search(pattern, window)
        if not match:
            return None
        return line - context.count("\n") + window.count("\n", 0, match.end() - 1)

    def check(piece: str) -> None:
        nonlocal line, context, digit_line, word_line, empty_line, comma_line
        window = context + piece
        if not (digit_line and word_line):
            digit_line = digit_line or find("[01]", "01", window)
            word_line = word_line or find("[tfynTFYN]", "tfynTFYN", window)
            if digit_line and word_line:
                warn(
                    f"warning: line {digit_line} has digits and line {word_line} has words; "
                    "a header or an index would be read as events too"
                )
        if not empty_line:
            empty_line = find(empty_cell, _EMPTY_CELL_SIGNS, window)
            if empty_line:
                warn(f"warning: line {empty_line}: an empty cell, which counts as no event")
        if not comma_line:
            comma_line = find(_DECIMAL_COMMAS, _DECIMAL_COMMA_SIGNS, window)
            if comma_line:
                warn(
                    f"warning: line {comma_line}: a cell such as 1,0 counts as two events; "
                    "if that is a decimal comma, write 1 or 1.0"
                )
        line += piece.count("\n")
        context = window[-_CONTEXT:]

    return check
