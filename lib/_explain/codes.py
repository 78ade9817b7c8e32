"""A Huffman code's working: the merges, the tree, the codewords, and their cost."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

from .._phase3 import huffman
from .page import heading, marked, plural
from .working.huffman import Node, entropy, forests, next_merge

SMALL = 12  # The tree of more symbols than this is too large to follow.
_BAR = 30  # The length of the commonest symbol's bar.
CANONICAL = "  by length, then symbol, each codeword is the one before + 1, with 0s appended"


def merges_and_tree(counts: Sequence[int], name: Callable[[int], str]) -> Iterator[str]:
    """Yield the working for the symbols that have a count."""

    def label(node: Node) -> str:
        return f"{name(node.order) if node.is_leaf else chr(ord('A') + node.order)} ({node.weight})"

    def tree(node: Node, prefix: str, indent: str, depth: int) -> Iterator[str]:
        """Yield a node's own line, which starts with `prefix`, and its children after `indent`."""
        if node.is_leaf:
            yield prefix + label(node) + marked(f"  length {depth}")
            return
        first, second = node.children
        yield prefix + label(node)
        yield from tree(first, indent + "|- ", indent + "|  ", depth + 1)
        yield from tree(second, indent + "`- ", indent + "   ", depth + 1)

    *unfinished, [root] = forests(counts)
    if root.is_leaf:
        yield "  a lone symbol needs no tree, and gets length 1"
        return
    yield heading("merges: join the two least counts; on a tie, a joined node goes first")
    for number, forest in enumerate(unfinished):
        joined = next_merge(forest, number)
        one, other = joined.children
        yield f"  {marked(label(joined))} = {label(one)} + {label(other)}"
    yield heading("tree: a symbol's length is its depth")
    yield from tree(root, "  ", "  ", 0)


def rate(counts: Sequence[int], coded_bits: int) -> str:
    """Return a line that compares the bits spent on each symbol with the entropy."""
    total = sum(counts)
    spent = f"{coded_bits / total:.3f} bits a symbol"
    return f"{plural(total, 'symbol')}, {spent}; entropy {entropy(counts):.3f}"


def rows(counts: Sequence[int], lengths: bytes, name: Callable[[int], str]) -> Iterator[str]:
    """Yield a row for each symbol that has a codeword."""
    yield heading(f"  {'symbol':<12}{'count':>8}  {'':<{_BAR}} length  codeword")
    most = max(*counts, 1)
    for symbol, word in enumerate(huffman.codewords(lengths)):
        if word:
            bar_length = math.ceil(_BAR * counts[symbol] / most)
            bar = marked(("#" * bar_length).ljust(_BAR))
            yield f"  {name(symbol):<12}{counts[symbol]:>8}  {bar} {len(word):>6}  {word}"
