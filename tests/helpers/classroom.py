"""Runs grade.py --class in this process, on stand-ins for programs, so that a test takes no time.

A stand-in is a file that says how it does: `right`, `half`, `copier`, or anything else for wrong.
"""

import csv
import sys
from collections import namedtuple
from pathlib import Path

from downloads import write

import grade
from lib._grading import sources, verdict
from lib._grading.running import one_case

RIGHT, HALF, COPIER, WRONG = b"right --encode", b"half --encode", b"copier --encode", b"--encode"

Run = namedtuple("Run", "status out err rows")


def _stand_in(plan, case, folder, _limits, _is_copy):
    does = sources.text_of(folder / sources.program_of(plan.command)).partition(" ")[0]
    passes = {"right": True, "half": case.encoding, "copier": bool(case.set_name)}.get(does)
    result = verdict.success(case.name) if passes else verdict.failure(case.name, "crash", "no")
    return one_case.Result(result, b"")


def grader(tmp_path, monkeypatch, capfd):
    """Return run(files, *flags), which writes the files and grades the folder `class`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(one_case, "run", _stand_in)

    def run(files, *flags, sets="t01", command=("sh", "p.sh")):
        write(tmp_path, {name: _encoded(data) for name, data in files.items()})
        report = Path("report.csv")
        report.unlink(missing_ok=True)
        line = "--phase", 2, "--sets", sets, "--class", "class", "--csv", report, "--no-shrink"
        monkeypatch.setattr(sys, "argv", ["grade.py", *map(str, (*line, *flags)), "--", *command])
        status = grade.main()
        table = report.read_text("utf-8-sig").splitlines() if report.exists() else []
        return Run(status, *capfd.readouterr(), list(csv.DictReader(table)))

    return run


def _encoded(data):
    return data.encode() if isinstance(data, str) else data


def marks(run):
    """Return each row's name, and its mark or else its status."""
    assert run.status == 0, run.err
    return [(row["student"], row["mark"] or row["status"]) for row in run.rows]


def is_refused(run, *phrases):
    """Return whether the run ended with one line that has the phrases, before it graded anybody."""
    is_one_line = run.err.count("\n") == 1 and all(phrase in run.err for phrase in phrases)
    return (run.status, run.out, run.rows) == (1, "", []) and is_one_line
