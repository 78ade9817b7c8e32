"""grade.py on a whole class, and on submissions that need building."""

import csv
import json
import os
import shutil
import signal
import sys
from xml.etree import ElementTree

import pytest
from downloads import RIGHT_C
from support import (
    HELPERS,
    environment,
    group_is_alive,
    needs,
    ok,
    on_terminal,
    refused,
    start,
    wait_until,
)

STUDENT = (HELPERS / "submission.py").read_text()
CLASS = "grade", "--phase", 2, "--sets", "t01,t09", "--class", "class"


@pytest.fixture
def enrol(tmp_path):
    def student(name, files):
        folder = tmp_path / "class" / name
        folder.mkdir(parents=True)
        for file, text in files.items():
            (folder / file).write_text(text)
        return folder

    return student


def with_faults(faults):
    return {"phase2.py": f"import sys; sys.argv.append({faults!r})\n{STUDENT}"}


def test_a_class_in_every_report(run, enrol, tmp_path):
    enrol("Zoë Núñez", with_faults("none"))
    enrol("=1+1", with_faults("new-to-front"))
    enrol("-b, jr", with_faults("runs-of-two"))
    enrol("empty", {})
    enrol("syntax", {"phase2.py": "def"})
    enrol("__MACOSX", {})
    (tmp_path / "d.csv").write_text(
        "student,mark\n=1+1,0\n# assignment: phase 2 / program phase2.py"
    )
    flags = "--csv", "g.csv", "--junit", "g.xml", "--decisions", "d.csv", "--points", 10
    flags += "--", sys.executable, "-S", "phase2.py"
    moved = "new symbols moved to the front"
    assert ok(run(*CLASS, *flags)).decode().splitlines()[:14] == [
        "-b, jr     3/4  runs of two collapsed",
        f"=1+1       mark 0  {moved} "
        f"(passes 0 of 4 cases; no case passes: {moved}; decided: mark 0)",
        "empty      no submission  nothing was handed in",
        "syntax     held  no case passes: SyntaxError: invalid syntax",
        "Zoë Núñez  4/4",
        "",
        "1 of 5 passed every case",
        "3 graded, 1 no submission, 1 held",
        "commonest mistakes, with the number of students:",
        "   1  runs of two collapsed",
        f"   1  {moved}",
        "",
        "decided by you:",
        "  =1+1: mark 0; 0 out of 10",
    ]
    headings = b"student,passed,total,mistakes,id,note,status,mark,sets_passed,sets"
    assert (tmp_path / "g.csv").read_bytes().startswith(b"\xef\xbb\xbf" + headings + b"\r\n")
    rows = list(csv.reader((tmp_path / "g.csv").read_text("utf-8-sig").splitlines()))[1:]
    assert [row[0] for row in rows] == ["'-b, jr", "'=1+1", "empty", "syntax", "Zoë Núñez"]
    assert rows[0][1:] == ["3", "4", "runs of two collapsed", "", "", "graded", "7.5", "1", "2"]
    top = ElementTree.parse(tmp_path / "g.xml").getroot()
    suites = top.findall("testsuite")
    assert [suite.get("failures") for suite in suites] == ["1", "4", "0", "0", "0"]
    assert [child.tag for case in suites[3] for child in case] == ["skipped"] * 4
    assert (suites[3].get("errors"), top.get("skipped"), top.get("tests")) == ("0", "4", "20")
    assert suites[4].get("name") == "Zoë Núñez" and float(suites[4].get("time")) > 0
    report = json.loads(ok(run(*CLASS, "--json", "--jobs", 0, *flags)))
    scores = [[one[key] for key in ("passed", "mark", "sets_passed")] for one in report["students"]]
    assert scores == [[3, 7.5, 1], [0, 0, 0], [0, None, 0], [0, None, 0], [4, 10, 2]]
    statuses = ["graded", "graded", "no submission", "held", "graded"]
    assert [student["status"] for student in report["students"]] == statuses
    assert [row[6] for row in rows] == [suite.get("status") for suite in suites] == statuses
    assert report["mistakes"][1] == {"mistake": moved, "students": 1}


def test_every_case_has_a_fresh_private_copy(run, enrol, tmp_path):
    script = (
        "ls | grep -q left && echo stale; cat kept; echo x | tee left in out sub/in >> kept; exit 1"
    )
    folder = enrol("a", {"p.sh": script, "kept": "first\n"})
    (tmp_path / "outside").write_text("first\n")
    (folder / "in").symlink_to(folder / "kept")
    (folder / "out").symlink_to(tmp_path / "outside")
    (folder / "sub").symlink_to(folder)
    os.mkfifo(folder / "fifo")
    before = sorted(tmp_path.rglob("*"))
    [student] = json.loads(ok(run(*CLASS, "--json", "--", "sh", "p.sh")))["students"]
    assert [case["output"] for case in student["cases"]] == [["first"]] * 4
    assert sorted(tmp_path.rglob("*")) == before
    assert (folder / "kept").read_text() == (tmp_path / "outside").read_text() == "first\n"


def test_a_submission_that_removes_its_folder(run, enrol):
    enrol("a", {"p.sh": "echo ran; cd ..; rm -r work; exit 1"})
    [student] = json.loads(ok(run(*CLASS, "--json", "--", "sh", "p.sh")))["students"]
    assert [case["output"] for case in student["cases"]] == [["ran"]] * 4


@pytest.mark.slow
def test_a_thousand_nested_folders_end_nothing_and_leave_nothing(run, enrol, tmp_path, monkeypatch):
    nests = "import os\nfor _ in range(1200): os.mkdir('d'); os.chdir('d')\n"
    enrol("s1", {"phase2.py": nests})
    enrol("s2", with_faults("none"))
    (tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "scratch"))
    report = ok(run(*CLASS, "--", sys.executable, "-S", "phase2.py"))
    assert report.startswith(b"s1  held") and b"\ns2  4/4\n" in report
    assert not os.listdir(tmp_path / "scratch")


def test_building(run, enrol, tmp_path):
    needs(shutil.which("gcc"), "gcc is not installed")
    good = enrol("good", {"a.c": RIGHT_C.decode()})
    enrol("wrong", {"phase2.c": "int main("})
    flags = "--sets", "t01", "--build", "gcc -o phase2 *.c", "--", "./phase2"
    assert ok(run(*CLASS, *flags)).startswith(
        b"good   2/2\nwrong  held  no case passes: phase2.c:1"
    )
    assert ok(run("grade", "--phase", 2, *flags, cwd=good)).endswith(b"2/2 passed\n")
    report = run("grade", "--phase", 2, *flags, cwd=tmp_path / "class/wrong").stdout
    assert report.startswith(b"FAIL  2 cases: build failed") and b"| phase2.c:1" in report
    assert not list(tmp_path.rglob("phase2"))
    slow = ok(
        run(*CLASS, "--json", "--build", "sleep 600", "--build-timeout", "0.1", "--", "./phase2")
    )
    assert b"(--build-timeout)" in slow


@pytest.mark.parametrize("building", [False, True])
def test_ctrl_c_leaves_nothing_behind(enrol, tmp_path, building):
    for name in "abc":
        enrol(name, {"p.sh": ""})
    scratch, groups = tmp_path / "scratch", tmp_path / "groups"
    scratch.mkdir()
    groups.mkdir()
    script = f"sleep 600 & touch {groups}/$$; wait"
    flags = "--jobs", 2, "--csv", "g.csv", *["--build", script] * building, "--", "sh", "-c", script
    with start(
        *CLASS,
        *flags,
        cwd=tmp_path,
        env=environment(TMPDIR=str(scratch)),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        wait_until(lambda: len(os.listdir(groups)) == 2)
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stderr.read()) == (-signal.SIGINT, b"")
    wait_until(lambda: not any(group_is_alive(int(group)) for group in os.listdir(groups)))
    assert sorted(os.listdir(tmp_path)) == ["class", "groups", "scratch"] and not os.listdir(
        scratch
    )


def test_a_terminal_shows_progress(enrol, tmp_path):
    script = f"until [ -e {tmp_path}/go ]; do sleep 0.1; done"
    enrol("a", {"p.sh": script})

    def feed(_stdin, wait_to_see):
        wait_to_see(b"0 of 1 students graded")
        (tmp_path / "go").touch()

    status, shown, _ = on_terminal(
        *CLASS, "--", "sh", "p.sh", streams=["stdout", "stderr"], feed=feed, cwd=tmp_path
    )
    assert status == 0 and b"\r\x1b[Ka  held  no case passes" in shown


def test_what_would_waste_a_run_is_refused_first(run, enrol, tmp_path):
    (tmp_path / "class").mkdir()
    refused(run(*CLASS, "--", "true"), "no submissions")
    enrol("a", {})
    for flags, phrase in (
        (["--csv", "absent/g.csv"], "no such file"),
        (["--csv", "g", "--junit", "g"], "same file"),
    ):
        result = run(*CLASS, *flags, "--", "true")
        refused(result, phrase)
        assert not result.stdout
    refused(run(*CLASS, "--gradescope", "r", "--", "true"), "one submission", status=2)
    (tmp_path / "class/b.pdf").touch()
    refused(run(*CLASS, "--", "true"), "left out", "b.pdf", status=0)
