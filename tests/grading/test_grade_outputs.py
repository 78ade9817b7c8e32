"""The files that grading a class writes: --export, and that nothing is lost or leaked."""

import os
import shutil
import subprocess
from pathlib import Path

import downloads
import pytest
from classroom import HALF, RIGHT, WRONG, is_refused, marks
from downloads import DUE, IN_TIME, LATE, repository, write
from support import command, environment, needs

from lib._grading import verdict
from lib._grading.running import one_case

CLASS = {"class/s1/p.sh": RIGHT, "class/s2/p.sh": HALF, "r.csv": "login,A2,A3\ns1,1,\ns2,2,\n"}
ROSTER = "--roster", "r.csv", "--column", "A3", "--points", 10


def files_in(folder):
    paths = [path for path in Path(folder).rglob("*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


@pytest.fixture
def meanwhile(grade_class, monkeypatch):
    """Has a function called while the class is being graded."""
    stand_in = one_case.run

    def install(action):
        def run_case(*arguments):
            action()
            return stand_in(*arguments)

        monkeypatch.setattr(one_case, "run", run_case)

    return install


def test_export_has_what_was_graded_before_any_build(grade_class, tmp_path):
    needs(shutil.which("git"), "git is not installed")
    in_time = {"a3/p.sh": HALF, "a3/old.o": b"o", "a3/lib": "../lib", "lib": b"l", "a2/x.c": b""}
    repository(tmp_path / "class/s1", (IN_TIME, in_time), (LATE, {"a3/p.sh": RIGHT}))
    repository(tmp_path / "class/s2", (IN_TIME, {"a3/README": b"", "a2/x.c": b""}))
    repository(tmp_path / "class/s3", (IN_TIME, {"a3/p.sh": WRONG}))
    flags = "--folder", "a3", "--due", DUE, "--build", "touch built", "--export", "marks/work"
    run = grade_class({}, *flags)
    assert marks(run) == [("s1", "1"), ("s2", "no submission"), ("s3", "held")]
    exported = {"s1/p.sh": HALF, "s1/old.o": b"o", "s1/lib": b"l", "s3/p.sh": WRONG}
    assert files_in("marks/work") == exported and sorted(os.listdir("marks/work")) == ["s1", "s3"]
    assert "work: the graded folders of 2 of 3 students" in run.out
    assert is_refused(grade_class({}, *flags), "work: is not empty")
    assert files_in("marks/work") == exported


@pytest.mark.parametrize(("folder", "phrase"), [("class/x", "inside"), ("r.csv", "r.csv: ")])
def test_export_refuses_a_bad_folder(grade_class, folder, phrase):
    assert is_refused(grade_class(CLASS, "--export", folder), phrase)


def test_making_a_checker_exports_nothing(grade_class):
    run = grade_class(CLASS, "--export", "x", "--make-checker", "c.pyz")
    assert run.status == 0 and sorted(os.listdir()) == ["c.pyz", "class", "r.csv"]


@pytest.mark.parametrize("mark", ["", "score", "3"])
@pytest.mark.parametrize("name", ["p.sh", "p2.sh", "old/p.sh"])
@pytest.mark.parametrize("hidden", [True, False])
def test_no_program_text_leaks_into_feedback(grade_class, monkeypatch, mark, name, hidden):
    def run_case(_plan, case, *_):
        crash = verdict.failure(case.name, "crash", "it ended")
        return one_case.Result(crash._replace(output=["OSError: SECRET in /home/prof/x"]), b"")

    monkeypatch.setattr(one_case, "run", run_case)
    files = {f"class/s1/a3/{name}": WRONG, "d.csv": f"student,mark\ns1,{mark}"}
    flags = "--folder", "a3", "--feedback", "f", "--decisions", "d.csv", "--verbose"
    run = grade_class(files, *flags, *["--hidden", "*"] * hidden)
    assert "SECRET" in run.rows[0]["note"]
    text = Path("f/s1.txt").read_text()
    assert "prof" not in text
    assert ("SECRET" in text) == (name == "p.sh" and bool(mark) and not hidden)


@pytest.mark.slow
def test_an_example_has_no_absolute_path(run, tmp_path):
    program = b'echo "cannot open /home/prof/$(cksum < "$3")" >&2; exit 1'
    write(tmp_path, {"class/s1/p.sh": program, "d.csv": b"student,mark\ns1,0"})
    flags = "--class", "class", "--feedback", "f", "--decisions", "d.csv"
    run("grade", "--phase", 2, "--sets", "t05", *flags, "--", "sh", "p.sh")
    example = (tmp_path / "f/s1.txt").read_text().partition("smallest failing input")[2]
    assert "| cannot open .../" in example and "prof" not in example


def test_a_roster_that_is_edited_during_the_run_is_left_alone(grade_class, meanwhile):
    edited = "login,A2,A3\ns1,7,\ns2,2,\n"
    meanwhile(lambda: Path("r.csv").write_text(edited))
    run = grade_class({**CLASS, "r.new.csv": "mine"}, *ROSTER, "--gradebook", "r.csv")
    assert run.status == 0 and "r.csv changed during this run" in run.err
    assert (Path("r.csv").read_text(), Path("r.new.csv").read_text()) == (edited, "mine")
    assert Path("r.new2.csv").read_text() == "login,A2,A3\ns1,1,10\ns2,2,5\n"
    assert "r.new2.csv: 2 marks" in run.out


def test_a_decisions_file_that_appears_during_the_run(grade_class, meanwhile):
    meanwhile(lambda: Path("d.csv").write_text("student,mark\ns1,3\n"))
    run = grade_class(CLASS, *ROSTER, "--decisions", "d.csv", "--upload", "u.csv")
    assert marks(run) == [("s1", "10"), ("s2", "5")] and "d.csv appeared during" in run.err
    assert Path("d.csv").read_text() == "student,mark\ns1,3\n" and "begun" not in run.out
    assert Path("u.csv").read_text() == "login,A3\ns1,10\ns2,5\n"


def test_a_decisions_file_that_cannot_be_made_is_found_before_grading(grade_class):
    assert is_refused(grade_class(CLASS, "--decisions", "absent/d.csv"), "absent/d.csv")


@pytest.mark.slow
@pytest.mark.parametrize(
    "flags", ["--csv out", "--decisions out", "--feedback out", "--csv - --junit out"]
)
def test_a_closed_pipe_loses_no_file(tmp_path, flags):
    write(tmp_path, {"class/s1/p.sh": downloads.WRONG, "class/s2/p.sh": downloads.WRONG})
    reader, writer = os.pipe()
    os.close(reader)
    line = [*command("grade"), *f"--phase 2 --sets t01 --class class {flags} -- sh p.sh".split()]
    result = subprocess.run(
        line, cwd=tmp_path, env=environment(), stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    assert (result.returncode, result.stderr) == (0, b"")
    out = tmp_path / "out"
    assert "s2" in (out / "s2.txt" if out.is_dir() else out).read_text()


@pytest.mark.parametrize("flag", ["--csv", "--junit"])
def test_one_student_does_not_replace_the_whole_class(grade_class, flag):
    grade_class(CLASS, flag, "all.x")
    assert grade_class({}, flag, "all.x").err == ""
    whole = Path("all.x").read_bytes()
    assert "kept as all.old.x" in grade_class({}, flag, "all.x", "--student", "s1").err
    assert Path("all.old.x").read_bytes() == whole and b"s2" not in Path("all.x").read_bytes()


def test_feedback_that_this_run_did_not_write_is_named(grade_class):
    flags = "--feedback", "f", "--junit", "f/all.xml"
    assert grade_class(CLASS, *flags).err == ""
    assert grade_class({}, "--feedback", "f", "--student", "s1").err.endswith("date: all.xml\n")
    os.rename("class/s2", "class/s9")
    assert grade_class({}, *flags).err.endswith("may be out of date: s2.txt\n")
    assert Path("f/s2.txt").exists()
