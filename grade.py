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
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from threading import Event

from lib import header
from lib._base import cores
from lib._cli import command, output, printable, progress, signals
from lib._grading import (
    classroom,
    consistency,
    export,
    fixtures,
    flags,
    making,
    report,
    submission,
    verdict,
)
from lib._grading.process import Limits
from lib._grading.submission import Plan

_OUR_SETS = Path(__file__).resolve().parent / "testdata"

_Save = Callable[[str, bytes], None]


def _sets(args: argparse.Namespace) -> fixtures.Sets:
    sets = fixtures.find(args.fixtures or _OUR_SETS, args.phase)
    if args.beyond:
        sets |= fixtures.find(_OUR_SETS / "beyond", args.phase, "beyond/")
    if args.sets is not None:
        sets = fixtures.named(sets, args.sets)
    if args.fixed_blocksize:
        sets = fixtures.of_block_size(sets, args.phase, args.fixed_blocksize)
    consistency.check(sets, args.phase)
    return sets


@contextmanager
def _reports(args: argparse.Namespace, inputs: Iterable[Path]) -> Iterator[_Save]:
    """Yield save(flag, report). It passes over a report that was not asked for.

    The files are opened first, so that no long run is in vain.
    """
    paths = {flag: path for flag in ("junit", "csv", "gradescope") if (path := getattr(args, flag))}
    if len(set(map(os.path.realpath, paths.values()))) < len(paths):
        raise ValueError("two reports have the same file name")
    for given in inputs:
        for path in filter(os.path.exists, paths.values()):
            if output.same_file((str(given), given.stat()), (path, os.stat(path))):
                raise ValueError(
                    f"{path}: is both an input and the output; name another output file"
                )
    printed = "json" if args.json else None if "-" in (args.csv, args.gradescope) else "text"
    with ExitStack() as stack:
        files = {flag: stack.enter_context(output.opened(path)) for flag, path in paths.items()}

        def save(flag: str, data: bytes) -> None:
            if flag in files:
                output.write(files[flag], data, paths[flag])
            elif flag == printed:
                output.write(1, data, "-")

        yield save


def _diff(args: argparse.Namespace) -> bool:
    expected, actual = args.diff
    found = verdict.on_files(str(actual), expected.read_bytes(), actual.read_bytes())
    with _reports(args, args.diff) as save:
        save("text", report.entry([found]).encode())
        save("json", export.as_json([found]))
        save("junit", export.as_junit("diff", [found]))
    return bool(verdict.passed([found]))


def _one(args: argparse.Namespace, plan: Plan, save: _Save) -> bool:
    verdicts: list[verdict.Verdict] = []
    grading = submission.in_place(plan) if args.build is None else submission.in_copy(plan, Path())
    with progress.line() as show, closing(grading):
        for one in grading:
            verdicts.append(one)
            show("")
            if one["status"] == verdict.PASS:
                save("text", report.entry([one]).encode())
            show(f"{len(verdicts)} of {len(plan.cases)} cases")
    passed = verdict.passed(verdicts)
    save("text", f"{report.failures(verdicts)}{passed}/{len(verdicts)} passed\n".encode())
    save("json", export.as_json(verdicts))
    save("junit", export.as_junit(f"phase{args.phase}", verdicts))
    save("gradescope", export.as_gradescope(verdicts))
    return passed == len(verdicts)


def _class(args: argparse.Namespace, plan: Plan, save: _Save) -> bool:
    folders = classroom.students(args.submissions)
    width = max(report.columns(printable.line(folder.name)) for folder in folders)
    graded: list[classroom.Student] = []

    def tick(cases: int) -> None:
        share = cases / (len(folders) * len(plan.cases))
        show(f"{len(graded)} of {len(folders)} students graded, {share:.0%} of the cases")

    grading = classroom.grade(plan, folders, args.jobs or cores.count(), tick)
    with progress.line() as show, closing(grading):
        for student in grading:
            graded.append(student)
            show("")
            save("text", report.row(student, width).encode())
    save("text", report.summary(graded).encode())
    save("json", export.class_as_json(graded))
    save("junit", export.class_as_junit(f"phase{args.phase}", graded))
    save("csv", export.as_csv(graded))
    return True


def _work(args: argparse.Namespace) -> bool:
    """Return whether the exit status is 0."""
    if args.make_fixtures:
        texts = list(map(Path, args.operands))
        making.make(args.make_fixtures, texts, args.blocksize or header.DEFAULT_BLOCK_SIZE)
        return True
    if args.diff:
        return _diff(args)
    if not hasattr(os, "killpg"):
        raise ValueError("--phase needs a POSIX system; on Windows, use WSL")
    sets = _sets(args)
    cases = fixtures.cases(sets, args.phase, tell_block_size=not args.fixed_blocksize)
    limits = Limits(args.timeout, args.max_output, Event())
    plan = Plan(args.operands, cases, limits, args.build, args.build_timeout)
    with (
        signals.unwinding(),
        _reports(args, (path for files in sets.values() for path in files.values())) as save,
    ):
        return (_class if args.submissions else _one)(args, plan, save)


def main() -> int:
    """Run the command and return its exit status."""
    args = flags.parse(__doc__)
    return command.run(lambda: command.attempt("", lambda: _work(args)))


if __name__ == "__main__":
    sys.exit(main())
