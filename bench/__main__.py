"""Measure phasezip against its peers, and print the tables as Markdown.

examples:
  make bench
  make bench ARGS="--only text --only startup"
  make bench ARGS="my.log my.tar"
"""

from __future__ import annotations

import argparse
import os
import platform
import re
import shutil
import sys
import tempfile
from pathlib import Path

from lib._base import kernel
from lib._cli import command, options
from lib._core import machine

from . import suites
from .against import against
from .race import ROOT

_PAGE = ROOT / "docs" / "performance.md"
_CHART = "size-speed.svg"


def _options() -> argparse.Namespace:
    parser = options.new_parser(__doc__)
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="measure on these in place of the suites")
    add("--only", action="append", choices=suites.SUITES, help="run this suite; may be repeated")
    add("--against", metavar="COMMIT", help="compare with this commit in place of the suites")
    add("--rounds", type=options.number(5), default=5, help="take the median of this many")
    add("--publish", action="store_true", help="put the tables and chart into docs/performance.md")
    return options.parse(parser, "files")


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    models = re.findall(r"model name\s*: (.*)", info.read_text()) if info.exists() else []
    processor = models[0] if models else platform.machine()
    software = f"{platform.system()}, Python {platform.python_version()}"
    return f"{processor}, {machine.cores()} cores, {software}"


def _publish(name: str, report: str) -> None:
    """Replace what stands between a suite's two markers."""
    before, mark, rest = _PAGE.read_text().partition(f"<!-- {name} -->\n")
    _PAGE.write_text(before + mark + report + rest[rest.index("<!-- end -->") :])


def _measure(args: argparse.Namespace) -> None:
    if not kernel.IN_USE:
        raise ValueError("the C kernel is not in use; run make first")
    if hasattr(os, "sched_setaffinity"):  # The targets are for two cores.
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    machine = f"Measured on {_machine()}; medians of {args.rounds}.\n"
    print(machine, flush=True)
    for file in args.files:
        print(*suites.one_file(file, [Path(file)], args.rounds), flush=True)
    if args.against:
        with tempfile.TemporaryDirectory() as scratch:
            files = [Path(file) for file in args.files]
            for table in against(args.against, files, Path(scratch), args.rounds):
                print(table, flush=True)
    for name in args.only or ([] if args.files or args.against else suites.SUITES):
        with tempfile.TemporaryDirectory() as scratch:
            report = "\n".join(suites.SUITES[name](Path(scratch), args.rounds))
            print(report, flush=True)
            if (chart := Path(scratch, "chart.svg")).exists():
                folder = _PAGE.parent if args.publish else ROOT / "build"
                folder.mkdir(exist_ok=True)
                print(f"chart: {shutil.copy(chart, folder / _CHART)}", file=sys.stderr)
        if args.publish and report:
            _publish("machine", machine)
            _publish(name, report)


if __name__ == "__main__":
    sys.exit(command.run(lambda: command.attempt("", lambda: _measure(_options()))))
