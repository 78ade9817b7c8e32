"""The workers: how many there are, when they start, and that they end."""

import os
import subprocess
import sys
import threading
import time
from functools import partial

import oracle
import pytest
from support import ROOT, environment, noise, ok, prose

from lib._core import cores

BIG = 1 << 20


def python(code, *args, pure=False, **options):
    line = [sys.executable, "-S", "-X", "dev", "-c", code, *args]
    return subprocess.run(
        line, cwd=ROOT, env=environment(pure), capture_output=True, timeout=120, **options
    )


def job_step(lib, function):
    """Return a step that makes a large job of each number."""
    steps = lib._core.steps
    return steps.each(int, lambda number: [steps.Job(partial(function, number), BIG)])


def run_steps(lib, steps, items, jobs):
    driver = lib._core.driver
    return driver.outputs(object, driver.start(steps, jobs), items, read_ahead=True)


def test_results_and_errors_keep_their_order(lib):
    def items():
        yield from (3, "plain", 1, 2)
        raise OSError("the input failed")

    def work(number):
        time.sleep(number / 100)
        return 6 // (number - 2)

    def refuse(number):
        yield number
        raise KeyError

    def collect(error, *steps):
        found = []
        with pytest.raises(error):
            found.extend(run_steps(lib, list(steps), items(), 3))
        return found

    assert collect(OSError, job_step(lib, str)) == ["3", "plain", "1", "2"]
    assert collect(ZeroDivisionError, job_step(lib, work), job_step(lib, str)) == [
        "6",
        "plain",
        "-6",
    ]
    refusing = lib._core.steps.each(int, refuse)
    assert collect(KeyError, job_step(lib, work), refusing, job_step(lib, str)) == ["6"]
    assert collect(ZeroDivisionError, refusing, job_step(lib, lambda _: 1 // 0)) == []


def test_steps_share_the_workers(lib, tmp_path):
    def work(number):
        (mine := tmp_path / os.urandom(8).hex()).touch()
        time.sleep(0.02)
        busy = len(os.listdir(tmp_path))
        mine.unlink()
        return max(number, busy)

    assert max(run_steps(lib, [job_step(lib, work), job_step(lib, work)], [1] * 12, 2)) <= 2


def test_a_dead_worker_is_an_error_with_a_cure():
    code = """if True:
        import lib._blocks, os, phz, sys
        lib._blocks.forward_block = lambda _: os._exit(1)
        sys.exit(phz.main())
    """
    result = python(code, "--jobs", "2", pure=True, input=bytes(BIG))
    assert result.returncode == 1 and result.stderr.count(b"\n") == 1
    assert b"a worker process died" in result.stderr and b"fewer --jobs" in result.stderr


def test_with_no_thread_to_be_had_the_caller_does_the_work(kernel, monkeypatch):
    def refuse(_thread):
        raise RuntimeError("can't start new thread")

    text = prose(BIG)
    packed = kernel.compress(text, 1, jobs=2)
    monkeypatch.setattr("threading.Thread.start", refuse)
    assert kernel.compress(text, 1, jobs=2) == packed and kernel.decompress(packed, jobs=2) == text


def test_a_small_file_needs_no_threading(kernel):
    code = """if True:
        import lib, sys
        lib.decompress(lib.compress(bytes(range(256)) * 200, jobs=4))
        print("threading" in sys.modules)
    """
    assert ok(python(code)) == b"False\n"


def test_closing_a_stream_ends_its_workers(kernel):
    before = threading.active_count()
    stream = kernel.compress_stream([noise(8 << 20)], block_size=BIG, jobs=3)
    next(stream), next(stream)
    stream.close()
    assert threading.active_count() == before


@pytest.mark.parametrize(
    "ending",
    ["next(stream), next(stream)", "atexit.register(lambda: print(len(b''.join(stream)) > 0))"],
    ids=["abandoned", "used at exit"],
)
def test_python_exits_cleanly(kernel, ending):
    code = f"""if True:
        import atexit, lib, os, threading
        stream = lib.compress_stream([os.urandom(4 << 20)], block_size=1 << 19, jobs=4)
        {ending}
    """
    for _ in range(3):
        assert ok(python(code)) == b"True\n" * ("atexit" in ending)


def test_a_fault_among_busy_workers_is_just_an_error(kernel):
    block = kernel.ph1.forward_block(prose(BIG))
    corrupt = oracle.ph1(b"", BIG) + bytes(sorted(block)) + block * 8
    for _ in range(3):
        result = python("import phz, sys; sys.exit(phz.main())", "-t", "--jobs", "4", input=corrupt)
        assert result.returncode == 1 and result.stderr.count(b"\n") == 1


@pytest.mark.parametrize(
    ("groups", "files", "count"),
    [
        ("0::/a/b", {"a/cpu.max": "250000 100000", "a/b/cpu.max": "max 100000"}, 3),
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        ("0::/outside", {"cpu.max": "max 100000"}, 16),
        (
            "3:cpu,cpuacct:/docker/x",
            {"cpu/cpu.cfs_quota_us": "400000", "cpu/cpu.cfs_period_us": "100000"},
            4,
        ),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 16),
        ("", {}, 16),
    ],
)
def test_a_cpu_quota_lowers_the_default(tmp_path, monkeypatch, groups, files, count):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(16), raising=False)
    for name, text in {"../../../proc/self/cgroup": groups, **files}.items():
        path = (tmp_path / "sys/fs/cgroup" / name).resolve()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text + "\n" * bool(text))
    assert cores.count(str(tmp_path)) == count
