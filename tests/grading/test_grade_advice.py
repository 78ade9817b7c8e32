"""What a class's report tells the instructor, so that they can decide a mark."""

import re
import shutil
import subprocess
from itertools import count
from pathlib import Path

import downloads
import pytest
from classroom import COPIER, HALF, RIGHT, WRONG, marks
from downloads import DUE, EARLY, IN_TIME, LATE, git, repository, write
from support import needs, ok

from lib._grading import verdict
from lib._grading.running import one_case

P = "a3/p.sh"
FLAGS = "--folder", "a3", "--decisions", "d.csv", "--points", 10
EXTENSION = "2017-07-20T00:00Z"


@pytest.fixture
def commit(tmp_path):
    """Makes s1's repository from its commits, and returns its path."""
    needs(shutil.which("git"), "git is not installed")

    def make(*commits):
        repository(tmp_path / "class/s1", *commits)
        return tmp_path / "class/s1"

    return make


def follow_advice(grade_class, run, *flags):
    """Type the cells that the report of `run` advises for s1, and grade again."""
    advice = re.search(r"to grade that, put (.*); to refuse it", run.out)[1]
    values, columns = zip(*(cell.split(" under ") for cell in advice.split(" and ")))
    table = f"student,{','.join(columns)}\ns1,{','.join(values)}\n"
    return grade_class({"d.csv": table}, *FLAGS, *flags)


@pytest.mark.parametrize(
    ("path", "cells"),
    [("A3/p.sh", "A3 under folder"), ("old/p2.sh", "p2.sh under file and old under folder")],
)
def test_the_advice_has_the_very_cells(grade_class, path, cells):
    run = grade_class({f"class/s1/{path}": RIGHT, "class/s1/README": ""}, *FLAGS)
    assert f"put {cells};" in run.out
    assert marks(follow_advice(grade_class, run)) == [("s1", "10")]


def test_the_advice_names_the_entries(grade_class):
    files = {f"class/{name}/{P}": RIGHT for name in ("s1", "s1-1", "x")}
    run = grade_class({**files, "r.csv": "login\ns1\n"}, *FLAGS, "--roster", "r.csv")
    assert "put s1 or s1-1 under work" in run.out and "put x under work" in run.out


@pytest.mark.parametrize(("broken", "expected"), [(1, True), (3, True), (4, False)])
def test_three_earlier_commits_are_tried(grade_class, commit, broken, expected):
    last = WRONG + b" " * (broken - 1)
    commit(
        (EARLY, {P: RIGHT}),
        *((EARLY, {P: WRONG + b" " * number}) for number in range(broken)),
        *((IN_TIME, {P: last, "a4/notes": b"x" * number}) for number in range(4)),
    )
    run = grade_class({}, *FLAGS, "--due", DUE)
    assert marks(run) == [("s1", "held")]
    assert ("but the earlier commit" in run.out) == expected
    if expected:
        assert marks(follow_advice(grade_class, run, "--due", DUE)) == [("s1", "10")]


@pytest.mark.parametrize(
    ("history", "flags", "expected"),
    [
        ([(EARLY, {P: RIGHT}), (IN_TIME, {P: HALF})], (), "5"),
        ([(EARLY, {P: RIGHT}), (IN_TIME, {"README": b""})], (), "held"),
        ([(LATE, {P: RIGHT}), (LATE, {P: WRONG})], ("--due", DUE), "no submission"),
    ],
    ids=["a row with a score", "a deleted folder", "late work"],
)
def test_when_an_earlier_commit_counts(grade_class, commit, history, flags, expected):
    commit(*history)
    assert marks(grade_class({}, *FLAGS, *flags)) == [("s1", expected)]


@pytest.mark.parametrize("space", ["\N{NO-BREAK SPACE}", "\N{LINE SEPARATOR}"])
@pytest.mark.parametrize("kind", ["heads", "tags"])
def test_a_branch_or_a_tag_with_a_unicode_space(grade_class, commit, space, kind):
    folder = commit((EARLY, {P: HALF}), (IN_TIME, {P: RIGHT}, "other"))
    git(folder, "update-ref", f"refs/{kind}/my{space}work", "other")
    git(folder, "branch", "-D", "other")
    run = grade_class({}, *FLAGS)
    assert marks(follow_advice(grade_class, run)) == [("s1", "10")]


def test_a_decision_can_name_a_branch_with_a_no_break_space(grade_class, commit):
    commit((EARLY, {P: HALF}), (IN_TIME, {P: RIGHT}, "my\N{NO-BREAK SPACE}work"))
    table = "student,commit\ns1,my\N{NO-BREAK SPACE}work\n"
    assert marks(grade_class({"d.csv": table}, *FLAGS)) == [("s1", "10")]


def test_a_broken_repository_is_held_in_any_language(grade_class, commit, monkeypatch):
    folder = commit((EARLY, {P: RIGHT}))
    (folder / ".git/refs/heads/main").write_text("broken\n")
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    monkeypatch.setenv("LANGUAGE", "de")
    message = subprocess.run(["git", "-C", folder, "for-each-ref"], capture_output=True).stderr
    needs(b"broken ref" not in message, "git has no messages in German")
    assert marks(grade_class({}, *FLAGS, "--due", DUE)) == [("s1", "held")]


@pytest.mark.parametrize(
    ("in_time", "late", "cells", "both"),
    [
        (HALF, RIGHT, f"{EXTENSION},,60%,", ("4", "5")),
        (HALF, RIGHT, f"{EXTENSION},,60%,1", ("5", "6")),
        (HALF, RIGHT, ",{hash},60%,", ("4", "5")),
        (RIGHT, HALF, f"{EXTENSION},,,", ("5", "10")),
        (HALF, RIGHT, f"{EXTENSION},,50%,", None),
        (HALF, RIGHT, ",,60%,", None),
    ],
)
def test_an_extension_that_lowers_the_mark(grade_class, commit, in_time, late, cells, both):
    folder = commit((IN_TIME, {P: in_time}), (LATE, {P: late}))
    cells = cells.format(hash=git(folder, "rev-parse", "HEAD").decode().strip())
    table = f"student,due,commit,penalty,adjust\ns1,{cells}\n"
    run = grade_class({"d.csv": table}, *FLAGS, "--due", DUE)
    warnings = re.findall(r"s1 earns (.*) with this line, but (.*) for the work", run.err)
    assert warnings == ([both] if both else [])


@pytest.mark.parametrize("varies", [True, False])
def test_varying_output_is_not_taken_for_stored_answers(grade_class, monkeypatch, varies):
    stand_in, runs = one_case.run, count()

    def run_case(*arguments):
        return stand_in(*arguments)._replace(found=b"%d" % (next(runs) if varies else 0))

    monkeypatch.setattr(one_case, "run", run_case)
    run = grade_class({f"class/s1/{P}": COPIER}, *FLAGS)
    assert marks(run) == [("s1", "held")] and "stored" not in run.out
    assert ("output varies" in run.out, "no unseen text" in run.out) == (varies, not varies)


def test_a_flaky_program_is_only_called_flaky(grade_class, monkeypatch):
    runs = count()

    def run_case(_plan, case, *_):
        passes = next(runs) in (0, 2)
        result = verdict.success(case.name) if passes else verdict.failure(case.name, "crash", "no")
        return one_case.Result(result, b"")

    monkeypatch.setattr(one_case, "run", run_case)
    run = grade_class({f"class/s1/{P}": RIGHT}, *FLAGS)
    assert run.rows[0]["note"] == "t01 decode failed, but passed when it was run again"


def grade_real_programs(run, tmp_path, files, *flags):
    write(tmp_path / "class", files)
    return ok(run("grade", "--phase", 2, "--sets", "t01", "--class", "class", *flags)).decode()


@pytest.mark.slow
def test_right_bytes_with_a_wrong_exit_status(run, tmp_path):
    files = {"s1/p.sh": downloads.RIGHT + b"exit 1\n"}
    files["s2/p.sh"] = downloads.RIGHT + b'[ "$1" = --encode ]\n'
    report = grade_real_programs(run, tmp_path, files, "--", "sh", "p.sh")
    first, second, *_ = report.splitlines()
    assert "held" in first and "right bytes were written in 2 of 2 failed cases" in first
    assert "1/2" in second and "right bytes were written in 1 of 1 failed cases" in second
    assert "put 0" not in report


@pytest.mark.slow
def test_a_wrong_program_behind_a_wrapper_is_held(run, tmp_path):
    Path(tmp_path, "wrapper").write_text('sh main.sh "$@"')
    wrong = b'echo x > "$5"'
    files = {"s1/main.sh": wrong, "s2/other.sh": b"", "s3/a/other.sh": b"", "s3/b/main.sh": wrong}
    report = grade_real_programs(run, tmp_path, files, "--", "sh", tmp_path / "wrapper")
    statuses = [row.split("  ")[1] for row in report.splitlines()[:3]]
    assert statuses == ["held", "no submission", "held"]


@pytest.mark.slow
@pytest.mark.parametrize(("program", "blames_machine"), [(b"if (", False), (b"absent_tool", True)])
def test_the_machine_is_named_only_if_it_may_lack_something(run, tmp_path, program, blames_machine):
    report = grade_real_programs(run, tmp_path, {"s1/p.sh": program}, "--", "sh", "p.sh")
    assert ("this machine" in report) == blames_machine


def test_a_build_that_makes_another_program_gets_advice_on_the_build(run, tmp_path):
    (tmp_path / "class/s1").mkdir(parents=True)
    (tmp_path / "class/s1/phase2.c").write_text("--encode")
    words = "--phase", 2, "--sets", "t01", "--class", "class", "--build", "touch p2"
    assert b"builds it under build" in run("grade", *words, "--", "./phase2").stdout
