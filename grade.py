#!/usr/bin/env python3
"""Grade a submission or a whole class against fixtures, and say what is wrong.

examples:
  grade.py --phase 2 -- python3 phase2.py
  grade.py --phase 2 --class submissions/ --csv grades.csv -- python3 phase2.py
  grade.py --phase 2 --build 'gcc -o phase2 *.c' -- ./phase2
  grade.py --diff t01.ph2 mine.ph2
  grade.py --make-fixtures sets/ poem.txt letter.txt --blocksize 20

The command runs with your rights: this is no sandbox. For one submission, the
exit status is 0 only if every case passes. For a class, it is 0 once all are
graded.
"""

from __future__ import annotations

import argparse
import math
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from threading import Event

from lib import header
from lib._cli import command, options, output, printable, progress, signals
from lib._core import machine
from lib._grading import classroom, fixtures, report, submission, verdict
from lib._grading.process import Limits
from lib._grading.submission import Plan

_USAGE = """%(prog)s --phase N [--class DIR] [options] -- COMMAND ...
       %(prog)s --diff EXPECTED ACTUAL [--json] [--junit FILE]
       %(prog)s --make-fixtures DIR TEXT ... [--blocksize N]"""
_ONLY_WITH_PHASE = ("beyond", "sets", "fixed_blocksize", "class", "build", "csv", "gradescope")
_OUR_SETS = Path(__file__).resolve().parent / "testdata"

_Save = Callable[[str, bytes], None]  # Takes a report's format, such as "csv", and its bytes.


def _options() -> argparse.Namespace:
    """Return the options. `operands` is the command to grade, or the texts."""
    parser = options.parser(__doc__, _USAGE)
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("--phase", type=int, choices=(1, 2, 3), help="grade COMMAND on this phase, both ways")
    add("--diff", nargs=2, type=Path, metavar=("EXPECTED", "ACTUAL"), help="explain a difference")
    add("--make-fixtures", metavar="DIR", type=Path, help="write a set for each TEXT into DIR")
    parser.add_argument("operands", nargs="*", help=argparse.SUPPRESS)
    options.add_block_size(parser)
    parser.set_defaults(blocksize=None)

    add = parser.add_argument_group("which sets").add_argument
    add("--fixtures", metavar="DIR", type=Path, help="default: phasezip's own twenty sets")
    add("--beyond", action="store_true", help="add sets that go beyond the course")
    add("--sets", metavar="PATTERNS", help="only these, such as 't0*,t10'")
    add(
        "--fixed-blocksize",
        metavar="N",
        type=options.number(1, header.MAX_BLOCK_SIZE),
        help="only sets of this block size; pass no --blocksize",
    )

    add = parser.add_argument_group("how to run").add_argument
    add("--class", metavar="DIR", type=Path, help="grade each folder in DIR, in a private copy")
    add(
        "--jobs",
        metavar="N",
        type=options.number(1, options.MAX_JOBS),
        help="students at once; default: one for each core",
    )
    add("--build", metavar="LINE", help="run this shell line first, in a private copy")
    add("--build-timeout", metavar="SECONDS", type=_seconds, default=60.0, help="default: 60")
    add("--timeout", metavar="SECONDS", type=_seconds, default=10.0, help="for a case; default: 10")
    add(
        "--max-output",
        metavar="N",
        type=options.number(1, 1 << 40),
        default=64 << 20,
        help="bytes that a case may write or print; default: 64M",
    )

    add = parser.add_argument_group("reports").add_argument
    add("--json", action="store_true", help="print the report as JSON")
    add("--junit", metavar="FILE", help="also write JUnit XML")
    add("--csv", metavar="FILE", help="also write a class's scores for a spreadsheet")
    add("--gradescope", metavar="FILE", help="also write one submission's results.json")

    args = options.parse(parser, "operands")
    args.submissions = getattr(args, "class")  # args.class would be a syntax error.
    _check_options(args)
    return args


def _check_options(args: argparse.Namespace) -> None:
    if args.diff and args.operands:
        options.usage_error("--diff takes two files and nothing more")
    if not args.diff and not args.operands:
        wanted = "the command to grade after --" if args.phase else "one or more texts"
        options.usage_error(f"give {wanted}")
    for name in _ONLY_WITH_PHASE:
        if getattr(args, name) and not args.phase:
            options.usage_error(f"--{name.replace('_', '-')} goes with --phase")
    if args.csv and not args.submissions:
        options.usage_error("--csv goes with --class")
    if args.gradescope and args.submissions:
        options.usage_error("--gradescope is for one submission, and does not go with --class")
    if args.blocksize and not args.make_fixtures:
        command.say("--blocksize is ignored: each set has its own; see --fixed-blocksize")
    if args.jobs and not args.submissions:
        command.say("--jobs is ignored without --class")


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not a positive number of seconds")


def _sets(args: argparse.Namespace) -> fixtures.Sets:
    """Return the fixture sets that the options choose."""
    sets = fixtures.find(args.fixtures or _OUR_SETS, args.phase)
    if args.beyond:
        sets |= fixtures.find(_OUR_SETS / "beyond", args.phase, "beyond/")
    if args.sets is not None:
        sets = fixtures.named(sets, args.sets)
    if args.fixed_blocksize:
        sets = fixtures.of_block_size(sets, args.phase, args.fixed_blocksize)
    fixtures.check(sets, args.phase)
    return sets


@contextmanager
def _reports(args: argparse.Namespace, inputs: list[Path]) -> Iterator[_Save]:
    """Yield save(kind, data), which writes a report if that kind was asked for.

    The files are opened at once, so that a bad name is found before the grading and not after it.
    """
    named = {"junit": args.junit, "csv": args.csv, "gradescope": args.gradescope}
    paths = {kind: path for kind, path in named.items() if path}
    if len({os.path.realpath(path) for path in paths.values()}) < len(paths):
        raise ValueError("two reports have the same file name")
    for source in inputs:
        for path in paths.values():
            if fixtures.would_overwrite(path, source):
                raise ValueError(
                    f"{path}: is both an input and the output; name another output file"
                )

    if args.json:
        printed = "json"
    elif "-" in (args.csv, args.gradescope):
        printed = None  # That report has standard output to itself.
    else:
        printed = "text"

    with ExitStack() as stack:
        files = {kind: stack.enter_context(output.opened(path)) for kind, path in paths.items()}

        def save(kind: str, data: bytes) -> None:
            if kind in files:
                output.write(files[kind], data, paths[kind])
            elif kind == printed:
                output.write(1, data, "-")

        yield save


def _diff(args: argparse.Namespace) -> bool:
    """Report on two files, and return whether they are the same."""
    expected, actual = args.diff
    found = verdict.on_files(str(actual), expected.read_bytes(), actual.read_bytes())
    with _reports(args, args.diff) as save:
        save("text", report.entry([found]).encode())
        save("json", report.as_json([found]))
        save("junit", report.as_junit("diff", [found]))
    return found.status == verdict.PASS


def _grade_one(args: argparse.Namespace, plan: Plan, save: _Save) -> bool:
    """Grade the submission in the current folder, and return whether every case passed."""
    verdicts: list[verdict.Verdict] = []
    grading = submission.in_place(plan) if args.build is None else submission.in_copy(plan, Path())
    with progress.line() as show, closing(grading):
        for result in grading:
            verdicts.append(result)
            show("")
            if result.status == verdict.PASS:
                save("text", report.entry([result]).encode())
            show(f"{len(verdicts)} of {len(plan.cases)} cases")
    passed = verdict.count(verdicts, verdict.PASS)
    save("text", f"{report.failures(verdicts)}{passed}/{len(verdicts)} passed\n".encode())
    save("json", report.as_json(verdicts))
    save("junit", report.as_junit(f"phase{args.phase}", verdicts))
    save("gradescope", report.as_gradescope(verdicts))
    return passed == len(verdicts)


def _grade_class(args: argparse.Namespace, plan: Plan, save: _Save) -> None:
    """Grade every student's folder, and report on each as it is done."""
    folders = classroom.students(args.submissions)
    width = max(report.display_width(printable.line(folder.name)) for folder in folders)
    graded: list[classroom.Student] = []

    def show_progress(cases: int) -> None:
        share = cases / (len(folders) * len(plan.cases))
        show(f"{len(graded)} of {len(folders)} students graded, {share:.0%} of the cases")

    grading = classroom.grade(plan, folders, args.jobs or machine.cores(), show_progress)
    with progress.line() as show, closing(grading):
        for student in grading:
            graded.append(student)
            show("")
            save("text", report.row(student, width).encode())
    save("text", report.summary(graded).encode())
    save("json", report.class_as_json(graded))
    save("junit", report.class_as_junit(f"phase{args.phase}", graded))
    save("csv", report.as_csv(graded))


def _work(args: argparse.Namespace) -> bool:
    """Do what the options ask, and return whether it succeeded."""
    if args.make_fixtures:
        texts = list(map(Path, args.operands))
        fixtures.make(args.make_fixtures, texts, args.blocksize or header.DEFAULT_BLOCK_SIZE)
        return True
    if args.diff:
        return _diff(args)
    if not hasattr(os, "killpg"):
        raise ValueError("--phase needs a POSIX system; on Windows, use WSL")
    sets = _sets(args)
    cases = fixtures.cases(sets, args.phase, tell_block_size=not args.fixed_blocksize)
    limits = Limits(args.timeout, args.max_output, Event())
    plan = Plan(args.operands, cases, limits, args.build, args.build_timeout)
    inputs = [path for files in sets.values() for path in files.values()]
    with signals.unwinding(), _reports(args, inputs) as save:
        if args.submissions:
            _grade_class(args, plan, save)
            return True
        return _grade_one(args, plan, save)


def main() -> int:
    """Run the command and return its exit status."""
    args = _options()
    return command.run(lambda: command.attempt("", lambda: _work(args)))


if __name__ == "__main__":
    sys.exit(main())
