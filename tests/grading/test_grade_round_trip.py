"""grade.py --round-trip, on programs that have a phase 3 format of their own."""

import json
import re
import subprocess
import sys
import zlib

import pytest
from support import golden, ok, refused

from lib import plain

PROGRAM = """
import os, sys, tempfile, zlib
mode, infile, outfile = sys.argv[1::2]
data = open(infile, "rb").read()
open(outfile, "wb").write(({}) if mode == "--encode" else ({}))
"""
RIGHT = "zlib.compress(data)", "zlib.decompress(data)"
WORDS = "--phase", 3, "--", sys.executable, "-S", "p.py"


def install(folder, encode, decode):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "p.py").write_text(PROGRAM.format(encode, decode))


def test_a_format_of_ones_own_passes_and_its_size_is_shown(run, tmp_path):
    install(tmp_path, *RIGHT)
    (tmp_path / "sets").mkdir()
    files = [golden("t09.ph2"), golden("t20.ph2")]
    for name, file in zip("ab", files):
        (tmp_path / f"sets/{name}.ph2").write_bytes(file)  # The course has no .ph3.
    sizes = {
        "coded": sum(len(zlib.compress(file)) for file in files),
        "input": sum(map(len, files)),
        "one_table": sum(len(plain.phase3.encode(file)) for file in files),
    }
    words = "--round-trip", "--fixtures", "sets", *WORDS
    *_, size_line, mark = ok(run("grade", *words)).decode().splitlines()
    assert list(map(int, re.findall(r"\d+", size_line))) == list(sizes.values())
    assert mark == "2/2 passed" and json.loads(ok(run("grade", "--json", *words)))["sizes"] == sizes


@pytest.mark.slow
@pytest.mark.parametrize(
    "place", ['"table"', 'outfile + ".table"', 'tempfile.gettempdir() + "/table"', "{fixed!r}"]
)
def test_only_the_coded_file_reaches_the_decoder(run, tmp_path, place):
    place = place.format(fixed=str(tmp_path / "table"))
    encode = f"open({place}, 'wb').write(data) * b''"
    install(tmp_path / "work", encode, f"open({place.replace('outfile', 'infile')}, 'rb').read()")
    flags = "--round-trip", "--sets", "t01,t09", "--no-shrink"
    report = run("grade", *flags, *WORDS, cwd=tmp_path / "work").stdout
    assert b"from the coded file alone" in report and report.endswith(b"0/2 passed\n")
    assert [path.name for path in (tmp_path / "work").iterdir()] == ["p.py"]


def test_a_failure_is_shrunk_and_can_be_repeated(run, tmp_path):
    install(tmp_path, "data", "data.replace(b'a', b'b')")
    report = run("grade", "--round-trip", "--sets", "t01", *WORDS).stdout.decode()
    commands = re.search(r"(?s)to reproduce it:\n(.*)0/1 passed", report)[1]
    subprocess.run(["sh", "-ec", commands], cwd=tmp_path, check=True)
    given = (tmp_path / "small-in.ph2").read_bytes()
    assert given == plain.phase2.encode(plain.phase1.forward(b"a", 20))
    assert (tmp_path / "small-back.ph2").read_bytes() == given.replace(b"a", b"b")


@pytest.mark.slow
def test_without_the_flag_it_is_suggested_and_a_class_is_held(run, tmp_path):
    install(tmp_path / "class/s1", *RIGHT)
    flags = "--sets", "t01,t09"
    report = run("grade", *flags, *WORDS, cwd=tmp_path / "class/s1").stdout
    assert b"--round-trip" in report.splitlines()[2] and b"smallest" not in report
    assert report.count(b"use --round-trip") == 1 and b"step:" not in report
    in_class = "--class", "class", *flags
    assert b"held  no case passes: no output is a .ph3 file" in ok(run("grade", *in_class, *WORDS))
    assert ok(run("grade", "--round-trip", *in_class, *WORDS)).startswith(b"s1  2/2\n")


@pytest.mark.slow
def test_it_is_not_suggested_for_a_damaged_ph3(run, tmp_path):
    install(tmp_path, repr(golden("t01.ph3")[:-1]), "data")
    assert b"--round-trip" not in run("grade", "--sets", "t01", "--no-shrink", *WORDS).stdout
    refused(run("grade", "--round-trip", "--phase", 2, "--", "true"), "--phase 3", status=2)
