"""The students' checker: what it holds, the score that it gives, and what it says of a failure."""

import ast
import json
import re
import shutil
import subprocess
import sys
import zipfile

import pytest
from downloads import git
from faulty_programs import BUGS, buggy_programs, install
from support import HELPERS, ROOT, TESTDATA, golden, needs, ok, refused, run_script, shared

from lib import plain

PROGRAM = "--", sys.executable, "-S", "p.py"
FEW_SETS = "--sets", "t02,t07,t09,t10,t11"


def make(folder, *words):
    """Make a checker in a folder, and return its path."""
    ok(run_script("grade", "--make-checker", folder / "check.pyz", *words, cwd=folder))
    return folder / "check.pyz"


def check(checker, folder, *words):
    """Run a checker with nothing of phasezip within reach."""
    line = [sys.executable, "-I", "-S", checker, *words]
    return subprocess.run(line, cwd=folder, capture_output=True, text=True)


def report_of(checker, folder, *words):
    result = check(checker, folder, "--json", *words)
    assert not result.stderr
    return json.loads(result.stdout)


@pytest.fixture(scope="module")
def checkers(tmp_path_factory):
    """The checkers for phases 1 and 2, by the name of their program in faulty_programs."""
    return {
        kind: make(tmp_path_factory.mktemp(kind), "--phase", phase, *FEW_SETS, *PROGRAM)
        for kind, phase in (("one", 1), ("two", 2))
    }


@pytest.mark.parametrize("kind", ["one", "two"])
def test_a_right_program_passes(checkers, tmp_path, kind):
    install(tmp_path, kind)
    result = check(checkers[kind], tmp_path)
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.endswith("\n10/10 passed\n")
    assert [path.name for path in tmp_path.iterdir()] == ["p.py"]


def test_the_example_is_tiny_and_true_and_its_commands_reproduce_it(checkers, tmp_path):
    install(tmp_path, *BUGS["runs-of-two"])
    report = report_of(checkers["two"], tmp_path)
    [example] = report["examples"]
    right = plain.phase2.encode(plain.phase1.forward(b"aaa", 20))
    assert example == {
        "direction": "encode",
        "text": "aaa",
        "block_size": 20,
        "expected": right.hex(),
        "found": right.replace(b"\x81\x81", b"\x80\x82").hex(),
        "mistakes": ["runs of two collapsed; only three or more 1s become a run"],
    }
    result = check(checkers["two"], tmp_path)
    assert result.returncode == 1 and "found:    [1, 'a', 0, 2, 2, '\\x03']" in result.stdout
    assert reproduce(result.stdout, tmp_path, "small-out.ph2").hex() == example["found"]


@pytest.mark.slow
def test_the_students_guide_shows_a_real_report(tmp_path):
    source = golden("buggy/first/phase2_handout.py.txt").decode()
    swap = "seen[0], seen[pos] = seen[pos], seen[0]"
    (tmp_path / "phase2.py").write_text(source.replace("seen.insert(0, seen.pop(pos))", swap))
    checker = make(tmp_path, "--phase", 2, "--sets", "t0[1-5]", "--", sys.executable, "phase2.py")
    report = check(checker, tmp_path).stdout.replace(sys.executable, "python3")
    assert f"```text\n{report}```" in (ROOT / "docs/grading.md").read_text()


def reproduce(report, folder, output):
    commands = re.search(r"to reproduce it:\n((?: .*\n)+)", report)[1]
    subprocess.run(["sh", "-ec", commands], cwd=folder, check=True)
    return (folder / output).read_bytes()


@pytest.mark.slow
def test_if_no_small_input_fails_the_smallest_failed_set_is_shown(checkers, tmp_path):
    install(tmp_path, "two", "body = data[8:]", "body = data[8:200]")
    result = check(checkers["two"], tmp_path, "--only", "encode")
    assert "in t09 encode, as no small input fails" in result.stdout
    assert "^ the first difference" in result.stdout
    found = reproduce(result.stdout, tmp_path, "small-out.ph2")
    assert found == plain.phase2.encode(golden("t09.ph1")[:200])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("bug", "step"),
    [
        ("swaps-with-the-front", "move-to-front"),
        ("count-one-short", "run lengths"),
        ("keeps-the-magic", "header"),
        ("first-column", "last column"),
        ("sorts-by-first-letter", "sort"),
        ("text-reversed", "walk"),
    ],
)
def test_the_step_is_named(checkers, tmp_path, bug, step):
    install(tmp_path, *BUGS[bug])
    cases = report_of(checkers[BUGS[bug][0]], tmp_path)["cases"]
    assert {case["step"] for case in cases} - {None} == {step}


def mistakes_in(report):
    return [case["mistakes"] for case in report["cases"]]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("phase", "faults"),
    [
        (1, "marker no-marker size-20 cuts-20 big-endian one-byte padded print junk crlf"),
        (2, "new-to-front from-zero runs-of-two runs-of-four last-run last-plain last-pair"),
        (2, "first-run utf-8 no-header size-20 read-text long-run scribble loses-last"),
    ],
)
def test_it_names_the_mistakes_that_the_grader_names(run, tmp_path, phase, faults):
    flags = "--phase", phase, "--beyond", "--sets", "t0*,t11,t12,beyond/t0*,beyond/t15"
    checker = make(tmp_path, *flags, *PROGRAM)
    named = 0
    for fault in faults.split():
        program = "--", sys.executable, "-S", str(HELPERS / "submission.py"), fault
        graded = json.loads(run("grade", "--json", "--no-shrink", *flags, *program).stdout)
        assert mistakes_in(report_of(checker, tmp_path, *program)) == mistakes_in(graded), fault
        named += any(mistakes_in(graded))
    assert 2 * named >= len(faults.split())


@pytest.mark.slow
def test_tiny_blocks_are_used_only_if_the_sets_have_several_sizes(checkers, tmp_path):
    install(tmp_path, *BUGS["only-the-first-block"])
    [example] = report_of(checkers["one"], tmp_path)["examples"]
    assert (example["text"], example["block_size"]) == ("abc", 2)
    one_size = make(tmp_path, "--phase", 1, "--sets", "t01,t09", *PROGRAM)
    [example] = report_of(one_size, tmp_path)["examples"]
    assert (len(example["text"]), example["block_size"]) == (21, 20)


@pytest.mark.slow
def test_a_small_input_has_no_character_that_the_sets_lack(run, tmp_path):
    """The program cannot take a tab, which costs nothing here. Its other bug needs a long input."""
    (tmp_path / "a.txt").write_text("no tabs in here\n" * 30)
    ok(run("grade", "--make-fixtures", "sets", "a.txt", "--blocksize", 20))
    install(tmp_path, "two", "body = data[8:]", "body = data[8:200].replace('\\t', '')")
    checker = make(tmp_path, "--phase", 2, "--fixtures", "sets", "--only", "encode", *PROGRAM)
    [example] = report_of(checker, tmp_path)["examples"]
    assert example["text"] == "no tabs in here\n" * 30


def test_hidden_sets_are_left_out_whole(tmp_path):
    with_hidden = make(tmp_path, "--phase", 2, "--sets", "t01,t12", "--hidden", "t12", *PROGRAM)
    install(tmp_path, "two")
    assert check(with_hidden, tmp_path).stdout.endswith("count towards your mark\n2/2 passed\n")
    entries = entries_of(with_hidden)
    without = entries_of(make(tmp_path, "--phase", 2, "--sets", "t01", *PROGRAM))
    assert [name for name in entries if entries[name] != without[name]] == ["checker.json"]
    assert b"t12" not in entries["checker.json"]


def test_a_hidden_text_inside_a_visible_one_gets_a_warning(run, tmp_path):
    (tmp_path / "short.txt").write_text("the start of the long text")
    (tmp_path / "long.txt").write_text("the start of the long text, and its end")
    ok(run("grade", "--make-fixtures", "sets", "short.txt", "long.txt", "--blocksize", 20))
    words = "--phase", 2, "--fixtures", "sets", "--hidden", "short", "--make-checker", "c.pyz"
    assert b"short is hidden, but is a part of long" in run("grade", *words, *PROGRAM).stderr


def entries_of(checker):
    with zipfile.ZipFile(checker) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_it_holds_no_codec(checkers):
    modules = {name: code for name, code in entries_of(checkers["two"]).items() if ".py" in name}
    assert {name.split("/")[1] for name in modules if name.count("/") > 1} == {
        "_base",
        "_cli",
        "_core",
        "_grading",
    }
    with_codecs = "judge solution faulty difference shrinking small_inputs texts fixtures make"
    assert not [name for name in modules if name.split("/")[-1][:-3] in with_codecs.split()]
    for name, code in modules.items():
        nodes = ast.walk(ast.parse(code))
        functions = [node.name for node in nodes if isinstance(node, ast.FunctionDef)]
        assert not [
            found for found in functions if re.search("mtf|bwt|run_length|rotations", found)
        ], name


def test_a_module_that_imports_a_codec_is_refused(pure):
    with pytest.raises(ValueError, match="may hold a solution"):
        pure._grading.checker.bundle._follow_imports(ROOT / "lib/_grading/diagnosis/judge.py")


def test_the_same_options_give_the_same_file(checkers, tmp_path):
    shutil.copytree(TESTDATA, tmp_path / "elsewhere", ignore=shutil.ignore_patterns("buggy"))
    words = "--phase", 2, "--fixtures", "elsewhere", *FEW_SETS, "--make-checker", "c.pyz", *PROGRAM
    ok(run_script("grade", *words, cwd=tmp_path, pure=True))
    assert (tmp_path / "c.pyz").read_bytes() == checkers["two"].read_bytes()
    # A zip file's times have steps of two seconds, so the clock could go unnoticed above.
    with zipfile.ZipFile(checkers["two"]) as archive:
        assert {entry.date_time for entry in archive.infolist()} == {(1980, 1, 1, 0, 0, 0)}


def test_it_is_made_from_the_command_for_a_class(tmp_path):
    """No student has handed anything in yet, and nothing but the checker is written."""
    for_class = "--class repos --folder a3 --roster r.csv --column A3 --upload u.csv --user nobody"
    make(tmp_path, "--phase", 2, "--sets", "t01", *for_class.split(), *PROGRAM)
    assert [path.name for path in tmp_path.iterdir()] == ["check.pyz"]


@pytest.mark.slow
def test_it_keeps_the_instructors_options(tmp_path):
    flags = "--phase 1 --sets t01,t11 --fixed-blocksize 20 --random 2 --rules"
    checker = make(tmp_path, *flags.split(), "--build", "cp p.src p.py", *PROGRAM)
    install(tmp_path, "one", "int(sys.argv[7])", "20 + len(sys.argv[6:])")  # No --blocksize.
    (tmp_path / "p.py").rename(tmp_path / "p.src")
    (tmp_path / "p.py").write_text("class Replaced: pass")
    report = report_of(checker, tmp_path)
    assert [case["name"] for case in report["cases"] if case["status"] == "pass"][::2] == [
        "t01 forward",
        "random/1 forward",
        "random/2 forward",
    ]
    assert report["total"] == 6 and "no classes" in [found["rule"] for found in report["rules"]]


@pytest.mark.slow
def test_phase_3_needs_a_round_trip(run, tmp_path):
    words = "--phase", 3, "--sets", "t01,t09", "--make-checker", "c.pyz"
    refused(run("grade", *words, "--", "true"), "needs --round-trip", "must not hold a decoder")
    checker = make(tmp_path, *words[:4], "--round-trip", "--", "sh", "p.sh")
    (tmp_path / "p.sh").write_text('cp "$3" "$5"')
    assert check(checker, tmp_path).stdout.endswith("2/2 passed\n")
    (tmp_path / "p.sh").write_text('head -c 11 "$3" > "$5"')
    [example] = report_of(checker, tmp_path)["examples"]
    assert (example["direction"], example["text"]) == ("round trip", "a")
    assert "needs both directions" in check(checker, tmp_path, "--only", "encode").stderr


@pytest.mark.parametrize(
    ("words", "phrase"),
    [
        (["--hidden", "*", "--make-checker", "c.pyz"], "leaves no set"),
        (["--make-checker", "p.py"], "both an input and the output"),
        (["--make-checker", "no/c.pyz"], "no such file"),
        (["--make-checker", "r.csv", "--class", "c", "--roster", "r.csv"], "both an input"),
    ],
)
def test_refusals(run, tmp_path, words, phrase):
    for name in "p.py", "r.csv":
        (tmp_path / name).write_text("mine")
    refused(run("grade", "--phase", 2, "--sets", "t01", *words, *PROGRAM), phrase)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine", "mine"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "build", "phrase"),
    [
        (None, None, "p.py: not found"),
        ("", "echo p.c:1: error: oops; false", "| p.c:1: error: oops"),
        ("1 / 0", None, "| ZeroDivisionError"),
        (
            "while True: pass",
            None,
            "still running after 0.2 s of processor time (your instructor's",
        ),
    ],
)
def test_a_program_that_does_not_run_gets_a_clear_message(tmp_path, source, build, phrase):
    flags = "--phase", 2, "--sets", "t01", "--timeout", "0.2" if "while" in str(source) else "10"
    checker = make(tmp_path, *flags, *(["--build", build] if build else []), *PROGRAM)
    if source is not None:
        (tmp_path / "p.py").write_text(source)
    result = check(checker, tmp_path)
    assert (result.returncode, result.stderr) == (1, "")
    assert result.stdout.startswith("t01 encode ran out of time") == ("while" in str(source))
    assert phrase in result.stdout and "phasezip" not in result.stdout.replace(sys.executable, "")


def test_a_python_that_the_student_lacks_is_replaced_by_their_own(tmp_path):
    checker = make(tmp_path, "--phase", 2, "--sets", "t01", "--", "/no/python3.99", "p.py")
    install(tmp_path, "two")
    assert check(checker, tmp_path).returncode == 0


@pytest.mark.slow
def test_folder_is_used_from_the_top_and_not_needed_beside_the_program(tmp_path):
    checker = make(tmp_path, "--phase", 2, "--sets", "t01", "--folder", "a*", *PROGRAM)
    (tmp_path / "a3/archive").mkdir(parents=True)
    install(tmp_path / "a3", "two")
    assert [check(checker, folder).returncode for folder in (tmp_path, tmp_path / "a3")] == [0, 0]


@pytest.mark.slow
def test_a_small_input_that_shows_another_bug_does_not_hide_the_first(checkers, tmp_path):
    install(tmp_path, "two", "body = data[8:]", "body = data[8:200]; assert len(body) != 2")
    report = check(checkers["two"], tmp_path, "--only", "encode").stdout
    assert "first difference at byte" in report and "may show another bug" in report


def test_a_damaged_checker_says_so(checkers, tmp_path):
    data = bytearray(checkers["two"].read_bytes())
    at = data.index(b"data/2.ph1") + 20
    data[at : at + 10] = b"\xff" * 10
    (tmp_path / "check.pyz").write_bytes(data)
    assert check("check.pyz", tmp_path).stderr == "This checker is damaged; download it again\n"


@pytest.mark.slow
def test_it_ends_with_what_git_lacks(checkers, tmp_path):
    install(tmp_path, "two")
    git(tmp_path, "init")
    assert check(checkers["two"], tmp_path).stdout.endswith("passed\ngit: never added: p.py\n")
    git(tmp_path, "add", "p.py")
    assert check(checkers["two"], tmp_path).stdout.endswith("passed\ngit: not committed: p.py\n")


@pytest.mark.slow
@pytest.mark.parametrize("phase", [1, 2])
@pytest.mark.parametrize("batch", ["first", "second"])
def test_against_the_grader_on_the_buggy_programs(run, tmp_path, batch, phase):
    """With -s, this prints the figures whose sums docs/grader.md gives."""
    needs(shutil.which("gcc"), "gcc is not installed")
    flags = "--phase", phase, "--fixtures", shared("course-fixtures")
    checker = make(tmp_path, *flags, *PROGRAM)
    assert checker.stat().st_size < 1_000_000
    failing = short = steps_named = steps_by_grader = 0
    for bug, program in buggy_programs(batch, tmp_path, phase):
        graded = json.loads(run("grade", "--json", "--no-shrink", *flags, "--", *program).stdout)
        checked = report_of(checker, tmp_path, "--", *program)
        assert checked["passed"] == graded["passed"], bug["name"]
        assert mistakes_in(checked) == mistakes_in(graded), bug["name"]
        ours, theirs = ({case["step"] for case in r["cases"]} - {None} for r in (checked, graded))
        assert ours <= theirs | {bug["step"]}, bug["name"]
        lengths = [len(example["text"]) for example in checked["examples"]]
        failing += checked["passed"] < checked["total"]
        short += bool(lengths) and max(lengths) <= 12
        steps_named += bool(ours)
        steps_by_grader += bool(theirs)
    print(f"{failing} fail, {short} on a short text; steps: {steps_named} of {steps_by_grader}")
    assert short >= 0.95 * failing
