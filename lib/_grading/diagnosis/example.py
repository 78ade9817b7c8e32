"""Describes a failing example for a student, with the commands that reproduce it."""

from __future__ import annotations

import shlex
import subprocess
import sys

from ..._cli import printable
from ..cases import Case, Sample
from ..running import one_case, round_trip
from ..running.plan import Plan, Result
from ..verdict import MISMATCH, FailingExample, Verdict
from . import notation
from .answer_key import AnswerKey

IS_WINDOWS = sys.platform == "win32"
_EXTRA_BYTES = 1024  # The most output that is kept beyond the expected length.
_LONGEST_COMMAND = 160  # Characters in a command that is to be pasted: two lines of a terminal.


def describe(
    plan: Plan, sample: Sample, case: Case, key: AnswerKey, result: Result, diagnosed: Verdict
) -> FailingExample:
    """Return the example for `case`, which was made from `sample` and ended in `result`.

    `diagnosed` is the failure on one of the plan's own cases, with its causes named. The example
    has no commands if its input is too long to paste.
    """
    failure, found = result
    found = found[: len(case.expected) + _EXTRA_BYTES]
    # Calling the handout's functions would not show a bug in reading or writing the file.
    is_in_files = diagnosed.step == "input" or any(not made.step for made in diagnosed.mistakes)
    module = None if is_in_files else diagnosed.module
    lines = notation.lines(case, key, found if failure.status == MISMATCH else None, module)
    if failure.status != MISMATCH:
        lines.insert(0, failure.details[0])
    write = _command_to_write(first_run(plan, case).given, input_name(plan, case))
    commands = commands_to_reproduce(plan, case, write) if len(write) <= _LONGEST_COMMAND else []
    return FailingExample(
        sample.text, sample.block_size, case.expected, found, failure.status, lines, commands
    )


def first_run(plan: Plan, case: Case) -> Case:
    """Return the case itself or, for a round trip, the encoding with which it starts."""
    return round_trip.encoding_half(case) if plan.round_trip else case


def input_name(plan: Plan, case: Case) -> str:
    """Return the name of the file that the commands give to the program, such as small-in.ph1."""
    infile, _ = one_case.file_names(first_run(plan, case), "small-")
    return infile


def commands_to_reproduce(plan: Plan, case: Case, write_input: str) -> list[str]:
    """Return the commands that build the program, write the case's input, and run the program.

    `write_input` is the second of those. It must create the file that input_name() names.
    """
    first = first_run(plan, case)
    infile, outfile = one_case.file_names(first, "small-")
    runs = [one_case.command_line(plan.command, first, infile, outfile)]
    if plan.round_trip:
        runs.append(one_case.command_line(plan.command, case, outfile, "small-back.ph2"))
    commands = [*([plan.build] if plan.build else []), write_input, *map(shell_line, runs)]
    return list(map(printable.line, commands))


def shell_line(words: list[str]) -> str:
    """Return a command as it is typed in this system's shell."""
    if IS_WINDOWS:
        return subprocess.list2cmdline([words[0].replace("/", "\\"), *words[1:]])
    return shlex.join(words)


def _command_to_write(data: bytes, name: str) -> str:
    if IS_WINDOWS:  # Its shells have no printf.
        code = f"open('{name}', 'wb').write(bytes.fromhex('{data.hex()}'))"
        return f'python -c "{code}"'
    # Every shell's printf takes octal escapes, but not every one takes hexadecimal.
    text = "".join(chr(byte) if bytes([byte]).isalpha() else f"\\{byte:03o}" for byte in data)
    return f"printf '{text}' > {name}"
