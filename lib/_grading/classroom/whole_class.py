"""grade.py --class: from a download to the reports, the gradebook and the feedback."""

from __future__ import annotations

import argparse
from contextlib import closing
from decimal import Decimal
from pathlib import Path

from ..._cli import command, printable, progress, signals
from ..._core import machine
from .. import sources
from ..reports import destinations
from ..reports.destinations import Save
from ..running.submission import Plan
from . import class_report, download, feedback, gradebook, likeness, marking, matching, roster
from .arranging import Instructions
from .gradebook import Gradebook
from .marking import Student
from .roster import Roster
from .work import Work


def grade(args: argparse.Namespace, plan: Plan, inputs: list[Path]) -> None:
    """Grade a download, and write the reports and the gradebook."""
    listed = roster.read(args.roster) if args.roster else None
    book = _gradebook(args, plan, listed) if listed and args.gradebook else None
    inputs = [*inputs, args.submissions, *([args.roster] if listed else [])]
    handed_in = download.opened(args.submissions, sources.program_of(plan.command), args.due)
    with signals.unwinding(), handed_in as works, destinations.opened(args, inputs) as save:
        rows = matching.rows(works, listed.people if listed else None)
        chosen = _chosen(args, rows)
        # Every row's file is named, so that a regrade of some writes to the same files.
        files = list(feedback.paths(args.feedback, rows)) if args.feedback else []
        if args.feedback:
            feedback.prepare(args.feedback, files, args.submissions, inputs)
        graded = _marks(args, plan, [rows[at] for at in chosen], save)
        save("text", class_report.summary(graded).encode())
        if book:
            data, marks = gradebook.filled(book, graded)
            save("gradebook", data)
            column = f"the {'new ' if book.is_new else ''}column '{book.title}'"
            line = f"{args.gradebook}: {marks} marks, each out of {book.points}, in {column}"
            save("text", f"{printable.line(line)}\n".encode())
        save("text", class_report.held_rows(graded).encode())
        save("json", class_report.as_json(graded, plan.checks_rules))
        save("junit", class_report.as_junit(f"phase{args.phase}", graded))
        save("csv", class_report.as_csv(graded))
    if args.feedback:  # Last, so that a fault here does not cost the marks.
        private = inputs + [Path(word) for word in plan.command if Path(word).is_absolute()]
        for at, student in zip(chosen, graded):
            feedback.save(files[at], student, private, args.verbose)


def _marks(args: argparse.Namespace, plan: Plan, works: list[Work], save: Save) -> list[Student]:
    """Grade every student's work, and report on each as it is done."""
    width = max(class_report.display_width(printable.line(work.name)) for work in works)
    graded: list[Student] = []

    def show_progress(cases: int) -> None:
        share = cases / (len(works) * len(plan.cases))
        show(f"{len(graded)} of {len(works)} students graded, {share:.0%} of the cases")

    search = likeness.for_command(plan.command, plan.build, args.folder or [], args.phase)
    instructions = Instructions(search, args.due, follow_links=plan.limits.account is None)
    grading = marking.grade(plan, instructions, works, args.jobs or machine.cores(), show_progress)
    with progress.line() as show, closing(grading):
        for student in grading:
            graded.append(student)
            show("")
            save("text", class_report.row(student, width, args.shrink, args.verbose).encode())
    return marking.reviewed(graded)


def _chosen(args: argparse.Namespace, rows: list[Work]) -> list[int]:
    """Return the places of the rows that --student picks, or else of all."""
    for pattern in args.student or []:
        if not any(matching.is_chosen(row, [pattern]) for row in rows):
            raise ValueError(f"--student: no row's name, id or login fits '{pattern}'")
    return [
        at
        for at, row in enumerate(rows)
        if not args.student or matching.is_chosen(row, args.student)
    ]


def _gradebook(args: argparse.Namespace, plan: Plan, listed: Roster) -> Gradebook:
    """Return the roster with the column for the marks, and warn if that has another scale."""
    book = gradebook.prepare(listed, args.column.strip(), args.points or Decimal(len(plan.cases)))
    stated = gradebook.stated_points(book)
    if stated and stated != book.points:
        scales = f"is out of {stated}, but the marks are out of {book.points}"
        command.say(f"warning: the column '{book.title}' {scales}; see --points")
    return book
