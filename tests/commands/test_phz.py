"""phz as a command with gzip's habits, and as a library."""

import errno
import os
import shlex
import shutil
import stat
import subprocess
import threading
from types import SimpleNamespace

import oracle
import pytest
from support import (
    ROOT,
    command,
    cut_up,
    golden,
    needs,
    ok,
    prose,
    refused,
    start,
    wait_until,
    whole,
)

from lib import plain

TEXT = golden("beyond/t15.txt")
PHZ = shlex.join(command("phz"))


@pytest.fixture
def file(tmp_path):
    (tmp_path / "a").write_bytes(TEXT)
    return tmp_path / "a"


def shell(line, folder):
    return ok(
        subprocess.run(["bash", "-o", "pipefail", "-ec", line], cwd=folder, capture_output=True)
    )


def test_the_very_bytes_of_the_pipeline(run_both):
    data = text = prose(50_000) + bytes(range(256))
    for line in "phase1 --forward", "phase2 --encode", "phase3 --encode":
        data = ok(run_both(*line.split(), data=data))
    assert ok(run_both("phz", data=text)) == data
    assert ok(run_both("phz", "-d", data=data)) == text


def test_it_keeps_the_input_and_copies_mode_and_time(run, file):
    packed = file.with_name("a.ph3")
    file.chmod(0o640)
    os.utime(file, ns=(1, 1_234_567_890_123_456_789))
    before = file.stat()
    assert ok(run("phz", "a")) == b""
    assert file.read_bytes() == TEXT
    file.unlink()
    ok(run("phz", "a.ph3", "-d"))
    assert file.read_bytes() == TEXT
    for copy in packed.stat(), file.stat():
        assert (copy.st_mode, copy.st_mtime_ns) == (before.st_mode, before.st_mtime_ns)


def test_a_private_file_is_private_while_it_is_written(tmp_path, file):
    file.write_bytes(prose(2_000_000))
    file.chmod(0o600)
    with start("phz", "a", cwd=tmp_path, pure=True, umask=0) as process:
        [partial] = wait_until(lambda: list(tmp_path.glob(".phasezip-*")))
        assert stat.S_IMODE(partial.stat().st_mode) == 0o600
        process.terminate()


def test_it_overwrites_only_with_f(run, file):
    packed = file.with_name("a.ph3")
    packed.write_bytes(b"old")
    refused(run("phz", "--rm", "a"), "a.ph3: already exists; -f")
    assert packed.read_bytes() == b"old" and file.exists()
    ok(run("phz", "-fk", "a"))
    assert oracle.unph3(packed.read_bytes()) == plain.phase2.encode(
        plain.phase1.forward(TEXT, 4 << 20)
    )


@pytest.mark.parametrize("target", ["other", "absent", "/dev/null"])
def test_f_replaces_a_link_at_a_derived_name(run, tmp_path, target):
    (tmp_path / "other").write_bytes(b"mine")
    (tmp_path / "f.ph3").write_bytes(golden("t01.ph3"))
    (tmp_path / "f").symlink_to(target)
    refused(run("phz", "-d", "f.ph3"), "already exists")
    ok(run("phz", "-df", "f.ph3"))
    assert not (tmp_path / "f").is_symlink() and (tmp_path / "f").read_bytes() == b"palatal\n"
    assert (tmp_path / "other").read_bytes() == b"mine" and not (tmp_path / "absent").exists()


def test_a_file_that_appears_meanwhile_is_not_overwritten(tmp_path):
    with start("phz", "-o", "out", cwd=tmp_path) as process:
        wait_until(lambda: os.listdir(tmp_path))
        (tmp_path / "out").write_bytes(b"new")
        assert b"already exists" in process.communicate(b"text")[1]
    assert os.listdir(tmp_path) == ["out"] and (tmp_path / "out").read_bytes() == b"new"


def test_rm(run, file, tmp_path):
    for flags in ["-c"], ["-o", "/dev/null"]:
        assert b"kept" in run("phz", "--rm", *flags, "a").stderr
    ok(run("phz", "--rm", "a"))
    assert os.listdir(tmp_path) == ["a.ph3"]
    ok(run("phz", "-d", "--rm", "a.ph3"))
    assert os.listdir(tmp_path) == ["a"] and file.read_bytes() == TEXT


def test_rm_comes_after_the_file_and_its_folder_are_synced(file, monkeypatch):
    import phz

    order, unlink = [], os.unlink
    monkeypatch.setattr("sys.argv", ["phz", "--rm", "--jobs", "1", str(file)])
    monkeypatch.setattr("os.fsync", lambda fd: order.append(os.fstat(fd).st_ino))
    monkeypatch.setattr("os.unlink", lambda path: (order.append(path), unlink(path)))
    assert phz.main() == 0
    synced = [file.with_name("a.ph3").stat().st_ino, file.parent.stat().st_ino]
    assert order[:2] == synced and order[-1] == str(file)


@pytest.mark.parametrize(
    ("fault", "calls", "left"),
    [
        (None, ["full", "full"], "a.ph3"),
        (errno.ENOTSUP, ["full", "fsync", "full", "fsync"], "a.ph3"),
        (errno.EIO, ["full"], "a"),
    ],
    ids=["works", "unsupported", "fails"],
)
def test_rm_asks_a_mock_of_macos_for_a_full_sync(file, monkeypatch, fault, calls, left):
    import phz

    made = []

    def full_sync(_descriptor, request):
        made.append("full" if request == 51 else request)
        if fault:
            raise OSError(fault, os.strerror(fault))

    monkeypatch.setattr("sys.argv", ["phz", "--rm", "--jobs", "1", str(file)])
    monkeypatch.setattr("lib._cli.output.sys", SimpleNamespace(platform="darwin"), raising=False)
    monkeypatch.setattr("fcntl.F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr("fcntl.fcntl", full_sync)
    monkeypatch.setattr("os.fsync", lambda _descriptor: made.append("fsync"))
    assert phz.main() == (1 if left == "a" else 0)
    assert (made, os.listdir(file.parent)) == (calls, [left])


def test_rm_keeps_an_input_that_changed(tmp_path, file):
    file.write_bytes(prose(400_000))
    with start("phz", "--rm", "a", cwd=tmp_path, pure=True) as process:
        wait_until(lambda: list(tmp_path.glob(".phasezip-*")))
        with file.open("ab") as growing:
            growing.write(b"more")
        assert b"changed while it was read" in process.communicate()[1]
    assert file.exists() and process.returncode == 1


def test_one_bad_file_does_not_stop_the_rest(run, file, tmp_path):
    refused(run("phz", "absent", "a"), "absent: no such file")
    (tmp_path / "bad.ph3").write_bytes(golden("t01.ph3")[:-1])
    file.unlink()
    refused(run("phz", "-d", "--rm", "bad.ph3", "a.ph3"), "bad.ph3")
    assert sorted(os.listdir(tmp_path)) == ["a", "bad.ph3"]


def test_suffixes(run, file):
    refused(run("phz", "-d", "a"), "does not end in .ph3")
    refused(run("phz", "-dc", "a"), "not a phasezip file")
    ok(run("phz", "a"))
    refused(run("phz", "a.ph3"), "already ends in .ph3")


@pytest.mark.parametrize(
    ("flags", "size"),
    [("-1", 128 << 10), ("-c9", 16 << 20), ("-dz", 4 << 20), ("--blocksize=7", 7)],
)
def test_levels(run, flags, size):
    assert int.from_bytes(ok(run("phz", flags))[4:8], "little") == size


def test_t_checks_the_whole_chain(run, datadir):
    assert run("phz", "-tv", datadir / "t20.ph3").stderr.endswith(b"t20.ph3: OK\n")
    body = oracle.ph2_body(b"no marker")
    refused(run("phz", "-t", data=oracle.ph3_file([(1, len(body), body)], body)), "no end marker")


def test_l_and_v(run, datadir):
    rows = ok(run("phz", "-l", "t20.ph3", "t01.ph3", cwd=datadir)).decode().splitlines()
    packed, plain = len(golden("t20.ph3")), len(golden("t20.txt"))
    assert rows[1].split() == [str(packed), str(plain), f"{packed / plain:.1%}", "t20.ph3"]
    assert rows[3].split()[:2] == [str(packed + 30), str(plain + 8)]
    assert f"{packed} -> {plain} bytes" in run("phz", "-dv", "t20.ph3", cwd=datadir).stderr.decode()


@pytest.mark.parametrize("suffix", ["ph1", "ph2", "ph3"])
def test_d_goes_by_magic(run_both, suffix):
    assert ok(run_both("phz", "-d", data=golden(f"t14.{suffix}"))) == golden("t14.txt")


def test_joined_files_and_trailing_garbage(run_both):
    joined = golden("t01.ph3") + golden("ph3-v1/empty.ph3") + golden("beyond/t15.ph3")
    assert ok(run_both("phz", "-d", data=joined)) == b"palatal\n" + TEXT
    for garbage in b"\0x", b"\xc0\xff", golden("t01.ph2"):
        refused(run_both("phz", "-d", data=joined + garbage), "trailing garbage")


def test_tar(tmp_path, file):
    program = shlex.quote(PHZ)
    shell(f"tar -I {program} -cf t.ph3 a; rm a; tar -I {program} -xf t.ph3", tmp_path)
    assert file.read_bytes() == TEXT and (tmp_path / "t.ph3").read_bytes()[:4] == b"\xc0\xff\xee\3"


def test_the_padding_of_tar_and_bsdtar(tmp_path, file):
    needs(shutil.which("bsdtar"), "bsdtar is not installed")
    program = shlex.quote(PHZ)
    shell(f"mkfifo pipe; cat pipe > gnu & tar -I {program} -cf pipe a; wait", tmp_path)
    shell(f"bsdtar --use-compress-program {program} -cf - a | cat > bsd", tmp_path)
    for name in "gnu", "bsd":
        assert (tmp_path / name).read_bytes().endswith(bytes(100))
        assert shell(f"tar -I {program} -xOf {name}", tmp_path) == TEXT


@pytest.mark.slow
@pytest.mark.parametrize("size", [0, 50_000])
def test_the_documented_recipe_for_gnu_parallel(tmp_path, size):
    needs(shutil.which("parallel"), "GNU parallel is not installed")
    (tmp_path / "big").write_bytes(prose(size))
    [recipe] = [
        line for line in (ROOT / "docs/commands.md").read_text().splitlines() if "--pipe" in line
    ]
    shell(
        recipe.replace("phz", PHZ)
        .replace("64M", "10k")
        .replace("parallel", "HOME=. parallel --will-cite"),
        tmp_path,
    )
    assert shell(f"{PHZ} -dc big.ph3", tmp_path) == prose(size)
    assert (tmp_path / "big.ph3").read_bytes().count(b"\xc0\xff\xee\3") == 1 + size // 10_000


def test_the_python_interface(lib):
    packed = lib.compress(TEXT, block_size=2000)
    assert packed == golden("beyond/t15.ph3") == lib.compress(bytearray(TEXT), block_size=2000)
    assert whole(lib.compress_stream(cut_up(TEXT, 7), block_size=2000)) == packed
    assert whole(lib.decompress_stream(cut_up(packed, 7))) == TEXT
    assert (
        lib.decompress(memoryview(packed))
        == lib.decompress(bytearray(golden("beyond/t15.ph2")))
        == TEXT
    )
    for wrong in {"block_size": 0}, {"block_size": 1 << 29}, {"jobs": 0}:
        with pytest.raises(ValueError):
            lib.compress(TEXT, **wrong)


@pytest.mark.parametrize("text", [b"", b"a", b"a\3" * 9, TEXT], ids=len)
@pytest.mark.parametrize("block_size", [1, 7, 1 << 28])
def test_max_size_is_exact(lib, text, block_size):
    packed = lib.compress(text, block_size=block_size) * 2
    assert lib.decompress(packed, max_size=2 * len(text)) == text * 2
    for too_small in {0, len(text), 2 * len(text) - 1} if text else ():
        with pytest.raises(ValueError, match="max_size"):
            lib.decompress(packed, max_size=too_small)


def test_a_caller_may_reuse_its_buffer(lib):
    def refilled(data):
        buffer = bytearray(4)
        for piece in cut_up(data, 4):
            buffer[: len(piece)] = piece
            yield memoryview(buffer)[: len(piece)]

    assert whole(lib.compress_stream(refilled(TEXT), block_size=2000)) == golden("beyond/t15.ph3")
    assert whole(lib.decompress_stream(refilled(golden("beyond/t15.ph3")))) == TEXT


def test_max_size_stops_reading_a_bomb(lib):
    def endless():
        yield b"\xda\xaa\xaa\xad\0\0\0\x10\x81a"
        yield b"\x80\xff" * 100
        pytest.fail("it read on")

    with pytest.raises(ValueError, match="max_size"):
        whole(lib.decompress_stream(endless(), max_size=1000))


def test_it_works_from_another_thread(lib):
    results = []
    thread = threading.Thread(target=lambda: results.append(lib.compress(TEXT, block_size=2000)))
    thread.start()
    thread.join()
    assert results == [golden("beyond/t15.ph3")]
