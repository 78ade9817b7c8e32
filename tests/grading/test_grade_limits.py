"""What keeps grade.py's marks fair: its limits, its signals, and its reports for programs."""

import itertools
import json
import math
import os
import signal
import subprocess
import sys
from threading import Event
from xml.etree import ElementTree

import pytest
from faulty_programs import BUGS, install
from support import ROOT, command, environment, group_is_alive, ok, refused, start, wait_until

pytestmark = pytest.mark.slow

T01 = "grade", "--phase", 2, "--sets", "t01", "--no-shrink"


def first_case(run, *words):
    return json.loads(run(*T01, "--json", *words).stdout)["cases"][0]


def test_a_childs_processor_time_counts(run):
    case = first_case(run, "--timeout", "0.1", "--", "sh", "-c", "while :; do :; done & wait")
    assert case["status"] == "hang" and "0.1 s of processor time" in case["details"][0]


@pytest.mark.parametrize(
    ("seconds_a_look", "is_runnable", "exceeded"),
    [(0, True, None), (0.001, False, None), (0, False, "waiting"), (0.1, True, "processor time")],
)
def test_time_in_the_queue_is_not_held_against_a_program(
    pure, monkeypatch, seconds_a_look, is_runnable, exceeded
):
    """The program is looked at 100 times, a second apart on a made-up clock. Its limit is 1 s."""
    process, running = pure._grading.running.process, pure._grading.running.usage
    looks = []

    def usage():
        looks.append(None)
        return running.Usage(seconds_a_look * len(looks), 0, is_runnable)

    monkeypatch.setattr(process, "_wait_briefly", lambda _: len(looks) == 100)
    monkeypatch.setattr(process.time, "monotonic", lambda: len(looks))
    limits = process.Limits(1, 1, 1, Event(), math.inf, None)
    assert process._watch(running.Running(None, usage), limits, lambda: False, []) == exceeded


def test_ps_measures_a_program_where_there_is_no_proc(pure, tmp_path):
    code = "import time; data = b'x' * 30_000_000; open('ready', 'w'); time.sleep(600)"
    posix = pure._grading.running.posix
    launch = posix.Launch([sys.executable, "-c", code], tmp_path, {}, None, None, 99, None)
    with posix.run_program(launch) as running:
        wait_until((tmp_path / "ready").exists)
        [usage] = posix._from_ps(running.process.pid)
    assert 30_000_000 < usage.memory < 90_000_000


def test_a_loop_of_short_commands_is_stopped_under_apples_ps(pure, monkeypatch, tmp_path):
    """It shows the shell and its latest child as running, with none of the earlier ones' time."""
    process, posix = pure._grading.running.process, pure._grading.running.posix
    group = tmp_path / "group"
    (tmp_path / "ps").write_text(
        f"""#!/bin/sh
        for child in 1 2; do
          for column; do case $column in
            pgid=) printf ' %s' "$(cat {group})";; state=) printf ' R+';;
            rss=) printf ' 900';; time=) printf ' 0:00.01';;
          esac; done; echo
        done"""
    )
    (tmp_path / "ps").chmod(0o755)
    exists = os.path.exists
    monkeypatch.setattr(os, "defpath", f"{tmp_path}:{os.defpath}")
    monkeypatch.setattr(os.path, "exists", lambda path: "/proc" not in str(path) and exists(path))
    limits = process.Limits(0.1, 99, math.inf, Event(), math.inf, None)
    outcome = process.run("echo $$ > group; while :; do /bin/true; done", tmp_path, limits)
    assert outcome.exceeded == process.WAITING
    assert posix._usage(int(group.read_text())) == (0.02, 2 * 900 * 1024, False)
    wait_until(lambda: not group_is_alive(int(group.read_text())))


def test_a_program_that_always_seems_to_be_in_the_queue_is_stopped(pure, monkeypatch):
    process, usage = pure._grading.running.process, pure._grading.running.usage
    monkeypatch.setattr(process, "_wait_briefly", lambda _: False)
    monkeypatch.setattr(process.time, "monotonic", itertools.count().__next__)
    limits = process.Limits(1, 1, 1, Event(), math.inf, None)
    running = usage.Running(None, lambda: usage.Usage(0, 0, True))
    assert process._watch(running, limits, lambda: False, []) == process.CLOCK
    outcome = process.Outcome(None, process.CLOCK, b"", b"")
    ending = pure._grading.running.one_case.judge_exit("", outcome, limits, "--timeout")
    assert ending.status == "hang" and "after 100 s" in ending.details[0]


def test_each_case_has_a_temporary_folder_of_its_own(run):
    script = 'ls "$TMPDIR"; touch "$TMPDIR/left"; echo "$TMPDIR"; exit 1'
    cases = json.loads(run(*T01, "--json", "--", "sh", "-c", script).stdout)["cases"]
    [first], [second] = (case["output"] for case in cases)
    assert first != second and not os.path.exists(first)


def test_memory_is_capped(run):
    code = "import time; data = b'x' * 60_000_000; time.sleep(600)"
    case = first_case(run, "--max-memory", "40M", "--", sys.executable, "-S", "-c", code)
    assert case["status"] == "too much memory" and "40M of memory" in case["details"][0]


def test_address_sanitizer(run, tmp_path):
    words = install(tmp_path, "c", "free(known);", 'free(known); system("sleep 0.2");')
    assert ok(run(*T01, "--max-memory", "100M", *words)).endswith(b"2/2 passed\n")
    words = install(tmp_path, "c", "calloc(128, 1)", "calloc(2, 1)")
    output = first_case(run, *words)["output"]
    assert output[0].startswith("ERROR: AddressSanitizer: heap-buffer-overflow")
    assert "in main" in output[2] and "Shadow" not in str(output)
    words = install(tmp_path, *BUGS["c-newline-at-the-end"])
    assert "in C, use fwrite()" in first_case(run, *words)["mistakes"][0]


def test_a_signal_just_as_the_program_starts(pure, monkeypatch, tmp_path):
    """The signal comes after the child exists, but before Popen has returned it."""
    process, started, popen = pure._grading.running.process, [], subprocess.Popen

    def interrupted_popen(*words, **options):
        started.append(popen(*words, **options))
        signal.raise_signal(signal.SIGTERM)
        return started[0]

    limits = process.Limits(9, 9, math.inf, Event(), math.inf, None)
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(subprocess, "Popen", interrupted_popen)
            process.run(["sleep", "60"], tmp_path, limits)
    finally:
        signal.signal(signal.SIGTERM, before)
    assert not group_is_alive(started[0].pid)


def test_our_own_program_on_the_path_gets_a_warning(tmp_path):
    def grade(*program):
        env = environment(PATH=f"{ROOT}{os.pathsep}{os.environ['PATH']}")
        return subprocess.run(
            command(*T01, "--", *program), env=env, capture_output=True, cwd=tmp_path
        )

    refused(grade("phase2.py"), "phasezip's own", "write ./phase2.py", status=0)
    refused(grade("env", "A=1", "phase2.py"), "phasezip's own", status=0)
    refused(grade("sh", "-c", 'phase2.py "$@"', "sh"), "own program", status=0)
    assert not grade("./phase2.py").stderr


def test_junit_on_standard_output_holds_the_whole_traceback(run, tmp_path):
    calls = "".join(f"def f{n}():\n    f{n + 1}()\n" for n in range(6))
    (tmp_path / "p.py").write_text(f"{calls}f0()\n")
    xml = run(*T01, "--junit", "-", "--", sys.executable, "-S", "p.py").stdout
    error = ElementTree.fromstring(xml).find("testcase/error").text
    assert "Traceback (most recent call last):" in error and "NameError: name 'f6'" in error


def test_gradescope_has_the_results_so_far(tmp_path):
    script = f'[ $1 = --decode ] && touch waiting && sleep 600; cp "{ROOT}/testdata/t01.ph2" $5'
    words = "--gradescope", "r.json", "--", "sh", "-c", script, "sh"
    with start(*T01, *words, cwd=tmp_path) as process:
        wait_until((tmp_path / "waiting").exists)
        during = (tmp_path / "r.json").read_text()
        process.terminate()
    there, back = json.loads(during)["tests"]
    assert (there["score"], back["score"], back["max_score"]) == (1, 0, 1)
    assert back["output"].startswith("not run") and (tmp_path / "r.json").read_text() == during
    assert sorted(os.listdir(tmp_path)) == ["r.json", "waiting"]
