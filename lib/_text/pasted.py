"""Finds a diropqlz file's Base85 in whatever text it has been pasted into."""

from __future__ import annotations

import base64
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from .._base import text

MAGIC = "DIROPQLZ"
HEADER_SIZE = 33  # It starts with the length of what follows it, in eight bytes.
_DIGIT = r"!#-&(-+\-0-9;-Z^-~"
_CLOSERS = dict(zip("`*_(<{", "`*_)>}"))  # These are digits too.
_LENGTH_DIGITS, _HEADER_DIGITS = 10, 40


def find(content: str) -> int | None:
    """Return where the Base85 starts, if anywhere.

    A comment or a covering note may name the format too. The magic is surely meant if the zeros
    of a length follow it, and probably if it starts a line.
    """
    if MAGIC not in content:
        return None
    for pattern in rf"{MAGIC}(?=(\s*0){{5}})", rf"(?m)^[ \t]*{MAGIC}":
        if match := re.search(pattern, content):
            return match.end()
    return None


def check_magic(content: str) -> None:
    """Raise ValueError if a text with no magic has what looks like a header."""
    for zeros in islice(re.finditer("(?=00000)", content), 100) if "00000" in content else ():
        digits = "".join(content[zeros.start() : zeros.start() + 4 * _HEADER_DIGITS].split())
        head = b""
        with suppress(ValueError):
            head = base64.b85decode(digits[:_HEADER_DIGITS])
        # A length, up to 8 unused bits, a small row, ten code lengths and then zeros.
        if re.fullmatch(
            rb"(?s)\0{4}(?!\0{4}).{4}[\0-\x08]\0{4}.{4}(?!\0{10})[\0-\x0f]{10}\0{5}", head
        ):
            raise ValueError(
                f"{text.place(content[: zeros.start()])}: this looks like diropqlz "
                f"with a damaged magic; {MAGIC} must come just before it"
            )


def decode(content: str) -> bytes:
    """Return the header and as much as it says follows, or less if the file is cut."""
    if (start := find(content)) is None:
        check_magic(content)
        raise ValueError(
            f"not a diropqlz file: no {MAGIC}; diropql.py --pack or --encode makes one"
        )
    odd = re.compile(rf"[^{_DIGIT}\s]").search(content, start)
    body = content[start : odd.start() if odd else None]
    digits = "".join(body.split())
    length = int.from_bytes(_bytes(digits[:_LENGTH_DIGITS]), "big") if digits[9:] else 0
    wanted = -(-5 * (HEADER_SIZE + length) // 4)
    if len(digits) < wanted and odd:
        place = text.place(content[: odd.start()])
        raise ValueError(
            f"{place}: '{odd[0]}' is not a Base85 character, so the message is cut there"
        )
    if len(digits) > wanted or odd:
        digits = "".join(_words(body, wanted))
    closer = _CLOSERS.get(content[: start - len(MAGIC)][-1:])
    if closer and closer in digits[-4:] and content.count(closer, start) == digits.count(closer):
        digits = digits[: digits.rindex(closer)]  # The only closing mark is not the message's own.
    if digits[9:] and len(digits) < wanted:
        digits = digits[: len(digits) - (len(digits) % 5 == 1)]
    return _bytes(digits)


def _words(body: str, wanted: int) -> Iterator[str]:
    """Yield up to `wanted` digits. What follows a cut message must not be taken for its end."""
    paragraph = re.split(
        r"\n[ \t\r]*(?:\n|(?:```+|~~~+|-- ?)\s*(?:\n|\Z))", body.lstrip(), maxsplit=1
    )[0]
    for number, word in enumerate(paragraph.split()):
        if number and word[wanted : wanted + 1].isalpha():
            return
        yield word[:wanted]
        if (wanted := wanted - len(word)) <= 0:
            return


def _bytes(digits: str) -> bytes:
    if len(digits) % 5 == 1:
        raise ValueError("broken Base85: the last group has only one character")
    try:
        return base64.b85decode(digits)
    except ValueError:
        raise ValueError("broken Base85: a group is too large for four bytes") from None
