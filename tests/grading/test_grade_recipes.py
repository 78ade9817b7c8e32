"""The commands of the instructors' page, run as they are written."""

import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from downloads import IN_TIME, LATE, repository, write
from support import HELPERS, ROOT, needs, ok, refused

pytestmark = pytest.mark.slow

PAGE = (ROOT / "docs/instructors.md").read_text("utf-8")
BLOCKS = re.findall(r"(?s)```sh\n(.*?)```", PAGE)
STUDENT = (HELPERS / "submission.py").read_bytes()
RIGHT = b"import sys; sys.argv.append('none')\n" + STUDENT


def test_the_courses_own_case(tmp_path):
    needs(shutil.which("git"), "git is not installed")
    repository(tmp_path / "repos/s1.git", (IN_TIME, {"a3/phase2.py": RIGHT}), (LATE, {}))
    repository(tmp_path / "repos/s2", (IN_TIME, {"Assignment3/phase2.py": RIGHT}))
    write(tmp_path, {"roster.csv": b"login,A3 (1234)\ns1,\ns2,\ns3,\n"})
    line = BLOCKS[0].replace("./grade.py", f"{ROOT}/grade.py --sets t01")
    report = ok(subprocess.run(line, shell=True, cwd=tmp_path, capture_output=True)).decode()
    assert (tmp_path / "marks.csv").read_bytes() == b"login,A3 (1234)\ns1,10\ns2,\ns3,\n"
    assert report.splitlines()[-1] in PAGE and "1 graded, 1 no submission, 1 held" in report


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
            script = BLOCKS[-1].replace("/autograder", str(top))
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
