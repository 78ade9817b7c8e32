"""Chooses a failure to illustrate, and describes its example with the commands to reproduce it."""

from __future__ import annotations

import shlex
import subprocess
import sys

from ..._cli import printable
from ..cases import Case, Sample
from ..diagnosis import review
from ..diagnosis.answer_key import AnswerKey
from ..diagnosis.handout import WRONG_HEADER
from ..rules import HANDOUT_FUNCTIONS
from ..running import one_case, round_trip
from ..running.plan import Plan, Result
from ..verdict import (
    BUILD_FAILED,
    CANNOT_START,
    CRASH,
    HANG,
    MISMATCH,
    PASS,
    FailingExample,
    Verdict,
    error_name,
)
from . import notation

VARIES = (
    "the program's output varies between runs on the same input, so a failure may not recur, and "
    "its smallest input may not be found; in C the usual cause is memory that was never set"
)
IS_WINDOWS = sys.platform == "win32"
_EXTRA_BYTES = 1024  # The most output that is kept beyond the expected length.
_LONGEST_COMMAND = 160  # Characters in a command that is to be pasted: two lines of a terminal.


def failures_to_illustrate(plan: Plan, verdicts: list[Verdict], encoding: bool) -> list[int]:
    """Return the indexes of one direction's failures that can have an example, the best first.

    The order is: failures with a known cause, other failures, and then hangs, which are slow to
    repeat. Within each of those, smaller inputs come first.
    """

    def rank(index: int) -> tuple[bool, bool, int]:
        failure = verdicts[index]
        has_cause = bool(failure.step or failure.mistakes)
        return failure.status == HANG, not has_cause, len(plan.cases[index].given)

    failed = [
        index
        for index, (case, verdict) in enumerate(zip(plan.cases, verdicts))
        if case.encoding == encoding
        and case.set_name not in plan.hidden
        and verdict.status not in (PASS, CANNOT_START, BUILD_FAILED)
    ]
    return sorted(failed, key=rank)


def is_same_kind(new: Verdict, old: Verdict) -> bool:
    """Return whether a new failure looks like a diagnosed one, and not like another bug."""
    if new.status != old.status:
        return False
    if new.status == CRASH:
        return new.details[0] == old.details[0] and error_name(new) == error_name(old)
    if old.mistakes:
        titles = {mistake.title for mistake in old.mistakes}
        explanations = filter(None, [*new.matches.matching, new.matches.certain])
        return any({mistake.title for mistake in made} <= titles for made in explanations)
    if old.step:
        return old.step in [suspect.step for suspect in new.suspects]
    # A program with a fixed block size has a wrong header at any other, which would hide the bug.
    return WRONG_HEADER not in new.suspects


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
    is_in_files = diagnosed.step == "input" or any(
        not mistake.step for mistake in diagnosed.mistakes
    )
    module = None if is_in_files else diagnosed.module
    compared = found if failure.status == MISMATCH else None
    lines = notation.lines(case, key, compared, _has_reached_functions(case, result), module)
    if failure.status != MISMATCH:
        # The report already has what the program printed on the set, but not what is new here.
        printed = [f"| {line}" for line in failure.output[-1:] if line not in diagnosed.output]
        lines = [failure.details[0], *printed, *lines]
    write = _command_to_write(first_run(plan, case).given, input_name(plan, case))
    commands = commands_to_reproduce(plan, case, write) if len(write) <= _LONGEST_COMMAND else []
    source = f"from {diagnosed.name}"
    return FailingExample(
        sample.text,
        sample.block_size,
        case.expected,
        found,
        failure.status,
        source,
        is_other_bug=False,
        lines=lines,
        commands=commands,
    )


def _has_reached_functions(case: Case, result: Result) -> bool:
    """Return whether a failed program seems to have got as far as the handout's functions.

    One that prints "Wrong magic number" and exits has not, so it must not be sent to look at them.
    """
    failure, found = result
    if failure.status == MISMATCH:
        return not review.has_wrong_header(case, found)
    printed = "\n".join(failure.output)
    is_in_traceback = any(f"in {name}" in printed for name in HANDOUT_FUNCTIONS[case.encoding])
    return is_in_traceback or failure.status == HANG


def first_run(plan: Plan, case: Case) -> Case:
    """Return the case itself or, for a round trip, the encoding with which it starts."""
    return round_trip.encoding_half(case) if plan.round_trip else case


def input_name(plan: Plan, case: Case) -> str:
    """Return the name of the file that the commands give to the program, such as small-in.ph1."""
    infile, _ = one_case.file_names(first_run(plan, case), "small-")
    return infile


def commands_to_reproduce(plan: Plan, case: Case, write_input: str) -> list[str]:
    """Return the commands that build the program, write the case's input, and run the program.

    `write_input` is the command that writes the input, to the file that input_name() names.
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
