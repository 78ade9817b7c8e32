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

from ..._cli import command, output, progress, signals
from ..._core import machine
from .. import sources
from ..autograde import marks, parallel
from ..autograde.results import StudentResult
from ..collect.download import open_download
from ..collect.submissions import Submission, deadline_warnings
from ..export import (
    class_report,
    columns,
    data_files,
    feedback,
    file_names,
    gradebook,
    paths,
    work_folders,
)
from ..export.columns import Gradebook
from ..export.file_names import FileNames
from ..export.paths import RunPaths
from ..locate import program
from ..locate.settings import StudentSettings, apply_decision, default_settings
from ..reports import destinations
from ..reports.destinations import Save
from ..roster import assignments, class_list, decisions, matching
from ..roster.assignments import Assignment
from ..roster.class_list import Roster
from ..roster.matching import Student
from ..roster.tasks import GradingTask, make_tasks, select_tasks, unrecorded_assignment_warnings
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
    assignment = assignments.from_options(args.phase, program_name, args.folder or [], args.column)
    decided = decisions.read_file(run_paths.decisions) if run_paths.decisions else None
    if decided:
        _warn(decisions.check_assignment(decided, assignment))

    # Stage 1: collect the submissions.
    with signals.unwinding(), open_download(args.submissions, program_name) as download:
        submissions = download.submissions
        _warn(download.warnings)

        # Stage 2: match them to the roster, and attach the decisions.
        roster = _read_roster(args.roster, points, submissions) if args.roster else None
        students = matching.match_students(submissions, roster.people if roster else None)
        all_tasks = make_tasks(students, submissions, decided)

        # Grading takes minutes, so first find any mistake in the decisions or the options.
        _check_decisions(all_tasks, defaults)
        if args.due or any(task.decision.due for task in all_tasks):
            _warn(deadline_warnings(submissions, args.submissions))
        book = None
        if roster and args.column:
            book = _prepare_gradebook(roster, args.column, points, run_paths)
        tasks = select_tasks(all_tasks, args.student or [])
        paths.check_outputs(run_paths, submissions)
        names = file_names.choose(students)
        exports = _prepare_folders(args, tasks, names, run_paths)
        outputs = paths.outputs_to_open(run_paths)
        writes_other_files = bool(outputs != run_paths.outputs or args.feedback or args.export)
        if decided:
            _warn(unrecorded_assignment_warnings(decided, all_tasks, assignment))

        # save(kind, data) writes one kind of output, such as "upload", if the options ask for it.
        with destinations.open_reports(outputs, args.json, writes_other_files) as save:
            # Stages 3 and 4: locate each student's program, and autograde it.
            results = _grade_students(args, tasks, defaults, exports, save)

            # Stage 5: export the results.
            _warn(data_files.back_up_fuller_reports(outputs, results))
            _save_reports(args, results, points, save)
            summaries = []
            if args.decisions and not decided:
                summaries += _create_decisions_file(args, assignment, results, students)
            if book:
                summaries += _save_marks(args, results, book, save)
            if exports:
                summaries.append(work_folders.summary(args.export, exports))

    # The output files are written under temporary names, and renamed when the `with` block ends.
    # So only now can the report say that they were saved. `save` still prints to standard output.
    last_sections = class_report.format_saved_files(summaries)
    last_sections += class_report.format_held_rows(results, students, args.decisions)
    save("text", last_sections.encode())
    if args.feedback:  # It comes last, so that an error here cannot lose the marks.
        options = feedback.FeedbackOptions(defaults, args.column, run_paths, args.verbose)
        feedback.save_files(args.feedback, results, names, options)
        with_rows = [task.student for task in all_tasks]
        _warn(feedback.leftover_warnings(args.feedback, with_rows, names, run_paths))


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
        _warn(marks.early_deadline_warnings(decision, defaults.due))
        program.check_decision(submission, apply_decision(defaults, decision))


def _prepare_gradebook(
    roster: Roster, column: str, points: Decimal, run_paths: RunPaths
) -> Gradebook:
    in_place = paths.replaces_roster(run_paths)
    book, warnings = columns.prepare_gradebook(roster, column.strip(), points, in_place)
    _warn(warnings)
    return book


def _prepare_folders(
    args: argparse.Namespace, tasks: list[GradingTask], names: FileNames, run_paths: RunPaths
) -> list[Path] | None:
    """Check and create the folders of --feedback and --export.

    Return the folder to export each of the `tasks` to, or None without --export.
    """
    if args.export:
        work_folders.check_folder(args.export, args.submissions)
    if args.feedback:
        feedback.prepare_folder(args.feedback, names, args.submissions, run_paths)
    if not args.export:
        return None
    args.export.mkdir(parents=True, exist_ok=True)
    return [args.export / file_names.name_of(task.student, names) for task in tasks]


def _grade_students(
    args: argparse.Namespace,
    tasks: list[GradingTask],
    defaults: StudentSettings,
    exports: list[Path] | None,
    save: Save,
) -> list[StudentResult]:
    """Grade the `tasks` while showing progress, and print each student's row when it is ready."""
    name_width = class_report.name_column_width([task.student for task in tasks])
    results: list[StudentResult] = []

    def show_progress(cases_done: int) -> None:
        share = cases_done / (len(tasks) * len(defaults.plan.cases))
        show(f"{len(results)} of {len(tasks)} students graded, {share:.0%} of the cases")

    jobs = args.jobs or machine.cores()
    grading = parallel.grade_students(tasks, defaults, exports, jobs, show_progress)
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
    for result in results:
        _warn(result.warnings)
    save("json", data_files.as_json(results, args.rules))
    save("junit", data_files.as_junit(f"phase{args.phase}", results))
    save("csv", data_files.as_csv(results))


def _create_decisions_file(
    args: argparse.Namespace,
    assignment: Assignment,
    results: list[StudentResult],
    students: list[Student],
) -> list[str]:
    """Write a new decisions file, unless one has appeared. Return any summary for the report."""
    template = data_files.as_decisions_template(assignment, results, students)
    try:
        with output.opened(args.decisions, overwrite=False) as file:
            output.write(file, template, args.decisions)
    except FileExistsError:
        cause = f"{args.decisions} appeared during this run, and is left as it is"
        _warn([f"warning: {cause}; these marks do not have its decisions, so grade again"])
        return []
    which = "each chosen row" if args.student else "each row"
    return [f"{args.decisions}: begun, with a line for {which} that is not graded"]


def _save_marks(
    args: argparse.Namespace, results: list[StudentResult], book: Gradebook, save: Save
) -> list[str]:
    """Write --gradebook and --upload if they were asked for, and return a summary of each."""
    updates, warnings = gradebook.cell_updates(book, results)
    _warn(warnings)
    save("text", class_report.format_changed_marks(updates).encode())
    if args.gradebook or args.upload:
        _warn(gradebook.lowered_mark_warnings(updates))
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
