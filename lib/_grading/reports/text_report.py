"""One submission's results, as text for the student."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

from ..cases import Case, direction_of
from ..rules import Finding
from ..verdict import (
    CRASH,
    MISMATCH,
    PASS,
    FailingExample,
    Mistake,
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
_OTHER_BUG = "this fails in another way than the cases above, so it may show another bug"


def full_report(
    verdicts: list[Verdict],
    findings: list[Finding] | None,
    is_verbose: bool,
    notes: Sequence[str] = (),
) -> str:
    """Return the report. `findings` is None if the rules were not checked.

    `notes` are further lines, which go just before the score.
    """
    passed = count(verdicts, PASS)
    end = [
        *remark_lines(verdicts, findings, is_verbose),
        *notes,
        f"{passed}/{len(verdicts)} passed",
    ]
    if is_verbose or passed == len(verdicts):
        lines = [line for verdict in verdicts for line in case_lines(verdict)]
    else:
        lines = [f"ok    {_count_cases(passed)}"] if passed else []
        lines += _failure_lines(verdicts, _MOST_LINES - len(lines) - len(end))
    return "".join(f"{line}\n" for line in lines + end)


def direction_note(cases: list[Case], round_trip: bool) -> list[str]:
    """Return a note if --only has left a direction out, so that the score is not the whole one."""
    directions = set(map(direction_of, cases))
    if round_trip or len(directions) > 1:
        return []
    return [f"only the cases for --{directions.pop()} were run"]


def case_lines(verdict: Verdict) -> list[str]:
    """Return all that there is to say about one case."""
    if verdict.status == PASS:
        return _indented(f"ok    {verdict.name}", verdict.details)
    lines = [*verdict.details, *cause_lines([verdict]), *_quote(verdict.output)]
    return _indented(f"FAIL  {verdict.name}: {verdict.status}", lines) + example_lines(verdict)


def _failure_lines(verdicts: list[Verdict], room: int) -> list[str]:
    """Return a count and one example for each kind of failure, in at most `room` lines."""
    groups = _group_failures(verdicts)
    lines: list[str] = []
    for number, group in enumerate(groups):
        entry = _group_lines(group)
        headings_to_come = min(len(groups) - number - 1, 3)
        if lines and len(lines) + len(entry) + headings_to_come >= room:
            rest = groups[number:]
            lines += [_heading(other) for other in rest[: room - len(lines) - 1]]
            cases = _count_cases(sum(map(len, rest)))
            return [*lines, f"--verbose has the details of the last {cases}"]
        lines += entry
    return lines


def _group_failures(verdicts: list[Verdict]) -> list[list[Verdict]]:
    """Group the failures that seem to come from one bug. Groups with an example come first."""
    failed = [verdict for verdict in verdicts if verdict.status != PASS]
    steps = {
        failure.encoding: failure.step for failure in failed if failure.step not in (None, "header")
    }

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
    return sorted(groups.values(), key=lambda group: not any(failure.example for failure in group))


def _group_lines(group: list[Verdict]) -> list[str]:
    """Return a group's heading, its cases' names, their causes, and the details of one of them."""
    shown = max(group, key=lambda failure: (failure.example is not None, failure.step is not None))
    lines = _case_names(group) if len(group) > 1 else []
    lines += cause_lines(group)
    if shown.status != MISMATCH:
        lines += shown.details
    elif not shown.example or shown.example.is_other_bug:  # Otherwise the example says enough.
        lines += [f"in {shown.name}:"] if len(group) > 1 else []
        lines += shown.details
    printed = shown.output
    if len(printed) > _PRINTED_LINES:
        half = _PRINTED_LINES // 2
        printed = [*printed[:half], "...", *printed[-half:]]
    # Wrong outputs with one cause need one example. Two crashes that look alike may be two bugs.
    illustrated = [shown] if shown.status == MISMATCH else group
    examples = [line for failure in illustrated for line in example_lines(failure)]
    return _indented(_heading(group), lines + _quote(printed)) + examples


def _heading(group: list[Verdict]) -> str:
    which = group[0].name if len(group) == 1 else _count_cases(len(group))
    return f"FAIL  {which}: {group[0].status}"


def _count_cases(number: int) -> str:
    return "1 case" if number == 1 else f"{number} cases"


def _case_names(group: list[Verdict]) -> list[str]:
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


def cause_lines(group: list[Verdict]) -> list[str]:
    """Return a line for each step, mistake and hint of some failures."""
    steps = {failure.step: failure.evidence for failure in reversed(group) if failure.step}
    lines = [f"step: {step}; {why}" if why else f"step: {step}" for step, why in steps.items()]
    lines += [
        f"mistake: {describe_mistake(mistake)}" for failure in group for mistake in failure.mistakes
    ]
    lines += [f"hint: {hint}" for failure in group for hint in failure.hints]
    return list(dict.fromkeys(lines))


def describe_mistake(mistake: Mistake) -> str:
    """Return a mistake and how to fix it."""
    return f"{mistake.title}; {mistake.advice}"


def _quote(printed: list[str]) -> list[str]:
    """Return the program's own lines with a bar before each, so that they cannot pass for ours."""
    return [f"| {line}" for line in printed]


def example_lines(verdict: Verdict) -> list[str]:
    """Return the lines that show a failure's small example, if it has one."""
    if verdict.example is None:
        return []
    heading = f"smallest failing input found, {verdict.example.source}: {verdict.example.status}"
    warning = [_OTHER_BUG] if verdict.example.is_other_bug else []
    return _indented(
        heading, [*warning, *verdict.example.lines, *_reproduction_lines(verdict.example)]
    )


def _reproduction_lines(example: FailingExample) -> list[str]:
    if not example.commands:
        return [
            "--json gives the whole text and its block size, and --make-fixtures makes its files"
        ]
    return ["to reproduce it:", *(f"  {command}" for command in example.commands)]


def remark_lines(
    verdicts: list[Verdict], findings: list[Finding] | None, is_verbose: bool
) -> list[str]:
    """Return the lines that do not affect the mark: a round trip's sizes, and --rules."""
    lines = []
    if sizes := total_sizes(verdicts):
        lines.append(
            f"the sets that passed take {sizes.coded} bytes; their input takes {sizes.given}, "
            f"and with one Huffman table {sizes.one_table}"
        )
    return lines + _rule_lines(findings, is_verbose)


def _rule_lines(findings: list[Finding] | None, is_verbose: bool) -> list[str]:
    if findings is None:
        return []
    if not findings:
        return ["rules: nothing found"]
    lines = [f"{found.file}:{found.line}: {found.rule}: {found.message}" for found in findings]
    if len(lines) > _FINDINGS_SHOWN and not is_verbose:
        lines[_FINDINGS_SHOWN:] = [f"and {len(lines) - _FINDINGS_SHOWN} more; see --verbose"]
    return _indented("rules: these break the handout's restrictions, and change no mark", lines)


def _indented(heading: str, lines: list[str]) -> list[str]:
    return [heading, *(_INDENT + line for line in lines)]
