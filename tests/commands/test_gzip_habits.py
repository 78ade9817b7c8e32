"""phz in the scripts that people bring from gzip."""

import os
import resource
import signal

import oracle
import pytest
from support import golden, group_is_alive, ok, prose, refused, start, wait_until

from lib import plain

PACKED = golden("t01.ph3")


@pytest.fixture
def tree(tmp_path):
    """Enough small files for the forked workers, and things that -r must leave alone."""
    texts = {f"top/{'sub/' * (n % 3)}{n}": prose(50 * n, n) for n in range(30)}
    texts["top/large"] = b"large" * 60_000
    for name, data in {**texts, "outside/file": b"outside"}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(data)
    (tmp_path / "top/to folder").symlink_to("../outside")
    (tmp_path / "top/to file").symlink_to("../outside/file")
    os.mkfifo(tmp_path / "top/fifo")
    return texts


def packed_under(folder):
    return {
        os.path.join(parent, name)[len(str(folder)) + 1 :]
        for parent, _, names in os.walk(folder)
        for name in names
        if name.endswith(".ph3")
    }


@pytest.mark.slow
def test_r_both_ways_and_twice(run_both, tmp_path, tree):
    for _ in range(2):
        ok(run_both("phz", "-r", "-T2", "top"))
        assert packed_under(tmp_path) == {f"{name}.ph3" for name in tree}
    assert oracle.unph3((tmp_path / "top/9.ph3").read_bytes()) == plain.phase2.encode(
        plain.phase1.forward(tree["top/9"], 4 << 20)
    )
    assert run_both("phz", "-rtv", "-T2", "top").stderr.count(b": OK\n") == len(tree)
    assert (
        ok(run_both("phz", "-rl", "top")).split()[-3] == str(sum(map(len, tree.values()))).encode()
    )
    for name in tree:
        (tmp_path / name).unlink()
    for _ in range(2):
        ok(run_both("phz", "-dr", "-T2", "top"))
        assert {name: (tmp_path / name).read_bytes() for name in tree} == tree


def test_r_reports_a_stale_output_and_a_bad_file_and_goes_on(run, tmp_path, tree):
    ok(run("phz", "-r", "top"))
    (tmp_path / "top/3").write_bytes(b"changed")
    refused(run("phz", "-r", "top"), "top/3.ph3: already exists")
    ok(run("phz", "-rf", "--rm", "-T2", "top"))
    (tmp_path / "top/6.ph3").write_bytes(PACKED[:-1])
    refused(run("phz", "-dr", "--rm", "-T2", "top"), "top/6.ph3: the file is cut")
    assert (
        packed_under(tmp_path) == {"top/6.ph3"} and (tmp_path / "top/3").read_bytes() == b"changed"
    )
    refused(run("phz", "-r", "top/to folder"), "follows no symbolic link", status=0)
    refused(run("phz", "-r", "-o", "x", "top"), "-o takes one", status=2)


def test_a_signal_ends_the_workers_of_r(tmp_path):
    for number in range(300):
        (tmp_path / str(number)).write_bytes(golden("t20.txt"))
    with start("phz", "-r", "-T2", ".", cwd=tmp_path, start_new_session=True) as process:
        wait_until(lambda: group_is_alive(process.pid) > 1)
        process.terminate()
        assert (process.wait(), process.stderr.read()) == (-signal.SIGTERM, b"")
    assert not group_is_alive(process.pid) and not list(tmp_path.glob(".*"))


def test_dcf_copies_what_is_not_ours(run, tmp_path):
    files = {"a.ph3": PACKED, "b": b"plain text\n", "c": b"", "d": PACKED, "e": b"\xc0\xff"}
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    assert ok(run("phz", "-dcf", *files)) == b"palatal\nplain text\npalatal\n\xc0\xff"
    refused(run("phz", "-dcf", data=PACKED[:-1]), "cut short")
    (tmp_path / "a.ph3").write_bytes(b"x" + PACKED[1:])
    refused(run("phz", "-dcf", "a.ph3"), "not a phasezip file")
    refused(run("phz", "-df", "-o", "out", "b"), "not a phasezip file")
    with start("phz", "-dcf") as process:
        process.stdin.write(b"x")
        assert process.stdout.read(1) == b"x"


@pytest.mark.parametrize(
    "flags", ["-T0", "-T 3", "--threads=2", "-j 1", "--jobs 0", "-n --to-stdout", "-cn9"]
)
def test_other_spellings_of_flags(run, flags):
    assert ok(run("phz", *flags.split(), "--blocksize", 20, data=b"palatal\n")) == PACKED


def test_suffix(run, tmp_path):
    (tmp_path / "a").write_bytes(b"text")
    ok(run("phz", "--rm", "-S", "-z", "a"))
    ok(run("phz", "-rS_z", "--suffix=-z", "."))
    assert os.listdir(tmp_path) == ["a-z"]
    ok(run("phz", "-d", "--suffix=-z", "a-z"))
    assert (tmp_path / "a").read_bytes() == b"text"
    for wrong in "", "/x":
        refused(run("phz", "-S", wrong, "a"), "cannot end", status=2)


def test_help_fits_a_screen_and_v_is_the_version(run):
    page = ok(run("phz", "--help")).decode().splitlines()
    assert len(page) <= 23 and max(map(len, page)) <= 80
    assert ok(run("phz", "-V")) == ok(run("phz", "--version"))


@pytest.mark.parametrize("flag", ["-d", "-t", "-l"])
def test_max_size_refuses_a_bomb_in_little_memory(kernel, run, flag):
    body = b"\x81a" + b"\x80\xff" * 500_000
    bomb = b"".join(kernel.ph3.encode([b"\xda\xaa\xaa\xad\0\0\0\x10" + body + body[2:] * 3]))
    cramped = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (150 << 20, 150 << 20))}
    refused(
        run("phz", flag, "-T2", "--max-size", "1M", data=bomb, **cramped), "longer than --max-size"
    )
    ok(run("phz", flag, "--max-size", 8, data=PACKED))
    refused(run("phz", flag, "--max-size", 7, data=PACKED), "--max-size")


def test_uncompress_and_a_suffix_in_capitals(run, tmp_path):
    (tmp_path / "disc").mkdir()
    for name in "A.PH3", "disc/B.Ph3":
        (tmp_path / name).write_bytes(PACKED)
    ok(run("phz", "--uncompress", "A.PH3"))
    ok(run("phz", "-dr", "disc"))
    assert (tmp_path / "A").read_bytes() == (tmp_path / "disc/B").read_bytes() == b"palatal\n"
    refused(run("phz", "disc"), "disc: is a directory", "-r")


def test_a_fifo_at_a_derived_name_is_an_existing_file(run, tmp_path):
    (tmp_path / "a.ph3").write_bytes(PACKED)
    os.mkfifo(tmp_path / "a")
    refused(run("phz", "-d", "a.ph3", timeout=60), "a: already exists")
    ok(run("phz", "-df", "a.ph3", timeout=60))
    assert (tmp_path / "a").is_file() and (tmp_path / "a").read_bytes() == b"palatal\n"


def test_wildcards_as_cmd_exe_leaves_them(pure, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "b.ph3", "a[1].ph3", "a1.ph3":
        (tmp_path / name).touch()
    found = pure._cli.phz_names.with_wildcards_expanded(["*.ph3", "a[1].ph?", "no*", "-"])
    assert found == ["a1.ph3", "a[1].ph3", "b.ph3", "a[1].ph3", "no*", "-"]


@pytest.mark.parametrize("flags", ["", "-c", "-k", "-f", "-f --outfile -", "-q --rm"])
def test_infile_alone_goes_to_standard_output_and_changes_no_file(run, tmp_path, flags):
    files = {"notes": b"newer notes", "notes.ph3": PACKED}
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    packed = ok(run("phz", "--infile", "notes", *flags.split(), data=b"not this"))
    assert oracle.unph3(packed) == plain.phase2.encode(
        plain.phase1.forward(b"newer notes", 4 << 20)
    )
    assert ok(run("phz", "-d", "--infile=notes.ph3", *flags.split())) == golden("t01.txt")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == files


def test_infile_with_outfile_replaces_and_removes_only_when_asked(run, tmp_path):
    (tmp_path / "in").write_bytes(PACKED)
    (tmp_path / "out").write_bytes(b"old")
    line = "phz", "-d", "--infile", "in", "--outfile"
    refused(run(*line, "out"), "already exists")
    refused(run(*line, "in", "-f", "--rm"), "both the input and the output")
    assert (tmp_path / "out").read_bytes() == b"old"
    ok(run(*line, "out", "-f"))
    assert (tmp_path / "in").read_bytes() == PACKED
    ok(run(*line, "new", "--rm"))
    assert sorted(os.listdir(tmp_path)) == ["new", "out"]
    assert (tmp_path / "out").read_bytes() == (tmp_path / "new").read_bytes() == golden("t01.txt")


def test_infile_takes_a_dash_for_standard_input(run):
    assert ok(run("phz", "-d", "--infile", "-", data=PACKED)) == golden("t01.txt")


@pytest.mark.parametrize("more", ["b", "--infile b", "-r", "-- b"])
def test_infile_is_the_only_input(run, more):
    refused(run("phz", "--infile", "a", *more.split()), "the only input", status=2)
