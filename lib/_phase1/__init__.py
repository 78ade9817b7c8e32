"""The fast version of phase 1. plain/phase1.py is the one to read first.

blocks.py   the steps that cut a text into blocks, and a file's body into columns
bwt.py      the transform, by a suffix sort, with bstar.py; dc3.py takes repetitive blocks
unbwt.py    its inverse
"""
