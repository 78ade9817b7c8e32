"""The workflow of grade.py --class: from a download to the reports, the marks and the feedback.

grade() goes through five stages. Each has a folder, whose __init__.py follows one student's late
repository through that stage.

1. collect/     finds the submissions in the download.
2. roster/      matches them to students, and reads the instructor's decisions.
3. locate/      selects the version, the folder and the file to grade.
4. autograde/   runs the cases, and gives a mark or holds the row.
5. export/      writes the reports, the gradebook, the upload and the feedback.

Where the grader cannot be sure of a mark, it gives none, and holds the student's row for the
instructor to decide. hold_reasons.py lists the reasons. The stages print nothing themselves: they
return their warnings, which are printed here.
"""

from __future__ import annotations

import argparse
from contextlib import closing
from decimal import Decimal
from functools import partial
from pathlib import Path

from ..._cli import command, progress, signals
from ..._core import machine
from .. import sources
from ..autograde import marks, parallel
from ..autograde.results import StudentResult, accepted_zero_warnings
from ..collect.download import open_download
from ..collect.submissions import Submission, deadline_warnings
from ..export import class_report, columns, data_files, feedback, gradebook, paths
from ..export.columns import Gradebook
from ..locate import program
from ..locate.settings import StudentSettings, apply_decision, default_settings
from ..reports import destinations
from ..reports.destinations import Save
from ..roster import class_list, matching
from ..roster.class_list import Roster
from ..roster.matching import Student
from ..roster.tasks import GradingTask, make_tasks, select_tasks
from ..running.plan import Plan


def grade(args: argparse.Namespace, plan: Plan, inputs: list[Path]) -> None:
    """Grade the class that the options `args` describe, and write every output that they ask for.

    `plan` says how to build and run a submission. `inputs` are the paths of the fixtures, which no
    output may replace.
    """
    points = args.points or Decimal(len(plan.cases))
    defaults = default_settings(plan, args.folder or [], args.due, points)
    run_paths = paths.from_options(args, inputs)
    program_name = sources.program_of(plan.command)

    # Stage 1: collect the submissions.
    with signals.unwinding(), open_download(args.submissions, program_name) as download:
        submissions = download.submissions
        _warn(download.warnings)

        # Stage 2: match them to the roster, and attach the decisions.
        roster = _read_roster(args.roster, points, submissions) if args.roster else None
        students = matching.match_students(submissions, roster.people if roster else None)
        tasks = make_tasks(students, submissions, run_paths.decisions)

        # Grading takes minutes, so first find any mistake in the decisions or the options.
        _check_decisions(tasks, defaults)
        if args.due or any(task.decision.due for task in tasks):
            _warn(deadline_warnings(submissions, args.submissions))
        book = _prepare_gradebook(args, roster, points) if roster and args.column else None
        tasks = select_tasks(tasks, args.student or [])
        paths.check_outputs(run_paths, submissions)
        if args.feedback:
            feedback.prepare_folder(args.feedback, students, args.submissions, run_paths)

        # save(kind, data) writes one kind of output, such as "upload", if the options ask for it.
        with destinations.open_reports(run_paths.outputs, args.json) as save:
            # Stages 3 and 4: locate each student's program, and autograde it.
            results = _grade_students(args, tasks, defaults, save)

            # Stage 5: export the results.
            _save_reports(args, results, points, save)
            summaries = []
            if args.decisions and not run_paths.decisions:
                summaries.append(_create_decisions_file(args, results, students, save))
            if book:
                summaries += _save_marks(args, results, book, save)

    # The output files are written under temporary names, and renamed when the `with` block ends.
    # So only now can the report say that they were saved. `save` still prints to standard output.
    last_sections = class_report.format_saved_files(summaries)
    last_sections += class_report.format_held_rows(results, students, args.decisions)
    save("text", last_sections.encode())
    if args.feedback:  # It comes last, so that an error here cannot lose the marks.
        options = feedback.FeedbackOptions(defaults, args.column, run_paths, args.verbose)
        feedback.save_files(args.feedback, results, students, options)


def _read_roster(path: Path, points: Decimal, submissions: list[Submission]) -> Roster:
    count_matches = partial(matching.count_matches, submissions)
    roster, warnings = class_list.read_roster(path, points, count_matches)
    _warn(warnings)
    return roster


def _check_decisions(tasks: list[GradingTask], defaults: StudentSettings) -> None:
    """Check the decisions before anybody is graded, and warn of marks that look like oversights.

    Raise ValueError if a decision names a commit, folder or file that the submission lacks.
    """
    for _, submission, decision in tasks:
        _warn(marks.decided_mark_warnings(decision, defaults.points))
        program.check_decision(submission, apply_decision(defaults, decision))


def _prepare_gradebook(args: argparse.Namespace, roster: Roster, points: Decimal) -> Gradebook:
    in_place = columns.replaces_roster(args.gradebook, args.roster)
    book, warnings = columns.prepare_gradebook(roster, args.column.strip(), points, in_place)
    _warn(warnings)
    return book


def _grade_students(
    args: argparse.Namespace, tasks: list[GradingTask], defaults: StudentSettings, save: Save
) -> list[StudentResult]:
    """Grade the `tasks` while showing progress, and print each student's row when it is ready."""
    name_width = class_report.name_column_width([task.student for task in tasks])
    results: list[StudentResult] = []

    def show_progress(cases_done: int) -> None:
        share = cases_done / (len(tasks) * len(defaults.plan.cases))
        show(f"{len(results)} of {len(tasks)} students graded, {share:.0%} of the cases")

    grading = parallel.grade_students(tasks, defaults, args.jobs or machine.cores(), show_progress)
    with progress.line() as show, closing(grading):
        for result in grading:
            results.append(result)
            show("")  # Clear the progress line, which the row would otherwise run into.
            row = class_report.format_row(result, name_width, args.shrink, args.verbose)
            save("text", row.encode())
    return results


def _save_reports(
    args: argparse.Namespace, results: list[StudentResult], points: Decimal, save: Save
) -> None:
    """Write the reports on the whole class. `save` ignores any kind that was not asked for."""
    save("text", class_report.format_summary(results, points).encode())
    _warn(accepted_zero_warnings(results))
    save("json", data_files.as_json(results, args.rules))
    save("junit", data_files.as_junit(f"phase{args.phase}", results))
    save("csv", data_files.as_csv(results))


def _create_decisions_file(
    args: argparse.Namespace, results: list[StudentResult], students: list[Student], save: Save
) -> str:
    """Write a new decisions file, and return a summary of it for the report."""
    save("decisions", data_files.as_decisions_template(results, students))
    which = "each chosen row" if args.student else "each row"
    return f"{args.decisions}: begun, with a line for {which} that is not graded"


def _save_marks(
    args: argparse.Namespace, results: list[StudentResult], book: Gradebook, save: Save
) -> list[str]:
    """Write --gradebook and --upload if they were asked for, and return a summary of each."""
    updates, warnings = gradebook.cell_updates(book, results)
    _warn(warnings)
    save("text", class_report.format_changed_marks(updates).encode())
    summaries = []
    if args.gradebook:
        summary, warnings = gradebook.save_gradebook(args.gradebook, book, updates, save)
        summaries.append(summary)
        _warn(warnings)
    if args.upload:
        summary, warnings = gradebook.save_upload(args.upload, book, updates, save)
        summaries.append(summary)
        _warn(warnings)
    return summaries


def _warn(warnings: list[str]) -> None:
    """Print each of a stage's `warnings` on standard error."""
    for warning in warnings:
        command.say(warning)
