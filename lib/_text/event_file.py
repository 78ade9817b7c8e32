"""A text of events as a whole: its header line, and signs that it is being misread."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain

from . import event_words
from .event_words import NOT_TEXT, SEPARATORS

_LONGEST_HEADER = 1000
_SURELY_EVENTS = r"(?i)[01]{2}|[01tfyn]{3}"  # No header starts so, and no gap need be waited for.
_EMPTY_CELL = r"""[,;][ "']*[,;]|\n[ "']*[,;]|\w\t\t+\w|\n""\n"""
_EMPTY_ROW = r"""|\w"?\n\n(?=\n*"?\w)"""  # Under a header, a blank line is an empty cell too.
_CONTEXT = 16

Warn = Callable[[str], object]


def read(pieces: Iterator[str], warn: Warn) -> Iterator[bytes]:
    """Yield the events of a text as soon as they arrive."""
    start, header = _start(pieces)
    line = start.count("\n", 0, header.start()) + 1 if header else 1
    if header:
        start = start[header.end() :]
    look, is_empty = _doubts(warn, line, bool(header)), True
    for whole, events in event_words.whole_words(chain([start], pieces), line):
        if header and events and is_empty:
            columns = len(re.findall(r'(?:"[^"]*"|[^,;\t])+', header[0]))
            more = f"; all {columns} columns are read as events" if columns > 1 else ""
            warn(f"line {line}: skipped '{header[0][:40]}' as a header{more}")
        is_empty = is_empty and not events
        look(whole)
        yield events
    if header and is_empty:
        raise ValueError(
            f"line {line}, column 1: '{header[0][:40]}' is not an event, "
            "and as a header it has no events after it"
        )


def _start(pieces: Iterator[str]) -> tuple[str, re.Match[str] | None]:
    """Return as little of the text as shows whether it has a header, and the header."""
    start = ""
    for piece in chain(pieces, ["\n"]):
        start += piece
        if not (word := re.search(f"[^{SEPARATORS}]+", start)):
            continue
        if re.match(_SURELY_EVENTS, word[0]) or (word.end() < len(start) and _is_event(word[0])):
            break
        line = re.compile(".*").match(start, start.rfind("\n", 0, word.start()) + 1)
        if not line or len(line[0]) > _LONGEST_HEADER or re.search(NOT_TEXT, line[0]):
            break
        if line.end() < len(start):
            words = re.findall(f"[^{SEPARATORS}]+", line[0])
            is_mistyped = 2 * sum(map(_is_event, words)) > len(words)
            return start, None if is_mistyped else line
    return start, None


def _is_event(word: str) -> bool:
    with suppress(ValueError):
        return bool(event_words.parse(word))
    return False


def _doubts(warn: Warn, line: int, has_header: bool) -> Callable[[str], None]:
    """Return look(next piece of text), which warns once of each thing that looks wrong."""
    first: dict[str, int] = {}  # The first line with a digit, a word, and an empty cell.
    before = "_" if has_header else "\n"
    empty_cell = _EMPTY_CELL + _EMPTY_ROW * has_header

    def look(piece: str) -> None:
        nonlocal line, before
        seen = before + piece
        for kind, marks, pattern in (
            ("digit", "01", "[01]"),
            ("word", "tfynTFYN", "[tfynTFYN]"),
            ("empty", [",", ";", "\t", '"', "\n\n"], empty_cell),
        ):
            is_possible = kind not in first and any(mark in seen for mark in marks)
            if is_possible and (found := re.search(pattern, seen)):
                first[kind] = line - before.count("\n") + seen.count("\n", 0, found.end() - 1)
                if kind == "empty":
                    warn(f"warning: line {first[kind]}: an empty cell, which counts as no event")
                elif "digit" in first and "word" in first:
                    warn(
                        f"warning: line {first['digit']} has digits and line {first['word']} has "
                        "words; a header or an index would be read as events too"
                    )
        line, before = line + piece.count("\n"), seen[-_CONTEXT:]

    return look
