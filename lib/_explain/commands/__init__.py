"""Connects each script's options to its lessons. There is one file for each script.

Given --explain, a script makes one call, to show_lesson() in its file here. It passes its parsed
options and, except for phz.py, its transform: the function from input to output that it would
otherwise have run. show_lesson() prints the lesson, or with --html writes it as a page, and returns
the exit status.

A lesson's modules are imported only when it has been chosen, so that the command starts quickly.
"""
