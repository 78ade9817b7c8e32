"""Writes the files of --feedback: one for each student, with their mark and their own report.

These files go to students, so they must reveal nothing about anybody else's work, about the hidden
sets, or about the folders on the instructor's machine.
"""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ..._base.records import NamedTuple
from ..._cli import output, printable
from ..autograde.marks import GRADED, HELD, NO_SUBMISSION
from ..autograde.results import StudentResult
from ..locate.settings import StudentSettings
from ..reports import destinations, text_report
from ..roster.decisions import EXCUSED, overrides_score
from ..roster.matching import Student
from ..verdict import MISMATCH, Verdict, conceal_hidden, has_run
from .paths import RunPaths, all_inputs

_MAX_NAME_LENGTH = 50  # Characters. Each may take four of a file name's 255 bytes.
_WINDOWS_DEVICES = r"con|prn|aux|nul|com\d|lpt\d"  # No file may have one of these names.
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


def prepare_folder(folder: Path, students: list[Student], download: Path, paths: RunPaths) -> None:
    """Create the feedback `folder`. This is done before grading, so that a bad name is found early.

    Raise ValueError if it is inside the `download`, or if the file of one of the `students` would
    replace any of the run's other `paths`.
    """
    if folder.resolve().is_relative_to(download.resolve()):
        raise ValueError(f"{folder}: is inside the class's work; name a folder outside it")
    protected = [*all_inputs(paths), *map(Path, paths.outputs.values())]
    for path in _file_paths(folder, students):
        destinations.check_not_an_input(str(path), protected)
    os.makedirs(folder, exist_ok=True)


def save_files(
    folder: Path, results: list[StudentResult], students: list[Student], options: FeedbackOptions
) -> None:
    """Write a file into `folder` for each of the `results`.

    The names are chosen for all the `students`, so they are the same if --student selects a few.
    """
    paths = list(_file_paths(folder, students))
    for result in results:
        path = paths[students.index(result.student)]
        output.save(os.path.join(".", path), _format_feedback(result, options).encode())


def _file_paths(folder: Path, students: list[Student]) -> Iterator[Path]:
    """Yield a path in `folder` for each student. No two are the same, even ignoring case."""
    taken: set[str] = set()
    for student in students:
        label = student.name
        if student.site_id not in ("", student.name):
            label += f"-{student.site_id}"
        stem = re.sub(r"[^\w-]+", "_", label).strip("_-")[:_MAX_NAME_LENGTH] or "student"
        if re.fullmatch(_WINDOWS_DEVICES, stem, re.IGNORECASE):
            stem += "_"
        name, number = stem, 1
        while name.casefold() in taken:
            number += 1
            name = f"{stem}.{number}"  # No stem has a dot, so this cannot be another student's.
        taken.add(name.casefold())
        yield folder / f"{name}.txt"


def _format_feedback(result: StudentResult, options: FeedbackOptions) -> str:
    """Return the text of one student's file."""
    due = result.decision.due or options.defaults.due
    lines = [result.name, *_mark_lines(result, options, has_deadline=bool(due))]
    if due:
        lines.append(f"Deadline: {due.isoformat(' ')}")
    lines += result.feedback_notes + result.decision.comment.splitlines()
    text = "".join(f"{printable.line(line)}\n" for line in lines)
    if _should_include_report(result):
        plan, private_folders = options.defaults.plan, _private_folders(options)
        visible = conceal_hidden(plan.cases, result.verdicts, plan.hidden)
        verdicts = [_hide_paths(verdict, private_folders) for verdict in visible]
        text += "\n" + text_report.full_report(verdicts, result.findings, options.verbose)
    return text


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
    title = options.column or "Mark"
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
    folders = {path if path.is_dir() else path.parent for path in map(Path.absolute, paths)}
    folders |= {folder.resolve() for folder in folders}
    names = {str(folder) for folder in folders if folder != folder.parent}  # All but the root.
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
        verdict = verdict._replace(example=verdict.example._replace(commands=commands))
    # The details of a mismatch quote the test's text, in which a slash is not part of a path.
    details = verdict.details if verdict.status == MISMATCH else shorten(verdict.details)
    return verdict._replace(details=details, output=shorten(verdict.output))
