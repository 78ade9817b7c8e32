"""The inside of a .ph3 file. Read the files in the order of docs/formats/ph3.md:

container.py      the header, the frames' fields and checks, and the end record
frame.py          the methods by which a frame holds its data
symbols.py        method 2's alphabet
section.py        a Huffman section, whose bits huffman_coder.py writes and reads
tables.py         how its code lengths are stored
clustering.py     how the encoder chooses them
adaptive.py       method 5's model, whose arithmetic is in lanes.py
range_coder.py    what turns that model's probabilities into bytes
"""
