"""A finite automaton that decodes a prefix code a byte at a time, given a rule for one bit.

The rule takes a state and a bit, and returns some output and the next state. Calling it for every
bit would be slow. So the result of each byte in each state is worked out once, when it is first
needed, and kept in a table.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from operator import length_hint

from .streams import Stream

Rule = Callable[[str, str], tuple[bytes, str]]
Feed = Callable[[bytes], tuple[bytes, str]]
START = ""  # The state between codewords.

# The table has a row for each state, and the row an entry for each byte. An entry holds the output
# and the next state's row, or is None until it is needed.
_Row = list["tuple[bytes, _Row] | None"]


def reader(rule: Rule, offset: int = 0) -> Feed:
    """Return feed(data), which decodes the next bytes and returns their output and the new state.

    If the rule raises ValueError, the message gains the byte's place, counted from `offset`.
    """
    rows: dict[str, _Row] = {}
    states: dict[int, str] = {}  # Each row's state, by id(row), as a list cannot be a key.

    def row_of(state: str) -> _Row:
        if state not in rows:
            rows[state] = [None] * 256
            states[id(rows[state])] = state
        return rows[state]

    def fill_entry(row: _Row, byte: int) -> tuple[bytes, _Row]:
        emitted, state = follow(rule, states[id(row)], f"{byte:08b}")
        entry = emitted, row_of(state)
        row[byte] = entry
        return entry

    current = row_of(START)

    def feed(data: bytes) -> tuple[bytes, str]:
        nonlocal current, offset
        out = bytearray()
        row = current
        unread = iter(data)
        try:
            for byte in unread:
                emitted, row = row[byte] or fill_entry(row, byte)
                out += emitted
        except ValueError as error:
            # The iterator knows how many bytes are left, so the loop need not count them.
            at = len(data) - length_hint(unread) - 1
            raise ValueError(f"byte {offset + at}: {error}") from None
        current = row
        offset += len(data)
        return bytes(out), states[id(row)]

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

    The last codeword may be unfinished, if the data runs out or the rule refuses a bit.
    """
    word, out, state = "", b"", START
    for bit in _bits(stream):
        try:
            emitted, state = rule(state, bit)
        except ValueError:
            break
        word += bit
        out += emitted
        if state == START:
            yield word, out, state
            word, out = "", b""
    if word:
        yield word, out, state


def _bits(stream: Stream) -> Iterator[str]:
    for chunk in stream:
        for byte in chunk:
            yield from f"{byte:08b}"
