"""grade.py --class: from a download to the reports, the gradebook and the feedback."""

from __future__ import annotations

import argparse
import os
from contextlib import closing, suppress
from decimal import Decimal
from functools import partial
from pathlib import Path
from threading import Lock

from ..._cli import command, printable, progress, signals
from ..._core import machine
from .. import fixtures, sources
from ..reports import destinations
from ..reports.destinations import Save
from ..running.submission import Plan
from . import (
    class_report,
    columns,
    decisions,
    download,
    examining,
    feedback,
    gradebook,
    marking,
    matching,
    naming,
    roster,
    spreadsheet,
)
from .columns import Gradebook
from .decisions import Decision
from .examining import Assignment
from .marking import Student, Task
from .roster import Roster
from .status import GRADED
from .work import Work


def grade(args: argparse.Namespace, plan: Plan, inputs: list[Path]) -> None:
    """Grade a download, and write the reports, the gradebook and the feedback."""
    points = args.points or Decimal(len(plan.cases))
    assignment = Assignment(plan, args.folder or [], args.due, Lock())
    has_decisions = args.decisions is not None and os.path.lexists(args.decisions)
    handed_in = download.opened(args.submissions, sources.program_of(plan.command))
    with signals.unwinding(), handed_in as works:
        listed = _roster(args, works, points)
        rows = matching.rows(works, listed.people if listed else None)
        decided = [decisions.UNDECIDED] * len(rows)
        if has_decisions:
            decided = decisions.read(Path(args.decisions), rows, works)
        tasks = _tasks(rows, decided)
        _check_decisions(tasks, assignment, points)
        if not any(map(download.has_dates, works)) and any(args.due or one.due for one in decided):
            command.say(f"{args.submissions}: --due cannot be applied, as nothing in it has a date")
        book = _gradebook(args, listed, points)
        chosen = _chosen(args, tasks)

        paths = destinations.paths(args)
        inputs = [*inputs, args.submissions, *([args.roster] if listed else [])]
        if has_decisions:
            inputs.append(Path(paths.pop("decisions")))
        _check_outputs(args, paths, inputs, works)
        # Every row's file is named, so that a regrade of some writes to the same files.
        files = (
            list(feedback.paths(args.feedback, [task.row for task in tasks]))
            if args.feedback
            else []
        )
        if args.feedback:
            feedback.prepare(
                args.feedback, files, args.submissions, inputs + list(map(Path, paths.values()))
            )

        with destinations.opened(paths, args.json) as save:
            graded = _marks(args, [tasks[at] for at in chosen], assignment, points, save)
            save("text", class_report.summary(graded, points).encode())
            written = _save_marks(args, book, graded, save) if book else []
            written += _save_reports(args, plan, graded, rows, "decisions" in paths, save)
    # Only now are the files in their places.
    if written:
        save("text", "".join(f"{printable.line(line)}\n" for line in ["", *written]).encode())
    save("text", class_report.held_rows(graded, rows, args.decisions).encode())
    if args.feedback:  # Last, so that a fault here does not cost the marks.
        private = inputs + [Path(word) for word in plan.command if Path(word).is_absolute()]
        letter = feedback.Letter(assignment, args.column, points, private, args.verbose)
        for at, student in zip(chosen, graded):
            feedback.save(files[at], student, letter)


def _roster(args: argparse.Namespace, works: list[Work], points: Decimal) -> Roster | None:
    if not args.roster:
        return None
    return roster.read(args.roster, points, partial(matching.count_fitting, works))


def _tasks(rows: list[matching.Row], decided: list[Decision]) -> list[Task]:
    """Return each row with its work. Stray work has no row once a student is given it."""
    claimed = {one.work.entries[0] for one in decided if one.work}
    tasks = []
    for row, decision in zip(rows, decided):
        if decision.work or not matching.is_stray(row) or row.works[0].entries[0] not in claimed:
            tasks.append(Task(row, matching.work_of(row, decision.work, claimed), decision))
        elif decision.cells:
            cause = f"another line gives {row.name} to a student, so decide on that one"
            raise ValueError(f"{decision.place}: {cause}")
    return tasks


def _check_decisions(tasks: list[Task], assignment: Assignment, points: Decimal) -> None:
    """Raise ValueError if a decision names a commit, a folder or a file that is not there."""
    for _, work, decision in tasks:
        if (spreadsheet.number(decision.mark) or 0) > points:
            command.say(f"warning: {decision.place}: the mark is over the full mark, {points}")
        if decision.commit or decision.folder or decision.file:
            try:
                with suppress(OSError, ValueError, RecursionError):  # These will hold the row.
                    examining.check_choice(work, decision, assignment)
            except LookupError as error:
                raise ValueError(f"{decision.place}: {error}") from None


def _gradebook(
    args: argparse.Namespace, listed: Roster | None, points: Decimal
) -> Gradebook | None:
    """Return the roster with the column for the marks, if they are to be written."""
    if listed is None or not (args.gradebook or args.upload):
        return None
    is_in_place = bool(args.gradebook) and fixtures.would_overwrite(args.gradebook, args.roster)
    book = columns.prepare(listed, args.column.strip(), points, is_in_place)
    for warning in columns.warnings(book):
        command.say(f"warning: {warning}")
    return book


def _chosen(args: argparse.Namespace, tasks: list[Task]) -> list[int]:
    """Return the places of the rows that --student picks, or else of all."""
    for pattern in args.student or []:
        if not any(naming.is_chosen(task.row, [pattern]) for task in tasks):
            raise ValueError(f"--student: no row's name, id or login fits '{pattern}'")
    return [
        at
        for at, task in enumerate(tasks)
        if not args.student or naming.is_chosen(task.row, args.student)
    ]


def _check_outputs(
    args: argparse.Namespace, paths: dict[str, str], inputs: list[Path], works: list[Work]
) -> None:
    """Raise ValueError if an output would replace an input. Only the gradebook may: the roster."""
    entries = [entry.resolve() for work in works for entry in work.entries]
    for kind, path in paths.items():
        is_file = path not in destinations.STANDARD_OUTPUT
        if is_file and any(Path(path).resolve().is_relative_to(entry) for entry in entries):
            raise ValueError(f"{path}: is inside the class's work; name a file outside it")
        spared = [one for one in inputs if kind != "gradebook" or one is not args.roster]
        destinations.check_not_an_input(path, spared)


def _marks(
    args: argparse.Namespace, tasks: list[Task], assignment: Assignment, points: Decimal, save: Save
) -> list[Student]:
    """Grade every student's work, and report on each as it is done."""
    width = max(class_report.display_width(printable.line(task.row.name)) for task in tasks)
    graded: list[Student] = []

    def show_progress(cases: int) -> None:
        share = cases / (len(tasks) * len(assignment.plan.cases))
        show(f"{len(graded)} of {len(tasks)} students graded, {share:.0%} of the cases")

    grading = marking.grade(tasks, assignment, points, args.jobs or machine.cores(), show_progress)
    with progress.line() as show, closing(grading):
        for student in grading:
            graded.append(student)
            show("")
            save("text", class_report.row(student, width, args.shrink, args.verbose).encode())
    return graded


def _save_marks(
    args: argparse.Namespace, book: Gradebook, graded: list[Student], save: Save
) -> list[str]:
    """Write the gradebook and the file to import, and return a line on each."""
    cells = gradebook.cells(book, graded)
    save("text", class_report.changed_cells(cells).encode())
    for cell in cells:
        if cell.student.mark and not cell.new:
            mark = f"in place of the mark {cell.student.mark}"
            command.say(f"{cell.student.name} keeps the roster's '{cell.old}', {mark}")
    lines = []
    if args.gradebook:
        table = gradebook.filled(book, cells)
        # With no headings, the column that gets the marks is a guess.
        source = book.source if book.roster.headings else None
        is_file = args.gradebook not in destinations.STANDARD_OUTPUT
        if is_file and (old := gradebook.keep_old_file(args.gradebook, source, table)):
            command.say(f"{args.gradebook} has cells that this run changes, so it is kept as {old}")
        save("gradebook", spreadsheet.to_bytes(table))
        lines.append(class_report.written(args.gradebook, book, cells))
    if args.upload:
        marks = gradebook.importable(book, cells)
        save("upload", spreadsheet.to_bytes(gradebook.for_upload(book, marks)))
        lines.append(class_report.written(args.upload, book, marks))
        for cell in cells:
            if cell.new and cell not in marks:
                command.say(f"{cell.student.name} is not in {args.upload}; excuse them on the site")
    return lines


def _save_reports(
    args: argparse.Namespace,
    plan: Plan,
    graded: list[Student],
    rows: list[matching.Row],
    begins_decisions: bool,
    save: Save,
) -> list[str]:
    """Write the reports for programs. If the decisions are begun too, return a line on that."""
    save("json", class_report.as_json(graded, plan.checks_rules))
    save("junit", class_report.as_junit(f"phase{args.phase}", graded))
    save("csv", class_report.as_csv(graded))
    if not begins_decisions:
        return []
    open_rows = [student for student in graded if student.status != GRADED]
    lines = [(naming.label_of(rows, one.row), class_report.note(one)) for one in open_rows]
    save("decisions", decisions.begun(lines))
    return [f"{args.decisions}: begun, with a line for each row that is not graded"]
