"""Huffman code lengths, and the canonical codewords that they imply."""

from __future__ import annotations

from collections.abc import Sequence

from .._base.kernel import twin

MAX_LENGTH = 15  # A length fits four bits, and three codewords fit the kernel's 64-bit buffer.


@twin
def code_lengths(counts: Sequence[int]) -> bytes:
    """Return each symbol's code length, at most MAX_LENGTH, or 0 where its count is 0.

    A lone symbol has length 1. If the tree is too deep, every count under 2 is raised to 2, which
    makes it flatter. If that is not enough, every count under 4 is raised to 4, and so on.
    """
    leaves = sorted((count, symbol) for symbol, count in enumerate(counts) if count)
    floor = 1
    depths = _depths([count for count, _ in leaves])
    while max(depths, default=0) > MAX_LENGTH:
        floor *= 2
        depths = _depths([max(count, floor) for count, _ in leaves])
    lengths = bytearray(len(counts))
    for (_, symbol), depth in zip(leaves, depths):
        lengths[symbol] = max(depth, 1)
    return bytes(lengths)


def _depths(weights: list[int]) -> list[int]:
    """Return the depth of each leaf, given their weights in rising order.

    Merged nodes are made in rising order too, so the least node heads one of two queues. On a
    tie the merged node goes first, as diropqlz requires.
    """
    leaves = len(weights)
    parent = [0] * (2 * leaves - 1)
    next_leaf, next_merged = 0, leaves
    for node in range(leaves, len(parent)):
        total = 0
        for _ in range(2):
            if next_merged < node and (
                next_leaf == leaves or weights[next_merged] <= weights[next_leaf]
            ):
                child, next_merged = next_merged, next_merged + 1
            else:
                child, next_leaf = next_leaf, next_leaf + 1
            parent[child] = node
            total += weights[child]
        weights.append(total)
    depths = [0] * len(parent)
    for node in reversed(range(len(parent) - 1)):
        depths[node] = depths[parent[node]] + 1
    return depths[:leaves]


def is_prefix_code(lengths: bytes) -> bool:
    """Return whether there is room for codewords of these lengths (Kraft's inequality)."""
    if max(lengths, default=0) > MAX_LENGTH:
        return False
    # A codeword uses up every string of MAX_LENGTH bits that starts with it.
    used = 0
    for length in range(1, MAX_LENGTH + 1):
        used += lengths.count(length) << (MAX_LENGTH - length)
    return used <= 1 << MAX_LENGTH


def canonical_order(lengths: bytes) -> list[tuple[int, int]]:
    """Return (length, symbol) for the symbols in use, in the order of their codewords."""
    return sorted((length, symbol) for symbol, length in enumerate(lengths) if length)


def codewords(lengths: bytes) -> list[str]:
    """Return each symbol's codeword as 0s and 1s; an unused symbol's is empty."""
    words = [""] * len(lengths)
    code = previous = 0
    for length, symbol in canonical_order(lengths):
        code <<= length - previous
        words[symbol] = format(code, f"0{length}b")
        code, previous = code + 1, length
    return words
