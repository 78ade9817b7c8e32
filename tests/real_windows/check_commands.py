"""The commands on real Windows Python, which may lack pytest, so run this file as a script.

`make test-windows` runs it under wine. Each check starts in an empty folder.
"""

import os
import stat
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))


def golden(name):
    return (ROOT / "testdata" / name).read_bytes()


def run(script, *words, data=b"", status=0):
    line = [sys.executable, str(ROOT / f"{script}.py"), *map(str, words)]
    result = subprocess.run(line, input=data, capture_output=True, timeout=300)
    assert result.returncode == status, result.stdout + result.stderr
    return result


def check_the_phases_in_a_pipeline():
    for name in "t09", "beyond/t13":
        data = golden(f"{name}.txt")
        size = int.from_bytes(golden(f"{name}.ph1")[4:8], "little")
        for phase, flags in enumerate(
            [["--forward", "--blocksize", size], ["--encode"], ["--encode"]], 1
        ):
            data = run(f"phase{phase}", *flags, data=data).stdout
            assert data == golden(f"{name}.ph{phase}")
        assert run("phz", "-d", data=data).stdout == golden(f"{name}.txt")


def check_the_other_codecs():
    assert run("wrc", "--encode", data=golden("wrc/verse.bin")).stdout == golden("wrc/verse.wrc")
    assert run("gizmo", "--decode", data=golden("golomb/spins.gol")).stdout == golden(
        "golomb/spins.txt"
    )
    assert run("diropql", "--run", data=golden("diropql/tide.dpqlz")).stdout == golden(
        "diropql/tide.txt"
    )


def check_wildcards_through_cmd_exe():
    for name in "a.ph3", "B.PH3":
        Path(name).write_bytes(golden("t01.ph3"))
    line = f'"{sys.executable}" "{ROOT / "phz.py"}" -tv *.ph3'
    result = subprocess.run(line, shell=True, input=b"", capture_output=True)
    assert result.returncode == 0 and result.stderr.count(b": OK") == 2, result.stderr


def check_a_folder_is_called_one():
    os.mkdir("folder")
    assert b"-r works through it" in run("phz", "folder", status=1).stderr
    for flag in "--infile", "--outfile":
        assert b"is a directory" in run("phase1", "--forward", flag, "folder", status=1).stderr


def check_rm_of_a_read_only_file():
    Path("a").write_bytes(b"text")
    os.chmod("a", stat.S_IREAD)
    run("phz", "--rm", "a")
    assert os.listdir() == ["a.ph3"]
    run("phz", "-d", "--rm", "a.ph3")
    assert os.listdir() == ["a"] and Path("a").read_bytes() == b"text"


def check_a_read_only_input_leaves_no_temporary_file():
    """os.fchmod could make the temporary file read-only, and Windows cannot delete such a file."""
    assert hasattr(os, "fchmod"), "this needs Python 3.13"
    Path("a").write_bytes(b"text")
    os.chmod("a", stat.S_IREAD)
    for flags in [], ["-f"]:
        run("phz", *flags, "a")
        assert sorted(os.listdir()) == ["a", "a.ph3"]
        assert os.stat("a.ph3").st_mode & stat.S_IWRITE


def check_recovery_from_a_file_and_a_pipe():
    damaged = golden("t09.ph3")[:40] + b"?" + golden("t09.ph3")[41:]
    Path("a.ph3").write_bytes(damaged)
    run("phz", "-d", "--recover", "a.ph3")
    assert Path("a").read_bytes() == golden("t09.txt")
    assert run("phz", "-d", "--recover", data=damaged).stdout == golden("t09.txt")


def check_the_library():
    import lib

    with lib.open("a.ph3", "wt", encoding="utf-8", block_size=4, independent=True) as file:
        file.write("one\ntwo\n")
    assert [*lib.read_lines("a.ph3", 0, 9), *lib.read_lines("a.ph3", 9, 999)] == [
        b"one\r\n",
        b"two\r\n",
    ]


def main():
    assert os.name == "nt", "this is for Windows"
    checks = {name: check for name, check in globals().items() if name.startswith("check_")}
    failed = 0
    for name, check in checks.items():
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            try:
                check()
                print("ok  ", name, flush=True)
            except Exception:
                failed += 1
                print("FAIL", name, traceback.format_exc(), flush=True)
            os.chdir(ROOT)
    print(f"{len(checks) - failed} passed, {failed} failed")
    return failed > 0


if __name__ == "__main__":
    sys.exit(main())
