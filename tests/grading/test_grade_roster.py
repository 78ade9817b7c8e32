"""grade.py --roster and --gradebook: whose work is whose, and the file that goes back."""

import csv

import pytest
from downloads import HALF, RIGHT, WRONG, write
from support import refused

pytestmark = pytest.mark.slow

CLASS = "grade", "--phase", 2, "--sets", "t01", "--class", "class", "--roster", "roster"
PROGRAM = "--", "sh", "phase2.sh"
THREE = {"s1/phase2.sh": RIGHT, "s2/phase2.sh": HALF, "s3/Phase2.sh": RIGHT}


@pytest.fixture
def rows(run, tmp_path):
    def names_and_marks(roster, files):
        write(tmp_path, {"roster": roster.encode()})
        write(tmp_path / "class", files)
        result = run(*CLASS, "--csv", "-", *PROGRAM)
        _, *table = csv.reader(result.stdout.decode("utf-8-sig").splitlines())
        return [(row[0], int(row[1]) if row[6] == "graded" else row[6]) for row in table]

    return names_and_marks


@pytest.fixture
def fill(run, tmp_path):
    def result(roster, *flags, files=THREE):
        write(tmp_path, {"roster": roster})
        write(tmp_path / "class", files)
        return run(*CLASS, "--gradebook", "-", *flags, *PROGRAM)

    return result


def test_a_name_must_be_whole_and_unique(rows):
    roster = 'name\n"One, Élève"\nStudent Two\nStudent Three\nStudent Three\nStudent Four Five\n'
    folders = "eleve_one", "Two, Student", "Student Three", "Student Four"
    assert rows(roster, {f"{name}/phase2.sh": RIGHT for name in folders}) == [
        ("One, Élève", 2),
        ("Student Four", "held"),
        ("Student Four Five", "no submission"),
        *[("Student Three", "held")] * 3,
        ("Student Two", 2),
    ]


def test_an_id_comes_before_a_name(rows):
    roster = 'Student,ID,Section\n Points Possible,,\n"One, S",1,A\n"One, S",2,A\n"Two, S",3,A\n'
    files = {
        "ones_2_91_phase2.sh": HALF,
        "ones_1_92_phase2.sh": RIGHT,
        "twos_4_93_phase2.sh": RIGHT,
    }
    expected = [("One, S", 2), ("One, S", 1), ("Two, S", "no submission"), ("twos", "held")]
    assert rows(roster, files) == expected


def test_an_id_and_a_name_that_disagree(rows):
    files = {"twos_1_91_phase2.sh": RIGHT}
    expected = [("S One", "held"), ("S Two", "held"), ("twos", "held")]
    assert rows("id,name\n1,S One\n2,S Two\n", files) == expected


def test_two_submissions_of_one_student(rows):
    files = {"s1/phase2.sh": RIGHT, "Student One/phase2.sh": WRONG}
    assert rows("s1,Student One\n", files) == [("Student One", "held")] * 2


def test_a_part_of_a_name_is_no_login(rows):
    files = {"one/phase2.sh": RIGHT, "s2/phase2.sh": RIGHT}
    expected = [("one", "held"), ("One, S", "no submission"), ("s2", 2)]
    assert rows("One, S\ns2\n", files) == expected


def test_a_list_that_was_pasted_from_a_page(rows):
    roster = "```\nlogin,name\ns1,Student\u00a0One\n```\n"
    assert rows(roster, {"s1/phase2.sh": RIGHT}) == [("Student One", 2)]


def test_an_accent_in_a_folders_name_in_an_ascii_locale(rows, monkeypatch):
    for name, value in ("LC_ALL", "C"), ("PYTHONUTF8", "0"), ("PYTHONCOERCECLOCALE", "0"):
        monkeypatch.setenv(name, value)
    assert rows("Élève Un\n", {"Élève Un/phase2.sh": RIGHT}) == [("Élève Un", 2)]


def test_moodle_in_another_language(rows):
    roster = "Identifiant,Nom complet,Statut,Note,Note maximale\nParticipant7,S One,,,10\n"
    assert rows(roster, {"S One_7_assignsubmission_file/phase2.sh": HALF}) == [("S One", 1)]


@pytest.mark.parametrize(
    ("encoding", "template", "half"),
    [
        ("utf-8", "login,name,A3 (12),B\ns1,É,{},=1\ns2,,{},\ns3,,7,\ns4,,,x", "1.25"),
        ("utf-8-sig", "Marks\r\n\r\nlogin;A3;é\r\ns1;{};\r\ns2;{};\r\ns3;;\r\n", "1,25"),
        ("cp1252", "login;A3;é€\ns1;{};7.5\ns2;{};\n", "1.25"),
        ("utf-16", '"Username"\t"A3 |9"\r\n"s1"\t"{}"\r\n"s2"\t"{}"\r\n"s3"\t""\r\n', "1.25"),
        ("utf-16-be", 'login,"a ""b""\nc",a3\r s1 ,"x,y",{}\rs2,,{}\r', "1.25"),
    ],
)
def test_only_the_marks_change(fill, encoding, template, half):
    roster = template.format("", "0").encode(encoding)
    result = fill(roster, "--column", "A3", "--points", "2.5")
    full = "2,5" if "," in half else "2.5"
    assert (result.stdout, result.stderr) == (template.format(full, half).encode(encoding), b"")


@pytest.mark.parametrize(
    ("roster", "name", "filled"),
    [
        ("login,A3\ns1,EX\ns2\n", "A3", "login,A3\ns1,EX\ns2,1\n"),
        ("login,A10\ns1,5\n\ns3,5\n", "A1", "login,A10,A1\ns1,5,2\n\ns3,5,\n"),
        ("login,Grade,Grade can\ns1,,x\n", "Grade", "login,Grade,Grade can\ns1,2,x\n"),
        ("login\ns1\n", "=A,3", 'login,"\'=A,3"\ns1,2\n'),
        ("s1\ns2\ns3\n", "A3", "s1,2\ns2,1\ns3,\n"),
        (
            "Username,End-of-Line Indicator\n#s1,#\n",
            "A3",
            "Username,A3,End-of-Line Indicator\n#s1,2,#\n",
        ),
    ],
)
def test_the_column(fill, roster, name, filled):
    assert fill(roster.encode(), "--column", name).stdout.decode() == filled


def test_a_name_that_starts_two_headings_becomes_a_new_column(fill):
    result = fill(b"login,A3 code,A3 demo\ns1,4,5\n", "--column", "A3")
    refused(result, "is the start of 'A3 code' and 'A3 demo'", "a new column", status=0)
    assert result.stdout == b"login,A3 code,A3 demo,A3\ns1,4,5,2\n"


def test_a_column_of_another_scale_gets_a_warning(fill):
    roster = b"Student,ID,SIS Login ID,Section,A3 (1)\n  Points Possible,,,,10.00\nS,1,s1,A,\n"
    refused(fill(roster, "--column", "A3"), "out of 10.00, but the marks are out of 2", status=0)


@pytest.mark.parametrize(
    ("roster", "phrase"),
    [
        (b"Matrikel,A3\ns1,\n", "head the students' column"),
        (b"PK\3\4", "save it as CSV"),
        (b"login,name\n", "lists no students"),
        (b"", "lists no students"),
        (b'login,name\ns1,"One\ns2,"Two"\n', "row 2: a quotation mark"),
        (b"name,A3\nOne, S,5\n", "row 2 has more cells"),
    ],
)
def test_what_cannot_be_filled_is_refused_before_grading(fill, roster, phrase):
    result = fill(roster, "--column", "A3")
    refused(result, phrase)
    assert not result.stdout


def test_long_stretches_of_one_character_are_read_in_one_pass(pure, tmp_path):
    """A pattern that went back over them would take hours."""
    names = b"\r" * 200_000 + b"name\n" + b" " * 500_000 + b"a " * 100_000
    write(tmp_path, {"roster": names})
    assert len(pure._grading.classroom.roster.read(tmp_path / "roster").people) == 2
    assert pure._grading.fixtures._with_line_feeds(b"\r" * 3_000_000) == b"\n" * 3_000_000


def test_the_roster_is_never_overwritten(fill, tmp_path):
    refused(fill(b"login\ns1\n", "--column", "A3", "--gradebook", "roster"), "both an input")
    refused(fill(b"login\ns1\n", "--column", "log"), "says who the students are")
    assert (tmp_path / "roster").read_bytes() == b"login\ns1\n"
