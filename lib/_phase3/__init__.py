"""The inside of a .ph3 file. Read plain/phase3.py first, then these beside docs/formats/ph3.md:

container.py      the header, the frames' fields and checks, and the end record
varint.py         how its numbers are written
frame.py          the methods by which a frame holds its data
symbols.py        method 2's alphabet
section.py        a Huffman section, whose bits huffman_coder.py writes and reads
huffman.py        code lengths from counts, and codewords from lengths
tables.py         how a section's code lengths are stored
clustering.py     how the encoder chooses them
adaptive.py       method 5's model, whose arithmetic is in lanes.py
range_coder.py    what turns that model's probabilities into bytes
"""
