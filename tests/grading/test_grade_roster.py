"""grade.py --roster: who is in the class, and whose work is whose."""

import csv
from decimal import Decimal

import pytest
from classroom import HALF, RIGHT, is_refused, marks
from downloads import RIGHT as RIGHT_PROGRAM
from downloads import write

from lib._grading import fixtures
from lib._grading.roster import class_list

NONE = "no submission"
CANVAS = 'Student,ID,Section\n Points Possible,,\n"One, S",1,A\n"One, S",2,A\n"Two, S",3,A\n'
CLASSROOM = (
    "identifier,github_username,github_id,name\nV01,s1,91,\U0001f600\nV02,s2,92,s1\nV03,,,\n"
)


def folders(*names):
    return {f"{name}/p.sh": RIGHT for name in names}


@pytest.mark.parametrize(
    ("listed", "files", "expected"),
    [
        (  # A name must be whole, and only one person's.
            'name\n"One, Élève"\nS Two\nS Three\nS Three\nS Four Five\n',
            folders("eleve_one", "Two, S", "S Three", "S Four"),
            [
                ("One, Élève", "2"),
                ("S Four", "held"),
                ("S Four Five", NONE),
                *[("S Three", "held")] * 3,
                ("S Two", "2"),
            ],
        ),
        (  # An id comes before a name.
            CANVAS,
            {"ones_2_91_p.sh": HALF, "ones_1_92_p.sh": RIGHT, "twos_4_93_p.sh": RIGHT},
            [("One, S", "2"), ("One, S", "1"), ("Two, S", NONE), ("twos", "held")],
        ),
        (  # An id and a name that disagree.
            "id,name\n1,S One\n2,S Two\n",
            {"twos_1_91_p.sh": RIGHT},
            [("S One", "held"), ("S Two", "held"), ("twos", "held")],
        ),
        ("s1,Student One\n", folders("s1", "Student One"), [("Student One", "held")]),
        ("One, S\ns2\n", folders("one", "s2"), [("one", "held"), ("One, S", NONE), ("s2", "2")]),
        ("```\nlogin,name\ns1,S\u00a0One\n```\n", folders("s1"), [("S One", "2")]),
        ("id,name\n42,S One\n7.0,S Two\n", folders("0042", "7"), [("S One", "2"), ("S Two", "2")]),
        ("email,name\nS1@example.edu,S One\n", folders("s1"), [("S One", "2")]),
        ("login\ns1\ns2\n", folders("a3-s1", "a3-s2"), [("s1", "2"), ("s2", "2")]),
        ("login\ns1\ns2\n", folders("a3-s1", "a3-s1-1", "a3-s2"), [("s1", "held"), ("s2", "2")]),
        ("login\ns\ns-1\n", folders("a3-s", "a3-s-1"), [("s", "2"), ("s-1", "2")]),
        ("login\ns1\ns-2\n", folders("s1-my-a3", "s-2-my-a3"), [("s-2", "2"), ("s1", "2")]),
        (CLASSROOM, folders("a3-s1", "a3-s2"), [("V01", "2"), ("V02", "2"), ("V03", NONE)]),
        ("login,name\ns1,\U0001f600\n", folders("s1"), [("s1", "2")]),
        (
            "Identifiant,Nom complet,Statut,Note,Note maximale,Modifié (note)\n"
            "Participant7,S One,,,10,-\n",
            {"S One_7_assignsubmission_file/p.sh": HALF},
            [("S One", "1")],
        ),
        # Headings that we do not know.
        (
            "Nachname,Vorname,Matrikelnummer\nOne,S,1001\nTwo,S,1002\n",
            folders("1002"),
            [("1001", NONE), ("1002", "2")],
        ),
        (
            "Nachname;Vorname;Matrikelnummer\nOne;S;1001\nTwo;S;1002\n",
            folders("S Two"),
            [("S One", NONE), ("S Two", "2")],
        ),
        ("Nachname,Kennung\nOne,sa,\nTwo,\nThree,sb\n", folders("sb"), [("sa", NONE), ("sb", "2")]),
        ("Matrikel\n1001\n", folders("1001"), [("1001", "2")]),
        # Known headings are never second-guessed.
        ("login,A2\nsa,3\n", folders("3"), [("3", "held"), ("sa", NONE)]),
        # No headings, and a first student who handed in nothing.
        ("s1,S One\ns2,S Two\n", folders("s2"), [("S One", NONE), ("S Two", "2")]),
        ("sa\ns2\ns3\n", folders("s2"), [("s2", "2"), ("s3", NONE), ("sa", NONE)]),
        ("S One,sa\nS Two,s2\n", folders("s2"), [("S One", NONE), ("S Two", "2")]),
    ],
)
def test_whose_work_is_whose(grade_class, listed, files, expected):
    files = {f"class/{name}": data for name, data in files.items()}
    assert marks(grade_class({**files, "r.csv": listed}, "--roster", "r.csv")) == expected


def test_a_first_line_that_may_be_headings_gets_a_warning(grade_class):
    files = {"r.csv": "Nachname,Vorname\nOne,S\n", "class/S One/p.sh": RIGHT}
    assert (
        "'Nachname, Vorname' is taken for a student" in grade_class(files, "--roster", "r.csv").err
    )


def test_a_known_heading_that_fits_no_work_gets_a_warning(grade_class):
    files = {"r.csv": "Kennung,E-Mail\ns1,one@example.edu\n", "class/s1/p.sh": RIGHT}
    assert "fits just one person by E-Mail; head" in grade_class(files, "--roster", "r.csv").err


@pytest.mark.parametrize(
    ("listed", "phrase"),
    [
        (b"Nachname,Matrikel\nOne,1001\n", "head the students' column login, id or name"),
        (b"PK\3\4", "save it as CSV"),
        (b"login,name\n", "lists no students"),
        (b"", "lists no students"),
        (b'login,name\ns1,"One\ns2,"Two"\n', "row 2: a quotation mark"),
        (b"name,A3\nOne, S,5\n", "row 2 has more cells"),
    ],
)
def test_what_is_no_roster_is_refused_before_grading(grade_class, listed, phrase):
    run = grade_class({"class/s1/p.sh": RIGHT, "r.csv": listed}, "--roster", "r.csv")
    assert is_refused(run, "r.csv: ", phrase)


def test_an_accent_in_a_folders_name_in_an_ascii_locale(run, tmp_path, monkeypatch):
    for name, value in ("LC_ALL", "C"), ("PYTHONUTF8", "0"), ("PYTHONCOERCECLOCALE", "0"):
        monkeypatch.setenv(name, value)
    write(tmp_path, {"r.csv": "Élève Un\n".encode(), "class/Élève Un/p.sh": RIGHT_PROGRAM})
    flags = "--phase", 2, "--sets", "t01", "--class", "class", "--roster", "r.csv", "--csv", "-"
    [row] = csv.DictReader(
        run("grade", *flags, "--", "sh", "p.sh").stdout.decode("utf-8-sig").splitlines()
    )
    assert (row["student"], row["mark"]) == ("Élève Un", "2")


@pytest.mark.slow
def test_long_stretches_of_one_character_are_read_in_one_pass(tmp_path):
    """A pattern that went back over them would take hours."""
    names = b"\r" * 50_000 + b"name\n" + b" " * 500_000 + b"a " * 100_000
    write(tmp_path, {"roster": names})
    roster, _ = class_list.read_roster(tmp_path / "roster", Decimal(1), len)
    assert len(roster.people) == 2
    assert fixtures._with_line_feeds(b"\r" * 3_000_000) == b"\n" * 3_000_000
