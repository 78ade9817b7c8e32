"""grade.py: runs a submission against fixtures, and says why its output is wrong.

fixtures.py   reads the cases, and texts.py makes more
running/      runs a program
diagnosis/    says what is wrong with its output
classroom/    finds a class's work, marks it, and fills the gradebook; whole_class.py runs that

text_report.py words one submission's results for the student, report.py writes them for programs,
and class_report.py does both for a class. destinations.py saves the reports.
"""
