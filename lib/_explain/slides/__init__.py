"""--html: a lesson as steps to look at. One file for each script, and these:

scene.py    the records that describe a step; start here
huffman.py  the tree and its bits, for phase3.py
html.py     writes a lesson into one file, with the page's own files
page/       draws a step, and moves from one to the next; it knows nothing of any codec
"""
