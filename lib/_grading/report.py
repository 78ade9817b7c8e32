"""Verdicts as text for people, and as JSON, Gradescope results, CSV and JUnit XML for programs."""

from __future__ import annotations

import csv
import io
import json
import textwrap
import unicodedata
from xml.etree import ElementTree

from . import classroom
from .classroom import Student
from .verdict import CANNOT_START, MISMATCH, PASS, Verdict, count

_INDENT = " " * 6
_WIDTH = 100
_MISTAKES_SHOWN = 10  # In a class's summary.
_FORMULA = ("=", "+", "-", "@")  # A spreadsheet works out a cell that starts with one of these.


def entry(verdicts: list[Verdict]) -> str:
    """Return one entry for cases that came out alike: a heading, and under it the reasons."""
    first = verdicts[0]
    if first.status == PASS:
        lines = [f"ok    {first.name}", *first.details]
    elif len(verdicts) == 1:
        lines = [f"FAIL  {first.name}: {first.status}", *_reasons(first), *_printed(first)]
    else:
        heading = f"FAIL  {len(verdicts)} cases: {first.status}"
        lines = [heading, *_wrapped_names(verdicts), *_reasons(first), *_printed(first)]
    return f"\n{_INDENT}".join(lines) + "\n"


def _wrapped_names(verdicts: list[Verdict]) -> list[str]:
    """Return lines that list the cases. NUL stands in for a name's spaces, to keep it unbroken."""
    names = ", ".join(verdict.name.replace(" ", "\0") for verdict in verdicts)
    width = _WIDTH - len(_INDENT)
    lines = textwrap.wrap(names, width, break_long_words=False, break_on_hyphens=False)
    return [line.replace("\0", " ") for line in lines]


def failures(verdicts: list[Verdict]) -> str:
    """Return the failures, with identical ones folded into one entry."""
    alike: dict[tuple[str, ...], list[Verdict]] = {}
    for verdict in verdicts:
        if verdict.status != PASS:
            key = verdict.status, *_reasons(verdict), *_printed(verdict)
            alike.setdefault(key, []).append(verdict)
    return "".join(map(entry, alike.values()))


def _reasons(verdict: Verdict) -> list[str]:
    """Return the lines that say what went wrong."""
    mistakes = [f"mistake: {mistake}" for mistake in verdict.mistakes]
    hints = [f"hint: {hint}" for hint in verdict.hints]
    return verdict.details + mistakes + hints


def _printed(verdict: Verdict) -> list[str]:
    """Return the submission's own lines, marked so that they cannot pass for ours."""
    return [f"| {line}" for line in verdict.output]


def row(student: Student, name_width: int) -> str:
    """Return a student's line."""
    padding = " " * (name_width - display_width(student.name))
    digits = len(str(student.total))
    score = f"{student.passed:{digits}}/{student.total}"
    notes = "; ".join(student.mistakes)
    if student.passed == 0 and student.mistakes == [CANNOT_START]:
        notes += f": {student.cases[0].details[0]}"
    return f"{student.name}{padding}  {score}  {notes}".rstrip() + "\n"


def display_width(name: str) -> int:
    """Return how many columns a name takes on a terminal."""
    width = 0
    for char in name:
        if not unicodedata.combining(char):
            is_wide = unicodedata.east_asian_width(char) in ("W", "F")
            width += 2 if is_wide else 1
    return width


def summary(graded: list[Student]) -> str:
    """Return how the class did, and its commonest mistakes."""
    perfect = [student for student in graded if student.passed == student.total]
    lines = ["", f"{len(perfect)} of {len(graded)} passed every case"]
    commonest = classroom.commonest(graded)[:_MISTAKES_SHOWN]
    if commonest:
        lines.append("commonest mistakes, with the number of students:")
        lines += [f"{students:4}  {title}" for title, students in commonest]
    return "\n".join(lines) + "\n"


def as_json(verdicts: list[Verdict]) -> bytes:
    """Return one submission's report."""
    cases = [verdict._asdict() for verdict in verdicts]
    return _json({"passed": count(verdicts, PASS), "total": len(verdicts), "cases": cases})


def class_as_json(graded: list[Student]) -> bytes:
    """Return a class's report."""
    students = [
        {
            "student": student.name,
            "passed": student.passed,
            "total": student.total,
            "mistakes": student.mistakes,
            "cases": [verdict._asdict() for verdict in student.cases],
        }
        for student in graded
    ]
    commonest = classroom.commonest(graded)
    mistakes = [{"mistake": title, "students": number} for title, number in commonest]
    return _json({"students": students, "mistakes": mistakes})


def as_gradescope(verdicts: list[Verdict]) -> bytes:
    """Return a results.json in which each case is worth one point."""
    tests = [
        {
            "name": verdict.name,
            "score": 1 if verdict.status == PASS else 0,
            "max_score": 1,
            "output": entry([verdict]),
        }
        for verdict in verdicts
    ]
    return _json({"tests": tests})


def as_csv(graded: list[Student]) -> bytes:
    """Return a row for each student. Without the byte-order mark, Excel would garble accents."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["student", "passed", "total", "mistakes"])
    for student in graded:
        name = student.name
        if name.lstrip().startswith(_FORMULA):
            name = f"'{name}"
        # No semicolons: a spreadsheet may take them for separators too.
        writer.writerow([name, student.passed, student.total, ", ".join(student.mistakes)])
    return text.getvalue().encode("utf-8-sig")


def as_junit(name: str, verdicts: list[Verdict]) -> bytes:
    """Return one submission's report as a test suite."""
    return _xml(_suite(name, verdicts))


def class_as_junit(name: str, graded: list[Student]) -> bytes:
    """Return a test suite for each student."""
    everything = [case for student in graded for case in student.cases]
    root = ElementTree.Element("testsuites", _totals(everything), name=name)
    root.extend([_suite(student.name, student.cases) for student in graded])
    return _xml(root)


def _totals(verdicts: list[Verdict]) -> dict[str, str]:
    """Return a suite's counts. In JUnit a mismatch is a failure; a crash or hang is an error."""
    mismatches = count(verdicts, MISMATCH)
    return {
        "tests": str(len(verdicts)),
        "failures": str(mismatches),
        "errors": str(len(verdicts) - count(verdicts, PASS) - mismatches),
        "time": f"{sum(verdict.seconds for verdict in verdicts):.3f}",
    }


def _suite(name: str, verdicts: list[Verdict]) -> ElementTree.Element:
    suite = ElementTree.Element("testsuite", _totals(verdicts), name=name)
    for verdict in verdicts:
        case = ElementTree.SubElement(
            suite, "testcase", classname=name, name=verdict.name, time=str(verdict.seconds)
        )
        if verdict.status != PASS:
            tag = "failure" if verdict.status == MISMATCH else "error"
            problem = ElementTree.SubElement(
                case, tag, type=verdict.status, message=verdict.details[0]
            )
            problem.text = "\n".join(_reasons(verdict))
        if verdict.output:
            ElementTree.SubElement(case, "system-out").text = "\n".join(verdict.output)
    return suite


def _json(value: object) -> bytes:
    return json.dumps(value, indent=2).encode() + b"\n"


def _xml(root: ElementTree.Element) -> bytes:
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"
