"""Reads a file of events: skips its header line, and warns of signs that it is being misread."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain

from . import event_words
from .event_words import NOT_TEXT, SEPARATORS

_WORD = f"[^{SEPARATORS}]+"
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
    header, line, start = _split_header(pieces)
    check = _misreading_check(warn, line, has_header=bool(header))
    has_events = False
    for words, events in event_words.whole_words(chain([start], pieces), line):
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


def _split_header(pieces: Iterator[str]) -> tuple[str, int, str]:
    """Read just enough of a text to tell whether it has a header line, such as `spin,result`.

    Return the header, its line number, and what has been read after it. With no header, return "",
    1, and all that has been read.
    """
    start = ""
    for piece in chain(pieces, ["\n"]):
        start += piece
        first_word = re.search(_WORD, start)
        if not first_word:
            continue
        word = first_word.group()
        word_is_complete = first_word.end() < len(start)
        if re.match(_SURELY_EVENTS, word) or (word_is_complete and _is_event(word)):
            break
        line_start = start.rfind("\n", 0, first_word.start()) + 1
        line, newline, rest = start[line_start:].partition("\n")
        if len(line) > _LONGEST_HEADER or re.search(NOT_TEXT, line):
            break
        if not newline:
            continue
        if _is_mostly_events(line):
            break  # A typing mistake, as in "ture true false".
        return line, start.count("\n", 0, line_start) + 1, newline + rest
    return "", 1, start


def _is_event(word: str) -> bool:
    try:
        return bool(event_words.parse(word))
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
        context = "_"  # Stands for the header's last letter.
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
