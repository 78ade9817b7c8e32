"""The lessons of --explain, which show a codec's steps in the terminal or on a web page.

Follow `echo 'annb$aa' | phase1.py --backward --explain` through this folder:

1. The script calls show_lesson() in commands/phase1.py, which chooses a lesson from the options.
   Here that is explain_backward() in this folder's phase1.py.
2. The input has no phase 1 header, so typed.py reads it as a last column, and converts it to the
   equivalent .ph1 file.
3. working/bwt.py computes the walk that inverts the column: row 4, then 3, 6, 2, 5, 1 and 0.
4. columns.py formats the walk as lines of text, and phase1.py adds the result, "banana".
5. page.py prints the lines, at most 80 columns wide, and in colour on a terminal.

With --html, step 1 chooses slides/phase1.py instead. That draws the same walk as slides, and
slides/html.py writes them to a file.

The other scripts work alike: each has a file of its name in commands/, and another here for its
text lesson. roulette.py is not a lesson, but the report of gizmo.py --demo.
"""
