"""A coverage-guided fuzzer that runs the whole writer against the whole reader.

usage: python -m tests.fuzz.round_trip [libFuzzer's options] [CORPUS]

Random bytes seldom repeat themselves, and real files do. So the fuzzer's bytes are a recipe: some
options, and then pieces of text, each with a count of copies.
"""

from __future__ import annotations

import io
import sys

import atheris

with atheris.instrument_imports(include=["lib"]):
    from lib._archive import chain
    from lib._base import kernel

_BLOCK_SIZES = (1, 3, 20, 127, 500, 4096, 1 << 16, 4 << 20)
_MOST_BLOCKS = 300
_LONGEST = 200_000 if kernel.IN_USE else 4_000  # Bytes. Either takes some hundredths of a second.


def _text(recipe: io.BytesIO, longest: int) -> bytes:
    """Return the pieces, each repeated. In a numbered piece, each copy ends in its number."""
    text = bytearray()
    while len(head := recipe.read(3)) == 3 and len(text) < longest:
        length, copies, is_numbered = head[0], 1 + head[1] + head[2] // 2, head[2] % 2
        piece = recipe.read(length)
        for number in range(copies):
            text += piece + str(number).encode() if is_numbered else piece
    return bytes(text[:longest])


def _round_trip(data: bytes) -> None:
    if len(data) < 2:
        return
    block_size = _BLOCK_SIZES[data[0] % len(_BLOCK_SIZES)]
    coder = "adaptive" if data[1] % 4 == 0 else "huffman"
    text = _text(io.BytesIO(data[2:]), min(_LONGEST, _MOST_BLOCKS * block_size))
    packed = chain.compress(text, block_size=block_size, coder=coder, jobs=1)
    if chain.decompress(packed, max_size=len(text), jobs=1) != text:
        raise AssertionError(f"{len(text)} bytes came back changed")


if __name__ == "__main__":
    atheris.Setup(sys.argv, _round_trip)
    atheris.Fuzz()
