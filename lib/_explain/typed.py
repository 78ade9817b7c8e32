"""Questions as people type them: a last column such as annb$aa, a list of codes, or some bits.

Each becomes the file that holds the same thing. Only the lessons take them.
"""

from __future__ import annotations

import re

from .. import ph1, rabbit, tokens
from .._base import automaton, bits, header, streams
from .._base.streams import Stream
from .._phase1.unbwt import unbwt
from .._texts import text

_MOST_BYTES = 2000  # Nobody types more.
_MAX_BIT_TEXT_SIZE = 100_000  # In bytes. Each bit takes a byte, and bits are often pasted.
_BIT_TEXT = r"[01\s,|]+"  # The original's examples have a | before the padding.

# A word processor or a PDF curls the quotes.
_QUOTE = "['\"\u2018\u2019\u201c\u201d]"
_ITEM = rf"{_QUOTE}(\\x..|\\.|.){_QUOTE}|([^\s,]+)"
_ESCAPES = {r"\n": "\n", r"\r": "\r", r"\t": "\t", r"\\": "\\", r"\'": "'", r"\"": '"'}


def ph1_file(given: Stream) -> bytes:
    """Return the phase 1 file of one last column, in which $ is the end marker."""
    column = _whole(given, 1).removesuffix("\n")
    if "$" not in column:
        raise ValueError(
            "not a phase 1 file, nor a last column with a $ for its end marker; run "
            "phase1.py --forward on it first, or type a column in single quotes, as in 'annb$aa'"
        )
    if not column.isascii() or "\3" in column:
        raise ValueError("not a phase 1 file, and a typed last column must be ASCII, without 03")
    if column.count("$") > 1:
        raise ValueError(f"a last column has one $, its end marker, and not {column.count('$')}")
    if column == "$":
        raise ValueError("a last column needs at least one byte besides its $")
    last = column.encode().replace(b"$", ph1.MARKER)
    if unbwt(last, column.index("$")) is None:
        raise ValueError(
            f"no text has this last column of {len(last)} bytes, in which any space, comma, quote "
            "or blank line counts: the walk gets back to the $ before it has been in every row"
        )
    return header.pack(1, len(last) - 1) + last


def ph2_file(given: Stream) -> bytes:
    """Return the phase 2 file of a list such as [1, 'a', 2, 'b', 2, 0, 3], or 1 a 2 b 2 0 3.

    As in a file, a new symbol is known by its place. So 1 7 is the text "7".
    """
    listed = _whole(given, 2).strip()
    if bracketed := re.fullmatch(r"[\[(](.*)[\])][.;]?", listed, re.DOTALL):
        listed = bracketed[1]
    items = [quoted or bare for quoted, bare in re.findall(_ITEM, listed)]
    if not items or not items[0].isdecimal():
        raise ValueError(
            "not a phase 2 file, nor a list of codes such as 1 a 2 b 2 0 3; "
            "run phase1.py --forward, then phase2.py --encode on it first"
        )
    file, known, at = header.pack(2, 1), b"", 0
    while at < len(items):
        try:
            code, extra = _token(items[at : at + 2], known)
        except ValueError as error:
            raise ValueError(f"item {at + 1} of the list: {error}") from None
        file += tokens.encode_token(tokens.Token(0, code, extra))
        if code and extra is not None:
            known += bytes([extra])
        at += 1 if extra is None else 2
    return file


def read_bits(given: Stream) -> tuple[str, Stream]:
    """Return the typed bits of an input, and a stream that still has the whole input.

    The bits are a string of 0s and 1s, which is empty if the input is anything but typed bits.
    A White Rabbit file is never taken for typed bits, because its last byte is 00.
    """
    for size in header.SIZE, _MAX_BIT_TEXT_SIZE + 1:  # The first few bytes rule out most files.
        head, given = streams.peek(given, size)
        if len(head) > _MAX_BIT_TEXT_SIZE or not re.fullmatch(_BIT_TEXT, text.string(head)):
            return "", given
    return re.sub("[^01]", "", text.string(head)), given


def rabbit_file(typed_bits: str, adaptive: bool) -> bytes:
    """Return the White Rabbit file of some codewords. The terminator and padding are optional."""
    if adaptive:
        raise ValueError("typed bits use the usual eight short codes, so leave out --adaptive")
    rule, state, end = rabbit.rule_for(rabbit.DEFAULT), automaton.START, 0
    for count, bit in enumerate(typed_bits, 1):
        decoded, state = rule(state, bit)  # Raises ValueError for data after the terminator.
        if decoded:
            end = count
    rest = typed_bits[end:]
    # Zeros that are too few for a codeword are padding only if they complete the last byte.
    is_padding = "1" not in rest and len(typed_bits) % 8 == 0
    if rest and not is_padding and not state.startswith(rabbit.ENDED):
        size = 9 if rest.startswith("1") else 4
        raise ValueError(
            f"the typed bits end inside a codeword: the one at bit {end + 1} needs {size} bits, "
            f"but only {rest} is left"
        )
    body = typed_bits[:end] + rabbit.TERMINATOR
    return bits.to_bytes(body + rabbit.padding(len(body)))


def _whole(given: Stream, phase: int) -> str:
    data, _ = streams.peek(given, _MOST_BYTES + 1)
    if len(data) > _MOST_BYTES:
        header.unpack(phase, data)  # Raises the usual error for a file with no header.
    return text.string(data)


def _token(items: list[str], known: bytes) -> tuple[int, int | None]:
    """Return the code that is the first item, and the count or new byte that follows it, if any."""
    word, following = [*items, ""][:2]
    if not word.isdecimal():
        raise ValueError(f"'{word}' is no code; a symbol follows only code {len(known) + 1} here")
    code = int(word)
    if code > len(known) + 1:
        raise ValueError(f"code {code}, but the highest possible here is {len(known) + 1}")
    if code == 0:
        if not known:
            raise ValueError("a run, but no symbol is known so far")
        if not following.isdecimal() or not 1 <= int(following) <= tokens.MAX_RUN:
            raise ValueError(f"code 0 must be followed by a count from 1 to {tokens.MAX_RUN}")
        return code, int(following)
    if code <= len(known):
        return code, None
    byte = _byte(following)
    if byte is not None and byte in known:
        raise ValueError(f"code {code} brings a new symbol, but '{following}' has come before")
    if byte is None:
        raise ValueError(
            f"code {code} must be followed by a new symbol: one ASCII character, or a byte "
            r"such as '\n' or '\xe9'"
        )
    return code, byte


def _byte(word: str) -> int | None:
    """Return a symbol as Python writes it, or as a lesson's tile shows it."""
    if re.fullmatch(r"(\\x)?[0-9a-fA-F]{2}", word):
        return int(word[-2:], 16)
    character = _ESCAPES.get(word, word).replace("\N{OPEN BOX}", " ")
    return ord(character) if len(character) == 1 and character.isascii() else None
