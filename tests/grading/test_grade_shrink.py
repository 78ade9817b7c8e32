"""grade.py's smallest failing inputs, and its random texts."""

import json
import re
import subprocess
import sys

import pytest
from faulty_programs import BUGS, SOURCES, install
from support import golden, ok, refused

from lib import plain

pytestmark = pytest.mark.slow


def cases_of(run, *words):
    result = run("grade", "--json", *words)
    assert not result.stderr
    return json.loads(result.stdout)["cases"]


def shrunk_in(cases):
    return {case["name"].split()[1]: case["shrunk"] for case in cases if case["shrunk"]}


def test_a_failure_is_shrunk_and_no_mark_changes(run, tmp_path):
    words = "--sets", "t01,t09", *install(tmp_path, *BUGS["count-one-short"])
    cases, unshrunk = cases_of(run, *words), cases_of(run, "--no-shrink", *words)
    right = plain.phase2.encode(plain.phase1.forward(b"aaaa", 20))
    assert shrunk_in(cases) == {
        "encode": {
            "text": "aaaa",
            "block_size": 20,
            "expected": right.hex(),
            "found": right.replace(b"\x80\x83", b"\x80\x82").hex(),
        }
    }
    assert [case["status"] for case in cases] == [case["status"] for case in unshrunk]
    assert [case["shrunk"] for case in unshrunk] == [None] * 4


@pytest.mark.parametrize("phase", [1, 2, 3])
def test_an_empty_text_is_already_the_smallest(run, tmp_path, phase):
    (tmp_path / "empty.txt").write_bytes(b"")
    ok(run("grade", "--make-fixtures", "sets", "empty.txt", "--blocksize", 20))
    cases = cases_of(run, "--phase", phase, "--fixtures", "sets", "--", "false")
    assert [one["text"] for one in shrunk_in(cases).values()] == ["", ""]


def test_the_printed_commands_reproduce_it(run, tmp_path):
    report = run("grade", "--sets", "t02", *install(tmp_path, *BUGS["dollar-marker"])).stdout
    commands = re.search(r"(?s)to reproduce it:\n(.*)1/2 passed", report.decode())[1]
    subprocess.run(["sh", "-ec", commands], cwd=tmp_path, check=True)
    found, expected = (
        golden("t02.ph1")[:8] + eval("b" + re.search(rf"{label}: +(.*)", report.decode())[1])
        for label in ("found", "expected")
    )
    assert (tmp_path / "small-out.ph1").read_bytes() == found != expected
    assert plain.phase1.forward((tmp_path / "small-in.txt").read_bytes(), 20) == expected


def test_the_block_size_shrinks_unless_it_is_fixed(run, tmp_path):
    words = "--sets", "t05", *install(tmp_path, *BUGS["only-the-first-block"])
    small = shrunk_in(cases_of(run, *words))["backward"]
    assert (len(small["text"]), small["block_size"]) == (3, 2)
    script = '[ $(wc -c < "$3") -lt 15 ]'
    words = "--phase", 1, "--sets", "t05", "--fixed-blocksize", 20, "--", "sh", "-c", script, "sh"
    assert [one["block_size"] for one in shrunk_in(cases_of(run, *words)).values()] == [20, 20]


def test_the_kind_of_failure_is_kept(run):
    script = 'size=$(wc -c < "$3"); [ $size -ge 7 ] && exit 3; [ $size -ge 4 ] && exit 4; exit 0'
    cases = cases_of(run, "--phase", 1, "--sets", "t02", "--", "sh", "-c", script, "sh")
    assert [len(one["text"]) for one in shrunk_in(cases).values()] == [7, 1]


def test_a_failure_that_does_not_recur_is_not_shrunk(run):
    script = "echo >> runs; [ $(wc -l < runs) -gt 2 ]"
    cases = cases_of(run, "--phase", 3, "--sets", "t01", "--", "sh", "-c", script)
    assert [(case["status"], case["shrunk"]) for case in cases] == [("crash", None)] * 2


def test_shrinking_keeps_within_the_courses_range(run, tmp_path):
    """Taking the b out would make a run over 127, on which this program also fails."""
    (tmp_path / "a.txt").write_bytes(b"a" * 100 + b"b" + b"a" * 100)
    ok(run("grade", "--make-fixtures", "sets", "a.txt", "--blocksize", 500))
    script = '[ $(tr -cd a < "$3" | wc -c) -lt 190 ]'
    flags = "--phase", 1, "--fixtures", "sets", "--fixed-blocksize", 500
    small = shrunk_in(cases_of(run, *flags, "--", "sh", "-c", script, "sh"))["forward"]
    assert "b" in small["text"] and len(small["text"]) < 201


def test_a_class_is_shrunk_on_request(run, tmp_path):
    (tmp_path / "class/a").mkdir(parents=True)
    words = install(tmp_path / "class/a", *BUGS["keeps-the-magic"])
    words = "--class", "class", "--sets", "t03", *words
    assert b"input:" not in ok(run("grade", *words))
    assert rb"input:    [1, 'a', 2, '\x03']" in ok(run("grade", "--shrink", *words))


@pytest.mark.parametrize("block_size", [None, 1, 20, 20000])
def test_random_texts_keep_within_the_courses_range(pure, block_size):
    samples = [pure._grading.texts.random_sample(0, n, block_size) for n in range(1, 25)]
    for text, size in samples:
        assert re.fullmatch(rb"[\t\n -~]+", text)
        assert size == block_size if block_size else 20 <= size <= 500
        assert not re.search(
            rb"\x80\xff(\x80|\x81)", plain.phase2.encode(plain.phase1.forward(text, size))[8:]
        )
    assert len(set(samples)) > 20


def test_random_texts_follow_the_seed(run):
    def inputs(*flags):
        words = "--sets", "t01", "--no-shrink", *flags, "--", "sh", "-c", 'cksum < "$2"'
        return [case["output"] for case in cases_of(run, "--phase", 1, *words)]

    three = inputs("--random", 3)
    assert len(three) == 8 and three == inputs("--random", 4)[:8]
    assert three[2:] != inputs("--random", 3, "--seed", 1)[2:]
    refused(run("grade", "--phase", 1, "--seed", 1, "--", "true"), "--random", status=2)


@pytest.mark.parametrize("kind", SOURCES)
def test_the_programs_are_right_without_their_bugs(run, tmp_path, kind):
    assert ok(run("grade", "--random", 12, *install(tmp_path, kind))).endswith(b"64/64 passed\n")


def test_nine_in_ten_wrong_programs_are_explained(run, tmp_path):
    """With -s, this prints the figures that docs/grader.md gives."""
    named, short = set(), set()
    for name, bug in BUGS.items():
        cases = cases_of(run, "--timeout", "0.5", *install(tmp_path, *bug))
        assert any(case["status"] != "pass" for case in cases), name
        mistakes = {mistake.split(";")[0] for case in cases for mistake in case["mistakes"]}
        lengths = [len(one["text"]) for one in shrunk_in(cases).values()]
        if mistakes:
            named.add(name)
        if lengths and max(lengths) <= 12:
            short.add(name)
        print(name, lengths, sorted(mistakes), file=sys.stderr)
    print(f"of {len(BUGS)}: {len(named)} named, {len(short)} short, {len(named | short)} either")
    assert len(named | short) >= 0.9 * len(BUGS)
