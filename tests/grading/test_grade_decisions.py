"""grade.py --decisions: the instructor's last word, and the mark that comes of it."""

import json
from pathlib import Path

import pytest
from classroom import COPIER, HALF, RIGHT, WRONG, is_refused, marks

FLAGS = "--decisions", "d.csv", "--points", 10
ROSTER = "login,name,A3\ns1,Student One,\ns2,Student Two,\ns3,Student Three,\n007,Student Four,\n"
CLASS = {"class/s1/p.sh": RIGHT, "class/s2/p.sh": HALF, "class/s3/p.sh": WRONG, "r.csv": ROSTER}
WITH_ROSTER = *FLAGS, "--roster", "r.csv"
RECORD = "# assignment: phase 2 / program p.sh"
BY_HAND = "Your instructor has set this mark.\n"


@pytest.mark.parametrize(
    ("program", "mark", "penalty", "points", "expected"),
    [
        (HALF, "", "", "10", "5"),
        (HALF, "", "", "0.25", "0.13"),
        (HALF, "", "", "0.01", "0.01"),
        (RIGHT, "", "", "100", "100"),
        (RIGHT, "", "", "1,000", "1000"),
        (RIGHT, "", "20%", "10", "8"),
        (HALF, "", "20 %", "10", "4"),
        (HALF, "score", "12.5%", "10", "4.38"),
        (RIGHT, "", "100%", "10", "0"),
        (HALF, "8", "", "10", "8"),
        (RIGHT, "0", "", "10", "0"),
        (RIGHT, '"7,50"', "0%", "10", "7.5"),
        (RIGHT, "ex", "20%", "10", "EX"),
        (WRONG, "", "", "10", "held"),
        (WRONG, "", "20%", "10", "held"),
        (WRONG, "Score", "", "10", "0"),
        (COPIER, "", "", "10", "held"),
        (COPIER, "score", "", "10", "10"),
        (None, "", "20%", "10", "no submission"),
        (None, "score", "", "10", "0"),
        (None, "3", "", "10", "3"),
        (None, "EX", "", "10", "EX"),
    ],
)
def test_the_mark(grade_class, program, mark, penalty, points, expected):
    files = {"class/s1/p.sh": program} if program else {"class/s1/README": ""}
    files["d.csv"] = f"student,mark,penalty\ns1,{mark},{penalty}\n"
    assert marks(grade_class(files, *FLAGS, "--points", points)) == [("s1", expected)]


def test_the_file_is_begun_once_and_decides_nothing(grade_class):
    first = grade_class(CLASS, *WITH_ROSTER)
    begun = Path("d.csv").read_bytes()
    assert begun.decode("utf-8-sig").splitlines() == [
        "student,mark,work,commit,folder,file,build,due,penalty,adjust,cause,comment",
        f"{RECORD},,,,,,,,,,,",
        "Student Four,,,,,,,,,,nothing was handed in,",
        "Student Three,,,,,,,,,,no case passes: no,",
    ]
    second = grade_class({"class/s2/p.sh": WRONG}, *WITH_ROSTER)
    assert "d.csv: begun" in first.out and "begun" not in second.out and "decided" not in second.out
    assert [mark for _, mark in marks(second)] == ["no submission", "10", "held", "held"]
    assert Path("d.csv").read_bytes() == begun


def test_every_begun_line_can_be_settled(grade_class):
    """Namesakes, a stray with their name, and a name that a spreadsheet would work out."""
    files = {"r.csv": "name\nS One\nS One\n=2\n", "class/S One/p.sh": RIGHT, "class/x/p.sh": RIGHT}
    assert {mark for _, mark in marks(grade_class(files, *WITH_ROSTER))} == {
        "held",
        "no submission",
    }
    heading, _record, *lines = Path("d.csv").read_text("utf-8-sig").splitlines()
    assert lines[0].startswith("'=2,")
    typed = [line.replace(",,", f",{number},", 1) for number, line in enumerate(lines)]
    run = grade_class({"d.csv": "\n".join([heading, *typed])}, *WITH_ROSTER)
    assert [mark for _, mark in marks(run)] == ["0", "1", "2", "3", "4"]


@pytest.mark.parametrize(
    "table",
    [
        b"student,mark\n7,6\n",
        b"student,mark\n'007,6\n",
        b'Student,MARK,\n"Four, Student", 6 ,\n,,\n',
        b"A3, as decided\n\nstudent;cause;mark\nstudent four;a, b, c;6,0\n",
        b"```\nstudent,mark\n007,6\n```\n",
        b"sep=;\nmark;student\n# so far\n6;007",
        "student\tmark\r\n007\t6\r\n".encode("utf-16"),
    ],
)
def test_it_is_read_as_a_roster_is(grade_class, table):
    assert marks(grade_class({**CLASS, "d.csv": table}, *WITH_ROSTER))[0] == ("Student Four", "6")


@pytest.mark.parametrize(
    ("table", "phrase"),
    [
        ("", "line 1: no column is headed student"),
        ("student,marks\ns1,5", "line 1: the column 'marks' is none of"),
        ("student,mark,Mark\ns1,5,6", "line 1: the column 'mark' comes twice"),
        ("student,mark\ns1,7,5", "line 2: a cell has no heading"),
        ("student,mark\n,5", "line 2: it names no student"),
        ("student,mark\ns1,5\ns9,", "line 3: no student has the name, id or login 's9'"),
        ("student,mark\nStudent,5", "line 2: no student"),
        ("student,mark\ns1,5\nStudent One,", "line 3: Student One is on line 2 too"),
        ('student,comment,mark\ns1,"a\nb",\ns2,,five', "line 4: mark: 'five' is not a number"),
        ("student,mark\ns1,-1", "line 2: mark:"),
        ("student;mark\ns1;7,125", "line 2: mark: '7,125' may have two decimals at most"),
        ("student,mark\ns1,nan", "line 2: mark:"),
        ("student,penalty\ns1,0.2", "line 2: penalty: '0.2' is not a percentage"),
        ("student,penalty\ns1,101%", "line 2: penalty:"),
        ("student,mark,penalty\ns1,8,20%", "line 2: a number under mark is final"),
        ("student,mark,adjust\ns1,8,-1", "line 2: a number under mark is final; add the adj"),
        ("student,adjust\ns1,--1", "line 2: adjust: '--1' is not a number of points"),
        ("student,adjust\ns1,10%", "line 2: adjust:"),
        ("student;adjust\ns1;-1,125", "line 2: adjust: '1,125' may have two decimals at most"),
        ("s1,5\nstudent,mark\n", "line 1: s1 is above the headings"),
        ("#group,student,mark\n# 3,s1,5", "line 2: it is unclear whether '# ' turns this line off"),
        ("student,due\ns1,2017-07-14 23:55", "line 2: due: '2017-07-14 23:55' is not a date and"),
        ("student,work\ns1,s9", "line 2: work: the download has no entry 's9'"),
        ("student,commit\ns1,main", "line 2: commit: their work is no git repository"),
        ("student,folder\ns1,../s2", "line 2: folder: '../s2' is not a path inside"),
        ("student,folder\ns1,a9", "line 2: folder: there is no a9"),
        ("student,file\ns1,q.sh", "line 2: file: there is no q.sh"),
    ],
)
def test_an_error_names_its_line_before_anything_runs(grade_class, table, phrase):
    assert is_refused(grade_class({**CLASS, "d.csv": table}, *WITH_ROSTER), f"d.csv: {phrase}")


def test_a_mark_over_the_full_one_gets_a_warning(grade_class):
    run = grade_class({**CLASS, "d.csv": f"student,mark\ns1,10\ns2,80\n{RECORD}"}, *WITH_ROSTER)
    assert run.err == "grade.py: warning: d.csv: line 3: the mark is over the full mark, 10\n"


def test_no_report_may_replace_it(grade_class):
    run = grade_class({**CLASS, "d.csv": "student\n"}, *WITH_ROSTER, "--junit", "d.csv")
    assert run.status == 1 and Path("d.csv").read_text() == "student\n"


def test_a_team_names_one_work(grade_class):
    files = {**CLASS, "class/team/p.sh": HALF, "d.csv": "student,work\ns3,team\n007,team/\nteam,\n"}
    run = grade_class(files, *WITH_ROSTER)
    assert [mark for _, mark in marks(run)] == ["5", "10", "5", "5"]
    assert "set aside: s3" in run.rows[2]["note"]
    run = grade_class({"d.csv": "student,work,mark\ns3,team\nteam,,4\n"}, *WITH_ROSTER)
    assert is_refused(run, "line 3: another line gives team to a student")


def test_naming_one_of_two_submissions(grade_class):
    files = {**CLASS, "class/Student One/p.sh": HALF, "d.csv": "student\n"}
    assert marks(grade_class(files, *WITH_ROSTER))[1] == ("Student One", "held")
    for work, mark in ("s1", "10"), ("Student One", "5"):
        run = grade_class({"d.csv": f"student,work\ns1,{work}"}, *WITH_ROSTER)
        assert marks(run)[1] == ("Student One", mark)


def test_a_namesake_is_free_once_the_work_is_given_to_the_other(grade_class):
    files = {"r.csv": "login,name\ns1,S One\ns2,S One\n", "class/S One/p.sh": RIGHT}
    run = grade_class({**files, "d.csv": "student,work\ns2,S One"}, *WITH_ROSTER)
    assert marks(run) == [("S One", "no submission"), ("S One", "10")]
    run = grade_class({"class/s1/p.sh": RIGHT, "d.csv": "student,mark\nS One,1"}, *WITH_ROSTER)
    assert is_refused(run, "'S One' fits several students; write ", "s1 or s2")


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (",,", "held"),
        ("s1,,", "held"),
        (",a3,", "held"),
        (",,p.sh", "held"),
        (",a3,p.sh", "5"),
        (",a3,final.sh", "10"),
        (",other,", "10"),
    ],
)
def test_naming_settles_that_doubt_and_no_other(grade_class, cells, expected):
    files = {"class/s1/a3/p.sh": HALF, "class/s1/a3/final.sh": RIGHT, "class/s1/other/p.sh": RIGHT}
    files["d.csv"] = f"student,work,folder,file\ns1,{cells}"
    assert marks(grade_class(files, *FLAGS, "--folder", "a3")) == [("s1", expected)]


def test_a_build_of_ones_own(grade_class):
    files = {"class/s1/p.sh": HALF, "class/s2/p.sh": HALF}
    files["d.csv"] = "student,build\ns1,echo right now > p.sh"
    assert marks(grade_class(files, *FLAGS, "--build", "true")) == [("s1", "10"), ("s2", "5")]


def test_the_report_says_what_was_decided_and_what_changed(grade_class):
    roster = "login,A3\ns1,10.00\ns2,5\ns3,4\ns4,ex\n"
    files = {**CLASS, "r.csv": roster, "d.csv": "student,mark,comment\ns2,8,Appeal\ns1,,\ns4,EX"}
    run = grade_class(files, *WITH_ROSTER, "--column", "A3", "--upload", "u.csv")
    assert "\ndecided by you:\n  s2: mark 8, a comment; 8 out of 10\n  s4: mark EX; " in run.out
    assert "roster's:\n  s2: 5 becomes 8\n  s3: 4 stays, as the row is held\n\n" in run.out
    students = json.loads(grade_class({}, *WITH_ROSTER, "--json").out)["students"]
    assert [(one["passed"], one["mark"]) for one in students] == [
        (2, 10),
        (1, 8),
        (0, None),
        (0, "EX"),
    ]


def test_feedback_has_the_mark_and_no_score_while_held(grade_class):
    table = 'student,due,penalty,comment\ns2,2017-07-15T09:00Z,20%,"Two\nlines"\n'
    files = {**CLASS, "class/s3/p.sh": COPIER, "d.csv": table}
    flags = "--column", "A3", "--feedback", "f", "--due", "2017-07-13T23:55-07:00"
    grade_class(files, *WITH_ROSTER, *flags)
    deadline = "Deadline: 2017-07-13 23:55:00-07:00\n"
    assert (
        Path("f/Student_Two-s2.txt")
        .read_text()
        .startswith(
            "Student Two\nA3: 4 out of 10\nThat is after a penalty of 20%.\n"
            "Deadline: 2017-07-15 09:00:00+00:00\nTwo\nlines\n\nok    1 case\n"
        )
    )
    held = "A3: no mark yet, as your instructor has to look at your work first.\n"
    assert Path("f/Student_Three-s3.txt").read_text() == f"Student Three\n{held}{deadline}"


def test_feedback_has_no_report_on_work_that_may_be_anothers(grade_class):
    files = {**CLASS, "class/Student One/p.sh": HALF, "d.csv": "student,mark\ns1,7"}
    grade_class(files, *WITH_ROSTER, "--feedback", "f")
    assert Path("f/Student_One-s1.txt").read_text() == f"Student One\nMark: 7 out of 10\n{BY_HAND}"


def test_feedback_has_no_report_on_cases_that_never_ran(grade_class):
    grade_class({**CLASS, "d.csv": "student,mark\n007,7"}, *WITH_ROSTER, "--feedback", "f")
    assert Path("f/Student_Four-007.txt").read_text().endswith(f"7 out of 10\n{BY_HAND}")


@pytest.mark.parametrize("mark", [0, 5])
def test_an_extension_beside_an_old_mark_gets_a_warning(grade_class, mark):
    table = f"student,mark,due,comment\ns1,{mark},2017-07-15T09:00Z,\ns3,0,,No work\n"
    run = grade_class({**CLASS, "d.csv": table}, *WITH_ROSTER)
    assert f"line 2: the mark {mark} is final; empty that cell, or due cannot" in run.err
    assert "line 3" not in run.err


def test_a_comma_in_a_comment_of_the_begun_file_is_not_lost(grade_class):
    grade_class(CLASS, *WITH_ROSTER)
    typed = Path("d.csv").read_text("utf-8-sig").rstrip() + "Good, but see me\n"
    assert is_refused(grade_class({"d.csv": typed}, *WITH_ROSTER), "line 4: a cell has no heading")


def test_a_student_with_two_works_is_not_advised_to_be_excused(grade_class):
    run = grade_class({**CLASS, "class/s1-2/p.sh": HALF}, *WITH_ROSTER)
    assert "s1-2 may be theirs too" in run.out and "EX" not in run.out


def test_an_accepted_score_of_nothing_is_explained_to_both(grade_class):
    files = {"class/s1/a/p.sh": RIGHT, "class/s1/b": "", "d.csv": "student,mark\ns1,score"}
    run = grade_class(files, *FLAGS, "--folder", "a3", "--feedback", "f")
    assert "line 2: s1's score, which you accept, is 0" in run.err
    assert "p.sh: not found in a3" in Path("f/s1.txt").read_text()


@pytest.mark.parametrize(
    ("program", "mark", "penalty", "adjust", "expected"),
    [
        (RIGHT, "", "", "-1", "9"),
        (RIGHT, "", "20%", "-1", "7"),
        (HALF, "", "50%", "0.5", "3"),
        (HALF, "", "", "-7", "0"),
        (HALF, "", "", "-5", "0"),
        (HALF, "", "", "+1", "6"),
        (HALF, "", "", "'+1", "6"),
        (HALF, "", "", "'-1", "4"),
        (HALF, "", "", '"-0,50"', "4.5"),
        (HALF, "", "", "\N{MINUS SIGN}1.25", "3.75"),
        (HALF, "", "", "\N{EN DASH} 1", "4"),
        (HALF, "7", "", "0", "7"),
        (HALF, "EX", "", "1", "EX"),
        (WRONG, "", "", "1", "held"),
        (WRONG, "score", "", "1", "1"),
        (None, "", "", "1", "no submission"),
    ],
)
def test_an_adjustment(grade_class, program, mark, penalty, adjust, expected):
    files = {"class/s1/p.sh": program} if program else {"class/s1/README": ""}
    files["d.csv"] = f"student,mark,penalty,adjust\ns1,{mark},{penalty},{adjust}\n"
    assert marks(grade_class(files, *FLAGS)) == [("s1", expected)]


def test_an_adjustment_is_in_the_feedback_and_may_go_over_the_full_mark(grade_class):
    files = {**CLASS, "d.csv": f"student,adjust\ns1,0.5\ns2,-1\n{RECORD}"}
    run = grade_class(files, *FLAGS, "--feedback", "f")
    assert run.err.count("\n") == 1 and "s1's mark is 10.5, over the full mark, 10" in run.err
    told = "s2\nMark: 4 out of 10\nIt includes your instructor's adjustment of -1.\n"
    assert Path("f/s2.txt").read_text().startswith(told)


def test_a_column_of_the_instructors_own_is_never_read(grade_class):
    table = "#,student,#mark,# demo,# demo,adjust\n1,s1,0,good,,-1\n2,,,ask,,\n"
    assert marks(grade_class({**CLASS, "d.csv": table}, *FLAGS))[0] == ("s1", "9")


def test_a_row_shows_a_decided_mark_in_place_of_the_score(grade_class):
    table = "student,mark,penalty\ns1,,20%\ns2,EX,\ns3,9,\n"
    rows = grade_class({**CLASS, "d.csv": table}, *FLAGS).out.splitlines()[:3]
    assert [row.split("  ")[1] for row in rows] == ["mark 8", "excused", "mark 9"]
    assert "passes 0 of 2 cases" in rows[2]


@pytest.mark.parametrize(("due", "warns"), [("06:54Z", True), ("06:55Z", False), ("06:56Z", False)])
def test_a_due_before_that_of_the_class_gets_a_warning(grade_class, due, warns):
    files = {**CLASS, "d.csv": f"student,due\ns1,2017-07-14T{due}\n"}
    run = grade_class(files, *FLAGS, "--due", "2017-07-13T23:55-07:00")
    assert ("line 2: its due is earlier than --due" in run.err) == warns
