#!/usr/bin/env python3
"""Grade a submission against fixtures, and say why its output is wrong.

examples:
  grade.py --phase 2 --fixtures tests/ -- python3 their/phase2.py
  grade.py --diff t01.ph2 mine.ph2
  grade.py --make-fixtures sets/ poem.txt letter.txt --blocksize 20

The command runs with your rights: this is no sandbox. The exit status is 0
only if every case passes.
"""

from __future__ import annotations

import argparse
import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from lib._cli import command, options, output
from lib._grading import fixtures, report, verdict

_USAGE = """%(prog)s --phase N [--fixtures DIR] [options] -- COMMAND ...
       %(prog)s --diff EXPECTED ACTUAL [--json] [--junit FILE]
       %(prog)s --make-fixtures DIR TEXT ... [--blocksize N]"""


def _options() -> argparse.Namespace:
    parser = options.parser(__doc__, _USAGE)
    add, choose = (
        parser.add_argument,
        parser.add_mutually_exclusive_group(required=True).add_argument,
    )
    choose("--phase", type=int, choices=(1, 2, 3), help="grade COMMAND on this phase, both ways")
    choose(
        "--diff",
        nargs=2,
        type=Path,
        metavar=("EXPECTED", "ACTUAL"),
        help="explain how two files differ",
    )
    choose("--make-fixtures", metavar="DIR", type=Path, help="write a set for each TEXT into DIR")
    add("operands", nargs="*", help=argparse.SUPPRESS)
    ours = Path(__file__).resolve().parent / "testdata"
    add(
        "--fixtures",
        metavar="DIR",
        type=Path,
        default=ours,
        help="default: phasezip's own twenty sets",
    )
    add(
        "--timeout",
        metavar="SECONDS",
        type=_seconds,
        default=10.0,
        help="for each case; default: 10",
    )
    add(
        "--max-output",
        metavar="N",
        type=options.number(1, 1 << 40),
        default=64 << 20,
        help="bytes that a case may write or print; default: 64M",
    )
    add("--json", action="store_true", help="print the report as JSON")
    add("--junit", metavar="FILE", help="also write the report as JUnit XML")
    options.add_block_size(parser)
    args = options.parse(parser, "operands")
    if args.diff and args.operands:
        options.usage_error("--diff takes two files and nothing more")
    if not args.diff and not args.operands:
        options.usage_error(
            "give the command to grade after --" if args.phase else "give one or more texts"
        )
    return args


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not a positive number of seconds")


def _verdicts(args: argparse.Namespace) -> Iterator[verdict.Verdict]:
    if args.diff:
        expected, actual = args.diff
        yield verdict.on_files(str(actual), expected.read_bytes(), actual.read_bytes())
        return
    for case in fixtures.cases(args.fixtures, args.phase):
        yield verdict.on_case(args.operands, args.phase, case, args.timeout, args.max_output)


def _grade(args: argparse.Namespace, verdicts: list[verdict.Verdict]) -> None:
    def show(text: str) -> None:
        output.write(1, text.encode(), "-")

    if (
        args.junit
        and os.path.exists(args.junit)
        and any(path.samefile(args.junit) for path in args.diff or ())
    ):
        raise ValueError(f"{args.junit}: is both an input and the output; name another output file")
    for one in _verdicts(args):
        verdicts.append(one)
        if not args.json:
            show(report.as_text(one))
    if args.json:
        show(report.as_json(verdicts))
    elif args.phase:
        show(f"{report.passed(verdicts)}/{len(verdicts)} passed\n")
    if args.junit:
        output.save(
            args.junit, report.as_junit(f"phase{args.phase}" if args.phase else "diff", verdicts)
        )


def main() -> int:
    """Run the command and return its exit status."""
    args = _options()

    def work() -> int:
        if args.make_fixtures:
            texts = list(map(Path, args.operands))
            return command.attempt(
                "", lambda: fixtures.make(args.make_fixtures, texts, args.blocksize)
            )
        verdicts: list[verdict.Verdict] = []
        status = command.attempt(
            str(args.fixtures) if args.phase else "", lambda: _grade(args, verdicts)
        )
        return status or int(report.passed(verdicts) < len(verdicts))

    return command.run(work)


if __name__ == "__main__":
    sys.exit(main())
