"""Huffman coding: the commoner a byte, the shorter its codeword.

This is the example in annex G of the diropql handout. The byte 6 occurs three times, and gets the
shortest codeword:

>>> data = bytes([5, 5, 6, 3, 3, 3, 1, 6, 6])
>>> counts = count(data)
>>> counts
{5: 2, 6: 3, 3: 3, 1: 1}
>>> tree = build_tree(counts)
>>> tree
(6, ((1, 5), 3))
>>> lengths = code_lengths(tree)
>>> lengths
{6: 1, 1: 3, 5: 3, 3: 2}
>>> codes = canonical_codes(lengths)
>>> codes
{6: '0', 3: '10', 1: '110', 5: '111'}
>>> bits = encode(data, codes)
>>> bits
'111111010101011000'
>>> decode(bits, codes) == data
True

The codewords follow from their lengths, so a file need only store those. Bits are held as a string
of 0s and 1s, until to_bytes() packs them.
"""

from __future__ import annotations

from collections import Counter
from typing import Union

Tree = Union[int, tuple["Tree", "Tree"]]  # A leaf is a byte, and a branch is a pair of trees.


def count(data: bytes) -> dict[int, int]:
    """Return how often each byte occurs."""
    return dict(Counter(data))


def build_tree(counts: dict[int, int]) -> Tree:
    """Return the tree that comes of merging the two lightest trees until only one is left.

    Any way of breaking a tie gives the same size. This is the way that diropql.py needs: branches
    before leaves, the older branch first, and the lower byte first.
    """
    if not counts:
        raise ValueError("there are no bytes to make a tree of")
    forest: list[tuple[int, Tree]] = [(counts[byte], byte) for byte in sorted(counts)]
    while len(forest) > 1:
        forest.sort(key=_rank)  # The sort keeps equals in their order, which settles other ties.
        left_weight, left = forest.pop(0)
        right_weight, right = forest.pop(0)
        forest.append((left_weight + right_weight, (left, right)))
    _, tree = forest[0]
    return tree


def _rank(entry: tuple[int, Tree]) -> tuple[int, bool]:
    weight, tree = entry
    is_leaf = isinstance(tree, int)
    return weight, is_leaf


def code_lengths(tree: Tree, depth: int = 0) -> dict[int, int]:
    """Return the length of each byte's codeword, which is the depth of its leaf."""
    if isinstance(tree, int):
        return {tree: max(depth, 1)}  # Even a lone byte needs one bit.
    left, right = tree
    return code_lengths(left, depth + 1) | code_lengths(right, depth + 1)


def canonical_codes(lengths: dict[int, int]) -> dict[int, str]:
    """Return each byte's codeword. They count up from zero, in order of length and then of byte.

    A byte of length 0 is unused, and gets none.
    """
    codes = {}
    number = 0
    for length in range(1, max(lengths.values(), default=0) + 1):
        for byte in sorted(lengths):
            if lengths[byte] == length:
                codes[byte] = f"{number:0{length}b}"
                number += 1
        if number > 2**length:
            raise ValueError("there is no room for codewords of these lengths")
        number *= 2  # Add a bit, so that no longer codeword starts with one that is taken.
    return codes


def encode(data: bytes, codes: dict[int, str]) -> str:
    """Return the bytes' codewords, joined.

    The codewords need not be canonical. Annex G first reads them off the tree, with 0 for a step
    to the left and 1 for a step to the right:

    >>> encode(bytes([5, 5, 6, 3, 3, 3, 1, 6, 6]), {6: "0", 1: "100", 5: "101", 3: "11"})
    '101101011111110000'
    """
    if not set(data) <= set(codes):
        raise ValueError("a byte has no codeword")
    return "".join(codes[byte] for byte in data)


def decode(bits: str, codes: dict[int, str], size: int | None = None) -> bytes:
    """Return the bytes that the bits stand for. Given their `size`, ignore any bits after them.

    No codeword is the start of another, so the first one that fits is the right one.
    """
    byte_of = {codeword: byte for byte, codeword in codes.items()}
    longest = max(map(len, byte_of), default=0)
    data = bytearray()
    codeword = ""
    for bit in bits:
        if size is not None and len(data) == size:
            break
        codeword += bit
        if codeword in byte_of:
            data.append(byte_of[codeword])
            codeword = ""
        elif len(codeword) >= longest:
            raise ValueError(f"the bits {codeword} are no codeword")
    if codeword or (size is not None and len(data) < size):
        raise ValueError("the bits end too soon")
    return bytes(data)


def to_bytes(bits: str) -> bytes:
    """Return the bits packed eight to a byte, with zeros to fill the last.

    >>> list(to_bytes("000000111"))
    [3, 128]
    """
    if not set(bits) <= {"0", "1"}:
        raise ValueError("a bit must be 0 or 1")
    return bytes(int(bits[at : at + 8].ljust(8, "0"), 2) for at in range(0, len(bits), 8))


def to_bits(data: bytes) -> str:
    """Return the bits of some bytes."""
    return "".join(f"{byte:08b}" for byte in data)
