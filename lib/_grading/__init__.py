"""grade.py: runs a submission against fixtures, and says why its output is wrong.

fixtures.py   reads the cases, and texts.py makes more
running/      runs a program
diagnosis/    says what is wrong with its output
classroom/    finds a class's work
report.py     words the results, and destinations.py saves them
"""
