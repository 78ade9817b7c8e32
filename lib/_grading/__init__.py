"""grade.py: runs a submission against fixtures, and says why its output is wrong.

Start in workflows/, where each job of grade.py reads from top to bottom as its stages.

Suppose that a student runs `grade.py --phase 2 -- python3 phase2.py`. fixtures.py reads t01.ph1 and
t01.ph2, and makes two cases of them (cases.py): "t01 encode" and "t01 decode". running/ runs the
program on each, and returns a verdict (verdict.py). Say that the output of "t01 encode" lacks its
last byte. diagnosis/ finds that this is the known mistake "the last run dropped", and examples/
finds the smallest text that shows it. reports/ then prints that text, the mistake and the score.

A class goes through five more stages, with a folder for each:

    collect/     finds each student's submission in a download or a folder of repositories
    roster/      matches the submissions to the class list, and reads the instructor's decisions
    locate/      selects the commit, the folder and the file to grade
    autograde/   runs the cases, and either gives a mark or holds the row for the instructor
    export/      writes the class report, the gradebook and each student's feedback

checker/ packs some of this into one file, with which students can check their own work.

The files beside this one serve several stages, and import none of the folders.
"""
