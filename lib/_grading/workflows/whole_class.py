"""grade.py --class: from a download to the reports, the gradebook and the feedback."""

from __future__ import annotations

import argparse
import os
from contextlib import closing
from decimal import Decimal
from functools import partial
from pathlib import Path
from threading import Lock

from ..._cli import command, printable, progress, signals
from ..._core import machine
from .. import fixtures, sources, spreadsheet
from ..autograde import results as marking
from ..autograde import scoring as examining
from ..autograde.marks import GRADED
from ..autograde.results import Student, Task
from ..collect import download
from ..collect.submissions import Work
from ..export import class_report, columns, feedback, gradebook
from ..export.columns import Gradebook
from ..locate import settings as terms
from ..locate.settings import Assignment
from ..reports import destinations
from ..reports.destinations import Save
from ..roster import class_list as roster
from ..roster import decisions, matching
from ..roster import lookup as naming
from ..roster.class_list import Roster
from ..roster.decisions import Decision
from ..roster.matching import Row
from ..running.plan import Plan


def grade(args: argparse.Namespace, plan: Plan, inputs: list[Path]) -> None:
    """Grade a download, and write the reports, the gradebook and the feedback."""
    points = args.points or Decimal(len(plan.cases))
    assignment = Assignment(plan, args.folder or [], args.due, points, Lock())
    inputs = [*inputs, args.submissions]
    outputs = destinations.paths(args)
    decisions_file = None
    if args.decisions and os.path.lexists(args.decisions):
        decisions_file = Path(outputs.pop("decisions"))
        inputs.append(decisions_file)
    begins_decisions = bool(args.decisions) and decisions_file is None

    handed_in = download.opened(args.submissions, sources.program_of(plan.command))
    with signals.unwinding(), handed_in as works:
        count_fitting = partial(matching.count_fitting, works)
        listed = roster.read(args.roster, points, count_fitting) if args.roster else None
        rows = matching.rows(works, listed.people if listed else None)
        tasks = _tasks(rows, works, decisions_file)
        _check_decisions(tasks, assignment)
        has_deadline = args.due or any(task.decision.due for task in tasks)
        if has_deadline and not any(map(download.has_dates, works)):
            command.say(f"{args.submissions}: --due cannot be applied, as nothing in it has a date")
        book = _gradebook(args, listed, points) if listed and args.column else None
        chosen = _chosen(tasks, args.student or [])
        _check_outputs(outputs, inputs, args.roster, works)
        inputs += [args.roster] if listed else []
        if args.feedback:
            others = inputs + list(map(Path, outputs.values()))
            feedback.prepare(args.feedback, rows, args.submissions, others)

        with destinations.open_reports(outputs, args.json) as save:
            students = _graded(args, chosen, assignment, save)
            written = _save_all(args, students, rows, book, begins_decisions, save)

    # Only now are the files in their places.
    save("text", class_report.ending(written, students, rows, args.decisions).encode())
    if args.feedback:  # Last, so that a fault here does not cost the marks.
        private = inputs + [Path(word) for word in plan.command if Path(word).is_absolute()]
        common = feedback.Common(assignment, args.column, private, args.verbose)
        feedback.save_all(args.feedback, students, rows, common)


def _tasks(rows: list[Row], works: list[Work], file: Path | None) -> list[Task]:
    """Return each row with its work and its decision. Stray work loses its row once it is named."""
    made = decisions.read(file, rows, works) if file else [decisions.UNDECIDED] * len(rows)
    claimed = {decision.work.entries[0] for decision in made if decision.work}
    tasks = []
    for row, decision in zip(rows, made):
        if decision.work or not matching.is_stray(row) or row.works[0].entries[0] not in claimed:
            tasks.append(Task(row, matching.work_of(row, decision.work, claimed), decision))
        elif decision.cells and decision.mark != decisions.EXCUSED:
            cause = f"another line gives {row.name} to a student, so decide on that one"
            raise ValueError(f"{decision.place}: {cause}")
    return tasks


def _check_decisions(tasks: list[Task], assignment: Assignment) -> None:
    """Raise ValueError if a decision names a commit, a folder or a file that is not there."""
    for _, work, decision in tasks:
        mark = spreadsheet.number(decision.mark)
        if mark and mark > assignment.points:
            _warn(decision, f"the mark is over the full mark, {assignment.points}")
        others = [column for column in decision.cells if column not in ("mark", "comment")]
        if (mark == 0 and others) or (mark and decision.due):  # As when an extension comes later.
            cure = f"empty that cell, or {' and '.join(others)} cannot change it"
            _warn(decision, f"the mark {mark} is final; {cure}")
        if decision.commit or decision.folder or decision.file:
            try:
                examining.check_named(work, terms.for_student(assignment, decision))
            except LookupError as error:
                raise ValueError(f"{decision.place}: {error}") from None


def _warn(decision: Decision, cause: str) -> None:
    command.say(f"warning: {decision.place}: {cause}")


def _gradebook(args: argparse.Namespace, listed: Roster, points: Decimal) -> Gradebook:
    """Return the roster with the column for the marks."""
    is_in_place = bool(args.gradebook) and fixtures.would_overwrite(args.gradebook, args.roster)
    book = columns.prepare(listed, args.column.strip(), points, is_in_place)
    for warning in columns.warnings(book):
        command.say(f"warning: {warning}")
    return book


def _chosen(tasks: list[Task], patterns: list[str]) -> list[Task]:
    """Return the rows that --student picks, or else all."""
    for pattern in patterns:
        if not any(naming.is_chosen(task.row, [pattern]) for task in tasks):
            raise ValueError(f"--student: no row's name, id or login fits '{pattern}'")
    return [task for task in tasks if not patterns or naming.is_chosen(task.row, patterns)]


def _check_outputs(
    outputs: dict[str, str], inputs: list[Path], roster_path: Path | None, works: list[Work]
) -> None:
    """Raise ValueError if an output would replace an input. Only the gradebook may: the roster."""
    entries = [entry.resolve() for work in works for entry in work.entries]
    for kind, path in outputs.items():
        is_file = path not in destinations.STANDARD_OUTPUT
        if is_file and any(Path(path).resolve().is_relative_to(entry) for entry in entries):
            raise ValueError(f"{path}: is inside the class's work; name a file outside it")
        destinations.check_not_an_input(path, inputs)
        if roster_path and kind != "gradebook":
            destinations.check_not_an_input(path, [roster_path])


def _graded(
    args: argparse.Namespace, tasks: list[Task], assignment: Assignment, save: Save
) -> list[Student]:
    """Grade every student's work, report on each as it is done, and then on the class."""
    width = max(class_report.display_width(printable.line(task.row.name)) for task in tasks)
    students: list[Student] = []

    def show_progress(cases: int) -> None:
        share = cases / (len(tasks) * len(assignment.plan.cases))
        show(f"{len(students)} of {len(tasks)} students graded, {share:.0%} of the cases")

    grading = marking.grade(tasks, assignment, args.jobs or machine.cores(), show_progress)
    with progress.line() as show, closing(grading):
        for student in grading:
            students.append(student)
            show("")
            save("text", class_report.row(student, width, args.shrink, args.verbose).encode())
    save("text", class_report.summary(students, assignment.points).encode())
    for student in students:
        if student.decision.mark == decisions.SCORE and student.mark and not student.passed:
            _warn(student.decision, f"{student.name}'s score, which you accept, is 0 in this run")
    return students


def _save_all(
    args: argparse.Namespace,
    students: list[Student],
    rows: list[Row],
    book: Gradebook | None,
    begins_decisions: bool,
    save: Save,
) -> list[str]:
    """Write every file that was asked for. Return a line on the decisions and on the marks."""
    save("json", class_report.as_json(students, args.rules))
    save("junit", class_report.as_junit(f"phase{args.phase}", students))
    save("csv", class_report.as_csv(students))
    written = []
    if begins_decisions:
        unsettled = [student for student in students if student.status != GRADED]
        lines = [(naming.label_of(rows, one.row), class_report.note(one)) for one in unsettled]
        save("decisions", decisions.begun(lines))
        which = "each chosen row" if args.student else "each row"
        written.append(f"{args.decisions}: begun, with a line for {which} that is not graded")
    if book:
        cells = gradebook.cells(book, students)
        save("text", class_report.changed_cells(cells).encode())
        if args.gradebook:
            written.append(gradebook.save_record(args.gradebook, book, cells, save))
        if args.upload:
            written.append(gradebook.save_upload(args.upload, book, cells, save))
    return written
