"""One submission's results, as text for the student."""

from __future__ import annotations

import textwrap

from ..diagnosis.faulty import Mistake
from ..diagnosis.rules import Finding
from ..diagnosis.verdict import (
    CRASH,
    MISMATCH,
    PASS,
    Shrunk,
    Verdict,
    count,
    error_name,
    total_sizes,
)

_INDENT = " " * 6
_WIDTH = 100
_MOST_LINES = 60  # In a brief report. Past this, a failure gets only its heading.
_NAME_LINES = 6  # Enough for the names of 40 cases.
_PRINTED_LINES = 15  # Enough for the start of a sanitizer's report, or a short traceback.
_FINDINGS_SHOWN = 8


def whole(verdicts: list[Verdict], findings: list[Finding] | None, is_verbose: bool) -> str:
    """Return the report. `findings` is None if the rules were not checked."""
    passed = count(verdicts, PASS)
    end = [*remarks(verdicts, findings, is_verbose), f"{passed}/{len(verdicts)} passed"]
    if is_verbose or passed == len(verdicts):
        lines = [line for verdict in verdicts for line in case(verdict)]
    else:
        lines = [f"ok    {_cases(passed)}"] if passed else []
        lines += _failures(verdicts, _MOST_LINES - len(lines) - len(end))
    return "".join(f"{line}\n" for line in lines + end)


def case(verdict: Verdict) -> list[str]:
    """Return all that there is to say about one case."""
    if verdict.status == PASS:
        return _indented(f"ok    {verdict.name}", verdict.details)
    lines = [*verdict.details, *causes([verdict]), *_marked(verdict.output)]
    return _indented(f"FAIL  {verdict.name}: {verdict.status}", lines) + smallest(verdict)


def _failures(verdicts: list[Verdict], room: int) -> list[str]:
    """Return a count and one example for each kind of failure, in at most `room` lines."""
    groups = _groups(verdicts)
    lines: list[str] = []
    for number, group in enumerate(groups):
        entry = _entry(group)
        headings_to_come = min(len(groups) - number - 1, 3)
        if lines and len(lines) + len(entry) + headings_to_come >= room:
            rest = groups[number:]
            lines += [_heading(other) for other in rest[: room - len(lines) - 1]]
            cases = _cases(sum(map(len, rest)))
            return [*lines, f"--verbose has the details of the last {cases}"]
        lines += entry
    return lines


def _groups(verdicts: list[Verdict]) -> list[list[Verdict]]:
    """Return the failures that seem to be the work of one bug, those with an example first."""
    failed = [verdict for verdict in verdicts if verdict.status != PASS]
    steps = {one.encoding: one.step for one in failed if one.step not in (None, "header")}

    def kind(verdict: Verdict) -> object:
        if verdict.status == CRASH:
            return verdict.details[0], error_name(verdict)
        if verdict.status != MISMATCH:
            return verdict.status, verdict.details[0]
        if verdict.mistakes:
            return tuple(verdict.mistakes)
        # A case too short to show its step goes with the others of its direction.
        return verdict.step or steps.get(verdict.encoding) or verdict.encoding

    groups: dict[object, list[Verdict]] = {}
    for verdict in failed:
        groups.setdefault(kind(verdict), []).append(verdict)
    return sorted(groups.values(), key=lambda group: not any(one.shrunk for one in group))


def _entry(group: list[Verdict]) -> list[str]:
    example = max(group, key=lambda one: (one.shrunk is not None, one.step is not None))
    lines = _names(group) if len(group) > 1 else []
    lines += causes(group)
    if example.status != MISMATCH:
        lines += example.details
    elif not example.shrunk:  # Otherwise the smallest input is the example.
        lines += [f"in {example.name}:"] if len(group) > 1 else []
        lines += example.details
    printed = example.output
    if len(printed) > _PRINTED_LINES:
        half = _PRINTED_LINES // 2
        printed = [*printed[:half], "...", *printed[-half:]]
    return _indented(_heading(group), lines + _marked(printed)) + smallest(example)


def _heading(group: list[Verdict]) -> str:
    which = group[0].name if len(group) == 1 else _cases(len(group))
    return f"FAIL  {which}: {group[0].status}"


def _cases(number: int) -> str:
    return "1 case" if number == 1 else f"{number} cases"


def _names(group: list[Verdict]) -> list[str]:
    """Return lines that list the cases. NUL stands in for a name's spaces, to keep it unbroken."""
    names = ", ".join(verdict.name.replace(" ", "\0") for verdict in group)
    lines = textwrap.wrap(
        names,
        _WIDTH - len(_INDENT),
        max_lines=_NAME_LINES,
        placeholder=" ...",
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.replace("\0", " ") for line in lines]


def causes(group: list[Verdict]) -> list[str]:
    """Return a line for each step, mistake and hint of some failures."""
    steps = {one.step: one.evidence for one in reversed(group) if one.step}
    lines = [f"step: {step}; {why}" if why else f"step: {step}" for step, why in steps.items()]
    lines += [f"mistake: {sentence(mistake)}" for one in group for mistake in one.mistakes]
    lines += [f"hint: {hint}" for one in group for hint in one.hints]
    return list(dict.fromkeys(lines))


def sentence(mistake: Mistake) -> str:
    """Return a mistake and its cure."""
    return f"{mistake.title}; {mistake.cure}"


def _marked(printed: list[str]) -> list[str]:
    """Return the submission's own lines, marked so that they cannot pass for ours."""
    return [f"| {line}" for line in printed]


def smallest(verdict: Verdict) -> list[str]:
    """Return the lines for a failure's smallest input, if it was shrunk."""
    if verdict.shrunk is None:
        return []
    heading = f"smallest failing input found, from {verdict.name}: {verdict.shrunk.status}"
    return _indented(heading, [*verdict.shrunk.lines, *_how_to_repeat(verdict.shrunk)])


def _how_to_repeat(shrunk: Shrunk) -> list[str]:
    if not shrunk.commands:
        return [
            "--json gives the whole text and its block size, and --make-fixtures makes its files"
        ]
    return ["to reproduce it:", *(f"  {command}" for command in shrunk.commands)]


def remarks(verdicts: list[Verdict], findings: list[Finding] | None, is_verbose: bool) -> list[str]:
    """Return the lines that are no part of the mark."""
    lines = []
    if sizes := total_sizes(verdicts):
        lines.append(
            f"the sets that passed take {sizes.coded} bytes; their input takes {sizes.given}, "
            f"and with one Huffman table {sizes.one_table}"
        )
    return lines + _rules(findings, is_verbose)


def _rules(findings: list[Finding] | None, is_verbose: bool) -> list[str]:
    if findings is None:
        return []
    if not findings:
        return ["rules: nothing found"]
    lines = [f"{one.file}:{one.line}: {one.rule}: {one.message}" for one in findings]
    if len(lines) > _FINDINGS_SHOWN and not is_verbose:
        lines[_FINDINGS_SHOWN:] = [f"and {len(lines) - _FINDINGS_SHOWN} more; see --verbose"]
    return _indented("rules: these break the handout's restrictions, and change no mark", lines)


def _indented(heading: str, lines: list[str]) -> list[str]:
    return [heading, *(_INDENT + line for line in lines)]
