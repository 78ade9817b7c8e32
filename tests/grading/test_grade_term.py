"""grade.py --class over a term: one assignment's decisions must not become the next one's marks."""

from pathlib import Path

import pytest
from classroom import HALF, RIGHT, WRONG, is_refused, marks
from support import TESTDATA

FLAGS = "--decisions", "d.csv", "--points", 10, "--feedback", "f"
CLASS = {f"class/s1/work/{folder}/{name}.sh": RIGHT for folder in ("a3", "a4") for name in "pq"}
A3 = "--folder a3 --column A3"


@pytest.fixture
def grade_again(grade_class):
    """Grade with the first flags, give s1 a mark of 0, and grade with the second."""

    def run(first, second, **options):
        assert marks(grade_class(CLASS, *FLAGS, *first.split())) == [("s1", "10")]
        with open("d.csv", "a") as file:
            file.write("s1,0\n")
        return grade_class({}, *FLAGS, *second.split(), **options)

    return run


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (A3, "--folder a4 --column A4"),
        (A3, "--folder a4 --column A3"),
        (A3, "--folder a3 --column A4"),
        (A3, f"{A3} --phase 1"),
        (A3, "--folder a4"),
        (A3, "--column A4"),
        (A3, ""),
        ("--folder a3", "--column A4"),
        ("--column A3", "--folder a4"),
        ("--folder a3,.", "--folder a4,."),
        ("", "--folder a4"),
        ("", "--phase 1"),
    ],
)
def test_another_assignment_is_refused_before_anything_is_written(grade_again, first, second):
    run = grade_again(first, second)
    assert is_refused(run, "d.csv: line 2: these decisions are for another assignment", "new name")
    assert " 10 out of 10" in Path("f/s1.txt").read_text()


def test_the_program_alone_tells_two_assignments_apart(grade_again):
    """On Moodle, every assignment has the column Grade, and no folder."""
    run = grade_again("--column Grade", "--column Grade", command=("sh", "q.sh"))
    assert is_refused(run, "another assignment")


@pytest.mark.parametrize(
    "change",
    [
        "--sets t02",
        "--points 5",
        "--class ./class/../class",
        "--column a3",
        "--due 2030-01-01T00:00Z",
    ],
)
def test_the_same_assignment_may_change(grade_again, change):
    run = grade_again(A3, f"{A3} {change}", command=("bash", "./p.sh"))
    assert marks(run) == [("s1", "0")] and "assignment" not in run.err


@pytest.mark.parametrize(("first", "second"), [("--folder a3", A3), (A3, "--column A3")])
def test_a_flag_that_is_added_or_dropped_gets_a_warning(grade_again, first, second):
    run = grade_again(first, second)
    assert marks(run) == [("s1", "0")] and "change the line to: # assignment: " in run.err


@pytest.mark.parametrize("column", ["A4", 'A4, "C"; 1 / 2 | é'])
def test_the_line_that_is_advised_works(grade_class, column):
    flags = *FLAGS, "--folder", "a4,b4", "--column", column
    for table in "student,mark\ns1,0\n", "student,mark\ns1,0\n# assignment: phase 1\n":
        advice = grade_class({**CLASS, "d.csv": table}, *flags).err
        line = advice[advice.index("# assignment") :]
        run = grade_class({"d.csv": f"student,mark\ns1,0\n{line}"}, *flags)
        assert marks(run) == [("s1", "0")] and run.err == ""


@pytest.mark.parametrize(
    "table",
    [
        "{}\nstudent,mark\ns1,0\n",
        '"student";"mark"\n"s1";0\n"{}";\n',
        "#who,mark,student\n,0,{}\nme,0,s1\n",
    ],
    ids=["above the headings", "sorted and quoted", "moved and filled down"],
)
def test_the_record_is_found_anywhere(grade_class, table):
    record = "# assignment: phase 2 / program p.sh / folder a3"
    files = {**CLASS, "d.csv": table.format(record)}
    run = grade_class(files, *FLAGS, "--folder", "a3")
    assert marks(run) == [("s1", "0")] and run.err == ""
    assert is_refused(grade_class({}, *FLAGS, "--folder", "a4"), "another assignment")


def grade_with_stored_file(grade_class, name, column):
    programs = WRONG, WRONG, HALF, RIGHT
    files = {f"class/s{number}/a3/p.sh": data for number, data in enumerate(programs, 1)}
    files["d.csv"] = (TESTDATA / "decisions" / name).read_bytes()
    return grade_class(files, *FLAGS, "--folder", "a3", "--column", column)


def test_a_file_of_release_1_4_keeps_its_meaning(grade_class):
    run = grade_with_stored_file(grade_class, "1.4.csv", "A3")
    assert [mark for _, mark in marks(run)] == ["7.5", "EX", "4", "10"]
    assert run.err == (
        "grade.py: warning: d.csv does not say which assignment it is for, and it changes the "
        "marks of s1; s2; s3; if it is for this one, add the line: "
        "# assignment: phase 2 / program p.sh / folder a3 / column A3\n"
    )


@pytest.mark.parametrize("name", ["1.5.csv", "1.5-sorted-in-calc.csv"])
def test_a_file_of_release_1_5_keeps_its_meaning(grade_class, name):
    run = grade_with_stored_file(grade_class, name, "A3")
    assert [mark for _, mark in marks(run)] == ["7.5", "EX", "3.5", "10"] and run.err == ""
    assert is_refused(grade_with_stored_file(grade_class, name, "A4"), "another assignment")


def test_another_assignments_feedback_and_upload_are_kept(grade_class):
    flags = "--points", 10, "--feedback", "f", "--roster", "r.csv", "--upload", "u.csv"
    files = {**CLASS, "r.csv": "login\ns1\n"}
    for _ in range(2):
        assert grade_class(files, *flags, *A3.split()).err == ""
    run = grade_class({}, *flags, "--folder", "a4", "--column", "A4")
    assert "s1.old.txt" in run.err and "u.old.csv" in run.err
    assert "A3: 10" in Path("f/s1.old.txt").read_text() and "A4: 10" in Path("f/s1.txt").read_text()
    assert Path("u.old.csv").read_text().split() == ["login,A3", "s1,10"]


def test_one_students_upload_is_kept_when_anothers_replaces_it(grade_class):
    files = {"class/s1/p.sh": RIGHT, "class/s2/p.sh": HALF, "r.csv": "login\ns1\ns2\n"}
    for student in "s1", "s2":
        grade_class(
            files, "--roster", "r.csv", "--column", "A3", "--upload", "u.csv", "--student", student
        )
    assert Path("u.old.csv").read_text().split() == ["login,A3", "s1,2"]
