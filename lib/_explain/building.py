"""How a Huffman code is built: the merges, and the tree that they make."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from .page import heading, marked

SMALL = 12  # Symbols whose tree is still easy to follow.

# Nodes sort as huffman.py takes them: by count, then merged ones first, then by age or symbol.
_Node = NamedTuple(
    "_Node", [("weight", int), ("is_leaf", bool), ("order", int), ("name", str), ("children", Any)]
)


def lines(counts: Sequence[int], name: Callable[[int], str]) -> Iterator[str]:
    """Yield the working for the symbols that have a count."""
    nodes = [
        _Node(count, True, symbol, name(symbol), ()) for symbol, count in enumerate(counts) if count
    ]
    if len(nodes) == 1:
        yield "  a lone symbol needs no tree, and gets length 1"
        return
    yield heading("merges: join the two least counts; on a tie, a joined node goes first")
    for age in range(len(nodes) - 1):
        one, other, *nodes = sorted(nodes)
        joined = _Node(one.weight + other.weight, False, age, chr(ord("A") + age), (one, other))
        nodes.append(joined)
        yield f"  {marked(_label(joined))} = {_label(one)} + {_label(other)}"
    yield heading("tree: a symbol's length is its depth")
    yield from _tree(nodes[0], "  ", "  ", 0)


def _label(node: _Node) -> str:
    return f"{node.name} ({node.weight})"


def _tree(node: _Node, branch: str, indent: str, depth: int) -> Iterator[str]:
    yield f"{branch}{_label(node)}" + marked(f"  length {depth}") * node.is_leaf
    for child, twig, trunk in zip(node.children, ("|- ", "`- "), ("|  ", "   ")):
        yield from _tree(child, indent + twig, indent + trunk, depth + 1)
