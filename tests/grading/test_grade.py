"""grade.py on good, faulty and unruly submissions."""

import json
import os
import re
import signal
import sys
from xml.etree import ElementTree

import oracle
import pytest
from faulty_programs import BUGS, install
from support import (
    BEYOND,
    HELPERS,
    SETS,
    command,
    environment,
    golden,
    group_is_alive,
    ok,
    refused,
    start,
    wait_until,
)

from lib import plain

STUDENT = [sys.executable, "-S", HELPERS / "submission.py"]

# It has runs of two, a run over 127 and a run at the end once transformed, and both line ends.
TEXT = b"bc bc bc bc de de de de de fg fg fg\r\nline\n" + b"y" * 200 + b"x" + b"az" * 9


@pytest.fixture
def grade(run, tmp_path):
    """Returns the JSON cases for a command on the one set of TEXT."""
    (tmp_path / "sets").mkdir()
    ph1 = plain.phase1.forward(TEXT, 300)
    for suffix, data in ("txt", TEXT), ("ph1", ph1), ("ph2", plain.phase2.encode(ph1)):
        (tmp_path / "sets" / f"a.{suffix}").write_bytes(data)

    def cases(phase, *words, flags=()):
        flags = "--fixtures", "sets", "--json", "--no-shrink", *flags
        result = run("grade", "--phase", phase, *flags, "--", *words)
        report = json.loads(result.stdout)
        assert result.returncode == (report["passed"] < report["total"]) and not result.stderr
        return report["cases"]

    return cases


@pytest.mark.parametrize(("phase", "sets", "count"), [(1, "t?0", 4), (2, "*", 40), (3, "t?1", 4)])
def test_our_scripts_pass_the_default_fixtures(run, phase, sets, count):
    lines = (
        ok(run("grade", "--phase", phase, "--sets", sets, "--", *command(f"phase{phase}")))
        .decode()
        .splitlines()
    )
    assert len(lines) == count + 1 and lines[-1] == f"{count}/{count} passed"


@pytest.mark.parametrize("phase", [1, 2])
def test_the_student_passes_without_faults(grade, phase):
    assert [case["status"] for case in grade(phase, *STUDENT, "none")] == ["pass", "pass"]


CR, UTF_8 = "newlines translated on input, CR read as LF", "output written as UTF-8"
NEW, FIXED = "new symbols moved to the front", "the block size fixed at "
NEWLINE, JUNK = "the right bytes followed by a newline", "the right bytes followed by junk"
NO_HEADER = "the header left out"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("phase", "faults", "there", "back"),
    [
        (2, "new-to-front", [NEW], [NEW]),
        (2, "from-zero", ["positions counted from 0"], None),
        (2, "runs-of-two", ["runs of two collapsed"], None),
        (2, "last-run", ["the last run dropped"], None),
        (2, "last-plain", ["the last run left as plain 81 bytes"], None),
        (2, "long-run", ["a run over 127 not split"], None),
        (2, "utf-8", [UTF_8], [UTF_8]),
        (2, "crlf", ["newlines translated"], ["newlines translated"]),
        (1, "crlf", ["newlines translated"], ["newlines translated"]),
        *((phase, fault, [CR], [CR]) for phase in (1, 2) for fault in ("read-text", "cr-as-lf")),
        (1, "big-endian", ["big-endian block size"], None),
        (1, "one-byte", ["only the lowest byte of the block size written"], None),
        (1, "marker", None, ["the end marker left in the decoded text"]),
        *((phase, "size-20", [FIXED + "20"], [FIXED + "20"]) for phase in (1, 2)),
        (1, "size-64", [], []),
        (1, "cuts-100", [], []),
        (1, "no-header", [NO_HEADER], None),
        (2, "no-header", [NO_HEADER], [NO_HEADER]),
        *((phase, "print", [NEWLINE], [NEWLINE]) for phase in (1, 2)),
        *((phase, "junk", [JUNK], [JUNK]) for phase in (1, 2)),
        *((phase, "cut", [], []) for phase in (1, 2)),
        (2, "new-to-front+utf-8", [NEW, UTF_8], [NEW, UTF_8]),
        (2, "new-to-front+last-run+print", [NEW, "the last run dropped", NEWLINE], [NEW, NEWLINE]),
        (2, "cr-as-lf+no-header+junk", [CR, NO_HEADER, JUNK], [CR, NO_HEADER, JUNK]),
        (1, "size-20+utf-8", [FIXED + "20", UTF_8], [FIXED + "20"]),
        (2, "utf-8+scribble", [UTF_8], [UTF_8]),
        *((phase, fault, [], []) for phase in (1, 2) for fault in ("scribble", "wrong-end")),
        (1, "no-marker", ["the end marker missing"], None),
        (1, "padded", ["extra bytes after the header"], None),
        (2, "padded", ["extra bytes after the header"], ["extra bytes after the header"]),
        (2, "loses-last", [], None),
        (2, "short-list", [], None),
        (2, "runs-of-four", ["a run of exactly three left as plain 1s"], None),
        (2, "runs-of-two+scribble", [], []),
    ],
)
def test_mistakes_are_named_only_when_proved(grade, phase, faults, there, back):
    for case, named in zip(grade(phase, *STUDENT, faults), (there, back)):
        assert case["status"] == ("pass" if named is None else "mismatch")
        assert sorted(line.split(";")[0] for line in case["mistakes"]) == sorted(named or [])


def test_a_last_pair_is_told_from_all_pairs(run):
    flags = "--phase", 2, "--sets", "t06", "--no-shrink"
    report = run("grade", *flags, "--", *STUDENT, "last-pair").stdout
    assert b"mistake: a last pair of 1s collapsed" in report


def test_a_column_that_starts_with_three_equal_bytes(run, tmp_path):
    assert golden("beyond/t03.ph2")[8:] == bytes.fromhex("81 61 81 81 82 03")
    wrong = golden("beyond/t03.ph2")[:8] + bytes.fromhex("80 61 83 82 03")
    named = "mistake: the first symbol's code counted in a run"
    assert named in diff(run, tmp_path, golden("beyond/t03.ph2"), wrong)
    for flags in ["--beyond", "--sets", "t01,beyond/t03"], ["--sets", "t01", "--random", 1]:
        report = run("grade", "--phase", 2, *flags, "--no-shrink", "--", *STUDENT, "first-run")
        assert named.encode() in report.stdout and report.stdout.endswith(b"3/4 passed\n")


def test_the_header_is_not_blamed_for_a_longer_first_block(run, tmp_path):
    """Its column happens to be the right one, after a newline."""
    words = "--no-shrink", *install(tmp_path, *BUGS["blocks-overlap"])
    report = run("grade", "--sets", "t01,t05", *words).stdout
    assert b"step: blocks" in report and b"after the header" not in report


def test_advice_fits_the_language(grade, tmp_path):
    (tmp_path / "p").write_text('#!/bin/sh\n(cat sets/a.ph2; echo) > "$5"')
    (tmp_path / "p").chmod(0o755)
    assert "print()" in grade(2, *STUDENT, "print")[0]["mistakes"][0]
    [mistake] = grade(2, "./p")[0]["mistakes"]
    assert mistake.startswith(NEWLINE) and "()" not in mistake


@pytest.mark.slow
def test_only_a_cut_at_a_buffers_end_is_blamed_on_an_open_file(run, tmp_path):
    ph2 = golden("t20.ph2")
    assert "close the file" in diff(run, tmp_path, ph2, ph2[:4096])
    assert "close the file" not in diff(run, tmp_path, ph2, ph2[:4000])


@pytest.mark.slow
def test_a_long_run_gets_a_hint_and_never_a_mistake(grade, run):
    crashed = grade(2, *STUDENT, "wide-count")[0]
    hung = grade(2, "sh", "-c", "sleep 600", flags=["--timeout", "0.05"])[0]
    for case in crashed, hung:
        assert "run over 127" in case["hints"][0] and not case["mistakes"]
    quick = "grade", "--phase", 2, "--no-shrink"
    shown = run(*quick, "--fixtures", "sets", "--", *STUDENT, "wide-count").stdout
    assert b"\n      hint: " in shown
    no_run = run(*quick, "--sets", "t01", "--timeout", "0.05", "--", "sh", "-c", "sleep 9")
    assert b"hang" in no_run.stdout and b"hint" not in no_run.stdout


@pytest.mark.parametrize(
    ("script", "status", "phrase"),
    [
        ('cp sets/a.ph2 "$5"; exit 1', "crash", "the right bytes were written to --outfile"),
        ("cat sets/a.ph2; echo", "missing output", "the right bytes went to standard output"),
        ("cp sets/a.ph2 result", "missing output", "went to another file, result"),
        ('cp sets/a.ph2 "$5.tmp"', "missing output", "went to another file, out.ph2.tmp"),
        ('cp sets/a.ph2 "$3"', "missing output", "went to another file, the --infile"),
    ],
)
def test_right_bytes_in_the_wrong_place(grade, script, status, phrase):
    there, back = grade(2, "sh", "-c", script, "sh")
    assert there["status"] == status and phrase in there["details"][-1]
    assert "right bytes" not in str(back["details"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "mode", "words", "cause"),
    [
        (b"", 0o755, ["./absent"], "./absent: not found"),
        (b"", 0o755, ["p.py"], "p.py: not found, but there is ./p.py"),
        (b"", 0o755, [sys.executable, "P.py"], "P.py: not found, but there is ./p.py"),
        (b"#!/bin/sh\n", 0o644, ["./p.py"], "no execute bit"),
        (b"import sys\n", 0o755, ["./p.py"], "no #! line"),
        (b"\xef\xbb\xbf#!/bin/sh\n", 0o755, ["./p.py"], "byte-order mark"),
        (b"\xcf\xfa\xed\xfe\0\0", 0o755, ["./p.py"], "another kind of machine"),
        (b"#!/bin/sh\r\n", 0o755, ["./p.py"], "#! line ends in CR"),
        (b"#!/usr/bin/env sh\r\n", 0o755, ["./p.py"], "#! line ends in CR"),
        (b"#!/usr/bin/env absent\n", 0o755, ["./p.py"], "names absent, which is not found"),
        (b"#!/absent/python\n", 0o755, ["./p.py"], "names /absent/python"),
    ],
)
def test_a_program_that_cannot_start(grade, tmp_path, text, mode, words, cause):
    (tmp_path / "p.py").write_bytes(text)
    (tmp_path / "p.py").chmod(mode)
    cases = grade(2, *words)
    assert [case["status"] for case in cases] == ["cannot start"] * 2
    assert cause in cases[0]["details"][0]


def test_file_arguments_are_short(tmp_path):
    deep = tmp_path / ("long" * 20)
    deep.mkdir()
    for suffix in "ph1", "ph2":
        (deep / f"{'name' * 20}.{suffix}").write_bytes(golden(f"t01.{suffix}"))
    script = "echo $2 $4 >> names"
    words = "--phase", 2, "--fixtures", deep, "--no-shrink", "--", "sh", "-c", script
    with start("grade", *words, cwd=tmp_path, env=environment(TMPDIR=str(deep))) as process:
        process.communicate()
    names = (tmp_path / "names").read_text().split()
    assert len(names) == 4 and max(map(len, names)) < 32


def test_identical_failures_are_folded(run, tmp_path):
    (tmp_path / "p.sh").write_text('echo "cannot open $(dirname $3)/"; exit 1')
    text = run("grade", "--phase", 2, "--no-shrink", "--", "sh", "p.sh").stdout.decode()
    assert text.count("cannot open") == 1 and text.startswith("FAIL  40 cases: crash\n")
    assert len(re.findall(r"t\d\d (en|de)code", text)) == 40


def names(result):
    return [case["name"] for case in json.loads(result.stdout)["cases"]]


@pytest.mark.slow
def test_choosing_sets(run):
    def chosen(*flags):
        return [
            name.split()[0]
            for name in names(run("grade", "--phase", 1, "--json", *flags, "--", "./absent"))[::2]
        ]

    assert chosen("--sets", "t0*,t10") == SETS[:10] == chosen("--fixed-blocksize", 20)
    assert chosen("--beyond") == SETS + BEYOND
    refused(run("grade", "--phase", 1, "--sets", "t01,t99", "--", "true"), "no set matches 't99'")
    refused(run("grade", "--phase", 1, "--fixed-blocksize", 7, "--", "true"), "no set has")


def test_the_first_assignment_gets_no_blocksize(run):
    line = "--phase", 1, "--sets", "t01", "--", "sh", "-c", 'echo "$0 $1 $3 $5 $6."'
    assert (
        b"| --forward --infile --outfile  .\n"
        in run("grade", "--fixed-blocksize", 20, *line).stdout
    )
    result = run("grade", "--blocksize", 20, *line)
    assert b"| --forward --infile --outfile --blocksize 20.\n" in result.stdout
    assert b"is ignored" in result.stderr


@pytest.mark.slow
def test_fixtures_are_checked_first(run, tmp_path):
    def grade(phase):
        return run("grade", "--phase", phase, "--fixtures", ".", "--", *STUDENT, "none")

    for suffix in "TXT", "Ph1", "PH2":
        (tmp_path / f"a.{suffix}").write_bytes(golden(f"t09.{suffix.lower()}"))
    assert ok(grade(1)).endswith(b"2/2 passed\n")
    (tmp_path / "a.TXT").write_bytes(golden("t09.txt").replace(b"\n", b"\r\n"))
    refused(grade(1), "a.TXT", "line ends")
    refused(grade(2), "warning", "a.TXT", "line ends", status=0)
    (tmp_path / "a.TXT").write_bytes(b"Row!")
    refused(grade(1), "warning", "a.TXT: differs at byte 3")
    (tmp_path / "a.TXT").unlink()
    (tmp_path / "a.PH2").write_bytes(golden("t09.ph2") + b"\x80")
    refused(grade(2), "warning", "a.PH2: does not decode")


def test_gradescope(run, tmp_path):
    flags = "--phase", 2, "--sets", "t01", "--gradescope", "r.json"
    run("grade", *flags, "--", *STUDENT, "last-run")
    there, back = json.loads((tmp_path / "r.json").read_text())["tests"]
    assert (there["name"], there["score"], there["max_score"]) == ("t01 encode", 0, 1)
    assert "the last run dropped" in there["output"] and back["score"] == 1
    assert "smallest failing input" in there["output"]


@pytest.mark.slow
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
    assert (tmp_path / "sets/a.ph1").read_bytes() == plain.phase1.forward(TEXT, 300)


@pytest.mark.parametrize(("ending", "status"), [("wait", "hang"), ("exit 0", "missing output")])
def test_the_whole_process_group_is_ended(grade, ending, status):
    for case in grade(2, "sh", "-c", f"echo $$; sleep 600 & {ending}", flags=["--timeout", "0.2"]):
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
    assert float(suite.get("time")) > 0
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


def test_no_fixtures_is_an_error(run):
    refused(run("grade", "--phase", 2, "--fixtures", ".", "--", "true"), "no fixtures")
    refused(run("grade", "--phase", 2, "--fixtures", "absent", "--", "true"), "absent: no such")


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
        "step: move-to-front; a position in the list differs",
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "change", "phrase"),
    [
        ("beyond/t06.ph1", lambda data: data[:20] + b"?" + data[21:], "in block 2, row 1"),
        (
            "beyond/t06.ph1",
            lambda data: data[:4] + data[4:8][::-1] + data[8:],
            "mistake: big-endian",
        ),
        (
            "beyond/t06.ph2",
            lambda data: data.decode("latin-1").encode(),
            "mistake: output written as UTF-8",
        ),
        ("beyond/t06.ph2", lambda data: b"", "magic number: expected DA AA AA AD, found nothing"),
        ("beyond/t06.ph2", lambda data: data + b"\x82", "expected token: the end of the file"),
        ("beyond/t10.ph1", lambda data: data.replace(b"\r", b"\n"), "CR read as LF"),
        ("beyond/t10.txt", lambda data: data.replace(b"\r", b"\n"), "CR read as LF"),
        ("t04.ph1", lambda data: data + b"\3", "mistake: an empty block at the end"),
        ("t03.ph1", lambda data: data[:-1], "mistake: the end marker missing"),
        ("t09.ph1", lambda data: data[:-4] + b"?" + data[-3:], "in block 13, row 12"),
        ("t09.ph1", lambda data: data[: 8 + 12 * 21], "found the end of the file"),
        ("t09.ph3", lambda data: data[8:], "mistake: the header left out"),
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


def test_make_fixtures_warns_of_a_run_over_127(run, tmp_path):
    # The last column is the a's and the marker, and the first a is a literal.
    (tmp_path / "fair.txt").write_bytes(b"a" * 128)
    (tmp_path / "long.txt").write_bytes(b"a" * 129)
    result = run("grade", "--make-fixtures", "new", "fair.txt", "long.txt")
    refused(result, "warning: set long has a run over 127", status=0)
