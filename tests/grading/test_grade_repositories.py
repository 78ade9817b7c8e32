"""grade.py --class on git repositories, with and without a deadline."""

import json
import shutil

import pytest
from downloads import DUE, EARLY, HALF, IN_TIME, LATE, RIGHT, WRONG, git, repository, write
from support import needs, ok, refused

pytestmark = pytest.mark.slow

P = "a3/phase2.sh"
CLASS = "grade", "--phase", 2, "--sets", "t01", "--class", "class", "--folder", "a3"
HISTORY = (EARLY, {P: WRONG}), (IN_TIME, {P: HALF}), (LATE, {P: RIGHT})


@pytest.fixture
def grade(run):
    """Returns each student's score or other status, and note."""
    needs(shutil.which("git"), "git is not installed")

    def rows(*flags):
        report = json.loads(ok(run(*CLASS, "--json", *flags, "--", "sh", "phase2.sh")))
        return {
            one["student"]: (
                one["passed"] if one["status"] == "graded" else one["status"],
                one["note"],
            )
            for one in report["students"]
        }

    return rows


def everything(folder):
    return {
        path: (path.stat().st_mtime_ns, path.is_file() and path.read_bytes())
        for path in folder.rglob("*")
    }


def test_a_deadline_picks_the_commit_and_changes_no_repository(grade, tmp_path):
    repository(tmp_path / "class/s1.git", *HISTORY)
    repository(tmp_path / "class/s2", *HISTORY)
    write(tmp_path / "class/s2", {P: WRONG})
    last, in_time, _ = (
        name[:10].decode() for name in git(tmp_path / "class/s2", "rev-list", "HEAD").split()
    )
    before = everything(tmp_path / "class")
    note = f"commit {in_time}, later work exists, 1 minute late"
    assert grade("--due", DUE) == {"s1": (1, note), "s2": (1, note)}
    assert grade("--due", "2017-07-14T06:54:00Z")["s1"][0] == 1
    rows = grade()
    assert rows["s1"] == (2, f"commit {last}")
    assert rows["s2"][1].startswith("a3/phase2.sh passes 0/2, but branch main passes 2/2")
    assert {mark for mark, _ in grade("--due", "2017-01-01T00:00Z").values()} == {"no submission"}
    assert everything(tmp_path / "class") == before


def test_a_clone_that_may_not_be_what_was_pushed_is_held(grade, tmp_path):
    repository(tmp_path / "origin.git", *HISTORY)
    git(tmp_path, "clone", "--depth=1", f"file://{tmp_path}/origin.git", "class/s1")
    git(tmp_path, "clone", "origin.git", "class/s2")
    git(tmp_path / "class/s2", "reset", "--hard", "HEAD~2")
    write(tmp_path / "class/s3", {P: RIGHT})
    rows = grade("--due", DUE)
    for name, cause in ("s1", "too shallow"), ("s2", "is behind"), ("s3", "no git repository"):
        assert rows[name][0] == "held" and cause in rows[name][1]
    record = b"# assignment: phase 2 / program phase2.sh / folder a3\n"
    write(tmp_path, {"d.csv": record + b"student,mark,commit\ns1,score\ns2,,main\ns3,score"})
    decided = grade("--due", DUE, "--decisions", "d.csv")
    assert [mark for mark, _ in decided.values()] == ["held", "held", 2]


def test_a_branch_other_than_head(grade, tmp_path):
    repository(tmp_path / "class/s1.git", (IN_TIME, {P: RIGHT}, "master"))
    git(tmp_path, "clone", "class/s1.git", "class/s2")
    repository(tmp_path / "class/s3.git", (IN_TIME, {P: RIGHT}, "one"), (IN_TIME, {P: HALF}, "two"))
    repository(tmp_path / "class/s4.git", (EARLY, {"README": b""}), (IN_TIME, {P: RIGHT}, "a3"))
    repository(tmp_path / "class/s5.git")
    git(tmp_path, "clone", "class/s3.git", "class/s6")
    marks = [mark for mark, _ in grade().values()]
    assert marks == [2, 2, "held", "held", "no submission", "held"]


def test_work_that_git_has_elsewhere_is_held(grade, tmp_path):
    repository(tmp_path / "class/s1", (EARLY, {P: RIGHT}), (IN_TIME, {P: WRONG}))
    git(tmp_path / "class/s1", "checkout", "HEAD~1")
    repository(tmp_path / "class/s2.git", (EARLY, {P: WRONG}), (IN_TIME, {P: RIGHT}, "side"))
    git(tmp_path / "class/s2.git", "tag", "final", "side")
    git(tmp_path / "class/s2.git", "branch", "-D", "side")
    in_two_files = {P: b'sh ../common/part.sh "$@"', "common/part.sh": WRONG}
    repository(
        tmp_path / "class/s3.git",
        (EARLY, in_two_files),
        (IN_TIME, {**in_two_files, "common/part.sh": RIGHT}, "side"),
    )
    rows = grade("--due", "2100-01-01T00:00Z")
    causes = "is behind", "but tag final passes 2/2", "but branch side passes 2/2"
    for (status, note), cause in zip(rows.values(), causes):
        assert status == "held" and cause in note


def test_the_makefile_of_another_assignment_is_no_sign_of_this_one(run, tmp_path):
    write(tmp_path / "class/s1", {"a1/phase1.c": b"", "a1/makefile": b"phase1:", "a2/notes": b""})
    write(tmp_path / "class/s2", {"README": b""})
    words = "--phase", 2, "--sets", "t01", "--class", "class", "--build", "make", "--", "./phase2"
    assert ok(run("grade", *words)).startswith(b"s1  no submission")


def test_a_late_merge_does_not_bring_its_early_commits_in_time(grade, tmp_path):
    folder = tmp_path / "class/s1"
    repository(folder, (IN_TIME, {P: HALF}), (IN_TIME, {"notes": b""}, "side"))
    merge = "merge", "--allow-unrelated-histories", "-m", "merge", "side"
    git(folder, "-c", "user.name=s", "-c", "user.email=s", *merge)
    assert grade("--due", DUE)["s1"][0] == 1


def test_a_damaged_repository_is_held(grade, tmp_path):
    for name in "s1.git", "s2.git":
        repository(tmp_path / "class" / name, *HISTORY)
    shutil.rmtree(tmp_path / "class/s1.git/objects")
    (tmp_path / "class/s1.git/objects").mkdir()
    rows = grade()
    assert rows["s1"][0] == "held" and "git cannot read it" in rows["s1"][1] and rows["s2"][0] == 2


def test_bad_flags(run, tmp_path):
    for flags, phrase in (
        (["--due", "2017-07-13T23:55"], "with its zone"),
        (["--folder", "../a3"], "inside a student's work"),
        (["--gradebook", "out.csv"], "--gradebook goes with --roster"),
        (["--roster", "r.csv", "--gradebook", "out.csv"], "--gradebook goes with --column"),
        (["--points", "0"], "not a positive number"),
    ):
        refused(run(*CLASS, *flags, "--", "true"), phrase, status=2)
    refused(run("grade", "--phase", 2, "--due", DUE, "--", "true"), "goes with --class", status=2)
    repository(tmp_path / "s1.git")
    refused(run(*CLASS, "--class", "s1.git", "--", "true"), "is one repository")
