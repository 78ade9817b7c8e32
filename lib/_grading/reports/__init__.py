"""Turns one submission's verdicts into reports, and sends every report to its destination.

Suppose that 17 of 40 cases fail with the same mistake, and the command has `--junit out.xml`.
text_report.py puts the 17 failures under one heading, with one example, and ends with
"23/40 passed". unpushed.py adds a line if the graded files have not been pushed with git.
data_reports.py gives the same verdicts as JUnit XML, as it does for JSON and Gradescope. Finally
destinations.py writes the XML to out.xml, and the text to standard output.
"""
