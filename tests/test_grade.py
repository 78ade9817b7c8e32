"""grade.py on good, faulty and unruly submissions."""

import json
import os
import signal
import sys
from xml.etree import ElementTree

import oracle
import pytest
from support import ROOT, command, golden, group_is_alive, ok, refused, start, wait_until

STUDENT = [sys.executable, "-S", ROOT / "tests" / "submission.py"]

# It has runs of two, a run over 127 and a run at the end once transformed, and both line ends.
TEXT = b"bc bc bc bc de de de de de fg fg fg\r\nline\n" + b"y" * 200 + b"x" + b"az" * 9


@pytest.fixture
def grade(run, tmp_path):
    """Returns the JSON cases for a command on the one set of TEXT."""
    (tmp_path / "sets").mkdir()
    ph1 = oracle.ph1(TEXT, 300)
    for suffix, data in ("txt", TEXT), ("ph1", ph1), ("ph2", oracle.ph2(ph1)):
        (tmp_path / "sets" / f"a.{suffix}").write_bytes(data)

    def cases(phase, *words, flags=()):
        result = run(
            "grade", "--phase", phase, "--fixtures", "sets", "--json", *flags, "--", *words
        )
        report = json.loads(result.stdout)
        assert result.returncode == (report["passed"] < report["total"]) and not result.stderr
        return report["cases"]

    return cases


@pytest.mark.parametrize("phase", [1, 2, 3])
def test_our_scripts_pass_the_default_fixtures(run, phase):
    lines = (
        ok(run("grade", "--phase", phase, "--", *command(f"phase{phase}"))).decode().splitlines()
    )
    assert len(lines) == 41 and lines[-1] == "40/40 passed"


def test_the_student_passes_without_faults(grade):
    assert [case["status"] for case in grade(1, *STUDENT, "none")] == ["pass", "pass"]
    assert [case["status"] for case in grade(2, *STUDENT, "none")] == ["pass", "crash"]


@pytest.mark.parametrize(
    ("phase", "direction", "faults", "named"),
    [
        (2, 0, "new-to-front", ["new symbols moved to the front"]),
        (2, 0, "from-zero", ["positions counted from 0"]),
        (2, 0, "runs-of-two", ["runs of two collapsed"]),
        (2, 0, "last-run", ["the last run dropped"]),
        (2, 0, "long-run", ["a run over 127 not split"]),
        (2, 0, "utf-8", ["output written as UTF-8"]),
        (2, 0, "crlf", ["newlines translated"]),
        (2, 0, "read-text", ["newlines translated"]),
        (1, 0, "read-text", ["newlines translated"]),
        (1, 1, "crlf", ["newlines translated"]),
        (1, 0, "big-endian", ["big-endian block size"]),
        (1, 1, "marker", ["the end marker left in the decoded text"]),
        (2, 0, "new-to-front+utf-8", ["new symbols moved to the front", "output written as UTF-8"]),
        (2, 0, "scribble", []),
        (2, 0, "runs-of-four", []),
        (2, 0, "runs-of-two+scribble", []),
        (1, 0, "scribble", []),
        (1, 1, "scribble", []),
    ],
)
def test_mistakes_are_named_only_when_proved(grade, phase, direction, faults, named):
    case = grade(phase, *STUDENT, faults)[direction]
    assert case["status"] == "mismatch"
    assert [mistake.split(";")[0] for mistake in case["mistakes"]] == named


@pytest.mark.parametrize(
    ("script", "status", "phrase"),
    [
        ("echo oops >&2; exit 3", "crash", "exit status 3"),
        ("kill -SEGV $$", "crash", "signal 11"),
        ("true", "missing output", "no output file"),
        ('mkfifo "$5"', "missing output", "no output file"),
        ("yes", "too much output", "--max-output"),
        ('yes > "$5"', "too much output", "--max-output"),
        ('echo spoiled > "$3"', "missing output", "no output file"),
    ],
)
def test_unruly_submissions(grade, tmp_path, script, status, phrase):
    (tmp_path / "relative.sh").write_text(script)
    for case in grade(2, "sh", "relative.sh", flags=["--max-output", "64k"]):
        assert case["status"] == status and phrase in case["details"][0]
    assert (tmp_path / "sets/a.ph1").read_bytes() == oracle.ph1(TEXT, 300)


@pytest.mark.parametrize(("ending", "status"), [("wait", "hang"), ("exit 0", "missing output")])
def test_the_whole_process_group_is_ended(grade, ending, status):
    for case in grade(2, "sh", "-c", f"echo $$; sleep 600 & {ending}", flags=["--timeout", "2"]):
        assert case["status"] == status
        wait_until(lambda case=case: not group_is_alive(int(case["output"][0])))


def test_stopping_the_grader_ends_the_submission(tmp_path):
    script = "echo $$ > group.tmp; mv group.tmp group; sleep 600"
    with start("grade", "--phase", 2, "--", "sh", "-c", script, cwd=tmp_path) as process:
        wait_until((tmp_path / "group").exists)
        process.terminate()
        assert (process.wait(), process.stderr.read()) == (-signal.SIGTERM, b"")
    wait_until(lambda: not group_is_alive(int((tmp_path / "group").read_text())))


def test_a_submissions_output_stays_plain_text(grade, run, tmp_path):
    noisy = ["sh", "-c", r"printf '\033[2J]]><b>&\000\377\r40/40 passed\n'; exit 1"]
    plain = r"\x1b[2J]]><b>&\x00\xff\r40/40 passed"
    assert grade(2, *noisy, flags=["--junit", "out.xml"])[0]["output"] == [plain]
    suite = ElementTree.parse(tmp_path / "out.xml").getroot()
    assert (suite.get("tests"), suite.get("errors")) == ("2", "2")
    assert suite.find("testcase/system-out").text == plain
    text = run("grade", "--phase", 2, "--fixtures", "sets", "--", *noisy).stdout.decode()
    assert f"      | {plain}\n" in text and text.endswith("\n0/2 passed\n")


def test_any_valid_phase_3_file_passes(grade, tmp_path):
    ph2 = (tmp_path / "sets/a.ph2").read_bytes()
    stored = [(1, len(ph2) - 8, ph2[8:])]
    (tmp_path / "sets/a.ph3").write_bytes(oracle.ph3_file(stored, ph2[8:], 300))
    assert [case["status"] for case in grade(3, *command("phase3"))] == ["pass", "pass"]
    (tmp_path / "other").write_bytes(golden("t01.ph3"))
    assert grade(3, "sh", "-c", 'cp other "$5"', "sh")[0]["status"] == "mismatch"


def test_no_fixtures_and_no_command_are_errors(run):
    refused(run("grade", "--phase", 2, "--fixtures", ".", "--", "true"), "no fixtures")
    refused(run("grade", "--phase", 2, "--fixtures", "absent", "--", "true"), "absent: no such")
    refused(run("grade", "--phase", 2, "--", "./absent"), "./absent: no such file")


def diff(run, tmp_path, expected, actual):
    (tmp_path / "expected").write_bytes(expected)
    (tmp_path / "actual").write_bytes(actual)
    result = run("grade", "--diff", "expected", "actual")
    assert (result.returncode, result.stderr) == (expected != actual, b"")
    return result.stdout.decode()


def test_diff_explains_a_token(run, tmp_path):
    ph2 = golden("t01.ph2")
    assert diff(run, tmp_path, ph2, ph2).startswith("ok")
    assert [
        line.strip()
        for line in diff(run, tmp_path, ph2, ph2[:16] + b"\x83" + ph2[17:]).splitlines()
    ] == [
        "FAIL  actual: mismatch",
        r"first difference at byte 16: expected 82 '\x82', found 83 '\x83'",
        "expected token: code 2, for 'l' (82)",
        "found token:    code 3, for 't' (83)",
        "in block 1, row 4 of the last column (byte 12 of the .ph1 file)",
        r"MTF list there, front first: \n l t p",
    ]


@pytest.mark.parametrize(
    ("name", "change", "phrase"),
    [
        ("t06.ph1", lambda data: data[:20] + b"?" + data[21:], "in block 2, row 1"),
        ("t06.ph1", lambda data: data[:4] + data[4:8][::-1] + data[8:], "mistake: big-endian"),
        (
            "t06.ph2",
            lambda data: data.decode("latin-1").encode(),
            "mistake: output written as UTF-8",
        ),
        ("t06.ph2", lambda data: b"", "magic number: expected DA AA AA AD, found nothing"),
        ("t06.ph2", lambda data: data + b"\x82", "expected token: the end of the file"),
        ("t09.ph3", lambda data: data[:30] + b"?" + data[31:], "in frame 1"),
        ("t09.txt", lambda data: data.replace(b"bail", b"fail"), "line 2, column 7"),
        ("t05.txt", lambda data: data[:20] + b"\3" + data[20:] + b"\3", "mistake: the end marker"),
    ],
)
def test_diff_on_each_kind_of_file(run, tmp_path, name, change, phrase):
    assert phrase in diff(run, tmp_path, golden(name), change(golden(name)))


def test_diff_with_a_corrupt_expected_file(run, tmp_path):
    ph2 = golden("t01.ph2")
    assert "itself corrupt" in diff(run, tmp_path, ph2 + b"\xf0\x81", ph2 + b"\xf0\x82")


def test_make_fixtures(run, tmp_path):
    (tmp_path / "verse.md").write_bytes(golden("t09.txt"))
    (tmp_path / "café.txt").write_bytes("café".encode())
    refused(
        run("grade", "--make-fixtures", "new", "verse.md", "café.txt"), "café.txt: byte 3: 0xC3"
    )
    assert not (tmp_path / "new").exists()
    ok(run("grade", "--make-fixtures", "new", "verse.md", "--blocksize", 20))
    made = {name: (tmp_path / "new" / name).read_bytes() for name in os.listdir(tmp_path / "new")}
    assert made == {f"verse.{end}": golden(f"t09.{end}") for end in ("txt", "ph1", "ph2", "ph3")}
    (tmp_path / "verse.md").write_bytes(b"another")
    refused(run("grade", "--make-fixtures", "new", "verse.md"), "holds another text")
