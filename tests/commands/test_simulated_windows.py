"""The commands on a simulated Windows (helpers/simulated_windows.py)."""

import os
import subprocess
import sys

import pytest
from support import HELPERS, ROOT, TESTDATA, environment, golden, ok, prose, refused


@pytest.fixture
def run(tmp_path):
    def call(script, *args, **options):
        line = [
            sys.executable,
            "-S",
            HELPERS / "simulated_windows.py",
            ROOT / f"{script}.py",
            *args,
        ]
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "input": b"", **options}
        return subprocess.run(line, cwd=tmp_path, env=environment(pure=True), **options)

    (tmp_path / "a").write_bytes(b"palatal\n")
    return call


def test_rm_and_file_times(run, tmp_path):
    os.utime(tmp_path / "a", (5, 1_234_567_890))
    ok(run("phz", "--rm", "a"))
    assert (
        os.listdir(tmp_path) == ["a.ph3"] and (tmp_path / "a.ph3").stat().st_mtime == 1_234_567_890
    )


def test_nul_is_no_terminal(run):
    ok(run("phz", "-c", "a", stdout=subprocess.DEVNULL))
    ok(run("phase1", "--forward", "--outfile", os.devnull))


def test_a_closed_pipe_is_quiet(run):
    reading, writing = os.pipe()
    os.close(reading)
    result = run("phz", "-c", "a", stdout=writing)
    os.close(writing)
    assert (result.returncode, result.stderr) == (141, b"")


def test_files_without_numbers_are_told_apart_by_name(run, tmp_path):
    (tmp_path / "out").write_bytes(b"old")
    ok(run("phase1", "--forward", "--blocksize=20", "--infile", "a", "--outfile", "out"))
    assert (tmp_path / "out").read_bytes() == golden("t01.ph1")
    refused(run("phase1", "--forward", "--infile", "a", "--outfile", "./a"), "both the input")


def test_a_pipe_with_several_jobs(run):
    packed = ok(run("phz", "--jobs", "2", "-1", input=prose(140_000)))
    assert ok(run("phz", "-d", "--jobs", "2", input=packed)) == prose(140_000)


def test_grade(run, tmp_path):
    assert b"--class" in ok(run("grade", "--help"))
    ok(run("grade", "--make-fixtures", "sets", "a", "--blocksize=20"))
    assert ok(run("grade", "--diff", TESTDATA / "t01.ph2", "sets/a.ph2")).startswith(b"ok")
