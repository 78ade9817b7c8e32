"""What one student is shown: their own folder, hidden sets, and what they have not pushed."""

import json
import py_compile
import re
import shutil
import subprocess
import sys
from py_compile import PycInvalidationMode

import pytest
from downloads import HALF, IN_TIME, RIGHT, git, repository, write
from faulty_programs import install
from support import golden, needs, ok, refused, run_script

GRADE = "grade", "--phase", 2, "--sets", "t01"
PROGRAM = "--", "sh", "phase2.sh"
# It fails to decode, and prints its input.
TELLS = HALF + b'[ "$1" = --encode ] || { cat "$3"; exit 1; }\n'


@pytest.mark.parametrize("build", [[], ["--build", "cp phase2.sh made.sh"]])
def test_folder_for_one_submission(run, tmp_path, build):
    write(tmp_path, {"phase2.sh": b"", "a3/phase2.sh": RIGHT})
    report = json.loads(ok(run(*GRADE, "--folder", "a3,.", *build, "--json", *PROGRAM)))
    assert [report[key] for key in ("passed", "sets_passed", "sets")] == [2, 1, 1]
    result = run(*GRADE, "--folder", "a4", *build, *PROGRAM)
    assert result.returncode == 1 and b"a4: there is no such folder" in result.stdout


def test_a_report_may_not_replace_the_program(run, tmp_path):
    write(tmp_path, {"phase2": RIGHT, "a3/part.py": b""})
    for name in "phase2", "a3/part.py":
        refused(run(*GRADE, "--junit", name, "--", "./phase2"), "both an input")


def test_a_hidden_set_counts_and_shows_nothing(run, tmp_path):
    write(tmp_path, {"class/s1/phase2.sh": TELLS})
    flags = "--sets", "t02", "--hidden", "t0[2-9]"
    reports = "--gradescope", "../../r.json", "--junit", "../../j.xml"
    alone = run(*GRADE, *flags, *reports, *PROGRAM, cwd=tmp_path / "class/s1").stdout.decode()
    assert alone == "ok    1 case\nFAIL  t02 decode: fail\n      the set is hidden\n1/2 passed\n"
    assert "system-out" not in (tmp_path / "j.xml").read_text()
    tests = json.loads((tmp_path / "r.json").read_text())["tests"]
    assert [(one["score"], one["visibility"], "|" in one["output"]) for one in tests] == [
        (1, "after_published", False),
        (0, "after_published", False),
    ]
    whole = ok(run(*GRADE, *flags, "--class", "class", "--feedback", "f", "--json", *PROGRAM))
    assert (tmp_path / "f/s1.txt").read_text() == f"s1\nMark: 1 out of 2\n\n{alone}"
    failed = json.loads(whole)["students"][0]["cases"][1]
    assert failed["output"] and failed["shrunk"] is None
    refused(run(*GRADE, "--hidden", "t02", *PROGRAM), "--hidden: no set matches 't02'")


def test_each_hidden_flag_counts_and_no_set_is_saved_for_a_later_case(run, tmp_path):
    write(tmp_path, {"phase2.sh": b'wc -c < "$3" >> log; echo seen $(wc -l < log); exit 1\n'})
    flags = "--sets", "t0[123]", "--hidden", "t01", "--hidden", "t02", "--no-shrink", "--json"
    cases = json.loads(run(*GRADE, *flags, *PROGRAM).stdout)["cases"]
    assert [case["output"] for case in cases] == [[]] * 4 + [["seen 1"]] * 2


@pytest.mark.slow
def test_the_last_line_says_what_was_not_pushed(run, tmp_path):
    needs(shutil.which("git"), "git is not installed")
    files = {"a3/phase2.sh": RIGHT, "a3/b.py": b"", "a3/c.py": b"", ".gitignore": b"mtf*"}
    repository(tmp_path / "origin.git", (IN_TIME, files))
    git(tmp_path, "clone", "origin.git", "home")
    home = tmp_path / "home"

    def last_line():
        return ok(run(*GRADE, *PROGRAM, cwd=home / "a3")).decode().splitlines()[-1]

    write(home, {"a2/x.py": b"", "a3/notes.txt": b"", "a3/venv/x.py": b""})
    assert last_line() == "2/2 passed"
    write(home, {"a3/mtf.py": b"", "a3/b.py": b"#", "a3/c.py": b"#"})
    git(home, "add", "a3/c.py")
    assert last_line() == "git: never added: mtf.py; changed since the last commit: b.py, c.py"
    git(home, "add", "-f", "a3/mtf.py")
    git(home, "-c", "user.name=s", "-c", "user.email=s", "commit", "-am", "more")
    git(home, "push", "origin", "main:side")
    assert last_line() == "git: 1 commit is not pushed"
    git(home, "push")
    assert last_line() == "2/2 passed"
    git(home, "init", "a3/inner")
    from_the_top = ok(run(*GRADE, "--", "sh", "a3/phase2.sh", cwd=home))
    assert from_the_top.endswith(b"passed\ngit: never added: inner/\n")


@pytest.mark.slow
def test_a_failure_that_does_not_recur_is_explained(run, tmp_path):
    write(tmp_path, {"phase2.sh": RIGHT + b'[ -e ran ] || { touch ran; printf x >> "$5"; }\n'})
    report = run(*GRADE, *PROGRAM).stdout.decode()
    assert "hint: the program's output varies between runs" in report and "never set" in report


@pytest.mark.parametrize("stray_bytes, varies", [(b"$$", True), (b"x", False)])
def test_a_failure_that_recurs_with_other_bytes_is_explained(run, tmp_path, stray_bytes, varies):
    write(
        tmp_path, {"phase2.sh": RIGHT + b'[ "$1" = --decode ] || echo %s >> "$5"\n' % stray_bytes}
    )
    report = run(*GRADE, *PROGRAM).stdout.decode()
    assert "smallest failing input" in report
    assert ("output varies between runs" in report) == varies


@pytest.mark.slow
def test_a_long_input_is_copied_from_its_set(run, tmp_path):
    fails_if_long = b'[ "$1" = --encode ] && [ $(wc -c < "$3") -gt 260 ] && exit 1\n'
    write(tmp_path, {"phase2.sh": fails_if_long + RIGHT})
    report = run(*GRADE, "--sets", "t09", *PROGRAM).stdout.decode()
    commands = re.search(r"(?s)to reproduce it:\n(.*)1/2 passed", report)[1]
    assert "printf" not in commands and "take set t09's input" in report
    assert subprocess.run(["sh", "-ec", commands], cwd=tmp_path).returncode == 1
    assert (tmp_path / "small-in.ph1").read_bytes() == golden("t09.ph1")


def test_help_names_the_manual(run):
    assert b"docs/grading.md" in ok(run("grade", "--help"))


@pytest.mark.parametrize("flags", [[], ["--hidden", "t01"], ["--class", ".."]])
def test_stale_bytecode_is_not_graded_in_place_of_its_source(tmp_path, flags):
    folder = tmp_path / "s1"
    folder.mkdir()
    install(folder, "two", "sys.argv[5]", "'elsewhere'")
    py_compile.compile(folder / "p.py", invalidation_mode=PycInvalidationMode.UNCHECKED_HASH)
    install(folder, "two")
    (folder / "main.py").write_text("import p")
    words = "--phase", 2, "--sets", "t01", *flags, "--", sys.executable, "-S", "main.py"
    assert b"2/2" in ok(run_script("grade", *words, cwd=folder))
    assert len(list(folder.glob("__pycache__/*"))) == 1
