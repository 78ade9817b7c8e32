"""Computes the intermediate steps of each codec, which the real codecs do not keep.

The results are plain data. The text lessons and the slides both format them, so the two agree.

For example, a lesson on Huffman coding of b"aaabbc" calls two functions in huffman.py. code_for()
counts 3 of a, 2 of b and 1 of c, and returns their codewords: 0, 10 and 11. forests() takes those
counts and returns the trees at each stage. Their weights are 1, 2 and 3 at first, then 3 and 3
after c and b are merged, and finally 6.

In the same way, bwt.py gives the walk that inverts a block, dc3.py each level of the suffix sort,
and golomb.py each run's codeword and each exponent's cost. Phase 2 and White Rabbit need no file
here, because tokens.walk() and automaton.trace() already give their steps.
"""
