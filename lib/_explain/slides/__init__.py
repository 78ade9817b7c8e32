"""--html: a lesson as steps to look at. One file for each script, and these:

scene.py    the records that describe a step; start here
answers.py  the ways in which an answer may be typed
huffman.py  the tree and its bits, for phase3.py
paper.py    chooses the pictures that are printed
html.py     writes a lesson into one file, with the page's own files
page/       draws a step, and moves from one to the next; it knows nothing of any codec
"""
