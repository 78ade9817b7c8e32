"""--feedback: a text file for each student, with their own report and nothing of anybody else's."""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ..._cli import output
from .. import fixtures
from ..diagnosis.verdict import MISMATCH, Verdict, has_run
from ..reports import text_report
from .marking import Student
from .status import GRADED, HELD, NO_SUBMISSION
from .work import Work

_LONGEST_NAME = 50  # Characters. Each may take four of a file name's 255 bytes.
_RESERVED = r"con|prn|aux|nul|com\d|lpt\d"  # Windows takes these for devices.
# The folders of an absolute path, which may follow a compiler's flag, as in -I/home/x/include.
_FOLDERS = re.compile(
    r"""(?:(?<![\w.)\]/])|(?<=-[IL]))/(?:[^\s/'":]+/)+(?!\s)|\b[A-Za-z]:[/\\](?:[^\s/\\'":]+[/\\])+"""
)


def paths(folder: Path, works: list[Work]) -> Iterator[Path]:
    """Yield a file for each row. No two have the same name, even in another letter case."""
    taken: set[str] = set()
    for work in works:
        label = work.name if work.site_id in ("", work.name) else f"{work.name}-{work.site_id}"
        stem = re.sub(r"[^\w-]+", "_", label).strip("_-")[:_LONGEST_NAME] or "student"
        if re.fullmatch(_RESERVED, stem, re.IGNORECASE):
            stem += "_"
        name, number = stem, 1
        while name.casefold() in taken:
            number += 1
            name = f"{stem}.{number}"  # A stem has no dot, so this is nobody else's.
        taken.add(name.casefold())
        yield folder / f"{name}.txt"


def prepare(folder: Path, files: list[Path], download: Path, inputs: list[Path]) -> None:
    """Make the folder before the grading, or raise ValueError if its files would do harm."""
    if folder.resolve().is_relative_to(download.resolve()):
        raise ValueError(f"{folder}: is inside the class's work; name a folder outside it")
    for path in files:
        if any(fixtures.would_overwrite(path, source) for source in inputs):
            raise ValueError(f"{path}: is both an input and the output; name another folder")
    os.makedirs(folder, exist_ok=True)


def save(path: Path, student: Student, private: list[Path], is_verbose: bool) -> None:
    """Write a student's file. `private` are paths of the instructor's that it must not show."""
    lines = [student.name]
    if student.status == HELD:
        lines.append("This is no mark yet: your instructor has to look at your work first.")
    if student.status == NO_SUBMISSION:
        lines.append("No submission was found.")
    text = "".join(f"{line}\n" for line in lines + student.own_notes)
    has_report = student.status == GRADED or (student.status == HELD and has_run(student.cases))
    if student.is_own_work and has_report:
        folders = _folders_of(private)
        cases = [_without_paths(case, folders) for case in student.cases]
        text += "\n" + text_report.whole(cases, student.findings, is_verbose)
    output.save(os.path.join(".", path), text.encode())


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

    if case.shrunk:
        case = case._replace(
            shrunk=case.shrunk._replace(commands=cleaned(case.shrunk.commands, ""))
        )
    # The details of a mismatch quote the text, where a slash is no path.
    details = case.details if case.status == MISMATCH else cleaned(case.details)
    return case._replace(details=details, output=cleaned(case.output))
