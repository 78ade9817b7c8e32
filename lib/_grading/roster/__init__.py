"""Stage 2 of grading a class: find each submission's owner, and the instructor's decision.

The collect/ stage found a Submission named a3-s1, whose owner's login may be s1. The instructor's
roster has this row, which class_list.read_roster() turns into a Person:

    login,name,A3
    s1,Student One,

matching.match_students() sees that the logins agree, and joins the two in a Student. Each Student
becomes one row of the report. A submission that matched nobody would get a held row of its own.

The instructor has given s1 a day's extension, with a penalty, in the decisions file:

    student,due,penalty
    s1,2017-07-14T23:55-07:00,20%

decisions.parse_decisions() turns that line into a Decision, and lookup.py finds the Student that
"s1" refers to. tasks.make_tasks() puts the pieces together:

    GradingTask(student, submission, decision)

The next stage is locate/.
"""
