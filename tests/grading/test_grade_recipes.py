"""The commands of the instructors' pages, run as they are written."""

import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from downloads import IN_TIME, LATE, repository, write
from faulty_programs import SOURCES
from support import HELPERS, ROOT, golden, needs, ok, refused

pytestmark = pytest.mark.slow

PAGE = (ROOT / "docs/instructors.md").read_text("utf-8")
MAKE_CHECKER, GRADE_A3, GRADE_A4 = re.findall(r"(?s)```sh\n(.*?)```", PAGE)
SITES_PAGE = (ROOT / "docs/course-sites.md").read_text("utf-8")
RUN_AUTOGRADER = re.findall(r"(?s)```sh\n(.*?)```", SITES_PAGE)[-1]
STUDENT = (HELPERS / "submission.py").read_bytes()
RIGHT = b"import sys; sys.argv.append('none')\n" + STUDENT


def test_a_term_with_the_commands_and_decisions_of_the_guide(tmp_path):
    needs(shutil.which("git"), "git is not installed")
    right, faulty = (
        {"a3/phase2.py": RIGHT},
        {"a3/phase2.py": RIGHT.replace(b"none", b"last-run", 1)},
    )
    repository(tmp_path / "repos/s1.git", (IN_TIME, right))
    repository(tmp_path / "repos/s2.git", (IN_TIME, faulty), (LATE, right))
    repository(tmp_path / "repos/s3", (IN_TIME, faulty), (IN_TIME, right, "mine"))
    repository(tmp_path / "repos/s5.git", (IN_TIME, faulty))
    write(tmp_path, {"roster.csv": b"login,A3 (1234)\ns1,\ns2,\ns3,\ns4,\ns5,\n"})
    names = "t01.ph1", "t01.ph2", "t02.ph1", "t02.ph2"
    write(tmp_path / "sets", {name: golden(name) for name in names})

    def shell(command, warning=""):
        line = command.replace("./grade.py", f"{ROOT}/grade.py")
        result = subprocess.run(line, shell=True, cwd=tmp_path, capture_output=True, text=True)
        assert (result.returncode, result.stderr) == (0, warning)
        return result.stdout

    def uploaded(warning=""):
        shell(GRADE_A3, warning)
        return (tmp_path / "marks/a3/upload.csv").read_text().split()[2:]

    shell(MAKE_CHECKER)
    (tmp_path / "phase2.py").write_bytes(faulty["a3/phase2.py"])
    assert "3/4 passed" in shell("python3 check.pyz || true")

    advice = re.search(r"to do: .*", PAGE)[0]
    assert advice in shell(GRADE_A3)
    assert uploaded() == uploaded() == ["s1,10", "s2,7.5", "s5,7.5"]
    typed = re.search(r"(?s)```text\n(student,.*?)```", PAGE)[1]
    (tmp_path / "marks/a3/decisions.csv").write_text(typed)
    assert uploaded() == ["s1,9", "s2,8", "s3,10", "s4,0", "s5,7.5"]
    for name in names[:2]:
        (tmp_path / "sets" / name).unlink()
    warning = (
        "grade.py: warning: marks/a3/decisions.csv: line 4: "
        "s2 earns 8 with this line, but 10 for the work that was in time\n"
    )
    assert uploaded(warning) == ["s1,9", "s2,8", "s3,10", "s4,0", "s5,10"]
    assert (tmp_path / "marks/a3/decisions.csv").read_text() == typed
    assert "A3: 9 out of 10" in (tmp_path / "marks/a3/feedback/s1.txt").read_text()

    in_c = {"a4/phase2.c": SOURCES["c"].encode(), "a4/Makefile": b"phase2: phase2.c\n"}
    repository(tmp_path / "repos/s4.git", (IN_TIME, in_c))
    write(tmp_path, {"roster.csv": b"login,A4 (1235)\ns1,\ns2,\ns3,\ns4,\ns5,\n"})
    shell(GRADE_A4)
    assert (tmp_path / "marks/a4/upload.csv").read_text().split()[2:] == ["s4,10"]


@pytest.fixture
def autograder():
    """Returns the score that the recipe gives, in a stand-in for /autograder, and all it said."""
    if os.geteuid() != 0 or not os.path.exists("/usr/bin/python3"):
        pytest.skip("it needs root, and a Python that every user can run")
    with tempfile.TemporaryDirectory() as parent:
        os.chmod(parent, 0o755)
        top = Path(parent, "autograder")
        for name in "lib", "testdata":
            shutil.copytree(ROOT / name, top / "source/phasezip" / name)
        for name in "grade.py", "phase2.py":
            shutil.copy(ROOT / name, top / "source/phasezip")
        (top / "results").mkdir()

        def score(files, flags=""):
            shutil.rmtree(top / "submission", ignore_errors=True)
            write(top / "submission", files(top / "source/phasezip"))
            script = RUN_AUTOGRADER.replace("/autograder", str(top))
            script = script.replace("student", f"nobody --sets t01 --no-shrink {flags}")
            ok(
                subprocess.run(
                    script, shell=True, env={"PATH": "/usr/bin:/bin"}, capture_output=True
                )
            )
            tests = json.loads((top / "results/results.json").read_text())["tests"]
            return sum(test["score"] for test in tests), tests[0]["output"]

        yield score


def test_gradescope_keeps_our_solution_from_the_student(autograder):
    assert autograder(lambda _: {"phase2.py": RIGHT})[0] == 2
    assert autograder(lambda _: {"README": b"", "a3/phase2.py": RIGHT})[0] == 2
    calls = "import os, sys; os.execvp('python3', ['python3', '{}/phase2.py', *sys.argv[1:]])"
    reads = "import shutil, sys; shutil.copy('{}/testdata/t01' + sys.argv[5][-4:], sys.argv[5])"
    for code in calls, reads:
        score, said = autograder(lambda ours, code=code: {"phase2.py": code.format(ours).encode()})
        assert score == 0 and "Permission denied" in said
    assert autograder(lambda ours: {"phase2.py": f"{ours}/phase2.py"})[0] == 0


def test_gradescope_builds_as_the_student_too(autograder):
    build = "--build 'id -un > who && cp p.txt phase2.py'"
    check = b"assert open('who').read() == 'nobody\\n'; open('scribble', 'w')\n"
    assert autograder(lambda _: {"p.txt": check + RIGHT}, build)[0] == 2


def test_gradescope_stops_a_program_before_the_container_is_full(autograder):
    code = b"import time; data = b'x' * 450_000_000; time.sleep(600)"
    assert "too much memory" in autograder(lambda _: {"phase2.py": code})[1]


def test_a_user_who_does_not_exist(run):
    refused(run("grade", "--phase", 2, "--user", "absent-user", "--", "true"), "no user")
