"""Verdicts as text for people, and as JSON, Gradescope results and JUnit XML for programs."""

from __future__ import annotations

import json
import textwrap
from xml.etree import ElementTree

from .._cli import printable
from .diagnosis.faulty import Mistake
from .diagnosis.verdict import MISMATCH, PASS, Shrunk, Verdict, count

_INDENT = " " * 6
_WIDTH = 100
_BYTES_SHOWN = 64  # Of a shrunk case's files.
_TEXT_SHOWN = 300  # A longer text makes a command too long to paste.
_NOT_RUN = "not run: grading was stopped before this case\n"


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
    mistakes = [f"mistake: {_sentence(mistake)}" for mistake in verdict.mistakes]
    hints = [f"hint: {hint}" for hint in verdict.hints]
    return verdict.details + mistakes + hints


def _sentence(mistake: Mistake) -> str:
    return f"{mistake.title}; {mistake.cure}"


def _printed(verdict: Verdict) -> list[str]:
    """Return the submission's own lines, marked so that they cannot pass for ours."""
    return [f"| {line}" for line in verdict.output]


def smallest(verdicts: list[Verdict]) -> str:
    """Return an entry for each failure that was shrunk."""
    entries = []
    for verdict in verdicts:
        if verdict.shrunk:
            heading = f"smallest failing input found, from {verdict.name}: {verdict.shrunk.status}"
            entries.append(f"\n{_INDENT}".join([heading, *_shrunk_lines(verdict.shrunk)]) + "\n")
    return "".join(entries)


def _shrunk_lines(shrunk: Shrunk) -> list[str]:
    size = "1 byte" if len(shrunk.text) == 1 else f"{len(shrunk.text)} bytes"
    is_whole = len(shrunk.text) <= _TEXT_SHOWN
    text = f"'{printable.data(shrunk.text[:_TEXT_SHOWN])}'{'' if is_whole else '...'}"
    lines = [
        f"text:     {text} ({size}), block size {shrunk.block_size}",
        f"expected: {_hexadecimal(shrunk.expected)}",
        f"found:    {_hexadecimal(shrunk.found)}",
        shrunk.cause,
    ]
    if not is_whole:
        return [*lines, "--json gives the whole text, and --make-fixtures makes its files"]
    return [*lines, "to reproduce it:", *(f"  {command}" for command in shrunk.commands)]


def _hexadecimal(data: bytes) -> str:
    more = " ..." if len(data) > _BYTES_SHOWN else ""
    return printable.hexadecimal(data[:_BYTES_SHOWN]) + more if data else "nothing"


def case_fields(verdict: Verdict) -> dict[str, object]:
    """Return a verdict for JSON. In a shrunk text, each character stands for one byte."""
    fields: dict[str, object] = dict(verdict._asdict())
    fields["mistakes"] = list(map(_sentence, verdict.mistakes))
    if verdict.shrunk:
        fields["shrunk"] = {
            "text": verdict.shrunk.text.decode("latin-1"),
            "block_size": verdict.shrunk.block_size,
            "expected": verdict.shrunk.expected.hex(),
            "found": verdict.shrunk.found.hex(),
        }
    return fields


def as_json(verdicts: list[Verdict]) -> bytes:
    """Return one submission's report."""
    cases = list(map(case_fields, verdicts))
    return json_bytes({"passed": count(verdicts, PASS), "total": len(verdicts), "cases": cases})


def as_gradescope(verdicts: list[Verdict], names: list[str]) -> bytes:
    """Return a results.json in which each named case is worth a point, if it has a verdict yet."""
    tests = [
        {"name": printable.line(name), "score": 0, "max_score": 1, "output": _NOT_RUN}
        for name in names
    ]
    for test, verdict in zip(tests, verdicts):
        test["score"] = 1 if verdict.status == PASS else 0
        test["output"] = entry([verdict]) + smallest([verdict])
    return json_bytes({"tests": tests})


def as_junit(name: str, verdicts: list[Verdict]) -> bytes:
    """Return one submission's report as a test suite."""
    return xml_bytes(suite(name, verdicts))


def totals(verdicts: list[Verdict]) -> dict[str, str]:
    """Return a suite's counts. In JUnit a mismatch is a failure; a crash or hang is an error."""
    mismatches = count(verdicts, MISMATCH)
    return {
        "tests": str(len(verdicts)),
        "failures": str(mismatches),
        "errors": str(len(verdicts) - count(verdicts, PASS) - mismatches),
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
            lines = _reasons(verdict) + verdict.output + smallest([verdict]).splitlines()
            problem.text = "\n".join(lines)
        if verdict.output:
            ElementTree.SubElement(case, "system-out").text = "\n".join(verdict.output)
    return root


def json_bytes(value: object) -> bytes:
    """Return a value as a JSON file."""
    return json.dumps(value, indent=2).encode() + b"\n"


def xml_bytes(root: ElementTree.Element) -> bytes:
    """Return an element as an XML file."""
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"
