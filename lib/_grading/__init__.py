"""grade.py: runs a submission against fixtures, and says why its output is wrong.

The cases      fixtures.py reads them, and texts.py makes more.
A whole class  download.py finds the students, and classroom.py grades them. arranging.py lays out
               each one's files, with archives.py and folders.py.
A submission   submission.py builds it, and attempt.py runs one case. starting.py says why it
               cannot start, and excerpt.py picks from what it printed.
A process      process.py keeps it within limits, through posix.py or windows.py and running.py.
A verdict      verdict.py gives it. difference.py finds the first wrong byte, mistakes.py names the
               cause with faulty.py, and shrinking.py finds the smallest input that fails.
The reports    report.py words them, and destinations.py saves them.
"""
