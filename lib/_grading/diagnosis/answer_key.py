"""The intermediate results for a case, as plain data. solution.py computes them."""

from __future__ import annotations

import hashlib

from ..._base.records import NamedTuple

# One item of a phase 2 body, as in lib/tokens.py. For a run, `code` is 0 and `extra` is the count.
# For a new character, `extra` is its byte. For a character that is in the list, `extra` is None.
Token = tuple[int, int, "int | None"]  # Its size in bytes, its code, and `extra`.

AnswerKey = NamedTuple(
    "AnswerKey",
    [
        # Phase 1: for each block, the start of each of its sorted rotations, as far as it is shown.
        # A block that is too long to sort this way has an empty list.
        ("rows", list[list[bytes]]),
        # Phase 1: the digest of each body that has another column of those rows than the last.
        ("other_columns", list[str]),
        ("tokens", list[Token]),  # Phase 2: the tokens of the .ph2 file.
        # Phase 2: the move-to-front list before each token, and at the end.
        ("lists", list[bytes]),
    ],
)
EMPTY = AnswerKey([], [], [], [])
ROW_WIDTH = 50  # The most of a rotation that is shown.


def digest(data: bytes) -> str:
    """Return a fingerprint by which some bytes can be recognised, but not rebuilt."""
    return hashlib.sha256(data).hexdigest()[:16]


def decoded_size(token: Token) -> int:
    """Return how many bytes of the .ph1 file a token stands for."""
    _, code, extra = token
    return extra if code == 0 and extra else 1


def find_token(tokens: list[Token], offset: int, is_decoded: bool) -> int:
    """Return the index of the token that covers an offset, or len(tokens) if none does.

    The offset is in the body of the .ph2 file or, with `is_decoded`, in that of the .ph1 file.
    """
    end = 0
    for index, token in enumerate(tokens):
        size, _, _ = token
        end += decoded_size(token) if is_decoded else size
        if offset < end:
            return index
    return len(tokens)
