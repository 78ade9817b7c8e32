"""The jobs that grade.py does. Each file reads from top to bottom as the stages of its job.

    grade.py --phase 2 -- python3 phase2.py                   one_submission.py
    grade.py --phase 2 --class repos/ -- python3 phase2.py    whole_class.py
    grade.py --diff t01.ph2 mine.ph2                          two_files.py

The first two start from the same plan, which planning.py makes from the options: the command
`python3 phase2.py`, the 40 cases of our twenty sets, and the default limits. --make-checker uses
that plan too, and its code is in checker/.
"""
