"""Check your program on your instructor's sets, and say what is wrong.

Run this in the folder that holds your program:
  python3 %(prog)s
  python3 %(prog)s --only %(direction)s
  python3 %(prog)s -- COMMAND ...

Without a COMMAND, your program is run as: %(command)s
The exit status is 0 only if every case passes.
"""

from __future__ import annotations

import argparse
import math
import re
import shutil
import sys
from functools import cache, partial
from pathlib import Path
from threading import Event
from zipfile import ZipFile

from ..._cli import command, options, output, progress, signals
from .. import cases, rules, sources
from ..cases import Case
from ..examples import example
from ..reports import data_reports, text_report, unpushed
from ..running import runner, start_errors
from ..running.plan import Plan
from ..running.process import Limits
from ..verdict import HANG, PASS, count
from . import contents, stored_examples, stored_judge
from .contents import Answers, Contents
from .stored_judge import LookUp

# A message on a limit names the flag of grade.py that sets it, which the checker does not have.
_LIMIT_FLAG = re.compile(r"\((--timeout|--build-timeout|--max-output|--max-memory)\)")
_FIRST_HANG = (
    "{} ran out of time, perhaps in an infinite loop.\n"
    "The other cases may be as slow. Wait for a small example, or press Ctrl-C to stop.\n"
)
_HIDDEN_SETS = "further sets, which this checker does not have, will also count towards your mark"


def main(archive: ZipFile) -> int:
    """Run the checker whose own zip file is `archive`, and return the exit status."""
    return command.run(lambda: command.attempt("", lambda: _check(archive)))


def _check(archive: ZipFile) -> bool:
    """Check the program in the current folder, and return whether every case passed."""
    stored = contents.read(archive)
    args = _options(stored)
    look_up = _answer_reader(archive, stored)
    plan = _make_plan(args, stored, look_up)
    # The checker usually lies beside the program, but may be at the top of the repository.
    patterns = stored.settings.folders
    folder = runner.find_folder(plan.command, [".", *patterns]) if patterns else Path()
    findings = rules.check_command(plan.command, folder) if plan.checks_rules else None
    reminder = unpushed.reminder(plan.command, folder)

    verdicts = []
    with signals.unwinding(), progress.line() as show, runner.open_program(plan, folder) as run:
        for case in plan.cases:
            verdicts.append(run(case, plan.limits).verdict)
            if verdicts[-1].status == HANG and count(verdicts, HANG) == 1 and not args.json:
                show("")  # The report may be minutes away, so say at once what is going on.
                output.write(1, _FIRST_HANG.format(verdicts[-1].name).encode(), "-")
            show(f"{len(verdicts)} of {len(plan.cases)} cases")
        verdicts = stored_judge.name_causes(look_up, plan.cases, verdicts)
        show("looking for a small failing input")
        verdicts, failing = stored_examples.add_examples(verdicts, plan, run, stored, look_up)

    has_hidden_sets = stored.settings.has_hidden_sets
    if args.json:
        fields = data_reports.submission_fields(verdicts, plan.cases, findings)
        report = data_reports.json_bytes(
            {**fields, "examples": failing, "has_hidden_sets": has_hidden_sets}
        )
    else:
        notes = text_report.direction_note(plan.cases, plan.round_trip)
        notes += [_HIDDEN_SETS] if has_hidden_sets else []
        text = text_report.full_report(verdicts, findings, args.verbose, notes)
        text = _LIMIT_FLAG.sub(r"(your instructor's \1)", text)
        report = (text + reminder).encode()
    output.write(1, report, "-")
    return count(verdicts, PASS) == len(verdicts)


def _options(stored: Contents) -> argparse.Namespace:
    first_case = stored.sets[0].cases[0]
    fields = {
        "prog": command.name(),
        "direction": cases.direction_of(first_case),
        "command": example.shell_line(stored.settings.command),
    }
    parser = options.new_parser((__doc__ or "") % fields, "%(prog)s [options] [-- COMMAND ...]")
    add = parser.add_argument
    add("operands", nargs="*", help=argparse.SUPPRESS)
    add("--only", metavar="DIRECTION", help=" or ".join(cases.directions(first_case.phase)))
    add("--verbose", action="store_true", help="report every case, and not one for each bug")
    add("--json", action="store_true", help="print the report as JSON")
    return options.parse(parser, "operands")


def _answer_reader(archive: ZipFile, stored: Contents) -> LookUp:
    """Return a function that gives a case's stored answers, and reads each set's only once."""
    every_set = stored.sets + stored.small_inputs
    numbers = {case.name: a_set.number for a_set in every_set for case in a_set.cases}
    read_answers = cache(partial(contents.read_answers, archive))

    def look_up(case: Case) -> Answers:
        return read_answers(numbers[case.name])

    return look_up


def _make_plan(args: argparse.Namespace, stored: Contents, look_up: LookUp) -> Plan:
    settings = stored.settings
    program = args.operands or _with_this_python(settings.command)
    if warning := start_errors.check_command(program):
        command.say(f"warning: {warning}")
    every_case = [case for stored_set in stored.sets for case in stored_set.cases]
    return Plan(
        command=program,
        cases=cases.in_direction(every_case, args.only, settings.round_trip),
        sets={},
        flaws={},
        hidden=set(),
        limits=Limits(
            settings.seconds, settings.max_output, settings.max_memory, Event(), math.inf, None
        ),
        build=settings.build,
        build_seconds=settings.build_seconds,
        shrink=False,
        fixed_block_size=None,
        round_trip=settings.round_trip,
        checks_rules=settings.checks_rules,
        is_right=stored_judge.is_right,
        diagnose=partial(stored_judge.diagnose, look_up),
    )


def _with_this_python(program: list[str]) -> list[str]:
    """Return the instructor's command, with our own Python if this machine lacks the one it names.

    On Windows we always use our own, as `python3` there often just opens the Microsoft Store.
    """
    is_missing = sys.platform == "win32" or not shutil.which(program[0])
    return (
        [sys.executable, *program[1:]] if sources.is_python(program[0]) and is_missing else program
    )
