"""Verdicts as text, JSON and JUnit XML. Their strings are already free of control characters."""

from __future__ import annotations

import json
from xml.etree import ElementTree

from .verdict import MISMATCH, PASS, Verdict


def passed(verdicts: list[Verdict]) -> int:
    """Return how many passed."""
    return sum(verdict["status"] == PASS for verdict in verdicts)


def as_text(verdict: Verdict) -> str:
    """Return a line for the case, and under it the reasons."""
    if verdict["status"] == PASS:
        head, notes = f"ok    {verdict['name']}", verdict["details"]
    else:
        head = f"FAIL  {verdict['name']}: {verdict['status']}"
        notes = _reasons(verdict) + [f"| {line}" for line in verdict["output"]]
    return "\n      ".join([head, *notes]) + "\n"


def as_json(verdicts: list[Verdict]) -> str:
    """Return the whole report as JSON."""
    return (
        json.dumps(
            {"passed": passed(verdicts), "total": len(verdicts), "cases": verdicts}, indent=2
        )
        + "\n"
    )


def as_junit(suite_name: str, verdicts: list[Verdict]) -> bytes:
    """Return the whole report as JUnit XML. Wrong bytes are failures, and the rest errors."""
    failures = sum(verdict["status"] == MISMATCH for verdict in verdicts)
    counts = {
        "tests": len(verdicts),
        "failures": failures,
        "errors": len(verdicts) - passed(verdicts) - failures,
    }
    suite = ElementTree.Element(
        "testsuite", {key: str(count) for key, count in counts.items()}, name=suite_name
    )
    for verdict in verdicts:
        case = ElementTree.SubElement(
            suite,
            "testcase",
            classname=suite_name,
            name=verdict["name"],
            time=str(verdict["seconds"]),
        )
        if verdict["status"] != PASS:
            tag = "failure" if verdict["status"] == MISMATCH else "error"
            problem = ElementTree.SubElement(
                case, tag, type=verdict["status"], message=verdict["details"][0]
            )
            problem.text = "\n".join(_reasons(verdict))
        if verdict["output"]:
            ElementTree.SubElement(case, "system-out").text = "\n".join(verdict["output"])
    ElementTree.indent(suite)
    return bytes(ElementTree.tostring(suite, encoding="utf-8", xml_declaration=True)) + b"\n"


def _reasons(verdict: Verdict) -> list[str]:
    return [*verdict["details"], *(f"mistake: {mistake}" for mistake in verdict["mistakes"])]
