"""Joins each student with the submission to grade and the instructor's decision."""

from __future__ import annotations

from pathlib import Path

from ..._base.records import NamedTuple
from ..collect import sites
from ..collect.submissions import Submission, empty_submission, with_hold_reason, with_note
from ..hold_reasons import MULTIPLE_SUBMISSIONS, UNKNOWN_OWNER
from . import assignments, lookup, matching
from .assignments import Assignment
from .decisions import EXCUSED, NO_DECISION, Decision, DecisionsFile, affects_mark, parse_decisions
from .matching import Student, submission_label

GradingTask = NamedTuple(
    "GradingTask",
    [
        ("student", Student),
        ("submission", Submission),  # An empty one if the student handed in nothing.
        ("decision", Decision),
    ],
)


def make_tasks(
    students: list[Student], submissions: list[Submission], decisions_file: DecisionsFile | None
) -> list[GradingTask]:
    """Return a task for each of the `students`, with their decision from `decisions_file`.

    An unmatched submission gets no task of its own once a decision has assigned it to a student.
    """
    if decisions_file:
        decisions = parse_decisions(decisions_file, students, submissions)
    else:
        decisions = [NO_DECISION] * len(students)
    # A submission is identified by its first entry in the download.
    assigned = {decision.work.entries[0] for decision in decisions if decision.work}

    tasks = []
    for student, decision in zip(students, decisions):
        is_assigned_elsewhere = (
            not decision.work
            and matching.is_unmatched(student)
            and student.submissions[0].entries[0] in assigned
        )
        if not is_assigned_elsewhere:
            submission = _choose_submission(student, decision.work, assigned)
            tasks.append(GradingTask(student, submission, decision))
        elif decision.cells and decision.mark != EXCUSED:
            cause = f"another line gives {student.name} to a student, so decide on that one"
            raise ValueError(f"{decision.location}: {cause}")
    return tasks


def _choose_submission(
    student: Student, decided: Submission | None, assigned: set[Path]
) -> Submission:
    """Return the submission to grade for `student`, with a hold reason if another may be theirs.

    `decided` is the one that the instructor has assigned to this student, if any. `assigned` has
    the first entry of every submission that the instructor has assigned to anybody.
    """
    if decided:
        chosen = decided
    elif student.submissions:
        chosen = student.submissions[0]
    else:
        chosen = empty_submission(student.name, sites.PLAIN)
    chosen = chosen._replace(notes=chosen.notes + student.notes)

    unassigned = [other for other in student.ambiguous if other.entries[0] not in assigned]
    others = " and ".join(
        submission_label(other)
        for other in student.submissions + unassigned
        if other.entries != chosen.entries
    )
    if decided:
        reasons = [reason for reason in chosen.hold_reasons if reason.kind != UNKNOWN_OWNER]
        chosen = chosen._replace(hold_reasons=reasons)
        return with_note(chosen, f"set aside: {others}") if others else chosen
    if not others:
        return chosen
    if student.submissions:
        cause = f"{submission_label(chosen)} was run, but {others} may be theirs too"
    else:
        cause = f"{others} may be theirs"
    labels = " or ".join(map(submission_label, student.submissions + unassigned))
    advice = f"on this student's line, put {labels} under work"
    return with_hold_reason(chosen, MULTIPLE_SUBMISSIONS, cause, advice)


def unrecorded_assignment_warnings(
    file: DecisionsFile, tasks: list[GradingTask], current: Assignment
) -> list[str]:
    """Return a warning if `file` does not say which assignment it is for, as it may be an old one.

    The warning names the students among the `tasks` whose marks the file decides or changes.
    """
    if file.assignments:
        return []
    names = "; ".join(task.student.name for task in tasks if affects_mark(task.decision))
    effect = f", and it changes the marks of {names}" if names else ""
    return [
        f"warning: {file.path} does not say which assignment it is for{effect}; "
        f"if it is for this one, add the line: {assignments.format_line(current)}"
    ]


def select_tasks(tasks: list[GradingTask], patterns: list[str]) -> list[GradingTask]:
    """Return the `tasks` that the `patterns` of --student select, or all if there are no patterns.

    Raise ValueError if a pattern selects nobody.
    """
    if not patterns:
        return tasks
    for pattern in patterns:
        if not any(lookup.matches_pattern(task.student, pattern) for task in tasks):
            raise ValueError(f"--student: no row's name, id or login fits '{pattern}'")
    return [
        task
        for task in tasks
        if any(lookup.matches_pattern(task.student, pattern) for pattern in patterns)
    ]
