"""Verdicts for other programs: JSON, JUnit XML, Gradescope and spreadsheets."""

from __future__ import annotations

import csv
import io
import json
from xml.etree import ElementTree

from . import classroom, report
from .classroom import Student
from .verdict import MISMATCH, PASS, Verdict, passed

_FORMULA = ("=", "+", "-", "@")  # A spreadsheet works out a cell that starts with one of these.


def as_json(verdicts: list[Verdict]) -> bytes:
    """Return one submission's report."""
    return _json({"passed": passed(verdicts), "total": len(verdicts), "cases": verdicts})


def class_as_json(graded: list[Student]) -> bytes:
    """Return a class's report."""
    found = [{"mistake": title, "students": count} for title, count in classroom.commonest(graded)]
    return _json({"students": graded, "mistakes": found})


def as_gradescope(verdicts: list[Verdict]) -> bytes:
    """Return a results.json in which each case is worth one point."""
    tests = [
        {
            "name": verdict["name"],
            "score": int(verdict["status"] == PASS),
            "max_score": 1,
            "output": report.entry([verdict]),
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
        name = student["student"]
        name = f"'{name}" if name.lstrip().startswith(_FORMULA) else name
        # No semicolons: a spreadsheet may take them for separators too.
        writer.writerow([name, student["passed"], student["total"], ", ".join(student["mistakes"])])
    return text.getvalue().encode("utf-8-sig")


def as_junit(name: str, verdicts: list[Verdict]) -> bytes:
    """Return one submission's report as a test suite."""
    return _xml(_suite(name, verdicts))


def class_as_junit(name: str, graded: list[Student]) -> bytes:
    """Return a test suite for each student."""
    everything = [case for student in graded for case in student["cases"]]
    root = ElementTree.Element("testsuites", _totals(everything), name=name)
    root.extend([_suite(student["student"], student["cases"]) for student in graded])
    return _xml(root)


def _totals(verdicts: list[Verdict]) -> dict[str, str]:
    """Wrong bytes are failures, and the rest errors."""
    failures = sum(verdict["status"] == MISMATCH for verdict in verdicts)
    return {
        "tests": str(len(verdicts)),
        "failures": str(failures),
        "errors": str(len(verdicts) - passed(verdicts) - failures),
        "time": f"{sum(verdict['seconds'] for verdict in verdicts):.3f}",
    }


def _suite(name: str, verdicts: list[Verdict]) -> ElementTree.Element:
    suite = ElementTree.Element("testsuite", _totals(verdicts), name=name)
    for verdict in verdicts:
        case = ElementTree.SubElement(
            suite, "testcase", classname=name, name=verdict["name"], time=str(verdict["seconds"])
        )
        if verdict["status"] != PASS:
            tag = "failure" if verdict["status"] == MISMATCH else "error"
            problem = ElementTree.SubElement(
                case, tag, type=verdict["status"], message=verdict["details"][0]
            )
            problem.text = "\n".join(report.reasons(verdict))
        if verdict["output"]:
            ElementTree.SubElement(case, "system-out").text = "\n".join(verdict["output"])
    return suite


def _json(value: object) -> bytes:
    return json.dumps(value, indent=2).encode() + b"\n"


def _xml(root: ElementTree.Element) -> bytes:
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"
