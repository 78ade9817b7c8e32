"""grade.py: runs a submission against fixtures, and says why its output is wrong.

Each folder uses only the files here and the folders above it in this list.

fixtures.py   reads the cases, and texts.py makes more
sources.py    knows a student's source files, and git.py asks git
diagnosis/    says what is wrong with a program's output
reports/      words one submission's results, and saves the reports
running/      builds and runs a program
classroom/    finds a class's work, marks it, and fills the gradebook
"""
