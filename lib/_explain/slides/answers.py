"""The answers to the questions of "Your turn", and all the ways in which each may be typed.

Punctuation around an answer or between its parts is ignored, unless it could be one of its tiles.
The page only matches what was typed against a pattern, so the patterns keep to the regular
expressions that Python and JavaScript share.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from .scene import SPACE, Answer

# Other ways to type a tile. A phone curls the quotes.
_ALSO = {
    SPACE: [" ", "space"],
    "\\n": ["newline"],
    "'": ["\u2018", "\u2019"],
    '"': ["\u201c", "\u201d"],
}
_PUNCTUATION = " ,.()[]'\u2018\u2019\"\u201c\u201d"
_NUMBER_ENDS = "(?![0-9])"  # So 12 is not taken for a 1 and a 2.
_TIMES = "[x*\N{MULTIPLICATION SIGN}]"


def number(value: int, *nouns: str) -> Answer:
    """Return a whole number, which may be typed with a noun, as in "row 4" or "7 ones"."""
    noun = _any(map(_label, nouns))
    return _answer(str(value), f"(?:{noun} *)?{value}(?: +{noun})?", keyboard="numeric")


def bits(word: str) -> Answer:
    """Return some bits, which may be typed in groups."""
    return _answer(word, "[ ,]*".join(word), keyboard="numeric")


def symbol(label: str, *others: str) -> Answer:
    """Return what a tile shows, or another name for it."""
    return _answer(label, _any(map(_label, [label, *others])))


def new_code(code: int, label: str) -> Answer:
    """Return a code, which may be typed with the new symbol that follows it, or with "new"."""
    with_symbol = f"{code}{_NUMBER_ENDS}{symbol(label, 'new').pattern}"
    return either(number(code, "code"), _answer("", with_symbol))


def run_code(count: int) -> Answer:
    """Return code 0 and its count."""
    return _answer(f"0,{count}", f"0{_NUMBER_ENDS}{_ignored()}(?:and |run )?{count}")


def as_written(token: bytes) -> Answer:
    """Return a token's bytes in the file: in hexadecimal, or in decimal as the code plus 128."""
    ways = [_ignored().join(_label(f"{byte:02x}") for byte in token), "[ ,]+".join(map(str, token))]
    return _answer("", _any(ways))


def copies(label: str, count: int) -> Answer:
    """Return a symbol so many times: all written out, or once with the count."""
    one = symbol(label).pattern
    counted = [f"{one}(?:{_TIMES} *|[ ,]){count}", f"{count}(?: *{_TIMES}|[ ,]){one}"]
    written_out = f"(?:{_label(label)}{_ignored([label])}){{{count}}}"
    text = label * count if count <= 8 else f"{label} x {count}"
    return either(_answer(text, written_out, [label]), _answer("", _any(counted)))


def start_of(labels: Sequence[str], least: int, takes_dollar: bool) -> Answer:
    """Return a row of tiles, of which the first `least` or more will do. $ may stand for 03.

    For the first two of abcd the pattern is like ab(c(d)?)?, so it is built from the end.
    """
    pattern = ""
    for at, label in reversed(list(enumerate(labels))):
        one = _any([_label(label), r"\$"] if takes_dollar and label == "03" else [_label(label)])
        pattern = _ignored(labels) + one + pattern
        if at >= least:
            pattern = f"(?:{pattern})?"
    return Answer("".join(labels), pattern + _ignored(), "text", 1)


def pair(text: str, pairs: Iterable[tuple[Sequence[str], Sequence[str]]]) -> Answer:
    """Return two things. Each of `pairs` has names for the first, and those that may follow."""
    gap = f"{_ignored()}(?:[ ,+&]| and ){_ignored()}"
    ways = (_any(map(_label, first)) + gap + _any(map(_label, then)) for first, then in pairs)
    return _answer(text, _any(ways))._replace(parts=2)


def either(answer: Answer, other: Answer) -> Answer:
    """Return an answer for which another will do."""
    return answer._replace(pattern=_any([answer.pattern, other.pattern]))


def _answer(text: str, pattern: str, tiles: Sequence[str] = (), keyboard: str = "text") -> Answer:
    return Answer(text, _ignored(tiles) + pattern + _ignored(tiles), keyboard, 1)


def _ignored(tiles: Sequence[str] = ()) -> str:
    """Return the pattern for any punctuation that is none of these tiles."""
    meant = [way for label in tiles for way in _ways(label)]
    marks = "".join(mark for mark in _PUNCTUATION if mark not in meant)
    return f"[{re.escape(marks)}]*"


def _any(patterns: Iterable[str]) -> str:
    different = list(dict.fromkeys(patterns))
    return different[0] if len(different) == 1 else f"(?:{'|'.join(different)})"


def _label(label: str) -> str:
    """Return the pattern for a tile's text."""
    if re.fullmatch("[0-9a-f]{2}", label):
        return r"(?:0x|\\x)?" + _any([label, label.upper()])
    return _any(map(re.escape, _ways(label)))


def _ways(label: str) -> list[str]:
    """Return how a tile may be typed. Case matters in a character, but not in a word."""
    ways = [label, label.replace("run", "run "), *_ALSO.get(label, [])]
    words = [way for way in ways if len(way) > 2]
    return [*ways, *map(str.capitalize, words), *map(str.upper, words)]
