"""An input is removed only once its output is proved, and a new file is never more open."""

import os
import shutil
import stat
import subprocess

import pytest
from support import command, golden, needs, ok

TEXT = golden("t09.txt")


@pytest.fixture
def main(tmp_path, monkeypatch):
    """Runs phz in this process, so that a part of it can be broken."""
    import phz

    def run(*words):
        monkeypatch.setattr("sys.argv", ["phz", *words])
        return phz.main()

    monkeypatch.chdir(tmp_path)
    (tmp_path / "a").write_bytes(TEXT)
    return run


@pytest.mark.parametrize(
    ("broken", "cause"),
    [
        (lambda real: lambda text, marker: real(text.upper(), marker), "its text is different"),
        (lambda _: lambda text, marker: (bytes(sorted(text + marker)), 0), "the walk closes"),
    ],
    ids=["a sound archive of another text", "an archive that does not open"],
)
def test_rm_keeps_the_input_of_a_broken_writer(main, tmp_path, monkeypatch, capfd, broken, cause):
    from lib._phase1 import blocks

    monkeypatch.setattr(blocks, "bwt_with_marker", broken(blocks.bwt_with_marker))
    (tmp_path / "a.ph3").write_bytes(b"old")
    assert main("-f", "--rm", "a") == 1
    [line] = capfd.readouterr().err.splitlines()
    assert line.startswith("phz: a: kept, as a.ph3 failed when it was read back") and cause in line
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {
        "a": TEXT,
        "a.ph3": b"old",
    }
    assert main("-f", "a") == 0


@pytest.mark.parametrize(("flag", "name"), [("-z", "a"), ("-d", "b.ph3")])
def test_rm_keeps_the_input_if_the_disk_has_other_bytes(main, tmp_path, monkeypatch, flag, name):
    (tmp_path / "b.ph3").write_bytes(golden("t09.ph3"))
    write = os.write
    monkeypatch.setattr("os.write", lambda file, data: write(file, bytes(data)[:-1] + b"?"))
    assert main(flag, "--rm", name) == 1
    assert sorted(os.listdir(tmp_path)) == ["a", "b.ph3"]


@pytest.mark.parametrize(("link", "words"), [(os.symlink, "symbolic link"), (os.link, "hard link")])
def test_rm_warns_when_it_frees_nothing(run, tmp_path, link, words):
    (tmp_path / "a").write_bytes(TEXT)
    for name in "loud", "quiet":
        link(tmp_path / "a", tmp_path / name)
    result = run("phz", "--rm", "loud")
    assert result.returncode == 0 and words in result.stderr.decode()
    ok(run("phz", "--rm", "-q", "quiet"))
    assert sorted(os.listdir(tmp_path)) == ["a", "loud.ph3", "quiet.ph3"]


def test_sort_can_use_it_for_its_temporary_files(kernel, tmp_path):
    numbers = b"".join(b"%d\n" % number for number in range(1, 100_001))
    (tmp_path / "phz").write_text(f'#!/bin/sh\nexec {" ".join(command("phz"))} "$@"\n')
    (tmp_path / "phz").chmod(0o755)
    line = ["sort", "-S", "1M", f"--compress-program={tmp_path}/phz", "-n"]
    assert ok(subprocess.run(line, input=numbers, capture_output=True)) == numbers


def set_acl(path, *flags):
    needs(shutil.which("setfacl"), "setfacl is not installed")
    result = subprocess.run(["setfacl", *flags, path], capture_output=True)
    needs(result.returncode == 0, "this file system has no ACLs")


def acl(path):
    return ok(subprocess.run(["getfacl", "-cnp", path], capture_output=True)).split()


@pytest.fixture
def shared_file(tmp_path):
    """Its mode reads 0660, though its group has no access."""
    (tmp_path / "a").write_bytes(TEXT)
    set_acl(tmp_path / "a", "--set", "user::rw,user:1234:rw,group::-,other::-")
    return tmp_path / "a"


def test_an_acl_is_carried_over(run, tmp_path, shared_file):
    before = acl(shared_file)
    ok(run("phz", "a"))
    with open(shared_file, "rb") as file:
        ok(run("phz", "-o", "piped", stdin=file))
    ok(run("phase1", "--forward", "--outfile", "a"))
    assert [acl(tmp_path / name) for name in ("a", "a.ph3", "piped")] == [before] * 3


def test_a_folders_default_acl_is_not_added(run, tmp_path):
    (tmp_path / "a").touch(0o640)
    set_acl(tmp_path, "-dm", "user:1234:rw")
    ok(run("phase1", "--forward", "--outfile", "a"))
    assert acl(tmp_path / "a") == [b"user::rw-", b"group::r--", b"other::---"]


@pytest.mark.parametrize("call", ["getxattr", "setxattr"])
def test_an_acl_that_cannot_be_copied_leaves_it_private(main, shared_file, monkeypatch, call):
    monkeypatch.setattr(os, call, lambda *_: os.read(-1, 1))
    assert main("a") == 0
    assert stat.S_IMODE(os.stat("a.ph3").st_mode) == 0o600


@pytest.mark.parametrize(("old", "new"), [(0o640, 0o600), (0o604, 0o600), (0o2664, 0o644)])
def test_a_change_of_group_lets_nobody_in(tmp_path, monkeypatch, old, new):
    from lib._cli import permissions

    monkeypatch.setattr("os.fchown", lambda *_: None)
    status = os.stat_result((old, 0, 0, 1, os.getuid(), os.getgid() + 1, 0, 0, 0, 0))
    with open(tmp_path / "a", "wb") as file:
        permissions.apply(file.fileno(), permissions.Permissions(status, b""))
    assert stat.S_IMODE((tmp_path / "a").stat().st_mode) == new
