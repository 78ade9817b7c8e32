"""Grading a class. What the grader cannot tell is never a mark: the row is held for a person.

A Work is all that one student handed in. It has Versions: a repository's commits, or a site's
Attempts. A Copy is one version's files, and a Choice is a folder and a file in a copy. A Person is
on the roster. A Row of the report joins a person with their work, a Task adds the Decision, and a
Student is the result.

whole_class.py runs these steps in order.

1. Who handed in what
   download.py       finds each student's work.py, by the names in sites.py and dates in dates.py,
                     with archives.py, canvas.py and gradescope.py
   roster.py         reads the class list, with spreadsheet.py; matching.py gives out the work
   decisions.py      reads the instructor's decisions, and naming.py finds whom they are about

2. How well it does. marking.py runs examining.py on several students at once.
   terms.py          joins the flags and the student's decision
   versions.py       picks the commit or the attempt, with repositories.py; copies.py lays it out
   choices.py        lists the folders and files that could be graded, by the tests in filters.py
   trials.py         runs one choice, and tries the others if it fails
   status.py         gives the mark, unless one of doubts.py's kinds holds the row

3. Where the marks go
   class_report.py   tells the instructor, and feedback.py each student
   gradebook.py      writes them into the roster's column that columns.py finds
"""
