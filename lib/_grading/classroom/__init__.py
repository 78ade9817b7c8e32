"""Grading a class. What the grader cannot tell is never a mark: the row is held for a person.

work.py           what one student handed in, and the reasons to hold it
download.py       finds each student's work, by the names in sites.py and the dates in dates.py
canvas.py         undoes Canvas's renaming of files
gradescope.py     reads who is who in Gradescope's export
roster.py         reads the class list, and matching.py gives each person their work
arranging.py      lays it out in a private copy, with archives.py and repositories.py
finding.py        finds the program there, and whatever else likeness.py says could be meant
marking.py        grades them all, and status.py decides whether each score is a mark
gradebook.py      writes the marks into the roster, which spreadsheet.py keeps byte for byte
feedback.py       writes each student's own report
"""
