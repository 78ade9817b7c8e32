"""Finding a class's work.

download.py    finds each student's files
arranging.py   lays them out in a private copy, with archives.py
marking.py     grades them all
"""
