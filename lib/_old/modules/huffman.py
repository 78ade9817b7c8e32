"""The old place of _phase3/huffman.py."""

from ._phase3.huffman import MAX_LENGTH, canonical_order, code_lengths, codewords, is_prefix_code

__all__ = ["MAX_LENGTH", "canonical_order", "code_lengths", "codewords", "is_prefix_code"]
