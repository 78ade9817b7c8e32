"""Each format as a textbook has it, both ways. Read the files in this order:

phase1.py    the Burrows-Wheeler transform, which brings equal bytes together
phase2.py    move-to-front and run lengths, which turn those into small numbers
huffman.py   Huffman coding, which gives common numbers short codewords
phase3.py    the file that holds those codewords
golomb.py, rabbit.py, diropql.py    the other codecs

To try one, start Python at the top of the clone and import it:

>>> from lib.plain import phase1, phase2, phase3
>>> ph3 = phase3.encode(phase2.encode(phase1.forward(b"banana", 20)))
>>> phase1.backward(phase2.decode(phase3.decode(ph3)))
b'banana'

The examples inside a file use its functions by their bare names, so to type those in, first write
`from lib.plain.phase1 import *`, or the same for the file that you are reading. A function whose
name starts with an underscore must be imported by name.

A line marked "Extension" handles input that the original format could not hold; skip those at
first.

They work on whole files in memory, raise ValueError on bad data, and use nothing outside this
folder. They are for reading and for small files. The commands run the faster code in the rest of
lib/, which the tests compare with this. docs/tour.md shows what that adds.
"""

__all__ = ["diropql", "golomb", "huffman", "phase1", "phase2", "phase3", "rabbit"]
