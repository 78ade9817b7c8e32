"""Running a student's program.

submission.py   copies and builds it, with folders.py
attempt.py      runs one case
starting.py     says why it cannot start
excerpt.py      picks from what it printed
process.py      keeps it within limits, through posix.py or windows.py, which report a usage.py
"""
