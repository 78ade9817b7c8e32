"""Mistakes that take too many forms to reproduce, but that a wrong output proves all the same."""

from __future__ import annotations

import re

from .. import header, tokens
from .faulty import LOST_SYMBOL
from .fixtures import Case

WRONG_LAST_BLOCK = "the last block alone is wrong; treat it like the others, at its own length"
NO_LAST_BLOCK = "the last block left out; write it too, even if it is shorter than the others"

# A run, or else a code and a new symbol. With an ASCII text, only a symbol is under 128.
_PAIR = re.compile(rb"(?s)\x80.|([\x81-\xff])([\x00-\x7f])")


def shown_by(case: Case, found: bytes) -> list[str]:
    """Return the mistake that an output proves, in a list that may be empty."""
    start = last_block_start(case)
    if start and found.startswith(case.expected[:start]):
        return [WRONG_LAST_BLOCK]
    if case.phase == 2 and case.encoding and _list_got_shorter(case, found):
        return [LOST_SYMBOL]
    return []


def lacks_last_block(case: Case, found: bytes) -> bool:
    """Return whether a phase 1 output is right up to its last block, and ends there."""
    start = last_block_start(case)
    return start > 0 and found == case.expected[:start]


def last_block_start(case: Case) -> int:
    """Return the offset of the last block in phase 1's output, or 0 if no block comes before it."""
    if case.phase != 1:
        return 0
    text, file = (case.given, case.expected) if case.encoding else (case.expected, case.given)
    size = int.from_bytes(file[4 : header.SIZE], "little")
    blocks_before = (len(text) - 1) // size if size else 0
    if blocks_before < 1:
        return 0
    return header.SIZE + blocks_before * (size + 1) if case.encoding else blocks_before * size


def _list_got_shorter(case: Case, found: bytes) -> bool:
    """A new symbol's code tells the list's length, so each such code must be above the last."""
    body = case.given[header.SIZE :]
    if not body.isascii() or not found.startswith(case.expected[: header.SIZE + 2]):
        return False
    announced = [(code, symbol) for code, symbol in _PAIR.findall(found[header.SIZE :]) if code]
    symbols = b"".join(symbol for _, symbol in announced)
    if list(dict.fromkeys(symbols)) != list(dict.fromkeys(body)):
        return False  # More is wrong than the list.
    lengths = [code[0] - tokens.BIAS for code, _ in announced]
    steps = [after - before for before, after in zip(lengths, lengths[1:])]
    return any(step < 1 for step in steps) and max(steps) == 1
