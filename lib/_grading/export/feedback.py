"""Writes the files of --feedback: one for each student, with their mark and their own report.

These files go to students, so they must reveal nothing about anybody else's work, about the hidden
sets, or about the folders on the instructor's machine.
"""

from __future__ import annotations

import os
import re
import tempfile
from pathlib import Path

from ..._base.records import NamedTuple
from ..._cli import output, printable
from ..autograde.marks import GRADED, HELD, NO_SUBMISSION
from ..autograde.results import StudentResult
from ..locate.settings import StudentSettings
from ..reports import destinations, text_report
from ..roster.decisions import EXCUSED, overrides_score
from ..roster.matching import Student
from ..running import folders
from ..running.plan import Plan
from ..verdict import MISMATCH, Verdict, conceal_hidden, has_run
from . import backups, file_names
from .file_names import FileNames
from .paths import RunPaths, all_inputs, check_outside_download

_DEFAULT_TITLE = "Mark"  # It stands before the mark if there is no --column.
# The folders of an absolute path, which may follow a compiler's flag, as in -I/home/x/include.
_ABSOLUTE_FOLDERS = re.compile(
    r"""(?:(?<![\w.)\]/])|(?<=-[IL]))/(?:[^\s/'":]+/)+(?!\s)|\b[A-Za-z]:[/\\](?:[^\s/\\'":]+[/\\])+"""
)

# What is the same for every student's file.
FeedbackOptions = NamedTuple(
    "FeedbackOptions",
    [
        ("defaults", StudentSettings),  # The class's cases, deadline and full mark.
        ("column", "str | None"),  # The assignment's name, from --column.
        ("paths", RunPaths),  # The instructor's paths, which must not be shown.
        ("verbose", bool),
    ],
)


def prepare_folder(folder: Path, names: FileNames, download: Path, paths: RunPaths) -> None:
    """Create the feedback `folder`. This is done before grading, so that a bad name is found early.

    Raise ValueError if it is inside the `download`, or if a file with one of the `names` would
    replace any of the run's other `paths`.
    """
    check_outside_download(folder, download)
    protected = [*all_inputs(paths), *map(Path, paths.outputs.values())]
    for name in names.values():
        destinations.check_not_an_input(str(folder / f"{name}.txt"), protected)
    os.makedirs(folder, exist_ok=True)


def save_files(
    folder: Path, results: list[StudentResult], names: FileNames, options: FeedbackOptions
) -> None:
    """Write a file into `folder` for each of the `results`, under its student's name in `names`.

    An old file for another assignment is kept as NAME.old.txt, which leftover_warnings() reports.
    """
    private_folders = _private_folders(options)
    for result in results:
        path = folder / f"{file_names.name_of(result.student, names)}.txt"
        text = _format_feedback(result, options, private_folders)
        backups.back_up(str(path), lambda old: _is_for_other_assignment(old, options.column))
        output.save(os.path.join(".", path), text.encode())


def _is_for_other_assignment(old_file: bytes, column: str | None) -> bool:
    """Return whether the second line of a feedback file gives its mark under another title."""
    _, _, after_name = old_file.decode(errors="replace").partition("\n")
    return not after_name.startswith(printable.line(f"{column or _DEFAULT_TITLE}: "))


def leftover_warnings(
    folder: Path, students: list[Student], names: FileNames, paths: RunPaths
) -> list[str]:
    """Return a warning if `folder` has files that belong to none of the `students`.

    Such a file may have an old mark, as when its student has been renamed since. The run's other
    `paths` may be in the folder too.
    """
    own = [folder / f"{file_names.name_of(student, names)}.txt" for student in students]
    expected = [*own, *all_inputs(paths), *map(Path, paths.outputs.values())]
    known = set(map(os.path.realpath, expected))
    files = [path for path in folders.visible(folder) if path.is_file()]
    leftovers = ", ".join(path.name for path in files if os.path.realpath(path) not in known)
    if not leftovers:
        return []
    return [
        f"warning: {folder}: this run did not write these, so they may be out of date: {leftovers}"
    ]


def _format_feedback(
    result: StudentResult, options: FeedbackOptions, private_folders: list[str]
) -> str:
    """Return the text of one student's file. It must not show the `private_folders`."""
    due = result.decision.due or options.defaults.due
    lines = [result.name, *_mark_lines(result, options, has_deadline=bool(due))]
    if due:
        lines.append(f"Deadline: {due.isoformat(' ')}")
    lines += result.feedback_notes + result.decision.comment.splitlines()
    text = "".join(f"{printable.line(line)}\n" for line in lines)
    if _should_include_report(result):
        verdicts = _filter_program_text(result.verdicts, options.defaults.plan, private_folders)
        text += "\n" + text_report.full_report(verdicts, result.findings, options.verbose)
    return text


def _filter_program_text(
    verdicts: list[Verdict], plan: Plan, private_folders: list[str]
) -> list[Verdict]:
    """Return the `verdicts` with nothing from a hidden set, and with no absolute path.

    This is the only way by which anything that a program printed or wrote may reach a student.
    """
    visible = conceal_hidden(plan.cases, verdicts, plan.hidden)
    return [_hide_paths(verdict, private_folders) for verdict in visible]


def _should_include_report(result: StudentResult) -> bool:
    """Return whether the student's file should include the report on the cases.

    The report is included if the student has a numeric mark and the submission is certainly theirs.
    The exception is a mark that the instructor has set when no program ran.
    """
    if result.status != GRADED or result.mark == EXCUSED or not result.is_owner_certain:
        return False
    return has_run(result.verdicts) or not overrides_score(result.decision)


def _mark_lines(result: StudentResult, options: FeedbackOptions, has_deadline: bool) -> list[str]:
    """Return the lines that give the mark, or say why there is none."""
    title = options.column or _DEFAULT_TITLE
    if result.status == HELD:
        return [f"{title}: no mark yet, as your instructor has to look at your work first."]
    if result.status == NO_SUBMISSION:
        missing = "came in time" if has_deadline else "was found"
        return [f"{title}: no mark, as no work on this assignment {missing}.", result.notes[0]]
    if result.mark == EXCUSED:
        return [f"{title}: excused"]
    lines = [f"{title}: {result.mark} out of {options.defaults.points}"]
    if overrides_score(result.decision):
        lines.append("Your instructor has set this mark.")
    if result.decision.penalty:
        lines.append(f"That is after a penalty of {result.decision.penalty}%.")
    if result.decision.adjust:
        lines.append(f"It includes your instructor's adjustment of {result.decision.adjust:+}.")
    return lines


def _private_folders(options: FeedbackOptions) -> list[str]:
    """Return the instructor's folders that a program's output may mention, longest first.

    They are listed by name because they may contain spaces, which _ABSOLUTE_FOLDERS cannot match.
    """
    paths = [
        *all_inputs(options.paths),
        *(Path(word) for word in options.defaults.plan.command if Path(word).is_absolute()),
        Path.cwd(),
        Path(os.path.expanduser("~")),
        Path(tempfile.gettempdir()),
    ]
    found = {path if path.is_dir() else path.parent for path in map(Path.absolute, paths)}
    found |= {folder.resolve() for folder in found}
    names = {str(folder) for folder in found if folder != folder.parent}  # All but the root.
    return sorted(names, key=len, reverse=True)


def _hide_paths(verdict: Verdict, private_folders: list[str]) -> Verdict:
    """Return `verdict` with each absolute path cut down to its last part, as in .../phase2.py."""

    def shorten(lines: list[str], replacement: str = ".../") -> list[str]:
        shortened = []
        for line in lines:
            # A private folder may have spaces in its path, which _ABSOLUTE_FOLDERS cannot match. So
            # first replace it with the placeholder "/.", which that pattern does match.
            for folder in private_folders:
                line = re.sub(rf"{re.escape(folder)}(?![\w-])", "/.", line)
            shortened.append(_ABSOLUTE_FOLDERS.sub(replacement, line))
        return shortened

    if verdict.example:
        commands = shorten(verdict.example.commands, replacement="")
        # A line that starts with a bar is one that the program printed. The rest show the input.
        lines = [
            shorten([line])[0] if line.startswith("| ") else line for line in verdict.example.lines
        ]
        verdict = verdict._replace(example=verdict.example._replace(lines=lines, commands=commands))
    # The details of a mismatch quote the test's text, in which a slash is not part of a path.
    details = verdict.details if verdict.status == MISMATCH else shorten(verdict.details)
    return verdict._replace(details=details, output=shorten(verdict.output))
