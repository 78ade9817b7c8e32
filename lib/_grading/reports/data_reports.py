"""One submission's results in machine-readable formats: JSON, Gradescope's and JUnit XML."""

from __future__ import annotations

import json
from xml.etree import ElementTree

from ..._cli import printable
from ..cases import Case
from ..rules import Finding
from ..verdict import MISMATCH, PASS, FailingExample, Verdict, count, sets_passed, total_sizes
from . import text_report

_NOT_RUN = "not run: grading was stopped before this case\n"


def case_fields(verdict: Verdict) -> dict[str, object]:
    """Return a verdict's fields for JSON."""
    return {
        "name": verdict.name,
        "status": verdict.status,
        "offset": verdict.offset,
        "details": verdict.details,
        "mistakes": list(map(text_report.describe_mistake, verdict.mistakes)),
        "hints": verdict.hints,
        "output": verdict.output,
        "seconds": verdict.seconds,
        "shrunk": example_fields(verdict.example) if verdict.example else None,
        "step": verdict.step,
    }


def example_fields(example: FailingExample) -> dict[str, object]:
    """Return a failing example's fields for JSON. Each character of its text is one byte."""
    return {
        "text": example.text.decode("latin-1"),
        "block_size": example.block_size,
        "expected": example.expected.hex(),
        "found": example.found.hex(),
    }


def optional_fields(verdicts: list[Verdict], findings: list[Finding] | None) -> dict[str, object]:
    """Return what --rules and --round-trip add to a submission's JSON."""
    fields: dict[str, object] = {}
    if findings is not None:
        fields["rules"] = [finding._asdict() for finding in findings]
    if sizes := total_sizes(verdicts):
        fields["sizes"] = {"input": sizes.given, "coded": sizes.coded, "one_table": sizes.one_table}
    return fields


def as_json(
    verdicts: list[Verdict], cases: list[Case], findings: list[Finding] | None = None
) -> bytes:
    """Return one submission's report. `cases` is empty for two files that were compared."""
    return json_bytes(submission_fields(verdicts, cases, findings))


def submission_fields(
    verdicts: list[Verdict], cases: list[Case], findings: list[Finding] | None
) -> dict[str, object]:
    """Return the fields of one submission's JSON report."""
    fields: dict[str, object] = {"passed": count(verdicts, PASS), "total": len(verdicts)}
    fields["cases"] = list(map(case_fields, verdicts))
    if cases:
        fields["sets_passed"] = sets_passed(cases, verdicts)
        fields["sets"] = len({case.set_name for case in cases})
    return {**fields, **optional_fields(verdicts, findings)}


def as_gradescope(
    verdicts: list[Verdict], cases: list[Case], hidden: set[str], findings: list[Finding] | None
) -> bytes:
    """Return Gradescope's results.json, with a point for each case. Cases not yet run get 0."""
    tests = []
    for case in cases:
        test = {"name": printable.line(case.name), "score": 0, "max_score": 1, "output": _NOT_RUN}
        if case.set_name in hidden:
            test["visibility"] = "after_published"
        tests.append(test)
    for test, verdict in zip(tests, verdicts):
        test["score"] = 1 if verdict.status == PASS else 0
        test["output"] = "\n".join(text_report.case_lines(verdict)) + "\n"
    results: dict[str, object] = {"tests": tests}
    if remarks := text_report.remark_lines(verdicts, findings, is_verbose=True):
        results["output"] = "\n".join(remarks)
    return json_bytes(results)


def as_junit(name: str, verdicts: list[Verdict]) -> bytes:
    """Return one submission's report as a test suite."""
    return xml_bytes(suite(name, verdicts))


def totals(verdicts: list[Verdict], skipped: int = 0) -> dict[str, str]:
    """Return a suite's counts. In JUnit a mismatch is a failure; a crash or hang is an error."""
    mismatches = count(verdicts, MISMATCH)
    return {
        "tests": str(len(verdicts) + skipped),
        "failures": str(mismatches),
        "errors": str(len(verdicts) - count(verdicts, PASS) - mismatches),
        "skipped": str(skipped),
        "time": f"{sum(verdict.seconds for verdict in verdicts):.3f}",
    }


def suite(name: str, verdicts: list[Verdict]) -> ElementTree.Element:
    """Return the verdicts as a JUnit test suite."""
    root = ElementTree.Element("testsuite", totals(verdicts), name=name)
    for verdict in verdicts:
        case = ElementTree.SubElement(
            root, "testcase", classname=name, name=verdict.name, time=str(verdict.seconds)
        )
        if verdict.status != PASS:
            tag = "failure" if verdict.status == MISMATCH else "error"
            problem = ElementTree.SubElement(
                case, tag, type=verdict.status, message=verdict.details[0]
            )
            lines = verdict.details + text_report.cause_lines([verdict]) + verdict.output
            lines += text_report.example_lines(verdict)
            problem.text = "\n".join(lines)
        if verdict.output:
            ElementTree.SubElement(case, "system-out").text = "\n".join(verdict.output)
    return root


def skipped_suite(name: str, verdicts: list[Verdict], reason: str) -> ElementTree.Element:
    """Return a JUnit test suite that names the cases, and gives none of their results."""
    root = ElementTree.Element("testsuite", totals([], len(verdicts)), name=name)
    for verdict in verdicts:
        case = ElementTree.SubElement(root, "testcase", classname=name, name=verdict.name)
        ElementTree.SubElement(case, "skipped", message=reason)
    return root


def json_bytes(value: object) -> bytes:
    """Return a value as a JSON file."""
    return json.dumps(value, indent=2).encode() + b"\n"


def xml_bytes(root: ElementTree.Element) -> bytes:
    """Return an element as an XML file."""
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"
