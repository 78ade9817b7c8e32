"""Reads a prefix code a byte at a time, given a rule for one bit.

The rule maps a state and a bit to some output and the next state. What eight bits do from a state
is worked out the first time it is needed, and looked up from then on.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from operator import length_hint

from .streams import Stream

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

Rule = Callable[[str, str], tuple[bytes, str]]
Feed = Callable[[bytes], tuple[bytes, str]]
START = ""  # The state between codewords.
_STATE = 256  # A row holds an entry for each byte, and then its own state.


def reader(rule: Rule, offset: int = 0) -> Feed:
    """Return feed(data), which gives the output for the next bytes and the state after them.

    A ValueError from the rule gets the place of its byte, counted from `offset`.
    """
    rows: dict[str, list[Any]] = {}

    def row_of(state: str) -> list[Any]:
        if state not in rows:
            rows[state] = [None] * _STATE + [state]
        return rows[state]

    def learn(row: list[Any], byte: int) -> tuple[bytes, list[Any]]:
        emitted, state = follow(rule, row[_STATE], f"{byte:08b}")
        row[byte] = entry = emitted, row_of(state)
        return entry

    current = row_of(START)

    def feed(data: bytes) -> tuple[bytes, str]:
        nonlocal current, offset
        out, row, source = bytearray(), current, iter(data)
        offset += len(data)
        try:
            for byte in source:
                emitted, row = row[byte] or learn(row, byte)
                out += emitted
        except ValueError as error:
            raise ValueError(f"byte {offset - length_hint(source) - 1}: {error}") from None
        current = row
        return bytes(out), row[_STATE]

    return feed


def follow(rule: Rule, state: str, some_bits: str) -> tuple[bytes, str]:
    """Return the output for a few bits, and the state after them."""
    out = b""
    for bit in some_bits:
        emitted, state = rule(state, bit)
        out += emitted
    return out, state


def trace(rule: Rule, stream: Stream) -> Iterator[tuple[str, bytes, str]]:
    """Yield each codeword's bits, their output, and the state after them.

    The last may be unfinished: the data ran out, or the rule refused the next bit.
    """
    word, out, state = "", b"", START
    for bit in (bit for chunk in stream for byte in chunk for bit in f"{byte:08b}"):
        try:
            emitted, state = rule(state, bit)
        except ValueError:
            break
        word, out = word + bit, out + emitted
        if state == START:
            yield word, out, state
            word, out = "", b""
    if word:
        yield word, out, state
