"""grade.py --diff EXPECTED ACTUAL: explains the difference between two files."""

from __future__ import annotations

import argparse

from ..diagnosis import judge
from ..reports import data_reports, destinations, text_report
from ..verdict import PASS


def compare(args: argparse.Namespace) -> bool:
    """Report on the two files, and return whether they are the same."""
    expected, actual = args.diff
    verdict = judge.compare_files(str(actual), expected.read_bytes(), actual.read_bytes())
    with destinations.open_checked(args, args.diff) as save:
        save("text", "".join(f"{line}\n" for line in text_report.case_lines(verdict)).encode())
        save("json", data_reports.as_json([verdict], []))
        save("junit", data_reports.as_junit("diff", [verdict]))
    return verdict.status == PASS
