"""One submission's reports, and where every report goes.

text_report.py    words the results for the student
report.py         writes them for programs
unpushed.py       reminds the student of what git does not have
destinations.py   saves each report to its file, or prints it
"""
