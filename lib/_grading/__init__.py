"""grade.py: runs a submission against fixtures, and says why its output is wrong.

fixtures.py   reads the cases, and texts.py makes more
running/      runs a program
diagnosis/    says what is wrong with its output
classroom/    finds a class's work, marks it, and fills the gradebook
report.py     words one submission's results, and class_report.py a class's

destinations.py saves the reports.
"""
