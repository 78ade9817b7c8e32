"""Makes the answers for "Your turn" mode, each with a pattern for the ways to type it.

For example, number(4, "row") accepts "4", "row 4" and "Row 4.". Punctuation around an answer or
between its parts is ignored, unless the answer itself could contain that character.

The page checks an answer only by matching it against the pattern. So the patterns use only the
regular expression syntax that Python and JavaScript have in common.

A `label` in this file is the text of a tile, such as "a", "c3" or "run1".
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from .scene import SPACE, Answer

# Other ways to type some labels. A phone's keyboard turns straight quotes into curly ones.
_SYNONYMS = {
    SPACE: [" ", "space"],
    "\\n": ["newline"],
    "'": ["\u2018", "\u2019"],
    '"': ["\u201c", "\u201d"],
}
_PUNCTUATION = " ,.()[]'\u2018\u2019\"\u201c\u201d"
_END_OF_NUMBER = "(?![0-9])"  # Stops 12 from matching as a 1 followed by a 2.
_TIMES = "[x*\N{MULTIPLICATION SIGN}]"


def number(value: int, *nouns: str) -> Answer:
    """Return an integer answer. One of `nouns` may go with it, as in "row 4" or "7 ones"."""
    noun = _any_of(map(_label_pattern, nouns))
    return _make_answer(str(value), f"(?:{noun} *)?{value}(?: +{noun})?", keyboard="numeric")


def bits(codeword: str) -> Answer:
    """Return an answer of 0s and 1s, which may be typed in groups, as in "10 11"."""
    return _make_answer(codeword, "[ ,]*".join(codeword), keyboard="numeric")


def symbol(label: str, *other_names: str) -> Answer:
    """Return an answer of one symbol, which may be typed as `label` or any of `other_names`."""
    return _make_answer(label, _any_of(map(_label_pattern, [label, *other_names])))


def new_symbol_code(code: int, label: str) -> Answer:
    """Return phase 2's code for the new symbol `label`, which may be "3", "3,c" or "3, new"."""
    with_symbol = f"{code}{_END_OF_NUMBER}{symbol(label, 'new').pattern}"
    return either(number(code, "code"), _make_answer("", with_symbol))


def run_code(count: int) -> Answer:
    """Return phase 2's code for a run, which is 0 followed by `count`, as in "0,7"."""
    return _make_answer(f"0,{count}", f"0{_END_OF_NUMBER}{_punctuation()}(?:and |run )?{count}")


def token_bytes(token: bytes) -> Answer:
    """Return the bytes that phase 2 writes for a token, as in "80 87" or "128, 135".

    This answer has no text to display, so use it only as the second argument of either().
    """
    in_hexadecimal = _punctuation().join(_label_pattern(f"{byte:02x}") for byte in token)
    in_decimal = "[ ,]+".join(map(str, token))
    return _make_answer("", _any_of([in_hexadecimal, in_decimal]))


def repeated(label: str, count: int) -> Answer:
    """Return `count` copies of a symbol, which may be typed as in "bbb", "b x 3" or "3 b"."""
    once = symbol(label).pattern
    with_count = [f"{once}(?:{_TIMES} *|[ ,]){count}", f"{count}(?: *{_TIMES}|[ ,]){once}"]
    written_out = f"(?:{_label_pattern(label)}{_punctuation([label])}){{{count}}}"
    text = label * count if count <= 8 else f"{label} x {count}"
    return either(_make_answer(text, written_out, [label]), _make_answer("", _any_of(with_count)))


def prefix_of(labels: Sequence[str], min_length: int, allow_dollar: bool) -> Answer:
    """Return a sequence of symbols, of which at least the first `min_length` must be typed.

    With `allow_dollar`, $ may be typed for the end marker, 03.

    For abcd and a `min_length` of 2, the pattern has the form ab(c(d)?)?. It is built from the end,
    since each optional group contains the next.
    """
    pattern = ""
    for index, label in reversed(list(enumerate(labels))):
        spellings = [_label_pattern(label)]
        if allow_dollar and label == "03":
            spellings.append(r"\$")
        pattern = _punctuation(labels) + _any_of(spellings) + pattern
        if index >= min_length:
            pattern = f"(?:{pattern})?"
    return Answer("".join(labels), pattern + _punctuation(), "text", 1)


def pair(text: str, correct_pairs: Iterable[tuple[Sequence[str], Sequence[str]]]) -> Answer:
    """Return an answer of two items, which is displayed as `text`.

    Each of `correct_pairs` is two lists of names. Any name in the first list, followed by any name
    in the second, is correct.
    """
    separator = f"{_punctuation()}(?:[ ,+&]| and ){_punctuation()}"
    patterns = (
        _any_of(map(_label_pattern, first)) + separator + _any_of(map(_label_pattern, second))
        for first, second in correct_pairs
    )
    return _make_answer(text, _any_of(patterns))._replace(parts=2)


def either(answer: Answer, alternative: Answer) -> Answer:
    """Return `answer`, extended to accept whatever `alternative` accepts."""
    return answer._replace(pattern=_any_of([answer.pattern, alternative.pattern]))


def _make_answer(
    text: str, pattern: str, labels: Sequence[str] = (), keyboard: str = "text"
) -> Answer:
    """Return an answer that allows punctuation, other than `labels`, around `pattern`."""
    return Answer(text, _punctuation(labels) + pattern + _punctuation(labels), keyboard, 1)


def _punctuation(labels: Sequence[str] = ()) -> str:
    """Return a pattern for any amount of punctuation, except marks that spell one of `labels`."""
    significant = [spelling for label in labels for spelling in _spellings(label)]
    marks = "".join(mark for mark in _PUNCTUATION if mark not in significant)
    return f"[{re.escape(marks)}]*"


def _any_of(patterns: Iterable[str]) -> str:
    """Return a pattern that matches whatever one of `patterns` matches."""
    distinct = list(dict.fromkeys(patterns))
    return distinct[0] if len(distinct) == 1 else f"(?:{'|'.join(distinct)})"


def _label_pattern(label: str) -> str:
    r"""Return the pattern for one label. A byte in hexadecimal may start with 0x or \x."""
    if re.fullmatch("[0-9a-f]{2}", label):
        return r"(?:0x|\\x)?" + _any_of([label, label.upper()])
    return _any_of(map(re.escape, _spellings(label)))


def _spellings(label: str) -> list[str]:
    """Return the ways to type a label. A word may be capitalised, but a single letter may not."""
    spellings = [label, label.replace("run", "run "), *_SYNONYMS.get(label, [])]
    words = [spelling for spelling in spellings if len(spelling) > 2]
    return [*spellings, *map(str.capitalize, words), *map(str.upper, words)]
