"""What grade.py tells a student: the wrong step, in the handout's notation, and briefly."""

import json
import re
import shutil
import subprocess
import sys

import pytest
from faulty_programs import BUGS, buggy_programs, install
from support import HELPERS, golden, needs, ok, refused

import grade
from lib import plain
from lib._grading.examples import shrinking

INPUT = "body = data[8:]"
STEPS = [
    (BUGS["keeps-the-magic"], "decode", "header"),
    (("two", INPUT, f"{INPUT}.strip()"), "encode", "input"),
    (("two", INPUT, f'{INPUT}.split("\\n")[0]'), "encode", "input"),
    (("two", "j - i >= 3", "j - i > 3"), "encode", "run lengths"),
    (BUGS["count-comes-first"], "encode", "run lengths"),
    (BUGS["swaps-with-the-front"], "encode", "move-to-front"),
    (("two", "[len(known), char]", "[len(known) - 1, char]"), "encode", "move-to-front"),
    (("two", "[len(known), char]", "[len(known)]"), "encode", "literals"),
    (("two", "[len(known), char]", "[len(known), char.upper()]"), "encode", "literals"),
    (("two", "* items[k + 1]", "* (items[k + 1] - 1)"), "decode", "run lengths"),
    (("two", "seen.insert(0, seen.pop(code - 1))", "seen.reverse()"), "decode", "move-to-front"),
    (("two", "text += items[k + 1]", "pass"), "decode", "literals"),
    (BUGS["blocks-overlap"], "forward", "blocks"),
    (BUGS["dollar-marker"], "forward", "marker"),
    (BUGS["sorts-by-first-letter"], "forward", "sort"),
    (BUGS["first-column"], "forward", "last column"),
    (BUGS["only-the-first-block"], "backward", "blocks"),
    (BUGS["text-reversed"], "backward", "walk"),
]


@pytest.fixture
def grade_one(tmp_path, monkeypatch, capfd):
    """Runs grade.py in this process, and returns its JSON report."""

    def run(*words):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", ["grade.py", "--json", *map(str, words)])
        grade.main()
        return json.loads(capfd.readouterr().out)

    return run


def cases_of(run, *words):
    return json.loads(run("grade", "--json", "--no-shrink", *words).stdout)["cases"]


@pytest.mark.slow
@pytest.mark.parametrize(("bug", "direction", "step"), STEPS)
def test_the_step_is_named(run, tmp_path, bug, direction, step):
    cases = cases_of(run, "--sets", "t02,t07,t09,t10", *install(tmp_path, *bug))
    wrong = [case for case in cases if case["status"] == "mismatch" and direction in case["name"]]
    assert {case["step"] for case in wrong} - {None} == {step}
    assert all(case["step"] is None for case in cases if case["status"] == "pass")


def test_a_count_before_its_zero_is_not_taken_for_a_position(run, tmp_path):
    """[3, 0, 3] for [0, 3, 3] can also be read as a 3 and three 1s."""
    head = golden("t01.ph2")[:8] + b"\x81a\x82b\x83c"
    (tmp_path / "right").write_bytes(head + b"\x80\x83\x83")
    (tmp_path / "wrong").write_bytes(head + b"\x83\x80\x83")
    [case] = json.loads(run("grade", "--json", "--diff", "right", "wrong").stdout)["cases"]
    assert case["step"] in ("run lengths", None)


def test_a_mistake_must_fit_every_case(run, tmp_path):
    """On a text that ends in a pair of 1s, this program's bytes are those of two known mistakes."""
    bug = "two", "j - i >= 3", "j - i >= (2 if j == len(codes) else 3)"
    named = [case["mistakes"] for case in cases_of(run, "--sets", "t0*", *install(tmp_path, *bug))]
    assert {line.split(";")[0] for lines in named for line in lines} == {
        "a last pair of 1s collapsed"
    }


@pytest.mark.slow
def test_a_program_whose_loops_are_right_is_not_sent_to_them(run, tmp_path):
    words = install(tmp_path, "two", INPUT, f"{INPUT}.rstrip()")
    report = run("grade", "--no-shrink", *words).stdout.decode()
    assert "step: input" in report and "mistake:" not in report


def test_the_smallest_input_is_in_the_handouts_notation(run, tmp_path):
    words = install(tmp_path, *BUGS["swaps-with-the-front"])
    lines = run("grade", "--sets", "t02,t09", *words).stdout.decode().splitlines()
    fields = dict(
        re.findall(
            r"(?m)^ +(input|expected|found|the list there, front first): +(.*)", "\n".join(lines)
        )
    )
    string = eval(fields["input"].partition(", the string")[0])
    expected, found = eval(fields["expected"]), eval(fields["found"])
    assert string.count("\3") == 1
    assert expected == plain.phase2.run_length_encode(plain.phase2.mtf_encode(string)) != found

    at = next(at for at, pair in enumerate(zip(expected, found)) if pair[0] != pair[1])
    mark = next(number for number, line in enumerate(lines) if "^ the first" in line)
    assert lines[mark - 1][lines[mark].index("^") :] == str(found[at:])[1:]
    assert eval(fields["the list there, front first"])[expected[at] - 1] in string


@pytest.mark.slow
def test_the_line_for_python_gives_what_was_found(run, tmp_path):
    source = golden("buggy/first/phase2_handout.py.txt").decode()
    bugs = json.loads(golden("buggy/first/bugs.json"))
    [[right, wrong]] = next(bug for bug in bugs if bug["name"].startswith("swaps with"))["edits"]
    (tmp_path / "phase2.py").write_text(source.replace(right, wrong))
    words = "--phase", 2, "--sets", "t02", "--", sys.executable, "phase2.py"
    report = run("grade", *words).stdout.decode()
    line = re.search(r"from phase2 import .*", report)[0]
    shown = subprocess.run(
        [sys.executable, "-i"], input=f"{line}\n", cwd=tmp_path, capture_output=True, text=True
    )
    assert shown.stdout.strip() == re.search(r"found: +(.*)", report)[1]


@pytest.mark.slow
def test_there_is_no_line_for_python_that_could_not_show_the_bug(run, tmp_path):
    """One lacks the handout's functions and a guard, and the other goes wrong in reading."""
    words = "--sets", "t02,t07,t09", *install(tmp_path, *BUGS["never-moves"])
    report = run("grade", *words).stdout
    assert b"smallest failing input" in report and b"import *" not in report

    bugs = json.loads(golden("buggy/second/bugs.json"))
    bug = next(one for one in bugs if (one["program"], one["step"]) == ("phase2.py", "input"))
    [[right, wrong]] = bug["edits"]
    (tmp_path / "p.py").write_text(
        golden("buggy/second/phase2.py.txt").decode().replace(right, wrong)
    )
    report = run("grade", *words[2:]).stdout
    assert b"step: input" in report and b"import *" not in report


@pytest.mark.slow
def test_a_run_that_takes_in_other_codes_is_not_blamed_on_the_list(run, tmp_path):
    words = install(tmp_path, "two", "codes[j] == 1:", "codes[j] in (1, 2):")
    assert "move-to-front" not in {case["step"] for case in cases_of(run, *words)}


def test_utf_8_is_named_whatever_else_is_wrong(run):
    """Beside UTF-8, the short sets show only a known mistake, and the long ones another bug."""
    program = sys.executable, "-S", HELPERS / "submission.py", "utf-8+runs-of-two+loses-last"
    cases = cases_of(run, "--phase", 2, "--only", "encode", "--sets", "t0*", "--", *program)
    assert {line.split(";")[0] for case in cases for line in case["mistakes"]} == {
        "output written as UTF-8"
    }
    assert all(case["mistakes"] for case in cases)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("edit", "mistake"),
    [
        (("j - i >= 3", "j - i > 3"), "a run of exactly three left as plain 1s"),
        (
            ("* items[k + 1]\n            k += 2", "* items[k + 1]\n            k += 1"),
            "a run's count read again as a code",
        ),
    ],
)
def test_mistakes_with_runs(run, tmp_path, edit, mistake):
    cases = cases_of(run, *install(tmp_path, "two", *edit))
    assert {line.split(";")[0] for case in cases for line in case["mistakes"]} == {mistake}


@pytest.mark.parametrize("ending", ["sys.exit(1)", "sys.exit()", "open(sys.argv[5], 'w'); exit()"])
def test_a_program_that_stops_at_the_header_is_not_sent_to_its_functions(run, tmp_path, ending):
    functions = "mtf_encode", "run_length_encode", "mtf_decode", "run_length_decode"
    source = "import sys\n" + "".join(f"def {name}(items): pass\n" for name in functions)
    source += f"def main(): print('Wrong magic number'); {ending}\n"
    (tmp_path / "p.py").write_text(source + "if __name__ == '__main__': main()\n")
    report = run("grade", "--phase", 2, "--sets", "t01", "--", sys.executable, "p.py").stdout
    assert b"| Wrong magic number" in report and b"after the header AB BA BE EF 14" in report
    assert b"mtf_" not in report and b"run_length" not in report


@pytest.mark.parametrize("found", [None, b"\xab\xba\xbe\xef\x14\0\0\0x"])
def test_a_long_input_keeps_its_end(pure, found):
    ph1 = golden("t01.ph1")[:8] + b"abcdefghijklmnopqrstuvwxyz" + b"aaa"
    _, case = pure._grading.cases.both_ways("", 2, ph1, plain.phase2.encode(ph1), True)
    key = pure._grading.diagnosis.solution.make_key(case)
    line, *_ = pure._grading.examples.notation.lines(case, key, found, True, None)
    assert line.startswith("input:    [1, 'a', 2, 'b'") and "..." in line
    assert line.endswith("26, 'z', 0, 3], the list for run_length_decode")


def test_reading_the_input_as_utf_8_gets_a_hint(run, tmp_path):
    words = install(tmp_path, "two", 'infile, encoding="latin-1"', 'infile, encoding="utf-8"')
    [case] = cases_of(run, "--sets", "t01", "--only", "encode", *words)
    assert case["status"] == "crash" and "not UTF-8" in case["hints"][0]


def test_only_one_direction(run, tmp_path):
    words = "--sets", "t01,t02", *install(tmp_path, *BUGS["keeps-the-magic"])
    report = ok(run("grade", "--only", "encode", *words))
    assert report.endswith(b"t02 encode\nonly the cases for --encode were run\n2/2 passed\n")
    assert run("grade", "--only", "decode", *words).stdout.endswith(b"0/2 passed\n")
    refused(run("grade", "--only", "forward", *words), "choose encode or decode")
    refused(run("grade", "--only", "encode", "--class", ".", *words), "--class", status=2)


@pytest.mark.slow
def test_the_small_inputs_do_not_depend_on_the_time_for_shrinking(grade_one, tmp_path, monkeypatch):
    monkeypatch.setattr(shrinking, "_SECONDS", -1)
    cases = grade_one("--sets", "t09", *install(tmp_path, *BUGS["count-one-short"]))["cases"]
    assert (cases[0]["shrunk"]["text"], cases[0]["hints"]) == ("aaaa", [])
    cases = grade_one("--sets", "t09", *install(tmp_path, *BUGS["swaps-with-the-front"]))["cases"]
    assert len(cases[0]["shrunk"]["text"]) <= 6
    assert cases[0]["hints"] == ["the search for a smaller failing input ran out of time"]


def test_phase_1_shows_the_sorted_rotations(run, tmp_path):
    words = install(tmp_path, *BUGS["sorts-by-first-letter"])
    report = run("grade", "--sets", "t01", *words).stdout.decode()
    block = eval(re.search(r"input: +('.*'), in blocks", report)[1]) + "\3"
    rows = [eval(row) for row in re.findall(r"(?m)^ +\d+  ('.*?')  '", report)]
    assert rows == sorted(block[at:] + block[:at] for at in range(len(block)))
    assert "<- found" in report


@pytest.mark.slow
@pytest.mark.parametrize(
    "bug", ["swaps-with-the-front", "reads-past-the-end", "expands-tabs", "drops-newlines"]
)
def test_one_bug_gets_one_example_and_a_count(run, tmp_path, bug):
    words = install(tmp_path, *BUGS[bug])
    brief = run("grade", *words).stdout.decode()
    verbose = run("grade", "--verbose", "--no-shrink", *words).stdout.decode()
    assert brief.count("\n") <= 60 and brief.splitlines()[-1] == verbose.splitlines()[-1]
    assert len(re.findall(r"(?m)^(ok  |FAIL)  t\d\d ", verbose)) == 40


@pytest.mark.slow
def test_many_kinds_of_failure_still_fit(run):
    script = 'seq 30; exit $(($(wc -c < "$3") % 100 + 1))'
    report = run("grade", "--phase", 2, "--no-shrink", "--", "sh", "-c", script, "sh").stdout
    assert report.count(b"\n") <= 60 and b"--verbose has the details" in report


def test_a_failed_build_shows_the_first_error(run, tmp_path):
    needs(shutil.which("gcc"), "gcc is not installed")
    warnings = "".join(f"int f{number}(void) {{ int unused; return 0; }}\n" for number in range(9))
    (tmp_path / "p.c").write_text(
        warnings + "int g(void) { return absent; }\n" + warnings.replace("int f", "int h")
    )
    words = "--phase", 2, "--sets", "t01", "--build", "gcc -Wall -o p p.c", "--", "./p"
    assert re.search(rb"\| p\.c:10:\d+: error: .*absent", run("grade", *words).stdout)


def test_a_class_counts_steps_where_it_has_no_mistake(run, tmp_path):
    for name, bug in ("s1", "swaps-with-the-front"), ("s2", "never-moves"), ("s3", "runs-of-two"):
        (tmp_path / "class" / name).mkdir(parents=True)
        words = install(tmp_path / "class" / name, *BUGS[bug])
    report = ok(run("grade", "--class", "class", "--sets", "t02,t07,t09", *words)).decode()
    assert re.search(r"(?m)^s1 +3/6 +move-to-front$", report) and "mismatch" not in report
    assert "   2  move-to-front\n   1  runs of two collapsed\n" in report


# A bug in how bytes are read or written has no step, but it may have a mistake.
MISTAKES = {
    "output": "UTF-8|newline|128|digits",
    "run lengths": "128",
}
# The label is `input`, for the count's 128 that is not taken off. Its only effect is on the runs.
ALSO_RIGHT = {"run length read without taking off 128": "run lengths"}


@pytest.mark.slow
@pytest.mark.parametrize("batch", ["first", "second"])
def test_programs_written_without_sight_of_the_grader(run, tmp_path, batch):
    """With -s, this prints the figures that docs/grader.md gives. The labels are a model's."""
    needs(shutil.which("gcc"), "gcc is not installed")
    right, wrong, silent = [], [], []
    for bug, program in buggy_programs(batch, tmp_path):
        cases = cases_of(run, "--phase", bug["program"][len("phase")], "--", *program)
        cases = [case for case in cases if case["status"] == "mismatch"]
        steps = {case["step"] for case in cases} - {None}
        stepless = [line for case in cases if not case["step"] for line in case["mistakes"]]
        if steps - {bug["step"], ALSO_RIGHT.get(bug["name"])} or not all(
            re.search(MISTAKES.get(bug["step"], "$^"), line) for line in stepless
        ):
            wrong.append((bug["name"], steps, stepless[:1]))
        elif steps or stepless:
            right.append(bug["name"])
        elif cases:
            silent.append(bug["name"])
    print(f"{batch}: {len(right)} right, {len(wrong)} wrong, {len(silent)} not named: {silent}")
    assert wrong == [] and len(right) >= 9 * len(silent)
