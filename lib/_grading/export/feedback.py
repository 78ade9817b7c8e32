"""--feedback: a text file for each student, with their own report and nothing of anybody else's."""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ..._base.records import NamedTuple
from ..._cli import output, printable
from ..autograde.marks import GRADED, HELD, NO_SUBMISSION
from ..autograde.results import Student
from ..locate.settings import Assignment
from ..reports import destinations, text_report
from ..roster.decisions import EXCUSED, sets_the_mark
from ..roster.matching import Row
from ..verdict import MISMATCH, Verdict, conceal_hidden, has_run

_LONGEST_NAME = 50  # Characters. Each may take four of a file name's 255 bytes.
_RESERVED = r"con|prn|aux|nul|com\d|lpt\d"  # Windows takes these for devices.
# The folders of an absolute path, which may follow a compiler's flag, as in -I/home/x/include.
_FOLDERS = re.compile(
    r"""(?:(?<![\w.)\]/])|(?<=-[IL]))/(?:[^\s/'":]+/)+(?!\s)|\b[A-Za-z]:[/\\](?:[^\s/\\'":]+[/\\])+"""
)

# What is the same in every student's file.
Common = NamedTuple(
    "Common",
    [
        ("assignment", Assignment),
        ("column", "str | None"),
        ("private", list[Path]),  # Paths of the instructor's, which it must not show.
        ("is_verbose", bool),
    ],
)


def _paths(folder: Path, rows: list[Row]) -> Iterator[Path]:
    """Yield a file for each row. No two have the same name, even in another letter case."""
    taken: set[str] = set()
    for row in rows:
        label = row.name if row.site_id in ("", row.name) else f"{row.name}-{row.site_id}"
        stem = re.sub(r"[^\w-]+", "_", label).strip("_-")[:_LONGEST_NAME] or "student"
        if re.fullmatch(_RESERVED, stem, re.IGNORECASE):
            stem += "_"
        name, number = stem, 1
        while name.casefold() in taken:
            number += 1
            name = f"{stem}.{number}"  # A stem has no dot, so this is nobody else's.
        taken.add(name.casefold())
        yield folder / f"{name}.txt"


def prepare(folder: Path, rows: list[Row], download: Path, inputs: list[Path]) -> None:
    """Make the folder before the grading, or raise ValueError if its files would do harm."""
    if folder.resolve().is_relative_to(download.resolve()):
        raise ValueError(f"{folder}: is inside the class's work; name a folder outside it")
    for path in _paths(folder, rows):
        destinations.check_not_an_input(str(path), inputs)
    os.makedirs(folder, exist_ok=True)


def save_all(folder: Path, students: list[Student], rows: list[Row], common: Common) -> None:
    """Write the students' files. Each has the same name, whichever rows were graded."""
    paths = list(_paths(folder, rows))
    for student in students:
        _save(paths[rows.index(student.row)], student, common)


def _save(path: Path, student: Student, common: Common) -> None:
    """Write a student's file. It has the report only once the row is graded."""
    due = student.decision.due or common.assignment.due
    lines = [student.name, *_outcome(student, common, has_deadline=bool(due))]
    if due:
        lines.append(f"Deadline: {due.isoformat(' ')}")
    lines += student.shown_notes + student.decision.comment.splitlines()
    text = "".join(f"{printable.line(line)}\n" for line in lines)
    if _has_report(student):
        plan, folders = common.assignment.plan, _folders_of(common.private)
        shown = conceal_hidden(plan.cases, student.cases, plan.hidden)
        cases = [_without_paths(case, folders) for case in shown]
        text += "\n" + text_report.full_report(cases, student.findings, common.is_verbose)
    output.save(os.path.join(".", path), text.encode())


def _has_report(student: Student) -> bool:
    """Return whether the cases are the student's own, and have a bearing on a mark."""
    if student.status != GRADED or student.mark == EXCUSED or not student.is_theirs:
        return False
    return has_run(student.cases) or not sets_the_mark(student.decision)


def _outcome(student: Student, common: Common, has_deadline: bool) -> list[str]:
    """Return the lines that give the mark, or say why there is none."""
    title = common.column or "Mark"
    if student.status == HELD:
        return [f"{title}: no mark yet, as your instructor has to look at your work first."]
    if student.status == NO_SUBMISSION:
        missing = "came in time" if has_deadline else "was found"
        return [f"{title}: no mark, as no work on this assignment {missing}.", student.notes[0]]
    if student.mark == EXCUSED:
        return [f"{title}: excused"]
    lines = [f"{title}: {student.mark} out of {common.assignment.points}"]
    if sets_the_mark(student.decision):
        lines.append("Your instructor has set this mark.")
    if student.decision.penalty:
        lines.append(f"That is after a penalty of {student.decision.penalty}%.")
    return lines


def _folders_of(private: list[Path]) -> list[str]:
    """Return the folders to hide by name, as they may have spaces. The longest come first."""
    places = [*private, Path.cwd(), Path(os.path.expanduser("~")), Path(tempfile.gettempdir())]
    folders = {path if path.is_dir() else path.parent for path in map(Path.absolute, places)}
    names = {str(one) for path in folders for one in (path, path.resolve()) if one != one.parent}
    return sorted(names, key=len, reverse=True)


def _without_paths(case: Verdict, folders: list[str]) -> Verdict:
    """Return a verdict in which each absolute path is cut down to its last part."""

    def cleaned(lines: list[str], in_place: str = ".../") -> list[str]:
        results = []
        for line in lines:
            for folder in folders:  # Each becomes a path with no spaces, for _FOLDERS to find.
                line = re.sub(rf"{re.escape(folder)}(?![\w-])", "/.", line)
            results.append(_FOLDERS.sub(in_place, line))
        return results

    if case.example:
        case = case._replace(
            example=case.example._replace(commands=cleaned(case.example.commands, ""))
        )
    # The details of a mismatch quote the text, where a slash is no path.
    details = case.details if case.status == MISMATCH else cleaned(case.details)
    return case._replace(details=details, output=cleaned(case.output))
