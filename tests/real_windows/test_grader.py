"""grade.py --phase on a real Windows Python.

WINDOWS_PYTHON holds the command that starts one, such as "wine /opt/python/python.exe".
"""

import json
import os
import shlex
import subprocess
import zipfile

import pytest
from faulty_programs import BUGS, install
from support import ROOT, environment, ok, run_script

PYTHON = shlex.split(os.environ.get("WINDOWS_PYTHON", ""))

# Its child holds a lock for as long as it lives. The second case fails if the first's still does.
PARENT = """
import msvcrt, subprocess, sys, time
if sys.argv[1] == "child":
    lock = open("lock", "w")
    msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
    print("locked", flush=True)
    time.sleep(600)
child = subprocess.Popen([sys.executable, "p.py", "child"], stdout=subprocess.PIPE)
print(child.stdout.readline().decode().strip(), flush=True)
"""


@pytest.fixture(scope="module")
def python():
    """Its path as Windows writes it, with the drive."""
    line = [*PYTHON, "-c", "import sys; print(sys.executable)"]
    return subprocess.run(line, input="", capture_output=True, text=True).stdout.strip()


@pytest.fixture
def grade(tmp_path, python):
    def report(*flags, program=(python, "p.py")):
        line = [*PYTHON, ROOT / "grade.py", "--phase", "2", "--json", *flags, "--", *program]
        env = environment(LC_ALL="C.UTF-8")  # Or Wine cannot make a name with an accent.
        result = subprocess.run(line, cwd=tmp_path, env=env, input=b"", capture_output=True)
        assert not result.stderr
        return json.loads(result.stdout)

    return report


def test_a_right_program_passes_and_a_wrong_one_is_shrunk(grade, tmp_path):
    install(tmp_path, "two")
    assert grade("--sets", "t01,t20", "--random", "1")["passed"] == 6
    install(tmp_path, *BUGS["keeps-the-magic"])
    assert len(grade("--sets", "t02")["cases"][1]["shrunk"]["text"]) == 1


def test_a_checker_that_was_made_elsewhere(tmp_path):
    words = "--phase", 2, "--sets", "t01,t09", "--make-checker", "check.pyz"
    ok(run_script("grade", *words, "--", "python3", "p.py", cwd=tmp_path))

    def check():
        line = [*PYTHON, "-I", "-S", "check.pyz"]
        return subprocess.run(line, cwd=tmp_path, input="", capture_output=True, text=True)

    install(tmp_path, "two")
    assert check().returncode == 0
    install(tmp_path, *BUGS["runs-of-two"])
    result = check()
    assert (result.returncode, result.stderr) == (1, "")
    assert "runs of two collapsed" in result.stdout and "bytes.fromhex" in result.stdout


@pytest.mark.parametrize(
    ("code", "status"),
    [
        ("while True: pass", "hang"),
        ("import time; data = b'x' * 200_000_000; time.sleep(600)", "too much memory"),
        ("import sys; file = open(sys.argv[5], 'w')\nwhile 1: file.write('x')", "too much output"),
        ("while True: print('x' * 99)", "too much output"),
        ("raise SystemExit(3)", "crash"),
    ],
)
def test_limits(grade, tmp_path, code, status):
    (tmp_path / "p.py").write_text(code)
    flags = "--timeout", "2", "--max-memory", "100M", "--max-output", "64k", "--no-shrink"
    assert [case["status"] for case in grade("--sets", "t01", *flags)["cases"]] == [status] * 2


@pytest.mark.parametrize(("ending", "status"), [("child.wait()", "hang"), ("", "missing output")])
def test_the_whole_tree_is_ended(grade, tmp_path, ending, status):
    (tmp_path / "p.py").write_text(PARENT + ending)
    cases = grade("--sets", "t01", "--timeout", "2", "--no-shrink")["cases"]
    assert [(case["status"], case["output"]) for case in cases] == [(status, ["locked"])] * 2


def test_a_program_that_cannot_start(grade, tmp_path):
    install(tmp_path, "two")
    for program, cause in ("./absent", "not found"), ("./p.py", "name its interpreter"):
        assert cause in grade("--sets", "t01", program=[program])["cases"][0]["details"][0]


def test_a_class_with_a_build(grade, tmp_path):
    install(tmp_path, "two")
    with zipfile.ZipFile(tmp_path / "class.zip", "w") as archive:
        archive.write(tmp_path / "p.py", "Élève Un_1_assignsubmission_file/a3/p.src")
    flags = "--sets", "t01", "--class", "class.zip", "--jobs", "0", "--build", "copy p.src p.py"
    [student] = grade(*flags)["students"]
    assert (student["student"], student["passed"]) == ("Élève Un", 2)
