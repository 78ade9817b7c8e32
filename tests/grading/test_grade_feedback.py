"""grade.py --feedback and --student."""

import json
import sys

import pytest
from faulty_programs import BUGS, install
from support import ok, refused

COMMAND = "--phase", 2, "--", sys.executable, "-S", "p.py"


@pytest.fixture
def enrol(tmp_path):
    def add(name, *bug):
        (tmp_path / "our course/class" / name).mkdir(parents=True)
        install(tmp_path / "our course/class" / name, *(bug or ["two"]))

    return add


def grade(run, *flags):
    return run("grade", "--class", "our course/class", "--sets", "t02", *flags, *COMMAND)


def returned(tmp_path):
    return {path.name: path.read_text() for path in (tmp_path / "back").iterdir()}


def test_each_student_gets_their_own_report(run, enrol, tmp_path):
    secret = tmp_path / "our course/class/notes"
    enrol("s1")
    enrol("s2", *BUGS["swaps-with-the-front"])
    enrol("s3", "two", "import sys", f"import json; open({str(secret)!r})")
    enrol("s4", "two", "import sys", "import json; json.loads('{')")
    (tmp_path / "d.csv").write_text(
        "student,mark\ns3,0\ns4,0\n# assignment: phase 2 / program p.py"
    )
    assert b"smallest" not in ok(grade(run, "--feedback", "back", "--decisions", "d.csv"))

    files = returned(tmp_path)
    assert sorted(files) == ["s1.txt", "s2.txt", "s3.txt", "s4.txt"]
    assert files["s1.txt"].endswith("2/2 passed\n")
    assert "the string for mtf_encode" in files["s2.txt"]
    assert "'.../notes'" in files["s3.txt"] and 'File ".../decoder.py"' in files["s4.txt"]
    for name, text in files.items():
        assert text.startswith(name[:2]) and "/" not in text.replace("/2 passed", "").replace(
            ".../", ""
        )
        assert not any(other[:2] in text for other in files if other != name)
        assert "course" not in text


def test_names_cannot_collide(run, enrol, tmp_path):
    for name in "s 1", "s_1", "S_1", "s.1", "nul", "s_1.2", "é" * 100, "é" * 101:
        enrol(name)
    ok(grade(run, "--feedback", "back"))
    files = returned(tmp_path)
    assert len({name.casefold() for name in files}) == 8 and "nul.txt" not in files
    assert len({text.splitlines()[0] for text in files.values()}) == 8

    # A regrade of one student writes to that student's file again.
    name = next(name for name, text in files.items() if text.startswith("s_1\n"))
    (tmp_path / "back" / name).unlink()
    ok(grade(run, "--feedback", "back", "--student", "s_1"))
    assert returned(tmp_path) == files


def test_work_that_may_be_anothers_is_not_shown(run, enrol, tmp_path):
    enrol("Student X", "two", "import sys", "raise SystemExit('private')")
    (tmp_path / "list.csv").write_text("login,name\ns1,Student X\ns2,Student X\ns3,Absent\n")
    result = grade(run, "--roster", "list.csv", "--feedback", "back")
    [warning] = result.stderr.splitlines()
    assert result.returncode == 0 and b"no work fits just one person" in warning
    files = returned(tmp_path)
    assert len(files) == 4 and "no work on this" in files.pop("Absent-s3.txt")
    assert all("no mark yet" in text and "private" not in text for text in files.values())


def test_feedback_may_not_go_into_the_class_or_over_an_input(run, enrol, tmp_path):
    enrol("list")
    refused(grade(run, "--feedback", "our course/class/back"), "inside the class's work")
    (tmp_path / "list.txt").write_text("list\n")
    refused(grade(run, "--roster", "list.txt", "--feedback", "."), "both an input and the output")
    assert (tmp_path / "list.txt").read_text() == "list\n"


def test_a_regrade_of_some_leaves_the_others_marks(run, enrol, tmp_path):
    for name in "s1", "s2", "s10":
        enrol(name)
    (tmp_path / "list.csv").write_text("login,A3\ns1,0\ns2,1\ns10,0\n")
    flags = "--roster", "list.csv", "--gradebook", "out.csv", "--column", "A3", "--json"
    report = json.loads(ok(grade(run, *flags, "--student", "S1*")))
    assert [student["student"] for student in report["students"]] == ["s1", "s10"]
    assert (tmp_path / "out.csv").read_text() == "login,A3\ns1,2\ns2,1\ns10,2\n"
    refused(grade(run, "--student", "s1", "--student", "s3"), "fits 's3'")
