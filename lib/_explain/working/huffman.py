"""Huffman coding with one table: the merges, the codewords and the bits."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..._base.records import NamedTuple
from ..._phase3 import huffman, symbols

# The order of the fields makes nodes sort in the order in which _phase3/huffman.py merges them.
Node = NamedTuple(
    "Node",
    [
        ("weight", int),
        ("is_leaf", bool),
        ("order", int),  # A leaf's symbol, or the number of the merge that made this node.
        ("children", "tuple[Node, ...]"),
    ],
)

# `counts`, `lengths` and `words` are indexed by symbol. `bits` is the message in those words.
Code = NamedTuple(
    "Code", [("counts", list[int]), ("lengths", bytes), ("words", list[str]), ("bits", str)]
)


def code_for(message: Sequence[int]) -> Code:
    """Return the code for some bytes, or for some symbols of phase 3."""
    counts = [list(message).count(symbol) for symbol in range(symbols.ALPHABET)]
    lengths = huffman.code_lengths(counts)
    words = huffman.codewords(lengths)
    return Code(counts, lengths, words, "".join(words[symbol] for symbol in message))


def forests(counts: Sequence[int]) -> list[list[Node]]:
    """Return the forest at the start and after each merge. Its two lightest trees come first."""
    forest = sorted(Node(count, True, symbol, ()) for symbol, count in enumerate(counts) if count)
    found = [forest]
    while len(forest) > 1:
        forest = sorted([next_merge(forest, len(found) - 1), *forest[2:]])
        found.append(forest)
    return found


def next_merge(forest: list[Node], number: int) -> Node:
    """Return the node that joins a forest's two lightest trees."""
    one, other = forest[:2]
    return Node(one.weight + other.weight, False, number, (one, other))


def entropy(counts: Sequence[int]) -> float:
    """Return the bits for each symbol that no code with one table can beat."""
    total = sum(counts)
    return sum(count * math.log2(total / count) for count in counts if count) / total


def fitting_start(text: bytes, most_bytes: int, most_kinds: int) -> bytes:
    """Return the longest start of a text that is within both limits."""
    start = text[:most_bytes]
    while len(set(start)) > most_kinds:
        start = start[:-1]
    return start
