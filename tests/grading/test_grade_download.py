"""grade.py --class on what course sites give, and on the archives that students send."""

import csv
import io
import os
import sys
import tarfile
import zipfile

import pytest
from downloads import (
    DUE,
    HALF,
    HALF_C,
    MAKEFILE,
    RIGHT,
    RIGHT_C,
    WRONG,
    WRONG_C,
    tarred,
    write,
    zipped,
)
from support import ROOT, noise, refused

pytestmark = pytest.mark.slow


@pytest.fixture
def grade(run, tmp_path):
    """Returns standard error, and each row's name, score or other status, id and note."""

    def rows(files, *words, as_zip=False):
        if as_zip:
            (tmp_path / "class").write_bytes(files if isinstance(files, bytes) else zipped(files))
        else:
            write(tmp_path / "class", files)
        flags = "--phase", 2, "--sets", "t01", "--class", "class", "--csv", "-"
        result = run("grade", *flags, *(words or ("--", "sh", "phase2.sh")))
        assert result.returncode == 0, result.stderr
        _, *table = csv.reader(result.stdout.decode("utf-8-sig").splitlines())
        marks = [int(row[1]) if row[6] == "graded" else row[6] for row in table]
        return result.stderr.decode(), [
            (row[0], mark, *row[4:6]) for row, mark in zip(table, marks)
        ]

    return rows


@pytest.mark.parametrize("as_zip", [False, True])
def test_canvas(grade, as_zip):
    files = {
        "alphaone_101_9001_phase2.sh": b". ./my_part.sh\n",
        "alphaone_101_9002_my_part-2.sh": RIGHT.replace(b"--", b""),
        "betatwo_LATE_102_9003_phase2-1.sh": RIGHT,
        "deltafour_104_999_phase2.sh": WRONG,
        "deltafour_104_1000_phase2-1.sh": RIGHT,
        "gammathree_103_9004_Phase2.sh": RIGHT,
        "same_105_9005_a3.tar-1.gz": tarred({"a3/phase2.sh": RIGHT}),
        "same_106_text.html": b"<p>sorry</p>",
    }
    twin, other = "another row has the same name", "file Phase2.sh in folder ."
    said, rows = grade(files, as_zip=as_zip)
    assert not said and rows == [
        ("alphaone", 2, "101", "my_part-2.sh taken as my_part.sh"),
        ("betatwo", 2, "102", "late, phase2-1.sh taken as phase2.sh"),
        ("deltafour", 2, "104", "phase2.sh is the latest of 2 uploads (phase2-1.sh)"),
        ("gammathree", "held", "103", f"phase2.sh: not found, but {other} passes 2/2"),
        (
            "same",
            2,
            "105",
            f"a3.tar-1.gz taken as a3.tar.gz, id 105: {twin}, graded in a3.tar.gz/a3/",
        ),
        ("same", "held", "106", f"no file, only a text entry or a link, id 106: {twin}"),
    ]


def test_a_canvas_file_whose_own_name_ends_in_a_number(grade):
    """It is kept under both names, unless a build could then compile it twice."""
    files = {
        "data_101_9001_phase2.sh": b". ./table-256.txt\n",
        "data_101_9002_table-256.txt": RIGHT,
        "source_102_9003_phase2.sh": b'[ "$(echo *.c)" = main.c ] || exit 1\n' + RIGHT,
        "source_102_9004_main-1.c": b"",
    }
    _, rows = grade(files)
    assert [row[:2] for row in rows] == [("data", 2), ("source", 2)]


@pytest.mark.parametrize("name", [".-1", "..-1"])
def test_a_canvas_file_that_would_be_named_as_a_folder(grade, name):
    files = {"odd_101_9001_phase2.sh": RIGHT, f"odd_101_9002_{name}": b""}
    assert grade(files) == ("", [("odd", 2, "101", "")])


def test_moodle_and_its_lost_execute_bits(grade):
    files = {
        "Élève Un_11_assignsubmission_file/phase2.sh": RIGHT,
        "Élève Un_11_assignsubmission_onlinetext/onlinetext.html": b"hello",
        "Student Two_12_assignsubmission_file_/work.zip": zipped(
            {"phase2.sh": RIGHT, "__MACOSX/._phase2.sh": b""}
        ),
        "Student Three_13_assignsubmission_onlinetext_/onlinetext.html": b"hello",
        "Student Four_14_assignsubmission_file_phase2.sh": RIGHT,
    }
    said, rows = grade(files, "--", "./phase2.sh", as_zip=True)
    assert not said and rows == [
        ("Student Four", 2, "14", ""),
        ("Student Three", "held", "13", "no file, only a text entry or a link"),
        ("Student Two", 2, "12", "graded in work.zip/"),
        ("Élève Un", 2, "11", ""),
    ]


def test_brightspace(grade):
    files = {
        "index.html": b"",
        "1-77 - Student A - Jul 9, 2017 1130 PM/phase2.sh": WRONG,
        "1-77 - Student A - Jul 10, 2017 1205 AM/phase2.sh": WRONG,
        "1-77 - Student A - Jul 10, 2017 130 AM/phase2.sh": RIGHT,
        "2-77 - Student B - C - Jun 30, 2017 900 AM/phase2.sh": RIGHT,
        "3-77 - Student D - 9 lipca 2017 2330/phase2.sh": RIGHT,
        "3-77 - Student D - 1 août 2017 0900/phase2.sh": RIGHT,
    }
    said, (first, second, third) = grade({f"wrapper/{k}": v for k, v in files.items()}, as_zip=True)
    assert not said
    assert first == ("Student A", 2, "1-77", "latest of 3 attempts: Jul 10, 2017 130 AM")
    assert second == ("Student B - C", 2, "2-77", "")
    assert third[1] == "held" and third[3].startswith("cannot tell the latest attempt")


def test_nothing_beside_the_folders_is_left_out_in_silence(grade):
    files = {
        "a/phase2.sh": RIGHT,
        "a.zip": zipped({"phase2.sh": WRONG}),
        "b.tar.xz": tarred({"./b/real.sh": RIGHT, "./b/phase2.sh": "real.sh"}, "w:xz"),
        "c.ZIP": zipped({"c\\phase2.sh": RIGHT}),
        "d.rar": b"Rar!\x1a\x07\0",
        "e.sh": RIGHT,
        "f_1_2_phase2.sh": RIGHT,
        "g.pdf": b"",
    }
    said, rows = grade(files)
    assert "left out" in said and "g.pdf" in said
    assert [row[:2] for row in rows] == [
        ("a", "held"),
        ("b", 2),
        ("c", 2),
        ("d", "held"),
        ("e.sh", "held"),
        ("f_1_2_phase2.sh", "held"),
    ]
    assert "a.zip may be theirs too" in rows[0][3] and "d.rar cannot be unpacked" in rows[3][3]


def test_finding_the_program(grade):
    files = {
        "a/phase2.sh": RIGHT,
        "a/old/phase2.sh": WRONG,
        "a/old.zip": b"not looked at",
        "b/x/y/phase2.sh": RIGHT,
        "c/new/phase2.sh": RIGHT,
        "c/old/phase2.sh": WRONG,
        "d/x/y/phase_2.sh.txt": RIGHT,
        "e/hw/a.zip": zipped({"phase2.sh": RIGHT}),
        "f/a.zip": zipped({"phase2.sh": RIGHT}),
        "f/data.gz": b"no tar",
        "g/phase2.sh": WRONG,
        "g/Phase2 (1).sh": RIGHT,
    }
    assert grade(files)[1] == [
        ("a", 2, "", ""),
        ("b", 2, "", "graded in x/y/"),
        ("c", 2, "", "graded in new/"),
        ("d", "held", "", "phase2.sh: not found, but file phase_2.sh.txt in folder x/y passes 2/2"),
        ("e", 2, "", "graded in hw/a.zip/"),
        ("f", 2, "", "graded in a.zip/"),
        (
            "g",
            "held",
            "",
            "phase2.sh passes 0/2, but file Phase2 (1).sh passes 2/2, "
            "no case passes: it ended with exit status 1",
        ),
    ]


def test_a_name_that_starts_with_a_dot(grade):
    files = {". One_11_assignsubmission_file/phase2.sh": RIGHT, "._a_1_2_phase2.sh": b""}
    assert grade(files, as_zip=True) == ("", [(". One", 2, "11", "")])


def test_canvas_keeps_numbered_parts(grade):
    files = {
        "a_1_7_phase2.sh": b". ./part-1.sh",
        "a_1_8_part-1.sh": RIGHT,
        "a_1_9_part-2.sh": WRONG,
    }
    assert grade(files)[1][0][:2] == ("a", 2)


@pytest.mark.parametrize("names", [("csc_225_1_a.zip", "csc_225_2_b.zip"), ("x/a.zip", "x/b.zip")])
def test_a_class_that_passes_for_one_student(grade, names):
    said, rows = grade(dict.fromkeys(names, zipped({"phase2.sh": RIGHT})))
    assert "ambiguous: everything is taken as the work of one student" in said and len(rows) == 1


def test_a_command_that_runs_nothing_of_the_students(grade, tmp_path):
    (tmp_path / "mine.sh").write_bytes(RIGHT)
    _, rows = grade({"a/README": b""}, "--", "sh", tmp_path / "mine.sh")
    assert rows == [("a", "no submission", "", "the program: not found")]


def test_a_command_that_runs_a_program_on_the_path(grade, tmp_path, monkeypatch):
    write(tmp_path / "bin", {"phase2": RIGHT})
    (tmp_path / "bin/phase2").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}/bin:{os.environ['PATH']}")
    _, rows = grade({"a/phase2.sh": WRONG}, "--", "phase2")
    assert rows == [("a", "held", "", "the command ran no file of the student's")]


def test_make_sees_that_a_packed_program_is_out_of_date(grade):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("Makefile", "phase2.sh: source\n\tcp source $@\n")
        archive.writestr(zipfile.ZipInfo("source", (2020, 1, 2, 0, 0, 0)), RIGHT)
        archive.writestr(zipfile.ZipInfo("phase2.sh", (2020, 1, 1, 0, 0, 0)), WRONG)
    _, rows = grade({"a.zip": data.getvalue()}, "--build", "make", "--", "sh", "phase2.sh")
    assert rows[0][:2] == ("a", 2)


@pytest.mark.parametrize("build", ["cp *.src p", "cd p && cp a.src ../q; cd ..; rm -r p; mv q p"])
def test_a_build_finds_its_sources(grade, build):
    assert grade({"a/p/a.src": RIGHT}, "--build", build, "--", "sh", "p")[1][0][:2] == ("a", 2)


def test_a_bad_archive_is_held_and_the_run_goes_on(grade, tmp_path):
    good = {"phase2.sh": RIGHT, "data": noise(30_000)}
    huge = tarfile.TarInfo("huge")
    huge.size = 2 << 30
    files = {
        "absolute.tar": tarred({**good, str(tmp_path / "escaped"): b""}, "w"),
        "cut.tgz": tarred(good)[:20_000],
        "cutzip.zip": zipped(good)[:-30],
        "dots.zip": zipped({**good, "../escaped": b""}),
        "flipped.tgz": tarred(good)[:9000] + b"??" + tarred(good)[9002:],
        "good.tgz": tarred(good),
        "huge.tar": huge.tobuf() + bytes(1024),
        "link.tgz": tarred({**good, "out": str(tmp_path), "out/escaped": b""}),
    }
    causes = "", "unpacked:", "not a whole", "", "CRC", "", "1 GiB", ""
    _, rows = grade(files)
    for (name, score, _, note), cause in zip(rows, causes):
        assert (
            score == (2 if name in ("absolute", "dots", "good", "link") else "held")
            and cause in note
        ), note
    assert len(rows) == 8 and os.listdir(tmp_path) == ["class"]


@pytest.mark.parametrize("stored", ["Zoe\u0308".encode(), "Zoë".encode(), "Zoë".encode("cp437")])
def test_accents_in_a_zip_that_does_not_state_its_encoding(grade, stored):
    stand_in = "Q" * len(stored)
    data = zipped({f"{stand_in}/phase2.sh": RIGHT}).replace(stand_in.encode(), stored)
    assert grade(data, as_zip=True)[1] == [("Zoë", 2, "", "")]


def test_a_download_that_cannot_be_read(run, tmp_path):
    (tmp_path / "class.zip").write_bytes(zipped({"a/phase2.sh": RIGHT})[:-9])
    line = "grade", "--phase", 2, "--class"
    refused(run(*line, "class.zip", "--", "true"), "class.zip: cannot be unpacked")
    refused(run(*line, "absent.zip", "--", "true"), "absent.zip: no such file")
    (tmp_path / "class.zip").write_bytes(zipped({"a/phase2.sh": RIGHT}))
    refused(run(*line, "class.zip", "--csv", "class.zip", "--", "true"), "both an input")


def marks(graded):
    _, rows = graded
    return {name: mark for name, mark, *_ in rows}


def test_an_entry_that_leads_outside_holds_only_a_row_that_may_need_it(grade):
    files = {
        "s1.zip": zipped({"/": b"", "phase2.sh": HALF}),
        "s2.zip": zipped({"part.sh": "/absent", "phase2.sh": RIGHT}),
        "s3.tgz": tarred({"part.sh": "/absent", "phase2.sh": HALF}),
        "s4.tgz": tarred({"venv/bin/python": "/usr/bin/python3", "phase2.sh": HALF}),
    }
    graded = grade(files)
    assert marks(graded) == {"s1": 1, "s2": 2, "s3": "held", "s4": 1}
    assert graded[1][2][3].startswith("s3.tgz/part.sh leads to no file in the work")


@pytest.mark.parametrize("build", ["make", "gcc -o phase2 *.c"])
def test_the_assignment_is_found_among_those_of_a_whole_term(grade, build):
    term = {"a1/phase1.c": WRONG_C, "a1/makefile": b"phase1:", "a3/phase2.py": b"--encode"}
    works = {
        "s1": {**term, "a4/phase2.c": RIGHT_C, "a4/makefile": MAKEFILE},
        "s2": {**term, "a4/phase2.c": b"not C", "a4/makefile": MAKEFILE},
        "s3": {**term, "a4/main.c": RIGHT_C, "a4/makefile": b"phase2:\n\tgcc -o $@ *.c"},
        "s4": {"a1/phase1.c": WRONG_C, "a2/phase1.py": b""},
    }
    files = {f"{who}/{name}": data for who, work in works.items() for name, data in work.items()}
    expected = {"s1": 2, "s2": "held", "s3": 2, "s4": "no submission"}
    assert marks(grade(files, "--build", build, "--", "./phase2")) == expected


def test_a_build_runs_above_the_folders_that_it_names(grade):
    files = {"s1/a4/src/phase2.c": RIGHT_C, "s1/README": b"", "s2/src/phase2.c": HALF_C}
    words = "--build", "mkdir bin && gcc -o bin/phase2 src/*.c", "--", "bin/phase2"
    assert marks(grade(files, *words)) == {"s1": 2, "s2": 1}


def test_a_build_that_fails_is_held_with_its_own_first_cause(grade):
    makefiles = {
        "s1/a4/makefile.txt": MAKEFILE,
        "s2/a4/makefile": b"phase2:\n\tgcc -o $@ phase2.c -labsent",
        "s3/a4/makefile": MAKEFILE + b"CC = absent-cc",
        "s4/a4/makefile": b"phase2:\n\tgcc -o $@ lib.o",
        "s4/a4/lib.o": b"",
        "s5/a4/makefile": b"phase2:\n\tgit --git-dir=.git describe",
        "s6/a4/makefile": b"all:\n\tgcc phase2.c",
    }
    files = {f"s{number}/a4/phase2.c": RIGHT_C for number in range(1, 7)} | makefiles
    _, rows = grade(files, "--build", "make", "--", "./phase2")
    causes = "no makefile", "-labsent", "absent-cc", "lib.o", "not a git repos", "phase2: not found"
    assert [(row[1], cause in row[3]) for row, cause in zip(rows, causes)] == [("held", True)] * 6


def test_what_this_python_cannot_run_is_held_with_its_error(grade):
    files = {"s1/phase2.py": b"import absent_module", "s2/phase2.py": b"type Byte = = int"}
    _, (first, second) = grade(files, "--", sys.executable, "-S", "phase2.py")
    missing = "no case passes: ModuleNotFoundError: No module named 'absent_module'"
    assert (first[1], first[3]) == ("held", missing)
    assert second[1] == "held" and second[3].startswith("no case passes: SyntaxError")


def test_another_source_takes_the_programs_place_in_a_build(grade):
    files = {
        "s1/a4/final/phase2.c": RIGHT_C,
        "s2/a4/phase2_new.c": RIGHT_C,
        "s3/a4/old/phase2.c": WRONG_C,
    }
    for name in "s1", "s2", "s3":
        files |= {f"{name}/a4/phase2.c": HALF_C, f"{name}/a4/makefile": MAKEFILE}
    _, rows = grade(files, "--folder", "a4", "--build", "make", "--", "./phase2")
    assert [row[3] for row in rows] == [
        "a4/phase2 passes 1/2, but file final/phase2.c passes 2/2",
        "a4/phase2 passes 1/2, but file phase2_new.c passes 2/2",
        "",
    ]


def test_another_file_takes_a_modules_place(grade):
    right = (ROOT / "bench/student.py").read_bytes()
    _, [row] = grade(
        {"s1/phase2.py": b"", "s1/final.py": right}, "--", sys.executable, "-Sm", "phase2"
    )
    assert "but file final.py passes 2/2" in row[3]


def test_a_students_own_build_line_finds_the_file_that_it_names(grade, tmp_path):
    write(tmp_path, {"d.csv": b"student,file,build\ns1,main.c,gcc -o phase2 main.c"})
    words = "--decisions", "d.csv", "--build", "make", "--", "./phase2"
    assert marks(grade({"s1/main.c": RIGHT_C}, *words)) == {"s1": 2}


def test_a_test_script_in_the_programs_place_does_not_run_itself(grade, tmp_path):
    calls = f'echo >> {tmp_path}/calls; sh phase2.sh "$@"'.encode()
    assert marks(grade({"s1/phase2.sh": HALF, "s1/test_phase2.sh": calls})) == {"s1": 1}
    assert (tmp_path / "calls").read_text() == "\n"


def test_a_command_that_enters_a_folder_itself(grade):
    files = {"s1/a3/phase2.sh": RIGHT, "s2/repo/a3/phase2.sh": HALF}
    words = "--", "sh", "-c", 'cd a3 && sh phase2.sh "$@"', "sh"
    assert marks(grade(files, *words)) == {"s1": 2, "s2": 1}


def test_brightspace_with_a_login_and_numbers_in_the_name(grade):
    files = {
        "1-77 - s1001 - Student 2017- 9 July, 2017 1130PM - phase2.sh": RIGHT,
        "1-77 - s1001 - Student 2017- Jul. 9, 2017 11:31 PM - notes - final 1 2 3.txt": b"",
    }
    assert marks(grade(files)) == {"Student 2017": 2}


def test_the_mark_comes_from_the_source(grade, run, tmp_path):
    files = {"phase2.c": b"not C", "makefile": MAKEFILE, "phase2.o": b"", "phase2": RIGHT}
    words = "--build", "make", "--", "./phase2"
    assert marks(grade({f"s1/{name}": data for name, data in files.items()}, *words)) == {
        "s1": "held"
    }
    alone = run("grade", "--phase", 2, "--sets", "t01", *words, cwd=tmp_path / "class/s1")
    assert alone.stdout.startswith(b"FAIL  2 cases: build failed")
    assert (tmp_path / "class/s1/phase2").read_bytes() == RIGHT


def test_folder_takes_patterns(grade):
    files = {
        "s1/a3/phase2.sh": RIGHT,
        "s1/phase2.sh": WRONG,
        "s2/Assignment_3/phase2.sh": HALF,
        "s3/a3/phase2.sh": RIGHT,
        "s3/a03/phase2.sh": WRONG,
        "s4/a2/phase2.sh": RIGHT,
        "s5/a2/phase1.sh": WRONG,
        "s5/a4/phase2.c": RIGHT_C,
        "s6/a3/main.sh": b"echo --encode",
    }
    expected = {"s1": 2, "s2": 1, "s3": "held", "s4": "held", "s5": "no submission", "s6": "held"}
    assert marks(grade(files, "--folder", "[Aa]*3", "--", "sh", "phase2.sh")) == expected


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--", "absent-python", "phase2.sh"], "absent-python: not found"),
        (["--build", "absent-gcc", "--", "sh", "phase2.sh"], "absent-gcc: not found"),
        (["--", "sh", "phase2.sh", "--phase-1"], "no case passes"),
    ],
)
def test_a_fault_of_the_instructors_is_no_mark(grade, words, cause):
    _, rows = grade({f"s{number}/phase2.sh": RIGHT for number in range(5)}, *words)
    assert [(mark, cause in note) for _, mark, _, note in rows] == [("held", True)] * 5


def test_programs_that_share_a_file_in_tmp_take_turns(grade, tmp_path):
    lock = tmp_path / "tmp" / "lock"
    lock.parent.mkdir()
    program = f"mkdir {lock} || exit 1; sleep 0.1; rmdir {lock}\n".encode() + RIGHT
    files = {f"s{number}/phase2.sh": program for number in range(3)}
    assert set(marks(grade(files, "--jobs", 3, "--", "sh", "phase2.sh")).values()) == {2}


def test_canvas_names_with_many_numbers(grade):
    files = {
        "team_7_101_9001_phase2.sh": RIGHT,
        "team_7_101_text.html": b"",
        "team_8_LATE_102_9002_phase2-0b1c2d3e-0000-4000-8000-00000000a1b2.sh": HALF,
        "s3_103_9003_265_a3.zip": zipped({"phase2.sh": RIGHT}),
        "s4_104_9004_phase2.sh": RIGHT,
        "s4_104_9005_20170713_notes.txt": b"",
        "LATE_anon_12345_9006_phase2.sh": RIGHT,
    }
    assert [row[:3] for row in grade(files)[1]] == [
        ("anon_12345", 2, ""),
        ("s3", 2, "103"),
        ("s4", 2, "104"),
        ("team_7", 2, "101"),
        ("team_8", 1, "102"),
    ]


def test_due_with_a_site_that_gives_no_dates(grade):
    files = {"s1_101_9001_phase2.sh": RIGHT, "s2_LATE_102_9002_phase2.sh": RIGHT}
    graded = grade(files, "--due", DUE, "--", "sh", "phase2.sh")
    assert "--due cannot be applied" in graded[0] and marks(graded) == {"s1": 2, "s2": "held"}


def test_moodles_default_group(grade):
    files = {
        "Default group_assignsubmission_file/phase2.sh": RIGHT,
        "Team 2_5_assignsubmission_file/phase2.sh": HALF,
    }
    assert grade(files) == ("", [("Default group", 2, "", ""), ("Team 2", 1, "5", "")])


def test_blackboard(grade):
    files = {
        "A_3_s_1_attempt_2017-07-09-23-30-01.txt": b"",
        "A_3_s_1_attempt_2017-07-09-23-30-01_phase2.sh": WRONG,
        "A_3_s_1_attempt_2017-07-10-08-00-00_phase2.sh": RIGHT,
        "A_3_1002_attempt_2017-07-09-23-30-01_phase2.sh": HALF,
        "A_3_s3_attempt_2017-07-09-23-30-01.txt": b"",
    }
    assert marks(grade(files)) == {"s_1": 2, "1002": 1, "s3": "held"}


def test_gradescopes_export_has_a_row_for_each_partner(grade):
    metadata = b"""---
submission_1:
  :submitters:
  - :name: "\\xC9l\\xE8ve Un"
  - :name: 'Student O''Two'
  :created_at: 2017-07-09 23:30:01.000000000 Z
"""
    files = {"submission_1/phase2.sh": RIGHT, "submission_2/phase2.sh": RIGHT}
    files["submission_metadata.yml"] = metadata
    expected = {"Élève Un": 2, "Student O'Two": 2, "submission_2": "held"}
    assert marks(grade({f"export/{name}": data for name, data in files.items()})) == expected


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("Jul 9, 2017 1130 PM", "2017-07-09 23:30"),
        ("9 July, 2017 1205AM", "2017-07-09 00:05"),
        ("Sept. 3, 2024 9:26 PM", "2024-09-03 21:26"),
        ("Sep 3, 2024 12_26\u202fp.m.", "2024-09-03 12:26"),
        ("1 août 2017 09 h 00", "2017-08-01 09:00"),
        ("9 de dic. de 2017 2330", "2017-12-09 23:30"),
        ("07.09.2017 2330", None),
        ("9 marraskuuta 2017 2330", None),
        ("Feb 30, 2017 1130 PM", None),
    ],
)
def test_a_sites_dates(pure, text, time):
    parsed = pure._grading.collect.dates.parse_site_date(text)
    assert (parsed and f"{parsed:%Y-%m-%d %H:%M}") == time


def test_the_report_ends_with_the_held_rows(run, tmp_path):
    write(tmp_path / "class", {"s1/phase2.sh": HALF, "s1/new/phase2.sh": RIGHT, "s2/x": b""})
    result = run(
        "grade", "--phase", 2, "--sets", "t01", "--class", "class", "--", "sh", "phase2.sh"
    )
    assert result.stdout.decode().splitlines() == [
        "s1  held  phase2.sh passes 1/2, but folder new passes 2/2",
        "s2  no submission  phase2.sh: not found",
        "",
        "0 of 2 passed every case",
        "0 graded, 1 no submission, 1 held",
        "",
        "held, with no mark until you settle them in the file that --decisions FILE begins:",
        "  s1 (1/2 as it stands)",
        "      phase2.sh passes 1/2, but folder new passes 2/2",
        "      to do: to grade that, put new under folder; to refuse it, put score under mark",
    ]
