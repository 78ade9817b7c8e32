"""Builds a student's program and runs it within limits. Nothing here can encode or decode.

Suppose that the plan (plan.py) is to build with `make`, and to run `./phase2` on "t01 encode".

1. runner.py copies the student's folder (folders.py), runs `make` in the copy, and returns a
   function that runs one case there.
2. one_case.py writes t01.ph1 to a temporary folder, and runs
   `./phase2 --encode --infile /tmp/pg1234/in.ph1 --outfile /tmp/pg1234/out.ph2`.
3. process.py watches the program's time, memory and output, and ends it if it goes over a limit.
   The system's part of that is in posix.py and windows.py, whose shared records are in usage.py.
   With --user, accounts.py provides the other user.
4. one_case.py compares out.ph2 with t01.ph2, and returns a verdict. If the program crashed,
   excerpt.py picks the useful lines of its output. If it never started, start_errors.py says why.

With --round-trip, round_trip.py runs step 2 once in each direction for every case.
"""
