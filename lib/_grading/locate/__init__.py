"""Stage 3 of grading a class: find the version, the folder and the file to grade.

Student s1's repository has a commit from 23:50 and a fix from 00:07, and the deadline is 23:55.

settings.py combines the flags with the instructor's decision about s1. Without an extension, the
deadline in s1's StudentSettings is that of --due.

versions.select_version() picks the commit from 23:50, the last one in time. With an extension it
would pick the fix. copies.py writes the files of that commit into a temporary folder:

    a2/phase1.py
    a3/phase2.py
    a3/old.py

candidates.py searches this copy for the program that the command runs, using the quick tests on
names and contents in filters.py. It finds:

    Candidate(root=Path("/tmp/..."), folder="a3", file="")

The file is empty because phase2.py has the expected name. If that candidate fails a case, others
are tried, such as Candidate(..., folder="a3", file="old.py").

program.locate_program() takes these steps in order. The next stage, autograde/, calls it just
before it grades each student, so the disk never holds copies for the whole class at once. Later,
versions.describe_late_work() supplies the note "later work exists, 12 minutes late".
"""
