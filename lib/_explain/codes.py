"""A Huffman code's working: the merges, the tree, the codewords, and their cost."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

from .._base.records import NamedTuple
from .._phase3 import huffman
from .page import heading, marked

SMALL = 12  # The tree of more symbols than this is too large to follow.
_BAR = 30  # The length of the commonest symbol's bar.
CANONICAL = "  by length, then symbol, each codeword is the one before + 1, with 0s appended"

# The order of the fields makes nodes sort in the order in which huffman.py merges them.
_Node = NamedTuple(
    "_Node",
    [
        ("weight", int),
        ("is_leaf", bool),
        ("order", int),  # A leaf's symbol, or the number of the merge that made this node.
        ("name", str),
        ("children", "tuple[_Node, ...]"),
    ],
)


def merges_and_tree(counts: Sequence[int], name: Callable[[int], str]) -> Iterator[str]:
    """Yield the working for the symbols that have a count."""
    nodes = [
        _Node(count, True, symbol, name(symbol), ()) for symbol, count in enumerate(counts) if count
    ]
    if len(nodes) == 1:
        yield "  a lone symbol needs no tree, and gets length 1"
        return
    yield heading("merges: join the two least counts; on a tie, a joined node goes first")
    for merge in range(len(nodes) - 1):
        one, other, *nodes = sorted(nodes)
        letter = chr(ord("A") + merge)
        joined = _Node(one.weight + other.weight, False, merge, letter, (one, other))
        nodes.append(joined)
        yield f"  {marked(_label(joined))} = {_label(one)} + {_label(other)}"
    yield heading("tree: a symbol's length is its depth")
    yield from _tree(nodes[0], "  ", "  ", 0)


def _label(node: _Node) -> str:
    return f"{node.name} ({node.weight})"


def _tree(node: _Node, prefix: str, indent: str, depth: int) -> Iterator[str]:
    """Yield a node's own line, which starts with `prefix`, and then its children after `indent`."""
    if node.is_leaf:
        yield prefix + _label(node) + marked(f"  length {depth}")
        return
    first, second = node.children
    yield prefix + _label(node)
    yield from _tree(first, indent + "|- ", indent + "|  ", depth + 1)
    yield from _tree(second, indent + "`- ", indent + "   ", depth + 1)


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
