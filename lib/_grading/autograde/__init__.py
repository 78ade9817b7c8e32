"""Stage 4 of grading a class: run each program, and turn its score into a mark or a held row.

parallel.grade_students() grades several students at once. For s1, it calls scoring.autograde(),
which asks the locate/ stage for the program: a3/phase2.py, in the commit from 23:50. building.py
builds it in a private copy, and it passes 20 of the 40 cases.

Before that score can become a mark, the grader looks for reasons to distrust it:

- reruns.py runs the failed cases again, in case the program is flaky, and tries a few new texts,
  in case it works only on the sets;
- alternatives.py tries s1's other files, folders and branches that were in time, in case the wrong
  one was graded. The fix from 00:07 is late, so it is not among them.

They find nothing, so the AutogradeResult has 40 verdicts and no hold reasons. marks.py scales
20/40 to the 10 points of --points, and results.py gathers all that the reports need:

    StudentResult(name="Student One", status="graded", mark="5", passed=20, total=40, ...)

With the extension, the fix would pass 40/40, and the penalty of 20% would make the mark 8.
extensions.py would warn if that were less than the mark for the work in time. With a hold reason,
the status would be "held" and the mark empty. A score of 0 is always held, and zero_scores.py then
gives the cause and the advice. The next stage is export/.
"""
