"""Chooses the few lines worth keeping from all that a program printed."""

from __future__ import annotations

import re

from ..._cli import printable
from ..verdict import BUILD_FAILED, CRASH, Verdict, error_name
from .process import Outcome

_SEARCHED = 1 << 16  # Bytes at the end of each stream. A sanitizer's report takes a few thousand.
_BUILD_SEARCHED = 1 << 22  # Bytes at the start of each. Warnings can go on for long.
_LAST_LINES = 8
_REPORT_LINES = 14
_TRACEBACK_LINES = 40
_WIDTH = 200

_TRACEBACK = "Traceback (most recent call last):"
# A sanitizer and Java tell the cause first, where Python tells it last.
_REPORT = re.compile(r"(ERROR|WARNING): \w+Sanitizer|: runtime error: |^Exception in thread ")
# As GCC, Clang, javac, rustc, MSVC and the linkers put it.
_BUILD_ERROR = re.compile(
    r"(^|: )(fatal )?error\b[^:]{0,12}:"
    r"|undefined reference to|multiple definition of|^Undefined symbols"
    r"|ld: (cannot find|library .*not found)"
)
# Not a compiler, but git, make or the shell.
_OTHER_ERROR = re.compile(r"^fatal: |not found|No such file|\*\*\* ")
_MEMORY_DUMP = "Shadow bytes around"  # With this, AddressSanitizer starts a long table of bytes.
# A sanitizer's process number and addresses, which differ in every run. One near 0 is kept,
# as it shows a null pointer.
_PROCESS_NUMBER = re.compile(r"^==\d+==")
_ADDRESS = re.compile(r"0x(?!0000)[0-9a-f]{8,}")


def run_lines(outcome: Outcome, temporary_folders: list[str]) -> list[str]:
    """Return the useful lines of a program's output, as plain text.

    The names of `temporary_folders` are removed, since they differ in every run.
    """
    log = outcome.stdout[-_SEARCHED:] + b"\n" + outcome.stderr[-_SEARCHED:]
    return _make_printable(_choose(_split(log, temporary_folders)))


def build_lines(outcome: Outcome, temporary_folders: list[str]) -> list[str]:
    """As run_lines(), but start at a compiler's first error, which often causes the later ones."""
    log = outcome.stderr[:_BUILD_SEARCHED] + b"\n" + outcome.stdout[:_BUILD_SEARCHED]
    printed = _split(log, temporary_folders)
    for number, line in enumerate(printed):
        if _BUILD_ERROR.search(line[:_WIDTH]):
            names_function = number > 0 and "in function" in printed[number - 1].lower()
            start = number - 1 if names_function else number
            return _make_printable(printed[start : start + _LAST_LINES])
    return run_lines(outcome, temporary_folders)


def main_cause(failure: Verdict) -> str:
    """Return the one line that best says why a case failed. The program's own words come first."""
    printed = failure.output
    if failure.status == BUILD_FAILED:  # A build's later errors follow from its first.
        errors = [line for line in printed if _BUILD_ERROR.search(line)]
        printed = (errors or list(filter(_OTHER_ERROR.search, printed)))[:1] or printed
    elif failure.status != CRASH:
        printed = []
    elif name := error_name(failure):
        printed = [line for line in printed if name in line]
    causes = printed[-1:] + [mistake.title for mistake in failure.mistakes] + failure.hints
    return (causes or failure.details)[0].strip()


def _split(log: bytes, temporary_folders: list[str]) -> list[str]:
    text = log.decode(errors="surrogateescape").replace("\r\n", "\n")
    for folder in temporary_folders:
        text = text.replace(f"{folder}/", "").replace(f"{folder}\\", "")
    return [line for line in text.split("\n") if line.strip()]


def _make_printable(kept: list[str]) -> list[str]:
    return [printable.clip(printable.line(line[: _WIDTH + 1]), _WIDTH) for line in kept]


def _choose(printed: list[str]) -> list[str]:
    """Return the start of a crash report, or a Python traceback, or else the last few lines."""
    for number, line in enumerate(printed):
        if _REPORT.search(line):
            return _start_of_report(printed[number:])
    if _TRACEBACK in printed:
        traceback = printed[printed.index(_TRACEBACK) :]
        if len(traceback) > _TRACEBACK_LINES:
            half = _TRACEBACK_LINES // 2
            return [*traceback[:half], "...", *traceback[-half:]]
        if len(traceback) > _LAST_LINES:
            return traceback
    return printed[-_LAST_LINES:]


def _start_of_report(report: list[str]) -> list[str]:
    """Return a report's first lines, and its summary."""
    kept = []
    for number, line in enumerate(report):
        if line.startswith(_MEMORY_DUMP):
            break
        if number < _REPORT_LINES or line.startswith("SUMMARY: "):
            kept.append(_ADDRESS.sub("0x...", _PROCESS_NUMBER.sub("", line)))
    return kept
