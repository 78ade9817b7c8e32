"""The workers: how many there are, when they start, and that they end."""

import os
import re
import resource
import subprocess
import sys
import threading
import time
from functools import partial
from unittest import mock

import pytest
from support import ROOT, environment, golden, needs, noise, ok, prose

from lib import plain
from lib._core import machine, processes

BIG = 1 << 20


def python(code, *args, pure=False, **options):
    line = [sys.executable, "-S", "-X", "dev", "-c", code, *args]
    return subprocess.run(
        line, cwd=ROOT, env=environment(pure), capture_output=True, timeout=120, **options
    )


def job_step(lib, function):
    """Return a step that makes a large job of each number."""
    steps = lib._core.steps
    return steps.each(int, lambda number: [steps.Task(partial(function, number), BIG)])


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


@pytest.mark.slow
def test_forked_workers_keep_the_order_and_the_limit():
    """A worker of pytest-xdist has a second thread, so the two tests above do not fork there."""
    chosen = "pure and (keep_their_order or share_the_workers)"
    line = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", __file__, "-k", chosen]
    result = subprocess.run(line, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert result.returncode == 0 and "2 passed" in result.stdout, result.stdout


C_THREAD = "libc.pthread_create(ctypes.byref(ctypes.c_void_p()), None, libc.pause, None)"
PYTHON_THREAD = "threading.Thread(target=threading.Event().wait, daemon=True).start()"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("start_thread", "forks"), [("pass", True), (C_THREAD, False), (PYTHON_THREAD, False)]
)
def test_pure_python_forks_only_if_it_has_one_thread(start_thread, forks):
    code = f"""if True:
        import ctypes, lib, os, threading, warnings
        warnings.simplefilter("error")
        libc, forks, text = ctypes.CDLL(None), [], b"banana" * 50_000
        os.register_at_fork(before=lambda: forks.append(1))
        {start_thread}
        assert lib.decompress(lib.compress(text, block_size=1 << 16, jobs=2), jobs=2) == text
        print(bool(forks))
    """
    assert ok(python(code, pure=True)) == f"{forks}\n".encode()


@pytest.mark.parametrize(
    ("platform", "is_threaded", "forks"),
    [("darwin", 0, True), ("darwin", 1, False), ("freebsd14", 0, False)],
)
def test_without_proc_only_macos_can_tell_that_a_fork_is_safe(platform, is_threaded, forks):
    with (
        mock.patch("ctypes.CDLL") as library,
        mock.patch("os.listdir", side_effect=FileNotFoundError),
        mock.patch("sys.platform", platform),
    ):
        library.return_value.pthread_is_threaded_np.return_value = is_threaded
        assert processes._is_safe_to_fork() == forks


def test_a_dead_worker_is_an_error_with_a_cure():
    code = """if True:
        import lib._phase1.blocks, os, phz, sys
        lib._phase1.blocks.forward_block = lambda _: os._exit(1)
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


def lay_out_groups(root, groups, files):
    for name, text in {"../../../proc/self/cgroup": groups, **files}.items():
        path = (root / "sys/fs/cgroup" / name).resolve()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text + "\n" * bool(text))


def test_a_small_file_needs_no_threading(kernel):
    code = """if True:
        import lib, sys
        lib.decompress(lib.compress(bytes(range(256)) * 200, jobs=4))
        print("threading" in sys.modules)
    """
    assert ok(python(code)) == b"False\n"


@pytest.mark.parametrize("name", ["__main__", "phz"])
def test_phz_leaves_the_garbage_collector_on(name):
    code = f"""if True:
        import atexit, gc, runpy, sys
        atexit.register(lambda: print(gc.isenabled()))
        sys.argv = ["phz.py", "-t", "testdata/t01.ph3"]
        runpy.run_path("phz.py", run_name={name!r})
    """
    assert ok(python(code)) == b"True\n"


def test_closing_a_stream_ends_its_workers(kernel):
    before = threading.active_count()
    stream = kernel.compress_stream([noise(8 << 20)], block_size=BIG, jobs=3)
    next(stream), next(stream)
    stream.close()
    assert threading.active_count() == before


@pytest.mark.slow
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
    corrupt = plain.phase1.forward(b"", BIG) + bytes(sorted(block)) + block * 8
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
    lay_out_groups(tmp_path, groups, files)
    assert machine.cores(str(tmp_path)) == count


def test_a_fractional_job_count_does_not_hang(lib):
    assert lib.decompress(lib.compress(bytes(300_000), jobs=2.0), jobs=2.5) == bytes(300_000)
    with pytest.raises(TypeError):
        lib.compress(b"a", block_size=4e6)


@pytest.mark.parametrize(
    ("groups", "files", "limit"),
    [
        ("0::/a/b", {"a/memory.max": "5000", "a/b/memory.max": "max"}, 5000),
        ("4:memory:/docker/x", {"memory/memory.limit_in_bytes": "7000"}, 7000),
        ("4:memory:/", {"memory/memory.limit_in_bytes": str(2**63 - 4096)}, 10_000),
        ("", {}, 10_000),
    ],
)
def test_the_least_memory_limit_counts(tmp_path, monkeypatch, groups, files, limit):
    monkeypatch.setattr("os.sysconf", lambda _name: 100)
    lay_out_groups(tmp_path, groups, files)
    assert machine.memory(str(tmp_path)) == limit


def test_pythons_own_count_of_cores_is_honoured(tmp_path, monkeypatch):
    monkeypatch.setattr("os.process_cpu_count", lambda: 37, raising=False)
    assert machine.cores(str(tmp_path)) == 37


def test_the_default_jobs_fit_the_memory(kernel, monkeypatch):
    machine = kernel._core.machine
    monkeypatch.setattr(machine, "cores", lambda: 64)
    monkeypatch.setattr(machine, "memory", lambda: 2 << 30)
    assert 4 <= machine.default_jobs(32 << 20) <= (2 << 30) // 221e6
    assert machine.default_jobs(1 << 28) == 1 and machine.default_jobs(1 << 17) == 64


@pytest.mark.slow
@pytest.mark.parametrize(("period", "random_mib", "jobs"), [(b"1,0,", 0, 2), (b"1,", 14, 1)])
def test_short_periods_fit_the_memory_allowed_for_their_jobs(kernel, period, random_mib, jobs):
    """These are the two highest peaks in docs/performance.md, at 11.3 and 9.1 bytes a byte."""
    needs(sys.platform == "linux", "the peak is read from /proc")
    code = """if True:
        import phz, sys
        phz.main()
        print(open("/proc/self/status").read(), file=sys.stderr)
    """

    def peak(text):
        # Without -X dev, whose allocator fills memory that would otherwise stay untouched.
        line = [sys.executable, "-c", code, "--blocksize", "40M", "--jobs", str(jobs)]
        result = subprocess.run(line, cwd=ROOT, env=environment(), input=text, capture_output=True)
        assert result.stdout.startswith(golden("t01.ph3")[:4])
        return int(re.search(rb"VmHWM:\s*(\d+) kB", result.stderr)[1]) << 10

    text = period * (((40 - random_mib) << 20) // len(period)) + noise(random_mib << 20)
    per_byte = (peak(text) - peak(b"")) / len(text)
    assert per_byte <= min(jobs * kernel._core.machine._MEMORY_PER_BLOCK_BYTE, 12)


def within(kilobytes):
    return lambda: resource.setrlimit(resource.RLIMIT_AS, (kilobytes << 10, kilobytes << 10))


def test_v_tells_the_jobs_and_jobs_is_obeyed(kernel, run):
    def told(*flags, data=b"", **options):
        return run("phz", "-v", *flags, data=data, **options).stderr.decode().splitlines()[0]

    cores, small = machine.cores(), {"preexec_fn": within(330_000)}
    assert re.fullmatch(f"using {cores} jobs?, as asked", told("-e", "-j0", **small))
    assert told("-e", "-j3", **small) == "using 3 jobs, as asked"
    fitted = "using 1 job, " + ("to fit 322 MiB of memory" if cores > 1 else "one for each core")
    assert told("-e", **small) == told("-d", data=ok(run("phz", "-e")), **small) == fitted


@pytest.mark.parametrize("flags", ["-rt", "-rl", "-rt --recover"])
def test_v_tells_the_jobs_once_in_every_mode(run, tmp_path, flags):
    for number in range(9):
        (tmp_path / f"{number}.ph3").write_bytes(golden("t01.ph3"))
    told = run("phz", "-vj2", *flags.split(), ".").stderr
    assert told.startswith(b"using 2 jobs, as asked\n") and told.count(b"using") == 1


def test_with_no_workers_the_default_is_one_job(pure, monkeypatch):
    monkeypatch.delattr("os.fork")
    machine = pure._core.machine
    assert machine.default_jobs(20) == 1 and "no workers" in machine.reason_for(1)


@pytest.mark.slow
def test_extreme_on_90_mb_in_a_small_address_space(kernel, run):
    text = noise(30 << 20).translate(b"abc def\n" * 32) * 3
    packed = ok(run("phz", "-e", data=text, preexec_fn=within(330_000)))
    assert ok(run("phz", "-d", data=packed, preexec_fn=within(330_000))) == text


def test_a_pool_closes_after_a_signal_has_cut_short_the_end_of_a_worker():
    code = """if True:
        import os
        from lib._core import processes
        def kill(*args, real=os.kill):
            os.kill = real
            real(*args)
            raise KeyboardInterrupt
        pool, os.kill = processes.pool(2), kill
        first, second = pool.submit(int), pool.submit(int)
        try:
            first.result()
        except KeyboardInterrupt:
            pool.submit(int)
            pool.close(False)
        try:
            os.wait()
        except ChildProcessError:
            print("no child is left")
    """
    assert ok(python(code)) == b"no child is left\n"
