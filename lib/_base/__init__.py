"""Small tools that the codecs share.

header.py      the magic numbers and block size with which the phases' files begin
kernel.py      loads the optional C kernel
streams.py     bytes that come in chunks; files.py, a caller's file object
bits.py        bytes as strings of 0s and 1s; automaton.py decodes those a byte at a time
bijective.py   the numerals in which the lengths of runs are written
records.py     named tuples that are quick to import
"""
