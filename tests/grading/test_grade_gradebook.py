"""grade.py --gradebook and --upload: the files that take the marks, and what they leave alone."""

import os
from pathlib import Path

import pytest
from classroom import HALF, RIGHT, WRONG, is_refused

from lib._cli import output

CLASS = {"class/s1/p.sh": RIGHT, "class/s2/p.sh": HALF, "class/s3/p.sh": WRONG}
CANVAS = (
    "Student,ID,SIS Login ID,Section,A2 (11),A3 (12),A3 Current Score\n"
    "    Points Possible,,,,5.00,10.00,(read only)\n"
    '"One, S",1,s1,A,4.00,,80\n"Two, S",2,s2,A,,3.00,70\n"Three, S",3,s3,A,1.00,2.00,60\n'
)
MOODLE = (
    "Identifier,Full name,Email address,Status,Grade,Maximum grade,Last modified (grade),Feedback\n"
    "Participant 1,S One,s1@example.edu,Submitted,,10.00,-,Good\n"
    "Participant 3,S Three,s3@example.edu,Submitted,2.00,10.00,-,\n"
)
FRENCH = (
    "Identifiant,Nom complet,Statut,Note,Note maximale,Dernière modification (note),Email\n"
    'Participant1,S One,Remis,,"10,00",-,s1@example.edu\n'
)
BRIGHTSPACE = (
    "OrgDefinedId,Username,A3 Points Grade <Numeric MaxPoints:10>,A3 Scheme Symbol,"
    "End-of-Line Indicator\n#1,#s1,,,#\n#3,#s3,2,F,#\n"
)
BLACKBOARD = (
    '"Last Name"\t"First Name"\t"Username"\t"Last Access"\t"A3 [Total Pts: 10 Score] |55"\n'
    '"One"\t"S"\t"s1"\t""\t"Needs Grading"\n"Three"\t"S"\t"s3"\t""\t"2"\n'
)
GRADESCOPE = "First Name,Last Name,SID,A3,A3 - Max Points\nS,One,s1,,10.0\n"


@pytest.fixture
def fill(grade_class):
    """Returns the run, and the file that it wrote."""

    def run(roster, *flags, flag="--gradebook", out="out.csv"):
        named = "--roster", "r.csv", flag, out, "--column", "A3", "--points", 10
        result = grade_class({**CLASS, "r.csv": roster}, *named, *flags)
        data = Path(out).read_bytes() if os.path.isfile(out) else b""
        return result, data if isinstance(roster, bytes) else data.decode()

    return run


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
    run, written = fill(template.format("", "0").encode(encoding), "--points", "2.5")
    full = "2,5" if "," in half else "2.5"
    assert (written, run.err) == (template.format(full, half).encode(encoding), "")


@pytest.mark.parametrize(
    ("roster", "name", "filled", "said"),
    [
        ("login,A10\ns1,5\n\ns3,5\n", "A1", "login,A10,A1\ns1,5,10\n\ns3,5,\n", ""),
        ("login,Grade,Grade can\ns1,,x\n", "Grade", "login,Grade,Grade can\ns1,10,x\n", ""),
        ("login\ns1\n", "=A,3", 'login,"\'=A,3"\ns1,10\n', ""),
        ("login,A3,A3 Current Score\ns1,,1\n", "A3", "login,A3,A3 Current Score\ns1,10,1\n", ""),
        ("login,A3 notes\ns1,good\n", "A3", "login,A3 notes,A3\ns1,good,10\n", "a new column"),
        ("login,A3 a,A3 b\ns1,4,5\n", "A3", "login,A3 a,A3 b,A3\ns1,4,5,10\n", "a new column"),
        ("login,A3 Scheme Symbol\ns1,\n", "A3", "login,A3 Scheme Symbol,A3\ns1,,10\n", "a new"),
        ("login,A3 late days\ns1,2\n", "A3", "login,A3 late days\ns1,10\n", "only the start of"),
        ("Matrikel,A3\ns1,\n", "A3", "Matrikel,A3\ns1,10\n", "is matched by Matrikel"),
        ("Identifier,A3,Grade\ns1,,71\n", "A3", "Identifier,A3,Grade\ns1,10,71\n", ""),
        (
            "login,email,B,C,All (C)\nuser1,s1,1,2,3\n",
            "A3",
            "login,email,B,C,All (C),A3\nuser1,s1,1,2,3,10\n",
            "",
        ),
        (
            "id,email,A2,A2 max,Total (%)\nstud001,s1,7,10,70\n",
            "A3",
            "id,email,A2,A2 max,Total (%),A3\nstud001,s1,7,10,70,10\n",
            "",
        ),
        (
            "Identifier,Grade,Maximum grade\ns1,71,100\n",
            "A3",
            "Identifier,Grade,Maximum grade,A3\ns1,71,100,10\n",
            "",
        ),
        (
            "id,email,A2,A2 max,Came (UTC),A3\nstud001,s1,7,10,-,\n",
            "A3",
            "id,email,A2,A2 max,Came (UTC),A3\nstud001,s1,7,10,-,10\n",
            "Moodle takes marks only from 'A2'",
        ),
        (
            "id,email,Year,Came (UTC)\nstud001,s1,2,-\n",
            "A3",
            "id,email,Year,Came (UTC),A3\nstud001,s1,2,-,10\n",
            "",
        ),
        ("s1,11\n", "A3", "s1,10\n", "its last column"),
        (
            "Username,A3 Text Grade <Text>,End-of-Line Indicator\n#s1,,#\n",
            "A3",
            "Username,A3 Text Grade <Text>,A3 Points Grade,End-of-Line Indicator\n#s1,,10,#\n",
            "a new column",
        ),
        ("s1\ns2\ns3\n", "A3", "s1,10\ns2,5\ns3,\n", ""),
        ("s1,EX\ns2,7.5\ns3,\n", "A3", "s1,EX\ns2,5\ns3,\n", "its last column"),
        ("s1,1001\ns2,1002\n", "A3", "s1,1001,10\ns2,1002,5\n", ""),
        (
            "Username,End-of-Line Indicator\n#s1,#\n",
            "A3",
            "Username,A3 Points Grade,End-of-Line Indicator\n#s1,10,#\n",
            "",
        ),
    ],
)
def test_the_column(fill, roster, name, filled, said):
    run, written = fill(roster, "--column", name)
    assert written == filled and (said in run.err if said else not run.err)


@pytest.mark.parametrize("word", ["EX", "ex", "Exempt", "Excused", "N/A", "dispensé"])
def test_words_are_kept_unless_the_mark_is_decided(fill, word):
    roster = f"login,A3\ns1,{word}\ns2,{word}\n"
    Path("d.csv").write_text("student,mark\ns2,8\n")
    run, written = fill(roster, "--decisions", "d.csv", "--upload", "u.csv")
    assert (
        written == f"login,A3\ns1,{word}\ns2,8\n"
        and Path("u.csv").read_text() == "login,A3\ns2,8\n"
    )
    assert f"s1 keeps the roster's '{word}'" in run.err and "out.csv: 1 mark," in run.out
    assert f"s1: {word} stays, though the mark is 10\n  s2: {word} becomes 8" in run.out


@pytest.mark.parametrize(
    ("roster", "name", "upload"),
    [
        (
            CANVAS,
            "A3",
            'Student,ID,SIS Login ID,Section,A3 (12)\n"One, S",1,s1,A,10\n"Two, S",2,s2,A,5\n',
        ),
        (
            CANVAS,
            "A4",
            "Student,ID,SIS Login ID,Section,A4\nPoints Possible,,,,10\n"
            '"One, S",1,s1,A,10\n"Two, S",2,s2,A,5\n',
        ),
        (
            MOODLE,
            "A3",
            "Identifier,Full name,Email address,Grade,Last modified (grade)\n"
            "Participant 1,S One,s1@example.edu,10,-\n",
        ),
        (
            FRENCH,
            "A3",
            "Identifiant,Nom complet,Note,Dernière modification (note),Email\n"
            "Participant1,S One,10,-,s1@example.edu\n",
        ),
        (
            BRIGHTSPACE,
            "A3",
            "OrgDefinedId,Username,A3 Points Grade <Numeric MaxPoints:10>,End-of-Line Indicator\n"
            "#1,#s1,10,#\n",
        ),
        (
            BRIGHTSPACE,
            "A4",
            "OrgDefinedId,Username,A4 Points Grade,End-of-Line Indicator\n#1,#s1,10,#\n",
        ),
        (
            BLACKBOARD,
            "A3",
            '"Last Name"\t"First Name"\t"Username"\t"A3 [Total Pts: 10 Score] |55"\n'
            '"One"\t"S"\t"s1"\t"10"\n',
        ),
        (
            "ID番号,名,Email,評点,最大評点,更新 (評定)\n参加者1,S,s1,,10,-\n",
            "A3",
            "ID番号,名,Email,評点,更新 (評定)\n参加者1,S,s1,10,-\n",
        ),
        (
            "ID,Vollständiger Name,Email,Bewertung,Bestwertung,Zuletzt geändert (Bewertung)\n"
            "Teilnehmer/in1,S One,s1,,10,-\n",
            "A3",
            "ID,Vollständiger Name,Email,Bewertung,Zuletzt geändert (Bewertung)\n"
            "Teilnehmer/in1,S One,s1,10,-\n",
        ),
        (
            "Tunniste,Nimi,Email,Arvosana,Enintään,Muokattu (arviointi)\n"
            'Osallistuja1,S One,s1,7,10,"10. heinäkuuta 2017, 9.05"\n',
            "A3",
            "Tunniste,Nimi,Email,Arvosana,Muokattu (arviointi)\n"
            'Osallistuja1,S One,s1,10,"10. heinäkuuta 2017, 9.05"\n',
        ),
        ("Name\ns1, \n", "A3", "Name,,A3\ns1, ,10\n"),
        (GRADESCOPE, "A3", "First Name,Last Name,SID,A3\nS,One,s1,10\n"),
        ("Marks\nlogin,A2,A3\ns3,1,1\ns2,1,\n", "A3", "login,A3\ns2,5\n"),
    ],
)
def test_the_upload_has_only_what_the_site_needs(fill, roster, name, upload):
    run, written = fill(roster, "--column", name, flag="--upload")
    assert (written, run.err) == (upload, "") and "Needs Grading" not in run.out


def test_a_new_column_is_still_new_in_a_regrade_from_our_own_gradebook(fill):
    _, book = fill(CANVAS, "--column", "A4")
    assert book.splitlines()[1].endswith("(read only),10")
    assert "Points Possible,,,,10\n" in fill(book, "--column", "A4", flag="--upload")[1]


def test_blackboard_must_make_a_new_column_itself(fill):
    assert "make it on the site" in fill(BLACKBOARD, "--column", "A4", flag="--upload")[0].err


@pytest.mark.parametrize(("roster", "is_taken"), [(CANVAS, True), (MOODLE, False)])
def test_excused_goes_only_to_a_site_that_knows_it(fill, roster, is_taken):
    Path("d.csv").write_text("student,mark\ns1,EX\n")
    run, written = fill(roster, "--decisions", "d.csv", flag="--upload")
    assert ("EX" in written) == is_taken != ("excuse them on the site" in run.err)


@pytest.mark.parametrize(
    ("roster", "stated"),
    [
        (CANVAS, "10.00"),
        (CANVAS.replace("Points P", "Points\u00a0P"), "10.00"),
        (MOODLE, "10.00"),
        (MOODLE.replace("Maximum grade", "Maximum Grade"), "10.00"),
        (FRENCH, "10.00"),
        (BRIGHTSPACE, "10"),
        (BLACKBOARD, "10"),
        (BLACKBOARD.replace("Pts: 10", "Pts: 1,000"), "1000"),
        (BLACKBOARD.replace("Score", "Percentage"), "100"),
        (GRADESCOPE, "10.0"),
    ],
)
def test_a_column_of_another_scale_gets_a_warning(fill, roster, stated):
    assert f"is out of {stated}, but the marks are out of 1;" in fill(roster, "--points", 1)[0].err


@pytest.mark.parametrize(
    ("roster", "flags", "phrase"),
    [
        (CANVAS, ["--column", "A3 Current Score"], "is read only"),
        (CANVAS, ["--column", "SIS"], "says who the students are"),
        ("login,A3 late days\ns1,2\n", ["--gradebook", "r.csv"], "is only the start of"),
        (CANVAS, ["--upload", "r.csv"], "both an input and the output"),
        (CANVAS, ["--gradebook", "class/s1/p.sh"], "inside the class's work"),
        (CANVAS, ["--upload", "class/s2/../s1/new.csv"], "inside the class's work"),
        (CANVAS, ["--decisions", "class/s1/d.csv"], "inside the class's work"),
    ],
)
def test_what_would_lose_cells_or_work_is_refused(fill, roster, flags, phrase):
    assert is_refused(fill(roster, *flags)[0], phrase)
    assert Path("r.csv").read_text() == roster and os.listdir("class/s1") == ["p.sh"]
    assert Path("class/s1/p.sh").read_bytes() == RIGHT


def test_a_roster_is_replaced_in_place(fill):
    run, written = fill("login,A3\ns1,3\ns3,4\n", out="r.csv")
    assert (written, run.err) == ("login,A3\ns1,10\ns3,4\n", "")
    assert sorted(os.listdir()) == ["class", "r.csv", "report.csv"]


@pytest.mark.parametrize("roster", ["s1,3\n", FRENCH.replace("Remis,,", "Remis,3,")])
def test_a_roster_is_kept_if_we_chose_the_column_whose_cells_change(fill, roster):
    assert "kept as r.old.csv" in fill(roster, out="r.csv")[0].err
    assert Path("r.old.csv").read_bytes() == roster.encode()


def test_a_finished_gradebook_is_kept_beside_the_one_that_replaces_it(fill):
    roster = "login,A3\ns1,\ns2,\n"
    fill(roster, "--student", "s1")
    run, finished = fill(roster)
    assert not run.err and not fill(roster)[0].err
    for student, kept in ("s1", "out.old.csv"), ("s2", "out.old2.csv"):
        before = Path("out.csv").read_text()
        assert f"kept as {kept}" in fill(roster, "--student", student)[0].err
        assert Path(kept).read_text() == before
    assert Path("out.old.csv").read_text() == finished


def test_a_record_is_kept_beside_an_upload_that_replaces_it(fill):
    _, record = fill(CANVAS)
    assert "kept as out.old.csv" in fill(CANVAS, flag="--upload")[0].err
    run, upload = fill(CANVAS, flag="--upload")
    assert not run.err and Path("out.old.csv").read_text() == record
    fill(CANVAS, "--student", "s1", flag="--upload")
    assert Path("out.old2.csv").read_text() == upload


@pytest.mark.parametrize(
    "roster",
    [
        "ID,Name,Login,Midterm,Midterm comments\nstud1,S One,s1,71,ok\n",
        "ID,Name,Login,Lab 1,Lab 10\nCSC-1,S One,s1,7,7\n",
        "ID,Name,Login,Midterm,Total (Midterm)\nstud1,S One,s1,7,7\n",
        "Nachname,Matrikel,Kennung,Rolle\nOne,1001,s1,Student\nNine,1009,s9,Student\n",
    ],
)
def test_an_instructors_own_list_keeps_every_cell(fill, roster):
    heading, first, *_ = roster.splitlines()
    assert fill(roster, out="r.csv")[1].startswith(f"{heading},A3\n{first},10\n")


@pytest.mark.parametrize("roster", ["s1\ns2\n", "Kennung\ns1\ns2\n", "Matrikel,Kennung\n7,s1\n"])
def test_a_second_run_in_place_changes_nothing(fill, roster):
    _, once = fill(roster, out="r.csv")
    assert "s1,10\n" in once and fill(once, out="r.csv")[1] == once


def test_a_list_with_no_headings_is_kept_when_its_guessed_column_changes(fill):
    assert fill("s1,3\n", out="r.csv")[1] == "s1,10\n" and Path("r.old.csv").read_text() == "s1,3\n"


def test_nothing_is_said_to_be_written_until_it_is(fill, monkeypatch):
    write = output.write

    def fails_on_junit(descriptor, data, path):
        if path == "j.xml":
            raise OSError(28, "No space left on device", path)
        write(descriptor, data, path)

    monkeypatch.setattr(output, "write", fails_on_junit)
    run, written = fill("login,A3\ns1,3\n", "--junit", "j.xml", out="r.csv")
    assert (run.status, written) == (1, "login,A3\ns1,3\n") and "r.csv" not in run.out


def test_a_lowered_mark_has_a_warning_of_its_own(fill):
    run, _ = fill("login,A3\ns1,9\ns2,5.50\ns3,4\n", flag="--upload")
    assert run.err == "grade.py: warning: this run lowers s2's mark from 5.50 to 5\n"


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
def test_a_canvas_upload_is_utf_8_and_has_no_custom_column(fill, encoding):
    roster = "Student,ID,SIS Login ID,Section,Email,Notes,A3 (12)\nÉ One,1,s1,A,s1@x,n,\n"
    _, data = fill(roster.encode(encoding), flag="--upload")
    assert data.decode("utf-8-sig") == "Student,ID,SIS Login ID,Section,A3 (12)\nÉ One,1,s1,A,10\n"


@pytest.mark.parametrize(
    ("roster", "flags", "phrase"),
    [
        (CANVAS, ("--column", "A4 (2017)"), "take the number in 'A4 (2017)' for an assignment's"),
        (MOODLE.replace("Maximum grade", "Scale"), (), "marked on a scale"),
        (MOODLE, ("--points", "10.5"), "Moodle will skip S One's mark, 10.5, as it is over 10.00"),
    ],
)
def test_what_a_site_would_skip_or_misread(fill, roster, flags, phrase):
    assert phrase in fill(roster, *flags, flag="--upload")[0].err


def test_a_full_mark_is_not_over_moodles_maximum(fill):
    assert fill(MOODLE, flag="--upload")[0].err == ""
