"""Every command under faults of the system: nothing is lost, and nothing is left behind."""

import os
import resource
import shutil
import signal
import stat
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from textwrap import dedent

import oracle
import pytest
from support import (
    ROOT,
    SCRIPTS,
    command,
    cut_up,
    environment,
    golden,
    group_is_alive,
    needs,
    noise,
    ok,
    prose,
    refused,
    start,
    wait_until,
)

from lib import plain

# A command line, an input, and the output that it must give.
JOBS = {
    "phase1 --forward --blocksize 20": ("t09.txt", "t09.ph1"),
    "phase1 --backward": ("t09.ph1", "t09.txt"),
    "phase2 --encode": ("t09.ph1", "t09.ph2"),
    "phase2 --decode": ("t09.ph2", "t09.ph1"),
    "phase3 --encode": ("t09.ph2", "t09.ph3"),
    "phase3 --decode": ("t09.ph3", "t09.ph2"),
    "phz -f --blocksize 20": ("t09.txt", "t09.ph3"),
    "phz -fd": ("t09.ph3", "t09.txt"),
    "gizmo --encode --exponent 4": ("golomb/spins.txt", "golomb/spins.gol"),
    "gizmo --decode": ("golomb/spins.gol", "golomb/spins.txt"),
    "wrc --encode": ("wrc/verse.bin", "wrc/verse.wrc"),
    "wrc --decode": ("wrc/verse.wrc", "wrc/verse.bin"),
    "diropql --pack": ("diropql/tide.dpql", "diropql/tide.dpqlz"),
    "diropql --run": ("diropql/tide.dpqlz", "diropql/tide.txt"),
}
every_command = pytest.mark.parametrize("line", JOBS)
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and Linux's limits")


def words(line, infile="in", outfile="out"):
    infile = ["--", infile] if line.startswith("phz") else ["--infile", infile]
    return [*line.split(), "--outfile", outfile, *infile]


def limit(kind, size):
    return lambda: resource.setrlimit(kind, (size, size))


@pytest.fixture
def expected(tmp_path, line):
    """Lays out an input and an old output."""
    given, wanted = map(golden, JOBS[line])
    (tmp_path / "in").write_bytes(given)
    (tmp_path / "out").write_bytes(b"old")
    return wanted


@pytest.fixture
def untouched(tmp_path, line, expected):
    """Checks afterwards that both are intact, and that no temporary file is left."""
    yield
    assert (tmp_path / "in").read_bytes() == golden(JOBS[line][0])
    assert (tmp_path / "out").read_bytes() == b"old"
    assert not list(tmp_path.rglob(".*"))


@linux
@every_command
def test_full_disk(run, line, untouched):
    refused(run(*words(line, outfile="/dev/full")), "/dev/full: no space left")
    with open("/dev/full", "wb") as full:
        refused(run(*words(line, outfile="-"), stdout=full), "standard output: no space left")
    refused(run(*words(line), preexec_fn=limit(resource.RLIMIT_FSIZE, 2)), "out: file too large")


@linux
def test_a_full_temporary_folder(run):
    cramped = limit(resource.RLIMIT_FSIZE, 1000)
    result = run("wrc", "--encode", "--adaptive", data=bytes(3 << 20), preexec_fn=cramped)
    refused(result, "temporary file: file too large")


@linux
def test_help_on_a_full_disk(run):
    with open("/dev/full", "wb") as full:
        refused(run("phase2", "--help", stdout=full), "no space left")


@pytest.mark.slow
@every_command
def test_missing_files_and_folders(run, tmp_path, line, untouched):
    (tmp_path / "folder").mkdir()
    refused(run(*words(line, infile="absent")), "absent: no such file")
    refused(run(*words(line, infile="folder")), "folder: is a directory")
    refused(run(*words(line, outfile="folder")), "folder: is a directory")
    refused(run(*words(line, outfile="absent/out")), "absent/out: no such file")


@every_command
def test_unwritable_folder(tmp_path, line, untouched):
    # Root may write anywhere, so the child runs without that capability.
    powerless = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    needs(not powerless or shutil.which("setpriv"), "root needs setpriv for this test")
    tmp_path.chmod(0o555)
    result = subprocess.run([*powerless, *command(*words(line))], cwd=tmp_path, capture_output=True)
    tmp_path.chmod(0o755)
    refused(result, "out: permission denied")


@pytest.mark.slow
@every_command
def test_the_input_cannot_be_the_output(run, tmp_path, line, untouched):
    (tmp_path / "soft").symlink_to("in")
    os.link(tmp_path / "in", tmp_path / "hard")
    for infile, outfile in ("in", "./in"), ("soft", "in"), ("in", "soft"), ("in", "hard"):
        refused(run(*words(line, infile, outfile)), "both the input and the output")
    with open(tmp_path / "in", "rb") as file:
        refused(run(*words(line, "-", "in"), stdin=file), "both the input and the output")
    with open(tmp_path / "in", "ab") as file:
        refused(run(*words(line, "in", "-"), stdout=file), "both the input and the output")


@pytest.mark.slow
@every_command
def test_special_outputs_are_written_through(run, tmp_path, line, expected):
    ok(run(*words(line, outfile="/dev/null")))
    assert stat.S_ISCHR(os.stat("/dev/null").st_mode)

    assert ok(run(*words(line, outfile="/dev/stdout"))) == expected
    with open(tmp_path / "out", "ab") as log:
        ok(run(*words(line, outfile="/dev/stdout"), stdout=log))
    assert (tmp_path / "out").read_bytes() == b"old" + expected

    (tmp_path / "link").symlink_to("out")
    ok(run(*words(line, outfile="link")))
    assert (tmp_path / "link").is_symlink() and (tmp_path / "out").read_bytes() == expected

    os.mkfifo(tmp_path / "fifo")
    with start(*words(line, outfile="fifo"), cwd=tmp_path) as process:
        assert (tmp_path / "fifo").read_bytes() == expected
    assert process.returncode == 0 and (tmp_path / "fifo").is_fifo()


@pytest.mark.slow
@linux
@every_command
def test_odd_file_names(run, tmp_path, line, expected):
    for name in b"-two words\n\x1b[31m\xff", b"n" * 254:
        name = os.fsdecode(name)
        (tmp_path / name).write_bytes(golden(JOBS[line][0]))
        ok(run(*words(line, name, name + "2")))
        assert (tmp_path / (name + "2")).read_bytes() == expected
    refused(run(*words(line, infile=b"-a\n\x1b\xff")), "-a\\n\\x1b\\xff: no such file")


def test_a_replaced_file_keeps_its_mode(run, tmp_path):
    (tmp_path / "out").touch(0o600)
    ok(run("phase1", "--forward", "--outfile", "out"))
    assert stat.S_IMODE((tmp_path / "out").stat().st_mode) == 0o600


@every_command
@pytest.mark.parametrize("blocking", [True, False])
@pytest.mark.slow
def test_a_pipe_that_trickles(line, expected, blocking):
    theirs, ours = os.pipe()
    os.set_blocking(theirs, blocking)
    with start(*line.split(), stdin=theirs) as process:
        os.close(theirs)
        for piece in cut_up(golden(JOBS[line][0]), 3):
            os.write(ours, piece)
            time.sleep(0.003)
        os.close(ours)
        assert process.communicate() == (expected, b"")


@every_command
def test_a_closed_pipe_ends_quietly(run, line, untouched):
    reading, writing = os.pipe()
    os.close(reading)
    result = run(*words(line, outfile="-"), stdout=writing)
    os.close(writing)
    assert (result.returncode, result.stderr) == (-signal.SIGPIPE, b"")


def default_signals():
    for number in signal.SIGINT, signal.SIGHUP:
        signal.signal(number, signal.SIG_DFL)


def begin(tmp_path, *args, **options):
    """Return a command, in a process group of its own, once it has opened its output."""
    process = start(
        *args, cwd=tmp_path, start_new_session=True, preexec_fn=default_signals, **options
    )
    wait_until(lambda: list(tmp_path.glob(".phasezip-*")))
    return process


@pytest.mark.slow
@every_command
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_while_waiting_for_input(tmp_path, line, untouched, number):
    with begin(tmp_path, *words(line, infile="-")) as process:
        process.send_signal(number)
        assert (process.wait(60), process.stderr.read()) == (-number, b"")


@every_command
def test_after_sigkill_nothing_partial_has_the_name(tmp_path, line, expected):
    with begin(tmp_path, *words(line, infile="-")) as process:
        process.stdin.write(golden(JOBS[line][0])[:-1])
        process.kill()
    assert (tmp_path / "out").read_bytes() == b"old"


def busy(tmp_path, pure):
    """Return phz in the middle of parallel work that cannot finish, as its input stays open."""
    process = begin(tmp_path, "phz", "--jobs", 2, "--blocksize", "512k", "-o", "out", pure=pure)
    for _ in range(3):
        process.stdin.write(prose(1 << 19))
    if pure:
        wait_until(lambda: group_is_alive(process.pid) > 1)
    return process


@pytest.mark.slow
@pytest.mark.parametrize("send", [os.kill, os.killpg])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_during_parallel_work_leaves_no_worker(lib, tmp_path, send, number):
    with busy(tmp_path, not lib.kernel.IN_USE) as process:
        send(process.pid, number)
        assert process.wait(60) == -number
        assert not group_is_alive(process.pid)
        assert process.stderr.read() == b""
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize(
    "ill_timed",
    [
        "weakref.finalize(set(), signal.raise_signal, signal.SIGTERM)",
        # Python notes the signal, but the main thread's system call is not interrupted.
        "threading.Timer(0.1, signal.raise_signal, [signal.SIGTERM]).start()",
    ],
    ids=["in a finalizer", "beside a blocking call"],
)
@pytest.mark.parametrize("outfile", ["-", "out"])
def test_an_ill_timed_signal_is_not_lost(tmp_path, ill_timed, outfile):
    code = f"""if True:
        import os, signal, threading, weakref
        from lib._cli import convert
        os.dup2(os.pipe()[0], 0)
        convert.main("-", {outfile!r}, lambda idle: ({ill_timed}, idle)[1], binary=True)
    """
    env = environment(PYTHONPATH=str(ROOT))
    result = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, env=env, capture_output=True, timeout=60
    )
    assert (result.returncode, result.stderr, os.listdir(tmp_path)) == (-signal.SIGTERM, b"", [])


def stopped_rm(tmp_path, setup, pure):
    """Check that `phz --rm` on three files dies quietly of the SIGTERM that `setup` arranges."""
    names = ["f1", "f2", "f3"]
    for name in names:
        (tmp_path / name).write_bytes(b"ab" * 150_000)
    code = f"import os, signal, sys, threading, phz\n{dedent(setup)}\nsys.exit(phz.main())"
    line = [sys.executable, "-c", code, "--rm", "--jobs", "2", *names]
    env = environment(pure, PYTHONPATH=str(ROOT))
    result = subprocess.run(line, cwd=tmp_path, env=env, capture_output=True, timeout=120)
    assert (result.returncode, result.stderr) == (-signal.SIGTERM, b"")
    assert sorted(os.listdir(tmp_path)) == names


@pytest.mark.slow
def test_a_signal_while_a_worker_is_being_ended(tmp_path):
    setup = """
        def kill(*args, real=os.kill):
            real(*args)
            signal.raise_signal(signal.SIGTERM)
        os.kill = kill
    """
    stopped_rm(tmp_path, setup, pure=True)


def test_a_clean_up_that_fails_does_not_replace_a_signal(tmp_path):
    setup = """
        def write(*_):
            os.write, os.close = real_write, lambda _: os.fstat(-1)
            signal.raise_signal(signal.SIGTERM)
        real_write, os.write = os.write, write
    """
    stopped_rm(tmp_path, setup, pure=False)


def test_a_signal_that_is_taken_for_a_lack_of_threads(kernel, tmp_path):
    """threading raises RuntimeError if an interrupt comes just as it has let go of a lock."""
    setup = """
        def start(_thread):
            try:
                signal.raise_signal(signal.SIGTERM)
            finally:
                raise RuntimeError("release unlocked lock")
        threading.Thread.start = start
    """
    stopped_rm(tmp_path, setup, pure=False)


def test_an_inherited_alarm_still_rings(tmp_path):
    with start("phz", "-o", "out", cwd=tmp_path, preexec_fn=lambda: signal.alarm(1)) as process:
        assert process.wait(60) == -signal.SIGALRM


@pytest.mark.parametrize("in_thread", [False, True])
def test_main_leaves_the_handlers_alone(tmp_path, monkeypatch, in_thread):
    import phz

    def state():
        handlers = list(map(signal.getsignal, signal.valid_signals()))
        return handlers, signal.getitimer(signal.ITIMER_REAL), sys.unraisablehook

    (tmp_path / "a").write_bytes(b"palatal\n")
    monkeypatch.setattr("sys.argv", ["phz", "--blocksize=20", str(tmp_path / "a")])
    before = state()
    with ThreadPoolExecutor() as pool:
        assert (pool.submit(phz.main).result() if in_thread else phz.main()) == 0
    assert state() == before and (tmp_path / "a.ph3").read_bytes() == golden("t01.ph3")


@pytest.mark.slow
@every_command
def test_closed_standard_descriptors(run, tmp_path, line, expected):
    refused(
        run(*words(line, outfile="-"), preexec_fn=lambda: os.close(1)), "standard output: is closed"
    )
    refused(
        run(*words(line, infile="-"), preexec_fn=lambda: os.close(0)), "standard input: is closed"
    )
    ok(run(*words(line), preexec_fn=lambda: os.closerange(0, 3)))
    assert (tmp_path / "out").read_bytes() == expected


def test_two_dashes_as_a_value(run, tmp_path):
    refused(run("phase2", "--encode", "--infile=--"), "--: no such file")
    refused(run("phase1", "--forward", "--blocksize=--"), "no value for --blocksize", status=2)
    ok(run("phz", "-fo--", data=b"text"))
    assert ok(run("phase3", "--decode", "--infile", "--")) == plain.phase2.encode(
        plain.phase1.forward(b"text", 4 << 20)
    )


def test_rm_in_a_folder_that_cannot_be_listed(tmp_path):
    powerless = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] * (os.geteuid() == 0)
    needs(not powerless or shutil.which("setpriv"), "root needs setpriv for this test")
    (tmp_path / "a").write_bytes(b"text")
    tmp_path.chmod(0o300)
    code = "import os, phz; os.sync = lambda: print('synced'); exit(phz.main())"
    line = [*powerless, sys.executable, "-c", code, "--rm", tmp_path / "a"]
    result = subprocess.run(line, cwd=ROOT, capture_output=True)
    tmp_path.chmod(0o700)
    assert ok(result) == b"synced\n" and os.listdir(tmp_path) == ["a.ph3"]


@pytest.mark.slow
def test_workers_do_not_outlast_a_killed_parent_for_long(tmp_path):
    with busy(tmp_path, pure=True) as process:
        process.kill()
        wait_until(lambda: not group_is_alive(process.pid))
    assert not (tmp_path / "out").exists()


@linux
@pytest.mark.parametrize(
    "line", ["phase1 --forward --blocksize 64M", "phz -f --blocksize 64M", "diropql --pack"]
)
@pytest.mark.slow
def test_out_of_memory(run_both, tmp_path, line):
    (tmp_path / "in").write_bytes(b"ri" * (15 << 20))
    (tmp_path / "out").write_bytes(b"old")
    refused(
        run_both(*words(line), preexec_fn=limit(resource.RLIMIT_AS, 170 << 20)),
        "memory",
        "fewer --jobs" * line.startswith("ph"),
    )
    assert (tmp_path / "out").read_bytes() == b"old" and len(os.listdir(tmp_path)) == 2


@pytest.mark.slow
@linux
def test_the_largest_claims_need_no_memory(run_both):
    def run(line, data):
        return run_both(*line.split(), data=data, preexec_fn=limit(resource.RLIMIT_AS, 200 << 20))

    ph1 = plain.phase1.forward(b"palatal\n", 1 << 28)
    body = plain.phase2.encode(ph1)[8:]
    assert ok(run("phase1 --forward --blocksize 256M", b"palatal\n")) == ph1
    assert ok(run("phase1 --backward", ph1)) == b"palatal\n"
    assert ok(run("phz -d", oracle.ph3_file([(1, 15, body)], body, 1 << 28))) == b"palatal\n"
    section = b"\0\0" + oracle.varint(1 << 20) + b"\x10\0" + noise(40)
    refused(run("phz -d", oracle.ph3_file([(2, 1 << 20, section)], b"")), "frame 1")
    refused(run("phz -d", golden("t01.ph3")[:9] + b"\1\x80\x80\x40\x80\x80\x40"), "cut short")
    refused(run("gizmo --decode", b"\x20\x7f\xff\xff\xff\xff"), "--max-size")
    refused(
        run("diropql --unpack", oracle.dpqlz_file(b"", 0, 0, b"\1", 2**64 - 1).encode()), "length"
    )


@linux
@pytest.mark.parametrize("flags", ["-c", "-dc"])
@pytest.mark.slow
def test_memory_does_not_grow_with_the_stream(kernel, run, flags):
    text = prose(1 << 12).ljust(1 << 20) * 130
    packed = kernel.compress(text[: 1 << 20], block_size=1 << 18) * 130
    result = run(
        *["phz", flags, "-2", "--jobs", 1],
        data=packed if "d" in flags else text,
        preexec_fn=limit(resource.RLIMIT_AS, 120 << 20),
    )
    assert (ok(result) if "d" in flags else kernel.decompress(ok(result))) == text


@pytest.mark.parametrize("script", SCRIPTS)
def test_ctrl_c_during_the_imports_is_quiet(tmp_path, script):
    (tmp_path / "argparse.py").write_text("import signal; signal.raise_signal(signal.SIGINT)")
    result = subprocess.run(
        command(script, "--help"),
        env=environment(PYTHONPATH=str(tmp_path)),
        capture_output=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert (result.returncode, result.stderr) == (-signal.SIGINT, b"")
