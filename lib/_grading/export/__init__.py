"""Stage 5 of grading a class: write the reports, the gradebook and the feedback.

Two steps come before any grading, so that a mistake in the flags costs no time. paths.py checks
that no output would overwrite an input. columns.py finds the roster's column for `--column A3`:

    login,name,A2,A3
    s1,Student One,9,

The autograde/ stage then gives s1 a StudentResult with the mark 5. class_report.py prints it:

    Student One  20/40  (commit 77d0e1c4a9; later work exists, 12 minutes late)

gradebook.cell_updates() pairs that mark with s1's row of the roster. For --gradebook, the whole
roster is written with the marks in it. For --upload, gradebook.save_upload() writes only the rows
that have a mark, and only the columns that the course site needs:

    login,name,A3
    s1,Student One,5

A row that is held or has no submission has no mark, so it is left out of the upload. If --decisions
names a file that does not exist yet, the file is created with a line for each such row.
data_files.py makes that file and the JSON, CSV and JUnit reports. Last, feedback.py writes a text
file for s1, with the mark and the failed cases. file_names.py chooses its name, which is also that
of s1's folder in --export. Before an output replaces a fuller file, backups.py keeps the old one.
"""
