"""Turns grade.py's options into the plan by which every submission is graded."""

from __future__ import annotations

import argparse
import math
from pathlib import Path
from threading import Event

from ..._cli import command
from .. import fixtures, texts
from ..cases import Case, Sets, in_direction
from ..diagnosis import judge
from ..running import accounts, start_errors
from ..running.plan import Plan
from ..running.process import Limits


def make_plan(args: argparse.Namespace, builtin_sets: Path) -> Plan:
    """Return the plan that the options ask for. `builtin_sets` is phasezip's own folder."""
    if warning := start_errors.check_command(args.operands):
        command.say(f"warning: {warning}")
    sets = _choose_sets(args, builtin_sets)
    flaws = fixtures.check(sets, args.phase)
    cases = in_direction(_make_cases(args, sets), args.only, args.round_trip)
    names = list(dict.fromkeys(case.set_name for case in cases))
    has_account = args.user is not None and not args.make_checker  # A checker runs as the student.
    account = accounts.look_up(args.user) if has_account else None
    hidden = fixtures.matching(names, ",".join(args.hidden), "--hidden") if args.hidden else set()
    is_read_by_student = args.feedback or not args.submissions
    return Plan(
        command=args.operands,
        cases=cases,
        sets=sets,
        flaws={} if args.round_trip else flaws,  # A round trip does not compare with our files.
        hidden=hidden,
        limits=Limits(args.timeout, args.max_output, args.max_memory, Event(), math.inf, account),
        build=args.build,
        build_seconds=args.build_timeout,
        shrink=args.shrink or (is_read_by_student and not args.no_shrink),
        fixed_block_size=args.fixed_blocksize,
        round_trip=args.round_trip,
        checks_rules=args.rules,
        is_right=judge.is_right,
        diagnose=judge.diagnose,
    )


def fixture_files(plan: Plan) -> list[Path]:
    """Return the files of the plan's sets, which no report may overwrite."""
    return [path for files in plan.sets.values() for path in files.values()]


def _choose_sets(args: argparse.Namespace, builtin_sets: Path) -> Sets:
    """Return the fixture sets that the options choose. A round trip needs only the .ph2 files."""
    wanted = [2] if args.round_trip else [args.phase - 1, args.phase]
    sets = fixtures.find_all(args.fixtures or [builtin_sets], wanted)
    if args.beyond:
        sets |= fixtures.find(builtin_sets / "beyond", wanted, "beyond/")
    if args.sets is not None:
        chosen = fixtures.matching(list(sets), args.sets, "--sets")
        sets = {name: files for name, files in sets.items() if name in chosen}
    if args.fixed_blocksize:
        sets = fixtures.of_block_size(sets, wanted[-1], args.fixed_blocksize)
    return sets


def _make_cases(args: argparse.Namespace, sets: Sets) -> list[Case]:
    """Return the cases of the sets, and then those of the random texts."""
    samples = {
        f"random/{number}": texts.random_sample(args.seed or 0, number, args.fixed_blocksize)
        for number in range(1, args.random + 1)
    }
    if args.round_trip:
        inputs = {name: files[2].read_bytes() for name, files in sets.items()}
        inputs |= {name: texts.ph2_file(sample) for name, sample in samples.items()}
        return [texts.round_trip_case(name, ph2) for name, ph2 in inputs.items()]
    pass_block_size = not args.fixed_blocksize
    cases = fixtures.read_cases(sets, args.phase, pass_block_size)
    for name, sample in samples.items():
        cases += texts.make_cases(name, sample, args.phase, pass_block_size)
    return cases
