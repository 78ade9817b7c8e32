"""The command line of grade.py."""

from __future__ import annotations

import argparse
import math
from pathlib import Path

from .. import header
from .._cli import command, options

_USAGE = """%(prog)s --phase N [--class DIR] [options] -- COMMAND ...
       %(prog)s --diff EXPECTED ACTUAL [--json] [--junit FILE]
       %(prog)s --make-fixtures DIR TEXT ... [--blocksize N]"""
_ONLY_GRADING = ("beyond", "sets", "fixed_blocksize", "class", "build", "csv", "gradescope")


def parse(doc: str | None) -> argparse.Namespace:
    """Return the options. `operands` is the command to grade, or the texts."""
    parser = options.parser(doc, _USAGE)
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
    args.submissions = getattr(args, "class")
    _check(args)
    return args


def _check(args: argparse.Namespace) -> None:
    if args.diff and args.operands:
        options.usage_error("--diff takes two files and nothing more")
    if not args.diff and not args.operands:
        wanted = "the command to grade after --" if args.phase else "one or more texts"
        options.usage_error(f"give {wanted}")
    for name in _ONLY_GRADING:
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
