"""Running a student's program.

submission.py   copies and builds it, with folders.py
one_case.py     runs one case
checks.py       runs some more, to find a score that is luck or comes from copied answers
shrinking.py    finds the smallest input that fails
round_trip.py   runs one both ways, for a phase 3 with a format of its own
starting.py     says why it cannot start
accounts.py     lets it run as another user
excerpt.py      picks from what it printed
process.py      keeps it within limits, through posix.py or windows.py, which report a usage.py
"""
