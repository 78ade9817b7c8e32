"""A Huffman table as rows, and how close it comes to the entropy."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

from .. import huffman
from .page import heading, marked

_BAR = 30  # The length of the commonest symbol's bar.
CANONICAL = "  by length, then symbol, each codeword is the one before + 1, with 0s appended"


def rate(counts: Sequence[int], coded_bits: int) -> str:
    """Return a line that compares the bits spent on each symbol with the entropy."""
    total = sum(counts)
    entropy = sum(count * math.log2(total / count) for count in counts if count) / total
    return f"{total} symbols, {coded_bits / total:.3f} bits a symbol; entropy {entropy:.3f}"


def rows(counts: Sequence[int], lengths: bytes, name: Callable[[int], str]) -> Iterator[str]:
    """Yield a row for each symbol that has a codeword."""
    yield heading(f"  {'symbol':<12}{'count':>8}  {'':<{_BAR}} length  codeword")
    most = max(*counts, 1)
    for symbol, word in enumerate(huffman.codewords(lengths)):
        if word:
            bar_length = math.ceil(_BAR * counts[symbol] / most)
            bar = marked(("#" * bar_length).ljust(_BAR))
            yield f"  {name(symbol):<12}{counts[symbol]:>8}  {bar} {len(word):>6}  {word}"
