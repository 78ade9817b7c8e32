"""What a person at a terminal sees."""

import re

import pytest
from support import TESTDATA, environment, golden, on_terminal, prose, start, whole

from lib._cli import progress


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("phase1 --forward", "t01.txt"),
        ("phase2 --encode", "t01.ph1"),
        ("phase2 --decode", "t01.ph2"),
        ("phase3 --encode", "t01.ph2"),
        ("phase3 --decode", "t01.ph3"),
        ("phz", "t01.txt"),
        ("gizmo --encode", "golomb/spins.txt"),
        ("wrc --encode", "t01.txt"),
        ("phz -d", "ph3-v1/wide.ph3"),
    ],
)
def test_binary_is_not_written_to_a_terminal(line, name):
    with open(TESTDATA / name, "rb") as file:
        status, shown, error = on_terminal(*line.split(), stdin=file)
    assert (status, shown) == (1, b"") and b"binary data to a terminal" in error


def test_a_bare_command_says_what_to_type():
    status, _, error = on_terminal("phase2", "--encode", streams=["stdin", "stdout"])
    assert status == 1 and error.startswith(b"phase2.py: standard output: ")
    assert b"--infile FILE --outfile FILE" in error


def test_restored_text_is():
    assert on_terminal("phz", "-dc", TESTDATA / "t09.ph3") == (0, golden("t09.txt"), b"")


def test_phz_does_not_wait_for_compressed_data_from_a_keyboard():
    status, _, error = on_terminal("phz", "-d", streams=["stdin"])
    assert status == 1 and b"from a terminal" in error


@pytest.mark.parametrize("line", ["phz", "phase1 --forward"])
@pytest.mark.slow
def test_long_work_shows_progress_and_in_pure_python_one_hint(lib, line):
    def feed(stdin, wait_to_see):
        stdin.write(b"some text")
        wait_to_see(b"MB/s" if lib.kernel.IN_USE else b"kernel\n")

    status, shown, _ = on_terminal(
        *line.split(), streams=["stderr"], feed=feed, pure=not lib.kernel.IN_USE
    )
    assert status == 0 and b"MB/s" in shown and shown.endswith(b"\r\x1b[K")
    assert shown.count(b"builds the C kernel") == (not lib.kernel.IN_USE)


def test_a_dumb_terminal_gets_no_escape_codes():
    options = {"env": environment(TERM="dumb"), "feed": lambda _, see: see(b"MB/s")}
    status, shown, _ = on_terminal("phz", streams=["stderr"], **options)
    assert status == 0 and b"\x1b" not in shown and shown.endswith(b" \r")


@pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")
@pytest.mark.parametrize("jobs", [1, 2])
def test_progress_moves_inside_one_block_of_pure_python(pure, monkeypatch, jobs):
    monkeypatch.setattr(pure._core.meter, "TICK", 0.001)
    # pytest may have a thread of its own, which holds no lock that the workers need.
    monkeypatch.setattr(pure._core.processes, "_is_safe_to_fork", lambda: True)
    shares = []
    with pure._core.meter.watched(shares.append):
        whole(pure.ph1.forward([prose(200_000)], jobs=jobs))
    assert shares == sorted(shares) and any(0 < share < 1 for share in shares)


@pytest.mark.slow
def test_a_log_gets_no_progress():
    with start("phz", pure=True) as slow:
        on_terminal("phz", streams=["stderr"], pure=True, feed=lambda _, see: see(b"kernel\n"))
        assert slow.communicate(b"text")[1] == b""


def test_the_progress_line():
    assert progress.describe("a\nb", 25_000_000, 10**8, 25, 80) == "a\\nb: 25%  1.0 MB/s  1:15 left"
    assert len(progress.describe("n" * 200, 1, 2, 1, 40)) < 40


def test_colour_only_on_a_terminal_and_not_with_no_color(run):
    line = "phase2", "--encode", "--explain", "--infile", TESTDATA / "t01.ph1"
    plain, coloured = run(*line).stdout, on_terminal(*line)[1]
    assert coloured != plain == re.sub(rb"\x1b\[[0-9;]*m", b"", coloured)
    assert on_terminal(*line, env=environment(NO_COLOR="1"))[1] == plain


@pytest.mark.slow
def test_the_pure_adaptive_coder_owns_up_at_once(tmp_path):
    (tmp_path / "a").write_bytes(prose(120_000))
    status, shown, _ = on_terminal("phz", "-e", tmp_path / "a", streams=["stderr"], pure=True)
    assert status == 0 and shown.count(b"builds the C kernel") == 1
    assert b"very slow" in shown and b"left" not in shown


def test_the_slow_notice_needs_no_progress_line(tmp_path):
    """A batch of small files has none, and neither has Windows or a short run."""
    for number in range(9):
        (tmp_path / str(number)).write_bytes(b"text")
    status, shown, _ = on_terminal("phz", "-er", tmp_path, streams=["stderr"], pure=True)
    assert status == 0 and shown.count(b"very slow") == 1
    assert on_terminal("phz", "-qer", tmp_path, streams=["stderr"], pure=True)[:2] == (0, b"")


@pytest.mark.parametrize(("name", "notices"), [("adaptive/small.ph3", 1), ("t09.ph3", 0)])
def test_an_adaptive_archive_in_a_pipe_gets_it_too(name, notices):
    options = {"streams": ["stderr"], "feed": lambda stdin, _: stdin.write(golden(name))}
    status, shown, _ = on_terminal("phz", "-t", pure=True, **options)
    assert status == 0 and shown.count(b"very slow") == notices
