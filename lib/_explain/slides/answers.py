"""The answers to the questions of "Your turn", and all the ways in which each may be typed.

The page only matches what was typed against a pattern, so the patterns keep to the regular
expressions that Python and JavaScript share.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from .scene import SPACE, Answer

_GAP = "(?:[ ,+&]+| and )"
_QUOTE = "['\"\u2018\u2019\u201c\u201d]?"  # A phone curls them.
_ALSO = {SPACE: [" ", "space"], "\\n": ["newline"]}


def number(value: int) -> Answer:
    """Return a whole number."""
    return _answer(str(value), str(value), keyboard="numeric")


def bits(word: str) -> Answer:
    """Return some bits, which may be typed in groups."""
    return _answer(word, " *".join(word), keyboard="numeric")


def symbol(label: str, *others: str) -> Answer:
    """Return what a tile shows, or another name for it."""
    return _answer(label, _QUOTE + _any(map(_label, [label, *others])) + _QUOTE)


def new_code(code: int, label: str) -> Answer:
    """Return a code, which may be typed with the new symbol that follows it."""
    return _answer(str(code), f"{code}(?:[ ,]+{symbol(label).pattern})?", keyboard="numeric")


def run_code(count: int) -> Answer:
    """Return code 0 and its count."""
    return _answer(f"0,{count}", f"0{_GAP}{count}")


def copies(label: str, count: int) -> Answer:
    """Return a symbol so many times: all written out, or once with the count."""
    one = symbol(label).pattern
    gap = "" if label in (SPACE, ",") else "[ ,]*"
    written_out = f"{_QUOTE}(?:{_label(label)}{gap}){{{count}}}{_QUOTE}"
    text = label * count if count <= 8 else f"{label} x {count}"
    return _answer(text, _any([written_out, f"{one}[ ,x*\N{MULTIPLICATION SIGN}] *{count}"]))


def start_of(labels: Sequence[str], least: int, dollar: str) -> Answer:
    """Return a row of tiles, of which the first `least` or more will do. $ may be `dollar`."""
    pattern = ""
    for at, label in reversed(list(enumerate(labels))):
        pattern = _any([_label(label), r"\$"] if label == dollar else [_label(label)]) + pattern
        if at >= least:
            pattern = f"(?:{pattern})?"
    return _answer("".join(labels), "^" + pattern)  # Here a space at the start is a tile.


def pair(text: str, pairs: Iterable[tuple[Sequence[str], Sequence[str]]]) -> Answer:
    """Return two things. Each of `pairs` has names for the first, and those that may follow."""
    ways = (_any(map(_label, first)) + _GAP + _any(map(_label, then)) for first, then in pairs)
    return _answer(text, _any(ways), parts=2)


def either(answer: Answer, other: Answer) -> Answer:
    """Return an answer for which another will do."""
    return answer._replace(pattern=_any([answer.pattern, other.pattern]))


def _answer(text: str, pattern: str, keyboard: str = "text", parts: int = 1) -> Answer:
    return Answer(text, f" *(?:{pattern}) *", keyboard, parts)


def _any(patterns: Iterable[str]) -> str:
    different = list(dict.fromkeys(patterns))
    return different[0] if len(different) == 1 else f"(?:{'|'.join(different)})"


def _label(label: str) -> str:
    """Return the pattern for a tile's text. Case matters only where that is one character."""
    if re.fullmatch("[0-9a-f]{2}", label):
        return r"(?:0x|\\x)?" + _any([label, label.upper()])
    ways = [label, *_ALSO.get(label, [])]
    if len(label) > 2:  # A word, such as run1.
        ways += [label.capitalize(), label.replace("run", "run ")]
    return _any(map(re.escape, ways))
