"""Which commit, folder and file is graded, and which candidates and other reasons hold the row."""

import itertools
import shutil
import tempfile
from pathlib import Path

import pytest
from classroom import HALF, RIGHT, WRONG, is_refused, marks
from downloads import DUE, EARLY, IN_TIME, LATE, git, repository, zipped
from support import TESTDATA, needs

from lib._grading import texts, verdict
from lib._grading.autograde import alternatives
from lib._grading.running import one_case

P = "a3/p.sh"
IN_A3 = "--folder", "a3", "--decisions", "d.csv"
LFS = b"version https://git-lfs.github.com/spec/v1\noid sha256:0\n"


def outcome(run):
    [(_, mark)] = marks(run)
    return mark, run.rows[0]["note"]


@pytest.mark.parametrize(
    ("files", "mark", "note"),
    [
        ({P: HALF, "a3/old.sh": WRONG, "a3/test_p.sh": WRONG, "old/p.sh": HALF}, "1", ""),
        ({P: RIGHT, "a3/final.sh": HALF, "a3/data": LFS}, "2", ""),
        ({P: HALF, "a1/data": LFS, "a1/x.rar": b"Rar!"}, "1", ""),
        (
            {P: HALF, "a3/final.sh": RIGHT},
            "held",
            "a3/p.sh passes 1/2, but file final.sh passes 2/2",
        ),
        ({P: WRONG, "a3/a.sh": HALF, "z/b.sh": RIGHT}, "held", "file b.sh in folder z passes 2/2"),
        ({P: HALF, "a3/n.zip": zipped({"p.sh": RIGHT})}, "held", "folder a3/n.zip passes 2/2"),
        ({"A3/p.sh": HALF, "x": b""}, "held", "p.sh: not found in a3, but folder A3 passes 1/2"),
        ({"A3/p.sh": WRONG, "x": b""}, "held", "not found in a3, but there is A3/p.sh"),
        ({"a3/main.py": b"--encode"}, "held", "but there is a3/main.py"),
        ({"a3/src/main.py": b"--encode"}, "held", "but there is a3/src/main.py"),
        ({"a3/mine.txt": RIGHT}, "held", "but file mine.txt in folder a3 passes 2/2"),
        ({"a3/p": RIGHT}, "held", "but file p in folder a3 passes 2/2"),
        ({"a1/data": LFS, "a1/x.rar": b"Rar!", "a2/y": b""}, "no submission", "not found in a3"),
        ({"x.rar": b"Rar!"}, "held", "x.rar cannot be unpacked"),
        ({P: HALF, "a3/table": LFS}, "held", "a3/table is only a Git LFS pointer"),
        ({P: HALF, "a3/x.rar": b"Rar!"}, "held", "a3/x.rar cannot be unpacked"),
        (
            {"a3/phase1.sh": WRONG, "a3/test_p.sh": WRONG, "a2/b.sh": b"# encode it"},
            "no submission",
            "in a3",
        ),
    ],
)
def test_only_a_candidate_that_does_better_holds_a_row(grade_class, files, mark, note):
    found = outcome(grade_class({f"class/s1/{name}": files[name] for name in files}, *IN_A3))
    assert found[0] == mark and (note in found[1] if note else not found[1])


def test_a_candidate_that_fails_the_first_set_is_still_found(grade_class, monkeypatch):
    """It passes only the last case."""
    stand_in = one_case.run

    def mostly_wrong(plan, case, *more):
        if case.name != "t02 decode":
            return one_case.Result(verdict.failure(case.name, "crash", "no"), b"")
        return stand_in(plan, case, *more)

    monkeypatch.setattr(one_case, "run", mostly_wrong)
    run = grade_class({"class/s1/other.sh": RIGHT}, sets="t01,t02")
    assert outcome(run) == ("held", "p.sh: not found, but file other.sh in folder . passes 1/4")


def test_the_handouts_scheme_counts_sets_that_pass_both_ways(grade_class):
    [row] = grade_class({"class/s1/p.sh": HALF}, sets="t01,t02").rows
    assert (row["passed"], row["sets_passed"], row["sets"]) == ("2", "0", "2")


@pytest.mark.parametrize(("others", "mark"), [(3, "1"), (4, "held")])
def test_a_row_with_too_many_candidates_is_held(grade_class, monkeypatch, others, mark):
    monkeypatch.setattr(alternatives, "MAX_ALTERNATIVES", 3)
    files = {f"class/s1/{number}.sh": WRONG for number in range(others)}
    assert outcome(grade_class({**files, "class/s1/p.sh": HALF}))[0] == mark


def test_another_file_with_an_equal_score_does_not_hold_the_row(grade_class, monkeypatch):
    """The other file passes just the case that p.sh fails, so it is graded in full."""
    stand_in = one_case.run

    def other_only_decodes(plan, case, *more):
        if "./other.sh" in plan.command and case.encoding:
            return one_case.Result(verdict.failure(case.name, "crash", "no"), b"")
        return stand_in(plan, case, *more)

    monkeypatch.setattr(one_case, "run", other_only_decodes)
    assert outcome(grade_class({"class/s1/p.sh": HALF, "class/s1/other.sh": RIGHT})) == ("1", "")


def test_a_decided_folder_is_a_name_and_not_a_pattern(grade_class):
    files = {"class/s1/a[3]/p.sh": RIGHT, "class/s1/a3/p.sh": HALF}
    run = grade_class({**files, "d.csv": "student,folder\ns1,a[3]"}, *IN_A3)
    assert marks(run) == [("s1", "2")]


def test_a_folder_inside_an_archive_can_be_named(grade_class):
    files = {f"class/s1/{P}": HALF, "class/s1/a3/n.zip": zipped({"p.sh": RIGHT})}
    run = grade_class({**files, "d.csv": "student,folder\ns1,a3/n.zip"}, *IN_A3)
    assert marks(run) == [("s1", "2")]


def test_a_flaky_program_is_held(grade_class, monkeypatch):
    """The case fails the first three times, and so two of its reruns."""
    stand_in, runs = one_case.run, itertools.count()

    def unlucky(plan, case, *more):
        if case.name == "t01 decode" and next(runs) < 3:
            return one_case.Result(verdict.failure(case.name, "crash", "no"), b"")
        return stand_in(plan, case, *more)

    monkeypatch.setattr(one_case, "run", unlucky)
    run = grade_class({"class/s1/p.sh": RIGHT})
    assert outcome(run) == ("held", "t01 decode failed, but passed when it was run again")


def test_a_case_that_hung_is_run_again(grade_class, monkeypatch):
    stand_in, runs = one_case.run, itertools.count()

    def hangs_once(plan, case, *more):
        if case.name == "t01 decode" and next(runs) == 0:
            return one_case.Result(verdict.failure(case.name, verdict.HANG, "timed out"), b"")
        return stand_in(plan, case, *more)

    monkeypatch.setattr(one_case, "run", hangs_once)
    run = grade_class({"class/s1/p.sh": RIGHT})
    assert outcome(run) == ("held", "t01 decode failed, but passed when it was run again")


def test_output_that_is_hardcoded_in_one_direction(grade_class, monkeypatch):
    stand_in = one_case.run

    def copies_to_decode(plan, case, *more):
        if not case.encoding and case.expected != (TESTDATA / "t01.ph1").read_bytes():
            return one_case.Result(verdict.failure(case.name, "crash", "no"), b"")
        return stand_in(plan, case, *more)

    monkeypatch.setattr(one_case, "run", copies_to_decode)
    run = grade_class({"class/s1/p.sh": RIGHT})
    assert outcome(run) == ("held", "it passes t01 decode, but no unseen text like it")


@pytest.mark.parametrize("text", [b"palatal", b"Banana 42", bytes(range(97, 123)), b"+-*"])
def test_an_unseen_text_is_another_one_of_the_same_shape(text):
    other = texts.with_other_letters(texts.Sample(text, 20)).text
    assert other != text and sorted(map(other.count, other)) == sorted(map(text.count, text))


def test_a_faulty_set_holds_only_those_who_fail_it(grade_class, monkeypatch):
    stand_in = one_case.run

    def fails_the_set_that_it_names(command, case, folder, *more):
        if (folder / f"fails-{case.set_name}").exists():
            return one_case.Result(verdict.failure(case.name, "crash", "no"), b"")
        return stand_in(command, case, folder, *more)

    monkeypatch.setattr(one_case, "run", fails_the_set_that_it_names)
    files = {f"sets/{path.name}": path.read_bytes() for path in TESTDATA.glob("t0[12].ph[12]")}
    files["sets/t01.ph2"] += b"\n"
    files |= {f"class/s{number}/p.sh": RIGHT for number in (1, 2)}
    files |= {"class/s1/fails-t01": "", "class/s2/fails-t02": "", "d.csv": "student,mark\ns1,score"}
    run = grade_class(files, "--fixtures", "sets", "--decisions", "d.csv", sets="t0?")
    assert marks(run) == [("s1", "held"), ("s2", "2")] and "t01.ph2" in run.rows[0]["note"]


def test_a_nearly_full_temporary_folder_costs_no_mark(grade_class, monkeypatch):
    needs(Path("/dev/full").exists(), "it needs /dev/full")
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda dir: open("/dev/full", "wb"))  # noqa: SIM115
    files = {"class/s1/p.sh": RIGHT, "class/s2/p.sh": HALF, "d.csv": "student,mark\ns2,score"}
    run = grade_class({**files, "class/s3/other.sh": b"encode"}, "--decisions", "d.csv")
    assert marks(run) == [("s1", "2"), ("s2", "held"), ("s3", "held")]
    assert "nearly full" in run.rows[1]["note"]


def test_an_error_of_ours_holds_one_row(grade_class, monkeypatch):
    stand_in = one_case.run

    def faulty(command, case, folder, *more):
        return {}["x"] if (folder / "x").exists() else stand_in(command, case, folder, *more)

    monkeypatch.setattr(one_case, "run", faulty)
    run = grade_class({"class/s1/p.sh": RIGHT, "class/s1/x": "", "class/s2/p.sh": RIGHT})
    assert marks(run) == [("s1", "held"), ("s2", "2")] and "KeyError" in run.rows[0]["note"]


def attempt(time, name="p.sh"):
    return f"class/A3_s1_attempt_2017-07-{time}_{name}"


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({attempt("13-23-55-00"): RIGHT}, ("2", "")),
        (
            {attempt("13-23-55-01"): RIGHT},
            (
                "no submission",
                "nothing was handed in by the deadline, later work exists, 1 second late",
            ),
        ),
        (
            {
                attempt("01-00-00-00"): HALF,
                attempt("14-00-07-00"): RIGHT,
                attempt("16-00-55-00"): RIGHT,
            },
            ("1", "later work exists, 12 minutes late, and up to 2 days 1 hour"),
        ),
        ({attempt("01-00-00-00"): HALF, attempt("14-00-07-00", "README"): b""}, ("1", "")),
        (
            {attempt("01-00-00-00"): RIGHT, attempt("02-00-00-00"): HALF},
            ("1", "latest of 2 attempts: 2017-07-02-00-00-00"),
        ),
    ],
)
def test_attempts_and_the_deadlines_very_second(grade_class, files, expected):
    assert outcome(grade_class(files, "--due", DUE)) == expected


@pytest.mark.parametrize(("time", "mark"), [("06:55:00", "2"), ("06:55:01", "held")])
def test_gradescopes_dates_have_their_own_zone(grade_class, time, mark):
    metadata = f"submission_1:\n  :submitters:\n  - :name: s1\n  :created_at: 2017-07-14 {time} Z"
    files = {"class/submission_1/p.sh": RIGHT, "class/submission_metadata.yml": metadata}
    assert outcome(grade_class(files, "--due", DUE))[0] == mark


def test_an_entry_names_its_attempt(grade_class):
    files = {attempt("01-00-00-00"): RIGHT, attempt("02-00-00-00"): HALF}
    files["d.csv"] = f"student,work\ns1,{Path(attempt('01-00-00-00')).name}"
    assert marks(grade_class(files, "--decisions", "d.csv")) == [("s1", "2")]


def test_an_attempt_that_was_passed_over_is_tried(grade_class):
    files = {attempt("01-00-00-00"): HALF, attempt("02-00-00-00", "a3.txt"): RIGHT}
    entry = Path(attempt("02-00-00-00", "a3.txt")).name
    assert f"but file a3.txt in work {entry} passes 2/2" in outcome(grade_class(files))[1]
    run = grade_class({"d.csv": f"student,file,work\ns1,a3.txt,{entry}"}, "--decisions", "d.csv")
    assert outcome(run)[0] == "2"


def test_a_late_attempt_that_is_named_is_held_for_its_date(grade_class):
    files = {attempt("01-00-00-00"): HALF, attempt("14-23-55-00"): RIGHT}
    entry = Path(attempt("14-23-55-00")).name
    for cells, expected in (",", "held"), ("score,50%", "1"), (",,2017-07-15T00:00-07:00", "2"):
        files["d.csv"] = f"student,work,mark,penalty,due\ns1,{entry},{cells}"
        assert outcome(grade_class(files, "--decisions", "d.csv", "--due", DUE))[0] == expected


def test_canvas_earlier_upload_is_another_file(grade_class):
    files = {"class/s_1_91_p.sh": RIGHT, "class/s_1_92_p-1.sh": HALF}
    assert "but file 91_p.sh.txt passes 2/2" in outcome(grade_class(files))[1]
    run = grade_class({"d.csv": "student,file\ns,91_p.sh.txt"}, "--decisions", "d.csv")
    assert outcome(run)[0] == "2"


@pytest.fixture
def history(grade_class):
    """Returns the outcome for one repository with these commits, under a decision."""
    needs(shutil.which("git"), "git is not installed")

    def run(*commits, decision="", path="class/s1.git"):
        if commits:
            repository(Path(path), *commits)
        table = f"student,commit,due\ns1,{decision}"
        return grade_class({"d.csv": table}, *IN_A3, "--due", DUE)

    return run


@pytest.mark.parametrize(
    ("commits", "mark", "note"),
    [
        ([(EARLY, {P: HALF}), ("2017-07-13T23:55:00-07:00", {P: RIGHT})], "2", ""),
        ([(EARLY, {P: HALF}), ("2017-07-13T23:55:01-07:00", {P: RIGHT})], "1", "1 second late"),
        ([(EARLY, {P: HALF}), (LATE, {P: HALF, "a4/p.c": b""})], "1", ""),
        ([(EARLY, {"a2/x": b""}), (LATE, {P: RIGHT})], "no submission", "1 minute late"),
        ([(EARLY, {"a2/x": b""}), (LATE, {"a2/y": b""})], "no submission", "not found in a3"),
        ([(EARLY, {P: HALF}), (IN_TIME, {P: WRONG}, "worse")], "1", ""),
        ([(EARLY, {P: HALF}), (LATE, {P: RIGHT}, "late")], "1", ""),
        ([(EARLY, {P: HALF}), (IN_TIME, {P: RIGHT}, "mine")], "held", "but branch mine passes 2/2"),
        ([(EARLY, {"x": b""}), (EARLY, {P: WRONG}, "starter")], "no submission", "starter: no"),
        ([(EARLY, {"x": b""}), (LATE, {P: RIGHT}, "mine")], "no submission", "1 minute late"),
        ([(LATE, {P: HALF}), (IN_TIME, {P: RIGHT})], "held", "follows a late one"),
    ],
)
def test_commits_and_the_deadlines_very_second(history, commits, mark, note):
    found_mark, notes = outcome(history(*commits))
    others = [
        one for one in notes.split(", ") if len(one) != len("commit 0123456789") or "late" in one
    ]
    assert found_mark == mark and (note in notes if note else not others)
    assert ("later work" in notes) == note.endswith(" late")


def test_a_named_branch_or_tag_keeps_the_deadline_and_a_hash_does_not(history):
    history((EARLY, {P: WRONG}), (IN_TIME, {P: HALF}, "mine"), (LATE, {P: RIGHT}, "mine"))
    git("class/s1.git", "tag", "final", "mine")
    last = git("class/s1.git", "rev-parse", "--short", "mine").decode().strip()
    decisions = "", "main", "mine", "mine,2017-07-14T23:55-07:00", "final", last
    found = [outcome(history(decision=decision))[0] for decision in decisions]
    assert found == ["held", "held", "1", "2", "held", "2"]
    assert outcome(history(decision="final"))[1].startswith("final is 1 minute late")
    assert outcome(history(decision="final,2017-07-14T23:55-07:00"))[0] == "2"
    assert is_refused(history(decision="absent"), "line 2: commit: the repository has no")


def test_a_tag_that_shares_a_branchs_name_is_told_apart(history):
    history((EARLY, {P: RIGHT}), (IN_TIME, {P: HALF}))
    git("class/s1.git", "tag", "a3", "main~")
    git("class/s1.git", "branch", "a3", "main")
    assert "but tag tags/a3 passes 2/2" in outcome(history())[1]
    assert outcome(history(decision="tags/a3"))[0] == "2"


def test_a_late_tag_is_no_hash_even_if_it_looks_like_one(history):
    history((EARLY, {P: HALF}), (LATE, {P: RIGHT}))
    name = git("class/s1.git", "rev-parse", "main").decode()[:2]
    git("class/s1.git", "tag", name, "main")
    assert outcome(history(decision=name))[0] == "held"


HALF_C, RIGHT_C = (text + b" int main(void)" for text in (HALF, RIGHT))


@pytest.mark.parametrize(
    ("built", "files", "file", "expected"),
    [
        ("main.c", {"main.c": HALF_C, "fixed.c": RIGHT_C}, "", "held"),
        ("main.c", {"main.c": HALF_C, "fixed.c": RIGHT_C}, "fixed.c", "2"),
        ("main.c", {"main.c": HALF_C, "fixed.c": RIGHT_C}, "main.c", "1"),
        ("main.c", {"main.c": HALF_C, "p.c": b"", "fixed.c": RIGHT_C}, "fixed.c", "2"),
        ("main.c", {"main.c": HALF_C, "p.c": HALF_C, "fixed.c": RIGHT_C}, "fixed.c", "2"),
        ("main.c", {"main.c": HALF_C, "p.c": RIGHT_C}, "", "held"),
        ("main.c", {"main.c": HALF_C, "p.c": RIGHT_C}, "p.c", "2"),
        ("main.c", {"main.c": RIGHT_C, "p.c": HALF_C}, "p.c", "1"),
        ("main.c", {"main.c": RIGHT_C, "broken.c": b""}, "broken.c", "held"),
        ("main.c", {"main.c": HALF_C}, "main.c", "1"),
        ("a.c", {"a.c": HALF + b" /* main() */", "p.c": HALF_C, "b.c": RIGHT_C}, "b.c", "1"),
        ("src/p.c", {"src/p.c": HALF_C, "p.c": RIGHT_C}, "p.c", "2"),
        ("src/p.c", {"src/p.c": HALF_C, "final/p.c": RIGHT_C}, "final/p.c", "2"),
        ("*.c", {"main.c": HALF_C, "fixed.c": RIGHT_C}, "fixed.c", "2"),
        ("src/*.c", {"src/main.c": RIGHT_C, "old.c": HALF_C}, "src/main.c", "2"),
        ("$@.c", {"p.c": RIGHT_C, "old.c": HALF_C}, "p.c", "2"),
    ],
)
def test_a_file_takes_the_place_of_the_main_source(grade_class, built, files, file, expected):
    """The recipe fails unless it finds just one source, as a linker fails on two with main()."""
    needs(shutil.which("make"), "make is not installed")
    files = {f"class/s1/{name}": data for name, data in files.items()}
    files |= {"class/s1/Makefile": f"p:\n\tcp {built} p\n", "d.csv": f"student,file\ns1,{file}"}
    run = grade_class(files, "--build", "make", "--decisions", "d.csv", command=["./p"])
    assert outcome(run)[0] == expected


def test_work_that_was_merged_late_is_not_graded_but_is_tried(history):
    repository(Path("class/s1"), (EARLY, {P: HALF}), (IN_TIME, {"a3/new.sh": RIGHT}, "side"))
    who = "-c", "user.name=s", "-c", "user.email=s"
    git("class/s1", *who, "merge", "--allow-unrelated-histories", "-m", "merge", "side")
    git("class/s1", "branch", "-D", "side")
    mark, note = outcome(history())
    assert mark == "held" and note.startswith("a3/p.sh passes 1/2, but file new.sh in commit ")


def test_work_that_was_rebased_late_is_not_graded_but_is_tried(history):
    """A rebase keeps the date on which a commit was written, and gives it a new commit date."""
    repository(Path("class/s1"), (EARLY, {P: HALF}), (IN_TIME, {P: RIGHT}))
    git("class/s1", "-c", "user.name=s", "-c", "user.email=s", "commit", "--amend", "-m", "rebased")
    rebased = git("class/s1", "rev-parse", "HEAD").decode()[:10]
    mark, note = outcome(history())
    assert mark == "held"
    assert f"but commit {rebased}, which reached the branch late, passes 2/2" in note


def test_a_stale_clone_gets_no_mark_even_if_its_score_is_accepted(history, grade_class):
    repository(Path("origin.git"), (EARLY, {P: HALF}), (IN_TIME, {P: RIGHT}))
    git(".", "clone", "origin.git", "class/s1")
    git("class/s1", "reset", "--hard", "HEAD~")
    mark, note = outcome(grade_class({"d.csv": "student,mark\ns1,score"}, *IN_A3, "--due", DUE))
    assert mark == "held" and "the clone is behind what it has fetched" in note


def test_a_clones_branches_count_and_the_starters_do_not(history):
    repository(Path("starter.git"), (EARLY, {P: RIGHT}, "solution"))
    repository(Path("origin.git"), (EARLY, {P: HALF}))
    git(".", "clone", "origin.git", "class/s1")
    git("class/s1", "remote", "add", "-f", "upstream", Path("starter.git").resolve())
    assert outcome(history())[0] == "1"
    repository(Path("other.git"), (IN_TIME, {P: RIGHT}, "mine"))
    git("class/s1", "fetch", Path("other.git").resolve(), "mine:refs/remotes/origin/mine")
    assert "but branch mine passes" in outcome(history())[1]
    assert outcome(history(decision="mine"))[0] == "2"
