#!/usr/bin/env python3
"""Grade a submission or a whole class against fixtures, and say what is wrong.

examples:
  grade.py --phase 2 -- python3 phase2.py
  grade.py --phase 2 --only encode --fixtures sets/ -- python3 phase2.py
  grade.py --phase 2 --build 'gcc -o phase2 *.c' -- ./phase2
  grade.py --diff t01.ph2 mine.ph2
  grade.py --phase 2 --fixtures sets/ --make-checker check.pyz -- python3 phase2.py
  grade.py --phase 2 --class submissions.zip --csv grades.csv -- python3 phase2.py

COMMAND runs with your rights: this is not a sandbox. For one program, the exit
status is 0 only if every case passes. For a class, it is 0 whatever the scores.

The manual comes with the source: docs/grading.md is for students, and
docs/instructors.md for instructors.
"""

from __future__ import annotations

if __name__ == "__main__":
    from lib._cli import early  # noqa: F401 - for a quick start, and a quiet Ctrl-C.

import argparse
import math
import sys
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path

from lib._base import header
from lib._cli import command, options
from lib._grading import fixtures, spreadsheet
from lib._grading.checker import make
from lib._grading.collect import dates
from lib._grading.reports import destinations
from lib._grading.running import folders
from lib._grading.workflows import one_submission, planning, two_files, whole_class

_USAGE = """%(prog)s --phase N [options] -- COMMAND ...
       %(prog)s --phase N --class DOWNLOAD [options] -- COMMAND ...
       %(prog)s --diff EXPECTED ACTUAL [--json] [--junit FILE]
       %(prog)s --make-fixtures DIR TEXT ... [--blocksize N]"""
_ONLY_WITH_PHASE = "beyond sets hidden random fixed-blocksize class folder build shrink user rules"
# In each tuple, the first flag requires one of the others.
_GOES_WITH = [
    *((flag, "phase") for flag in _ONLY_WITH_PHASE.split()),
    ("gradescope", "phase"),
    ("only", "phase"),
    ("make-checker", "phase"),
    ("csv", "class"),
    ("decisions", "class"),
    ("points", "class"),
    ("due", "class"),
    ("roster", "class"),
    ("student", "class"),
    ("feedback", "class"),
    ("export", "class"),
    ("gradebook", "roster"),
    ("gradebook", "column"),
    ("upload", "roster"),
    ("upload", "column"),
    ("column", "gradebook", "upload", "feedback"),
]
_BUILTIN_SETS = Path(__file__).resolve().parent / "testdata"
_MAX_RANDOM = 10_000


def _parse_options() -> argparse.Namespace:
    """Return the options. `operands` is the command to grade, or the texts."""
    parser = options.new_parser(__doc__, _USAGE)
    parser.add_argument("operands", nargs="*", help=argparse.SUPPRESS)
    _add_options_for_one_program(parser)
    _add_options_for_sets(parser)
    _add_options_for_a_class(parser)
    _add_limits_and_reports(parser)
    args = options.parse(parser, "operands")
    args.submissions = getattr(args, "class")  # args.class would be a syntax error.
    _check_options(args)
    return args


def _add_options_for_one_program(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("checking one program")
    add = group.add_argument
    add_job = group.add_mutually_exclusive_group(required=True).add_argument
    add_job("--phase", type=int, choices=(1, 2, 3), help="run COMMAND on this phase, both ways")
    add("--only", metavar="DIRECTION", help="run only encode, decode, forward or backward")
    add(
        "--fixtures",
        metavar="DIR",
        type=Path,
        action="append",
        help="use these sets, and not our own twenty; may be repeated",
    )
    add("--sets", metavar="PATTERNS", help="run only these sets, such as 't0*,t10'")
    add("--build", metavar="LINE", help="run this shell line first, in a private copy")
    add(
        "--folder",
        metavar="PATTERNS",
        type=_as_argument_type(_parse_folders),
        action="extend",
        help="build and run in this folder, such as a3 or 'a3,[Aa]*3'",
    )
    add("--rules", action="store_true", help="check Python against the handout's code restrictions")
    add("--round-trip", action="store_true", help="let phase 3 have a file format of its own")
    add("--verbose", action="store_true", help="report every case, and not one for each bug")
    add_job("--diff", nargs=2, type=Path, metavar=("EXPECTED", "ACTUAL"), help="compare two files")
    add_job("--make-fixtures", metavar="DIR", type=Path, help="write a set for each TEXT into DIR")


def _add_options_for_sets(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("more sets").add_argument
    count, size = options.number(0, _MAX_RANDOM), options.size(1, header.MAX_BLOCK_SIZE)
    add("--beyond", action="store_true", help="add sets that go beyond the course")
    add("--random", metavar="N", type=count, default=0, help="add N seeded, random texts")
    add("--seed", metavar="N", type=options.number(0), help="for other random texts; default: 0")
    add(
        "--hidden",
        metavar="PATTERNS",
        action="append",
        help="sets that count, but that a student must not see; may be repeated",
    )
    add("--fixed-blocksize", metavar="N", type=size, help="only such sets; pass no --blocksize")
    add("--blocksize", metavar="N", type=size, help="for --make-fixtures; default: 4M")


def _add_options_for_a_class(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("grading a class").add_argument
    time, jobs = _as_argument_type(dates.parse_deadline), options.number(0, options.MAX_JOBS)
    add("--make-checker", metavar="FILE", help="grade nobody, but write a checker for students")
    add("--class", metavar="DOWNLOAD", type=Path, help="grade each student in a folder or a zip")
    add("--due", metavar="TIME", type=time, help="the deadline, such as 2017-07-13T23:55-07:00")
    add("--roster", metavar="FILE", type=Path, help="a site's gradebook, or a list of students")
    add("--column", metavar="NAME", help="the assignment's name in the roster, or a new one")
    add("--points", metavar="N", type=_parse_points, help="the full mark; default: one for a case")
    add("--decisions", metavar="FILE", help="your own marks and choices; created if it is missing")
    add("--upload", metavar="FILE", help="write only the marks, for the site to import")
    add("--gradebook", metavar="OUT", help="write the whole roster with the marks in it")
    add("--feedback", metavar="DIR", type=Path, help="write each student's report to a file here")
    add("--export", metavar="DIR", type=Path, help="copy each graded folder here; it must be empty")
    add(
        "--student",
        metavar="PATTERN",
        action="append",
        help="grade only the names, ids or logins that match; may be repeated",
    )
    add("--jobs", metavar="N", type=jobs, help="students at once; default: one for each core")


def _add_limits_and_reports(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("limits").add_argument
    add(
        "--timeout",
        metavar="SECONDS",
        type=_parse_seconds,
        default=10.0,
        help="processor time for a case; default: 10",
    )
    add("--build-timeout", metavar="SECONDS", type=_parse_seconds, default=60.0, help="default: 60")
    add(
        "--max-output",
        metavar="N",
        type=options.size(1, 1 << 40),
        default=64 << 20,
        help="bytes that a case may write or print; default: 64M",
    )
    add(
        "--max-memory",
        metavar="N",
        type=options.size(1 << 20, 1 << 50),
        default=2 << 30,
        help="bytes of memory that a case may use; default: 2G",
    )
    add("--user", metavar="NAME", help="build and run as this user, in a private copy; needs root")

    reports = parser.add_argument_group("reports")
    add = reports.add_mutually_exclusive_group().add_argument
    add("--shrink", action="store_true", help="find the smallest failing inputs in a class too")
    add("--no-shrink", action="store_true", help="do not find them, even for one submission")
    add = reports.add_argument
    add("--json", action="store_true", help="print the report as JSON")
    add("--junit", metavar="FILE", help="also write JUnit XML")
    add("--csv", metavar="FILE", help="also write a class's scores for a spreadsheet")
    add("--gradescope", metavar="FILE", help="also write one submission's results.json")


def _check_options(args: argparse.Namespace) -> None:
    if args.diff and args.operands:
        options.usage_error("--diff takes two files and nothing more")
    if not args.diff and not args.operands:
        wanted = "the command to grade after --" if args.phase else "one or more texts"
        options.usage_error(f"give {wanted}")
    for name, *needed in _GOES_WITH:
        if getattr(args, name.replace("-", "_")) and not any(getattr(args, one) for one in needed):
            options.usage_error(f"--{name} goes with --{' or --'.join(needed)}")
    if args.decisions in ("", *destinations.STANDARD_OUTPUT):
        options.usage_error("--decisions needs a file's name")
    if args.round_trip and args.phase != 3:
        options.usage_error("--round-trip goes with --phase 3")
    if args.column and not args.column.strip():
        options.usage_error("--column needs a name")
    if args.gradescope and args.submissions:
        options.usage_error("--gradescope is for one submission, and does not go with --class")
    if args.only is not None and args.submissions:
        options.usage_error("--only is for one submission, and does not go with --class")
    if args.make_checker == "":
        options.usage_error("--make-checker needs a file's name")
    if args.seed is not None and not args.random:
        options.usage_error("--seed goes with --random")
    if args.blocksize and not args.make_fixtures:
        command.say("--blocksize is ignored: each set has its own; see --fixed-blocksize")
    if args.jobs is not None and not args.submissions:
        command.say("--jobs is ignored without --class")


def _parse_seconds(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not a positive number of seconds")


def _parse_points(text: str) -> Decimal:
    if points := spreadsheet.parse_number(text):
        return points
    raise argparse.ArgumentTypeError(f"'{text}' is not a positive number")


def _parse_folders(text: str) -> list[str]:
    if not text.strip(","):
        raise ValueError("it needs the name of a folder inside a student's work")
    return [folders.inner_path(part) for part in text.split(",") if part]


def _as_argument_type(read: Callable[[str], object]) -> Callable[[str], object]:
    """Wrap `read` so that argparse shows the message of its ValueError."""

    def convert(text: str) -> object:
        try:
            return read(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


def _run_job(args: argparse.Namespace) -> bool:
    """Do what the options ask, and return whether it succeeded."""
    if args.make_fixtures:
        paths = list(map(Path, args.operands))
        fixtures.make(args.make_fixtures, paths, args.blocksize or header.DEFAULT_BLOCK_SIZE)
        return True
    if args.diff:
        return two_files.compare(args)
    plan = planning.make_plan(args, _BUILTIN_SETS)
    inputs = planning.fixture_files(plan)
    if args.make_checker:
        others = [args.roster, args.submissions, *destinations.paths(args).values()]
        inputs += [Path(path) for path in others if path]
        make.write_checker(args.make_checker, plan, args.folder or [], inputs)
        return True
    if not args.submissions:
        return one_submission.grade(args, plan, inputs)
    whole_class.grade(args, plan, inputs)
    return True


def main() -> int:
    """Run the command and return its exit status."""
    args = _parse_options()
    return command.run(lambda: command.attempt("", lambda: _run_job(args)))


if __name__ == "__main__":
    sys.exit(command.as_process(main))
