"""The real scripts against fixed files: ours, through pytest-datadir, and the course's."""

import re
from functools import partial

import oracle
import pytest
from support import BEYOND, SETS, TESTDATA, golden, ok, shared, vectors, whole

from lib import plain


@pytest.mark.parametrize("force_pure", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", [*SETS, "beyond/t10", "beyond/t13"])
def test_golden_sets_through_all_three_scripts(run, datadir, tmp_path, name, force_pure):
    """Each script turns one golden file into the next, and back, with and without the kernel."""
    text, ph1, ph2, ph3 = (datadir / f"{name}.{suffix}" for suffix in ("txt", "ph1", "ph2", "ph3"))
    check = partial(check_script, partial(run, pure=force_pure), tmp_path / "out")
    check(text, ph1, "phase1", "--forward", "--strict", "--blocksize", read_block_size(ph1))
    check(ph1, ph2, "phase2", "--encode", "--strict")
    check(ph2, ph3, "phase3", "--encode")
    check(ph3, ph2, "phase3", "--decode")
    check(ph2, ph1, "phase2", "--decode")
    check(ph1, text, "phase1", "--backward")


def check_script(run, outfile, infile, expected, script, *flags):
    """Run a script as a process, and compare the file that it writes with the expected one."""
    ok(run(script, *flags, "--infile", infile, "--outfile", outfile))
    assert outfile.read_bytes() == expected.read_bytes()


def read_block_size(ph1):
    return int.from_bytes(ph1.read_bytes()[4:8], "little")


@pytest.mark.parametrize("name", SETS + BEYOND)
def test_our_sets(lib, name):
    text, ph1, ph2, ph3 = (golden(f"{name}.{suffix}") for suffix in ("txt", "ph1", "ph2", "ph3"))
    check_phases_1_and_2(lib, text, ph1, ph2)
    assert whole(lib.ph3.encode([ph2])) == ph3 and whole(lib.ph3.decode([ph3])) == ph2


@pytest.mark.parametrize("name", SETS)
def test_course_sets(lib, name):
    text, ph1, ph2 = (
        shared(f"course-fixtures/{name}.{suffix}").read_bytes() for suffix in ("txt", "ph1", "ph2")
    )
    check_phases_1_and_2(lib, text, ph1, ph2)


def check_phases_1_and_2(lib, text, ph1, ph2):
    assert whole(lib.ph1.forward([text], int.from_bytes(ph1[4:8], "little"))) == ph1
    assert whole(lib.ph2.encode([ph1])) == ph2 and whole(lib.ph2.decode([ph2])) == ph1
    assert whole(lib.ph1.backward([ph1])) == text


@pytest.mark.slow
@pytest.mark.parametrize("name", SETS)
def test_course_sets_through_the_scripts(run_both, tmp_path, name):
    text, ph1, ph2 = (
        shared(f"course-fixtures/{name}.{suffix}") for suffix in ("txt", "ph1", "ph2")
    )
    check = partial(check_script, run_both, tmp_path / "out")
    check(text, ph1, "phase1", "--forward", "--strict", "--blocksize", read_block_size(ph1))
    check(ph1, ph2, "phase2", "--encode", "--strict")
    check(ph2, ph1, "phase2", "--decode")
    check(ph1, text, "phase1", "--backward")


@pytest.mark.parametrize("name", SETS + BEYOND)
def test_our_sets_agree_with_the_plain_versions(name):
    text, ph1, ph2, ph3 = (golden(f"{name}.{suffix}") for suffix in ("txt", "ph1", "ph2", "ph3"))
    assert plain.phase1.forward(text, int.from_bytes(ph1[4:8], "little")) == ph1
    assert plain.phase2.encode(ph1) == ph2 == oracle.unph3(ph3)


def test_the_default_sets_keep_within_the_courses_range():
    endings = set()
    for name in SETS:
        text, ph1, ph2 = (golden(f"{name}.{suffix}") for suffix in ("txt", "ph1", "ph2"))
        block_size = int.from_bytes(ph1[4:8], "little")
        assert block_size == 20 if name <= "t10" else 20 <= block_size <= 500
        assert len(text) <= 55_000 and re.fullmatch(rb"[\t\n -~]+", text)
        assert b"\x80\xff" not in ph2[8:]
        endings.add(re.search(rb"(\x80.|\x81*)\Z", ph2)[0])
    assert {b"\x81", b"\x81\x81", b"\x80\x83"} < endings and max(
        endings - {b"\x81", b"\x81\x81"}
    ) > b"\x80\x83"


def test_t01_is_the_assignments_example():
    assert golden("t01.txt") == b"palatal\n"
    assert golden("t01.ph2").hex() == "daaaaaad14000000810a826c8374847082856185860381"


@pytest.mark.parametrize("name", ["empty", "stored", "spelling", "wide"])
def test_frozen_version_1_files_open(run_both, datadir, name):
    frozen = datadir / "ph3-v1" / name
    decoded = ok(run_both("phase3", "--decode", "--infile", frozen.with_suffix(".ph3")))
    assert decoded == frozen.with_suffix(".ph2").read_bytes()


def test_frozen_version_1_file_of_two_frames_opens(run_both):
    decoded = ok(run_both("phase3", "--decode", data=golden("ph3-v1/two-frames.ph3")))
    assert decoded == b"\xda\xaa\xaa\xad\x14\0\0\0\x81a" + b"\x80\xff" * 600_000 + b"\x82b\x82"


@pytest.mark.parametrize("name", ["lines", "hundred", "copies.tar"])
def test_frozen_files_with_more_symbols_than_bytes_open(run_both, name):
    """Releases 1.0 and 1.1 both wrote these very bytes, and refused them."""
    text, file = golden(f"repeats/{name}"), golden(f"repeats/{name}.ph3")
    assert ok(run_both("phz", "-d", data=file)) == text
    assert ok(run_both("phz", data=text)) == file
    assert oracle.ph3_frames(file)[0][0] == 2
    assert oracle.unph3(file) == ok(run_both("phase3", "--decode", data=file))
    assert b"ranks" in ok(run_both("phase3", "--decode", "--explain", data=file))


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", sorted(path.relative_to(TESTDATA).as_posix() for path in TESTDATA.rglob("*.ph3"))
)
def test_every_frozen_file_opens_as_it_does_for_the_oracle(kernel, name):
    assert whole(kernel.ph3.decode([golden(name)])) == oracle.unph3(golden(name))


def test_every_method_has_a_frozen_file(pure):
    files = (path.read_bytes() for path in TESTDATA.rglob("*.ph3"))
    used = {method for file in files for method, _, _ in oracle.ph3_frames(file)}
    assert used == set(pure._phase3.frame.METHODS)


def test_ph1_vectors(lib):
    for row in vectors("ph1"):
        text, file = bytes.fromhex(row["text_hex"]), bytes.fromhex(row["file_hex"])
        assert whole(lib.ph1.forward([text], row["blocksize"])) == file
        assert whole(lib.ph1.backward([file])) == text


def test_ph2_vectors(lib):
    for row in vectors("ph2"):
        ph1, file = bytes.fromhex(row["ph1_hex"]), bytes.fromhex(row["file_hex"])
        assert whole(lib.ph2.encode([ph1])) == file
        assert whole(lib.ph2.decode([file])) == ph1


@pytest.mark.parametrize(
    ("block_size", "sizes"),
    [(1000, (53311, 46644)), (2000, (53284, 45072)), (5000, (53268, 43121))],
)
def test_the_assignments_table_for_t20(lib, block_size, sizes):
    ph1 = whole(lib.ph1.forward([shared("course-fixtures/t20.txt").read_bytes()], block_size))
    assert (len(ph1), len(whole(lib.ph2.encode([ph1])))) == sizes
