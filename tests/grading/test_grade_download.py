"""grade.py --class on what course sites give, and on the archives that students send."""

import csv
import io
import os
import tarfile
import zipfile

import pytest
from support import TESTDATA, noise, refused

pytestmark = pytest.mark.slow

# Both directions of t01 pass with RIGHT. With WRONG, neither does.
RIGHT = f'#!/bin/sh\ncp "{TESTDATA}/t01.${{5##*.}}" "$5"\n'.encode()
WRONG = b"#!/bin/sh\nexit 1\n"


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, contents in files.items():
            archive.writestr(name, contents)
    return data.getvalue()


def tarred(files, mode="w:gz"):
    """A string in place of a file's bytes makes it a symbolic link."""
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode=mode) as archive:
        for name, contents in files.items():
            entry = tarfile.TarInfo(name)
            if isinstance(contents, str):
                entry.type, entry.linkname, contents = tarfile.SYMTYPE, contents, b""
            entry.size = len(contents)
            archive.addfile(entry, io.BytesIO(contents))
    return data.getvalue()


@pytest.fixture
def grade(run, tmp_path):
    """Returns standard error, and the CSV's name, score, id and note for each student."""

    def rows(files, *words, as_zip=False):
        if as_zip:
            (tmp_path / "class").write_bytes(files if isinstance(files, bytes) else zipped(files))
        else:
            for name, contents in files.items():
                (tmp_path / "class" / name).parent.mkdir(parents=True, exist_ok=True)
                (tmp_path / "class" / name).write_bytes(contents)
        flags = "--phase", 2, "--sets", "t01", "--class", "class", "--csv", "-"
        result = run("grade", *flags, *(words or ("--", "sh", "phase2.sh")))
        assert result.returncode == 0, result.stderr
        _, *table = csv.reader(result.stdout.decode("utf-8-sig").splitlines())
        return result.stderr.decode(), [(row[0], int(row[1]), *row[4:]) for row in table]

    return rows


@pytest.mark.parametrize("as_zip", [False, True])
def test_canvas(grade, as_zip):
    files = {
        "alphaone_101_9001_phase2.sh": b". ./my_part.sh\n",
        "alphaone_101_9002_my_part-2.sh": RIGHT,
        "betatwo_LATE_102_9003_phase2-1.sh": RIGHT,
        "deltafour_104_999_phase2.sh": WRONG,
        "deltafour_104_1000_phase2-1.sh": RIGHT,
        "gammathree_103_9004_Phase2.sh": RIGHT,
        "same_105_9005_a3.tar-1.gz": tarred({"a3/phase2.sh": RIGHT}),
        "same_106_text.html": b"<p>sorry</p>",
    }
    twin = "another row has the same name"
    said, rows = grade(files, as_zip=as_zip)
    assert not said and rows == [
        ("alphaone", 2, "101", "my_part-2.sh taken as my_part.sh"),
        ("betatwo", 2, "102", "late, phase2-1.sh taken as phase2.sh"),
        ("deltafour", 2, "104", "phase2.sh is the latest of 2 uploads (phase2-1.sh)"),
        ("gammathree", 0, "103", "phase2.sh: not found, but there is ./Phase2.sh"),
        (
            "same",
            2,
            "105",
            f"a3.tar-1.gz taken as a3.tar.gz, id 105: {twin}, unpacked a3.tar.gz, "
            "graded in a3.tar.gz/a3/",
        ),
        ("same", 0, "106", f"id 106: {twin}, no file, only a text entry or a link"),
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
        ("Student Three", 0, "13", "no file, only online text or comments"),
        ("Student Two", 2, "12", "unpacked work.zip"),
        ("Élève Un", 2, "11", ""),
    ]


def test_brightspace(grade):
    files = {
        "index.html": b"",
        "1-77 - Student A - Jul 9, 2017 1130 PM/phase2.sh": WRONG,
        "1-77 - Student A - Jul 10, 2017 1205 AM/phase2.sh": WRONG,
        "1-77 - Student A - Jul 10, 2017 130 AM/phase2.sh": RIGHT,
        "2-77 - Student B - C - Jun 30, 2017 900 AM/phase2.sh": RIGHT,
        "3-77 - Student D - 9 juil. 2017 2330/phase2.sh": RIGHT,
        "3-77 - Student D - 1 août 2017 0900/phase2.sh": RIGHT,
    }
    said, (first, second, third) = grade({f"wrapper/{k}": v for k, v in files.items()}, as_zip=True)
    assert not said
    assert first == ("Student A", 2, "1-77", "latest of 3 attempts: Jul 10, 2017 130 AM")
    assert second == ("Student B - C", 2, "2-77", "")
    assert third[1] == 0 and third[3].startswith("ambiguous: cannot tell the latest attempt")


def test_nothing_beside_the_folders_is_left_out_in_silence(grade):
    files = {
        "a/phase2.sh": RIGHT,
        "a.zip": zipped({"phase2.sh": WRONG}),
        "b.tar.xz": tarred({"./b/real.sh": RIGHT, "./b/phase2.sh": "real.sh"}, "w:xz"),
        "c.ZIP": zipped({"c\\phase2.sh": RIGHT}),
        "d.rar": b"Rar!\x1a\x07\0",
        "e.sh": RIGHT,
        "f_1_2_phase2.sh": RIGHT,
    }
    said, rows = grade(files)
    assert "left out" in said and "e.sh" in said and "mixes Canvas and plain" in said
    assert [row[:2] for row in rows] == [
        ("a", 2),
        ("a.zip", 0),
        ("b", 2),
        ("c", 2),
        ("d", 0),
        ("f", 2),
    ]
    assert "ambiguous" in rows[0][3] and "d.rar: cannot be unpacked" in rows[4][3]


def test_finding_the_program(grade):
    files = {
        "a/phase2.sh": RIGHT,
        "a/old/phase2.sh": WRONG,
        "a/old.zip": b"not looked at",
        "b/x/y/phase2.sh": RIGHT,
        "c/new/phase2.sh": RIGHT,
        "c/old/phase2.sh": RIGHT,
        "d/x/y/phase_2.sh.txt": RIGHT,
        "e/hw/a.zip": zipped({"phase2.sh": RIGHT}),
        "f/a.zip": zipped({"phase2.sh": RIGHT}),
        "f/data.gz": b"no tar",
        "g/phase2.sh": WRONG,
        "g/Phase2 (1).sh": RIGHT,
    }
    assert grade(files)[1] == [
        ("a", 2, "", "old.zip not unpacked, there is also old/phase2.sh"),
        ("b", 2, "", "graded in x/y/"),
        ("c", 0, "", "ambiguous: there is a program in each of new/ and old/"),
        ("d", 0, "", "phase2.sh: not found, but there is ./x/y/phase_2.sh.txt"),
        ("e", 2, "", "unpacked a.zip"),
        (
            "f",
            2,
            "",
            "unpacked a.zip, data.gz: cannot be unpacked: it is not a whole zip or tar file",
        ),
        ("g", 0, "", "there is also Phase2 (1).sh"),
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
    assert rows == [("a", 2, "", "holds no file that the command names")]


def test_make_sees_that_a_packed_program_is_out_of_date(grade):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("Makefile", "phase2.sh: source\n\tcp source $@\n")
        archive.writestr(zipfile.ZipInfo("source", (2020, 1, 2, 0, 0, 0)), RIGHT)
        archive.writestr(zipfile.ZipInfo("phase2.sh", (2020, 1, 1, 0, 0, 0)), WRONG)
    _, rows = grade({"a.zip": data.getvalue()}, "--build", "make", "--", "sh", "phase2.sh")
    assert rows[0][:2] == ("a", 2)


@pytest.mark.parametrize(
    ("build", "note"),
    [("cp *.src p", "graded in p/"), ("cd p && cp a.src ../q; cd ..; rm -r p; mv q p", "")],
)
def test_a_build_finds_its_sources(grade, build, note):
    assert grade({"a/p/a.src": RIGHT}, "--build", build, "--", "sh", "p")[1] == [("a", 2, "", note)]


def test_a_bad_archive_gets_0_and_the_run_goes_on(grade, tmp_path):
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
    causes = "outside", "unpacked:", "not a whole", "outside", "CRC", "unpacked", "1 GiB", "outside"
    _, rows = grade(files)
    for (name, score, _, note), cause in zip(rows, causes):
        assert score == (2 if name == "good" else 0) and cause in note, note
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
