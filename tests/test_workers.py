"""The workers: how many there are, when they start, and that they end."""

import os
import subprocess
import sys
import threading
import time

import oracle
import pytest
from support import ROOT, environment, noise, ok, prose

from lib._base import cores

BIG = 1 << 20


def python(code, *args, pure=False, **options):
    line = [sys.executable, "-S", "-X", "dev", "-c", code, *args]
    return subprocess.run(
        line, cwd=ROOT, env=environment(pure), capture_output=True, timeout=120, **options
    )


def test_results_and_errors_keep_their_order(lib):
    def items():
        yield from (3, 1, 2)
        raise OSError("the input failed")

    def work(number):
        time.sleep(number / 100)
        return 6 // (number - 2)

    def collect(function, error):
        found = []
        with pytest.raises(error):
            found.extend(lib._base.parallel.ordered_map(function, items(), 3, lambda _: BIG))
        return found

    assert collect(work, ZeroDivisionError) == [6, -6] and collect(str, OSError) == ["3", "1", "2"]


def test_maps_that_share_a_crew_keep_to_its_size(lib, tmp_path):
    def work(number):
        (mine := tmp_path / os.urandom(8).hex()).touch()
        time.sleep(0.02)
        busy = len(os.listdir(tmp_path))
        mine.unlink()
        return max(number, busy)

    parallel = lib._base.parallel
    with parallel.crew(2) as crew:
        first = parallel.ordered_map(work, [1] * 12, crew, lambda _: BIG)
        assert max(parallel.ordered_map(work, first, crew, lambda _: BIG)) <= 2


def test_a_dead_worker_is_an_error():
    code = "import os, lib.ph1; list(lib.ph1.ordered_map(os._exit, [1 << 20], 2, int))"
    assert b"OSError: a worker process died" in python(code, pure=True).stderr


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
