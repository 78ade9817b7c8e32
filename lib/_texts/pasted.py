"""Finds and decodes the Base85 of a diropqlz file, which may be pasted into an email or a page.

The file is the magic word DIROPQLZ, and then the Base85 of a header and a message.
"""

from __future__ import annotations

import base64
import re
import struct
from itertools import islice

from . import text

MAGIC = "DIROPQLZ"
HEADER_SIZE = 33  # Its first eight bytes give the length of the message that follows it.

# Base85 writes five digits for every four bytes.
_LENGTH_DIGITS = 10
_HEADER_DIGITS = 40  # Enough for all of the header but its last byte.
_NOT_BASE85 = r"[^!#-&(-+\-0-9;-Z^-~\s]"

# Marks that people put around a pasted file, but which are also Base85 digits.
_CLOSING_MARKS = {"`": "`", "*": "*", "_": "_", "(": ")", "<": ">", "{": "}"}
_CLOSERS = "".join(_CLOSING_MARKS.values())

# A blank line, a Markdown code fence, or the "--" above an email's signature.
_PARAGRAPH_END = r"\n[ \t\r]*(?:\n|(?:```+|~~~+|-- ?)\s*(?:\n|\Z))"

_LIKELY_HEADER = (
    rb"(?s)\0{4}(?!\0{4}).{4}"  # A length that is small, but not 0.
    rb"[\0-\x08]"  # Up to 8 unused bits.
    rb"\0{4}.{4}"  # A small row.
    rb"(?!\0{10})[\0-\x0f]{10}"  # Ten code lengths, not all 0.
    rb"\0{5}"
)
_MOST_PLACES_TRIED = 100  # Keeps refuse_damaged_magic() quick on a text that is full of zeros.


def find(content: str) -> int | None:
    """Return where the Base85 starts, or None if the text holds no diropqlz file.

    The word DIROPQLZ may also turn up in a comment. So it counts as the magic only if the five
    zeros that begin a length follow it or, failing that, if it starts a line.
    """
    if MAGIC not in content:
        return None
    for pattern in rf"{MAGIC}(?=(\s*0){{5}})", rf"(?m)^[ \t]*{MAGIC}":
        if match := re.search(pattern, content):
            return match.end()
    return None


def refuse_damaged_magic(content: str) -> None:
    """Raise ValueError if a text with no magic has what looks like a header."""
    if "00000" not in content:
        return
    for zeros in islice(re.finditer("(?=00000)", content), _MOST_PLACES_TRIED):
        start = zeros.start()
        digits = _without_spaces(content[start : start + 4 * _HEADER_DIGITS])
        try:
            head = base64.b85decode(digits[:_HEADER_DIGITS])
        except ValueError:
            continue
        if re.fullmatch(_LIKELY_HEADER, head):
            raise ValueError(
                f"{text.place(content[:start])}: this looks like diropqlz "
                f"with a damaged magic; {MAGIC} must come just before it"
            )


def decode(content: str) -> bytes:
    """Return the bytes of the header and the message. If the file is cut short, so are they."""
    start = find(content)
    if start is None:
        refuse_damaged_magic(content)
        raise ValueError(
            f"not a diropqlz file: no {MAGIC}; diropql.py --pack or --encode makes one"
        )
    stray = re.compile(_NOT_BASE85).search(content, start)
    end = stray.start() if stray else len(content)
    body = content[start:end]
    digits = _without_spaces(body)
    wanted = _digits_wanted(digits)
    if len(digits) != wanted:
        _refuse_length_in_bits(body, wanted)
    if stray and len(digits) < wanted:
        raise ValueError(
            f"{text.place(content[:end])}: '{stray.group()}' is not a Base85 character, "
            "so the message is cut there"
        )
    if stray or len(digits) > wanted:
        digits = _without_trailing_text(body, wanted)
    digits = _without_closing_mark(digits, content, start)
    if _LENGTH_DIGITS <= len(digits) < wanted and len(digits) % 5 == 1:
        digits = digits[:-1]  # So that the error says "cut short", and not "broken Base85".
    return _bytes(digits)


def _without_spaces(some_text: str) -> str:
    return "".join(some_text.split())


def _digits_wanted(digits: str) -> int:
    """Return how many digits the whole file has, going by the length in its header."""
    size = HEADER_SIZE
    if len(digits) >= _LENGTH_DIGITS:
        size += int.from_bytes(_bytes(digits[:_LENGTH_DIGITS]), "big")
    return _digit_count(size)


def _digit_count(size: int) -> int:
    return (5 * size + 3) // 4


def _refuse_length_in_bits(body: str, wanted: int) -> None:
    """Raise ValueError if a file that seems cut is whole, once its length is taken to be bits."""
    digits = _without_spaces(_first_paragraph(body))
    if not _HEADER_DIGITS <= len(digits) < wanted:
        return
    length, unused = struct.unpack_from(">QB", _bytes(digits[:_HEADER_DIGITS]))
    first_word = body.split(maxsplit=1)[0]  # Text may follow on the same line.
    sizes = {len(one) for part in (digits, first_word) for one in (part, part.rstrip(_CLOSERS))}
    for bits in length, length + unused:  # The length may count the unused bits, or not.
        count = _digit_count(HEADER_SIZE + bits // 8)
        padded_count = count + -count % 5  # Some writers fill up the last group.
        if bits % 8 == 0 and sizes & {count, padded_count}:
            raise ValueError(
                f"the header seems to give the message's length in bits ({length}); "
                f"the program that wrote it must give it in bytes ({bits // 8})"
            )


def _first_paragraph(body: str) -> str:
    return re.split(_PARAGRAPH_END, body.lstrip(), maxsplit=1)[0]


def _without_trailing_text(body: str, wanted: int) -> str:
    """Return up to `wanted` digits from the start of `body`.

    Letters are digits too, so the prose after a message that is cut short could pass for its end.
    To prevent that, stop at the paragraph's end, or at a later word that is too long to fit.
    """
    words: list[str] = []
    missing = wanted
    for word in _first_paragraph(body).split():
        first_extra = word[missing : missing + 1]  # What would be left over after the last digit.
        if words and first_extra.isalpha():
            break
        words.append(word[:missing])
        missing -= len(word)
        if missing <= 0:
            break
    return "".join(words)


def _without_closing_mark(digits: str, content: str, start: int) -> str:
    """Return the digits without the closing mark of a file that is wrapped, as (DIROPQLZ...)."""
    before_magic = content[: start - len(MAGIC)]
    mark = _CLOSING_MARKS.get(before_magic[-1:])
    if mark is None or mark not in digits[-4:]:
        return digits
    if content.count(mark, start) > digits.count(mark):
        return digits  # Another comes later, so this one is a digit.
    return digits[: digits.rindex(mark)]


def _bytes(digits: str) -> bytes:
    if len(digits) % 5 == 1:
        raise ValueError("broken Base85: the last group has only one character")
    try:
        return base64.b85decode(digits)
    except ValueError:
        raise ValueError("broken Base85: a group is too large for four bytes") from None
