"""Stage 1 of grading a class: find what each student handed in.

The folders of the five stages follow one example. The assignment is due at 23:55. Student s1 pushed
a program that passes 20 of the 40 cases at 23:50, and a fix at 00:07. The instructor has cloned
everybody's repository, and runs grade.py with `--class repos/ --due ...`:

    repos/
        a3-s1/
        a3-s2/

download.open_download() lists repos/. If it were a zip or a tar, archives.py would unpack it first.
sites.py checks whether the folders are named as in the download of any course site. They are not,
so layouts.py treats each as one student's work, and makes this record, defined in submissions.py:

    Submission(name="a3-s1", logins=["a3-s1", "s1"], repository=Path("repos/a3-s1/.git"), ...)

A course site's download would give the Submission a list of dated attempts in place of a
repository. canvas.py and gradescope.py deal with the peculiarities of those two sites.

The deadline is not applied yet, as s1 may have an extension. The locate/ stage does that, using
repositories.py and dates.py from this folder. The next stage is roster/.
"""
