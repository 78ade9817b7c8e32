"""Makes the answers for "Your turn" mode.

An answer lists its correct values, and names the function in page/answers.js that reads typed text
into such a value. For example, number(4) has the value "4", and its reader gets that from "4",
"row 4" or "Row 4.". If the reader gets no value, the page says what form is wanted, and the student
loses no try.

A `label` in this file is the text of a tile, such as "a", "c3" or "run1". The value of a sequence
of symbols is their labels, joined together.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ... import tokens
from .scene import Answer, byte_label

_MAX_COPIES_SHOWN = 8  # A longer run is displayed with its count, as in "b x 9".


def number(value: int) -> Answer:
    """Return an integer answer."""
    answer = _make_answer("number", [str(value)], "Give one whole number.")
    return answer._replace(keyboard="numeric")


def bits(codeword: str) -> Answer:
    """Return an answer of 0s and 1s, which may be typed in groups, as in "10 11"."""
    return _make_answer("bits", [codeword], "Give only 0s and 1s.")._replace(keyboard="numeric")


def symbol(label: str, labels: Iterable[str]) -> Answer:
    """Return an answer of one symbol, which is chosen from `labels`."""
    return _make_answer("symbol", [label], "Give one of the symbols in the picture.", labels)


def byte(value: int) -> Answer:
    """Return an answer that could be any byte, typed as its label or in hexadecimal."""

    def names(one: int) -> list[str]:
        return [byte_label(one), f"{one:02x}"]

    help_text = "Give one character, or two hexadecimal digits."
    labels = [name for other in range(256) for name in names(other)]
    return _make_answer("symbol", names(value), help_text, labels)


def repeated(value: int, count: int, alphabet: bytes) -> Answer:
    """Return `count` copies of a byte of `alphabet`, typed as in "bbb", "b x 3" or "3 b"."""
    label = byte_label(value)
    help_text = "Write out the symbols, or give one and its count, as in “z x 5”."
    answer = _make_answer("symbols", [label * count], help_text, map(byte_label, alphabet))
    return answer if count <= _MAX_COPIES_SHOWN else answer._replace(text=f"{label} x {count}")


def block_text(text: bytes, alphabet: bytes) -> Answer:
    """Return a text made of the bytes of `alphabet`. Phase 1's marker may be typed after it."""
    help_text = "Give the text, using only the bytes in the table."
    values = [_join_labels(text), _join_labels(text) + "03"]
    return _make_answer("symbols", values, help_text, map(byte_label, alphabet))


def rotation(text: bytes, start: int) -> Answer:
    """Return the rotation of `text` that begins at `start`.

    A student need only type enough of it to distinguish it from the other rotations.
    """
    rows = [_join_labels(text[index:] + text[:index]) for index in range(len(text))]
    help_text = "Give the start of a row, and enough of it to tell it from the others."
    answer = _make_answer("row", [rows[start]], help_text, map(byte_label, text))
    return answer._replace(choices=rows)


def code(value: int) -> Answer:
    """Return one of phase 2's codes."""
    return _make_answer("code", _code_spellings(value), "Give one code, as a number.")


def new_symbol_code(value: int, new_byte: int) -> Answer:
    """Return phase 2's code for a new symbol, with or without that symbol, as in "3" or "3,c"."""
    label = byte_label(new_byte)
    symbols = [label, f"{new_byte:02x}", str(new_byte), "new"]
    pairs = [f"{first},{second}" for first in _code_spellings(value) for second in symbols]
    answer = code(value)
    return answer._replace(values=[*answer.values, *pairs], labels=symbols)


def run_code(count: int) -> Answer:
    """Return phase 2's code for a run, which is 0 followed by `count`, as in "0,7"."""
    counts = _code_spellings(count)
    pairs = [f"{first},{second}" for first in _code_spellings(0) for second in counts]
    answer = _make_answer("code", pairs, "Give two numbers, with a space or a comma between them.")
    return answer._replace(parts=2, labels=counts)


def run_start(count: int) -> Answer:
    """Return the code for a run's first symbol, which is 1. The run's own code is right too."""
    answer, whole_run = code(1), run_code(count)
    return answer._replace(
        values=[*answer.values, *whole_run.values],
        help="Give this symbol's code. If you give a run instead, give both of its numbers.",
        labels=whole_run.labels,
    )


def lightest_trees(forest: Sequence[tuple[int, Sequence[str]]]) -> Answer:
    """Return the two lightest trees of `forest`, which has each tree's weight and leaves' labels.

    The value is the two weights, so if weights tie, any two lightest trees are correct.
    """
    first, second = sorted(weight for weight, _ in forest)[:2]
    help_text = "Give two different trees, each by its weight or by all of its leaves."
    labels = [label for _, leaves in forest for label in leaves]
    answer = _make_answer("trees", [f"{first},{second}"], help_text, labels)
    return answer._replace(text=f"{first} and {second}", choices=forest, parts=2)


def _make_answer(
    reader: str, values: list[str], help_text: str, labels: Iterable[str] = ()
) -> Answer:
    """Return an answer of one part, which is displayed as the first of `values`."""
    return Answer(values[0], reader, values, help_text, sorted(set(labels)), (), "text", 1)


def _code_spellings(value: int) -> list[str]:
    """Return the ways to type one of phase 2's codes or counts. For 1, they are 1, 01, 81 and 129.

    The last two are the byte that the file stores, in hexadecimal and in decimal.
    """
    stored = tokens.BIAS + value
    return [str(value), f"{value:02}", f"{stored:02x}", str(stored)]


def _join_labels(data: bytes) -> str:
    return "".join(map(byte_label, data))
