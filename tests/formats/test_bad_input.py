"""Corrupt phase files and wrong usage: the message, the status, and the output left alone."""

import gzip
import itertools
import os

import oracle
import pytest
from support import SCRIPTS, golden, ok, refused, whole

from lib import plain

PH1, PH2, PH3 = (golden(f"t01.ph{phase}") for phase in (1, 2, 3))
BODY = PH2[8:]
FRAMES = [(1, 4, BODY[:4]), (1, 4, BODY[4:8]), (1, 7, BODY[8:])]

CASES = [
    ("phase1 --backward", b"", "empty"),
    ("phase1 --backward", PH1[:6], "ends inside its header"),
    ("phase1 --backward", PH2, "a phase 2 file, which phase2.py --decode"),
    ("phase1 --backward", PH1[:4] + bytes(4), "block size 0"),
    ("phase1 --backward", PH1[:4] + b"\1\0\0\x10", "block size 268435457"),
    ("phase1 --backward", PH1[:8] + b"abc", "byte 8: corrupt or cut block: it has no end marker"),
    ("phase1 --backward", PH1[:8] + b"a\3\3\0\0\0\0", "row 0 is not an end marker"),
    ("phase1 --backward", PH1[:8] + b"\3\3", "is not an end marker"),
    ("phase1 --backward", PH1[:8] + b"ab\3"[::-1], "the walk closes"),
    ("phase1 --forward --strict", b"caf\xe9", "byte 3: 0xE9 is not ASCII"),
    ("phase1 --forward --strict", b"a\3", "byte 1: 0x03 is the end marker"),
    ("phase1 --backward --strict", plain.phase1.forward(b"caf\xe9", 9), "decoded byte 3: 0xE9"),
    ("phase2 --encode", b"some notes", "not a phase 1 file; run phase1.py --forward on it first"),
    ("phase2 --encode", gzip.compress(b"", mtime=0), "a gzip file"),
    ("phase2 --encode --strict", PH1 + b"\x80", "byte 17: 0x80 is not ASCII"),
    ("phase2 --encode --strict", PH1[:8] + bytes(range(128)), "byte 135: 0x7F needs code 128"),
    ("phase2 --decode", PH3, "a phase 3 file, which phase3.py --decode"),
    ("phase2 --decode", PH2 + b"\x93", "byte 23: code 19, but only 6 symbols are known so far"),
    ("phase2 --decode", PH2 + b"\x80\x80", "byte 23: code 256, but only 6"),
    ("phase2 --decode", PH2 + b"\x80\x7f", "byte 23: count byte 7F is under 80"),
    ("phase2 --decode", PH2[:8] + b"\x80\x83", "byte 8: a run, but no symbol is known"),
    ("phase2 --decode", PH2 + b"\x87a", "byte 23: literal 61 is already in the list"),
    ("phase2 --decode", PH2 + b"\x87", "byte 23: the file ends inside a pair"),
    ("phase2 --decode", PH2 + b"\x80", "byte 23: the file ends inside a pair"),
    ("phase3 --encode", PH1, "a phase 1 file, which phase1.py --backward or phase2.py --encode"),
    ("phase3 --encode", PH2 + b"\x93", "byte 23: code 19"),
    ("phase3 --encode", PH2 + b"\x87", "ends inside a pair"),
    ("phase3 --decode", oracle.ph3_file(FRAMES, BODY, version=2), "unknown version 2"),
    ("phase3 --decode", oracle.ph3_file([(9, 1, b"a")], b"a"), "frame 1: unknown method 9"),
    ("phase3 --decode", oracle.ph3_file([(1, 1 << 21, b"a")], b"a"), "size 2097152"),
    ("phase3 --decode", oracle.ph3_file(FRAMES, b"other"), "end record: checksum mismatch"),
    ("phase3 --decode", PH3[:-5], "cut short at byte 25"),
    ("phase3 --decode", PH3 + PH3, "phz.py -d takes joined files"),
    ("phase3 --decode", PH3 + b"\0\0x", "byte 32: trailing garbage"),
]


@pytest.mark.parametrize(("line", "data", "phrase"), CASES, ids=[case[2] for case in CASES])
def test_one_line_and_the_old_output_survives(run_both, tmp_path, line, data, phrase):
    (tmp_path / "in").write_bytes(data)
    (tmp_path / "out").write_bytes(b"old")
    refused(run_both(*line.split(), "--infile", "in", "--outfile", "out"), ".py: in: ", phrase)
    assert (tmp_path / "out").read_bytes() == b"old"
    assert sorted(os.listdir(tmp_path)) == ["in", "out"]


@pytest.mark.parametrize("file", [PH3, golden("t09.ph3"), oracle.ph3_file(FRAMES, BODY)], ids=len)
def test_every_cut_and_bit_flip_of_a_ph3_is_caught_before_wrong_data(lib, file):
    right = oracle.unph3(file)
    cuts = [file[:size] for size in range(len(file))]
    flips = [
        file[:at] + bytes([file[at] ^ 1 << bit]) + file[at + 1 :]
        for at in range(len(file))
        for bit in range(8)
    ]
    for damaged in cuts + flips:
        written = []
        with pytest.raises(ValueError):
            written.extend(lib.ph3.decode([damaged]))
        assert right.startswith(whole(written))


@pytest.mark.slow
def test_phz_reports_every_cut_and_bit_flip(run_both, tmp_path):
    file = golden("t09.ph3")
    number = int.from_bytes(file, "big")
    damaged = [file[:size] for size in range(len(file))]
    damaged += [(number ^ 1 << bit).to_bytes(len(file), "big") for bit in range(8 * len(file))]
    names = [f"{index}.ph3" for index in range(len(damaged))]
    for name, data in zip(names, damaged):
        (tmp_path / name).write_bytes(data)
    result = run_both("phz", "-d", *names)
    assert result.returncode == 1
    assert [line.split(": ")[1] for line in result.stderr.decode().splitlines()] == names
    assert sorted(os.listdir(tmp_path)) == sorted(names)


def test_dropped_repeated_and_swapped_frames(run):
    file = oracle.ph3_file(FRAMES, BODY)
    assert ok(run("phase3", "--decode", data=file)) == PH2
    records = [file[9:20], file[20:31], file[31:45]]
    assert file == file[:9] + whole(records) + file[-5:]
    orders = [*itertools.permutations(range(3)), *itertools.combinations(range(3), 2)]
    for order in [*orders[1:], (), (0, 0, 1, 2), (0, 1, 2, 2)]:
        damaged = file[:9] + whole(records[index] for index in order) + file[-5:]
        refused(run("phase3", "--decode", data=damaged), "checksum mismatch")


@pytest.mark.parametrize(
    "line",
    [
        "phase1",
        "phase1 --forward --backward",
        "phase1 --forward --blocksize 0",
        "phase1 --forward --blocksize 257M",
        "phase1 --forward --blocksize 1.5k",
        "phase1 --forward --jobs 1025",
        "phase2 --encode --limit 3",
        "phase3 --encode stray",
        "phz -o out a b",
        "phz --nonsense",
        "gizmo --encode --exponent 33",
        "gizmo --encode --probability 1",
        "gizmo --encode --probability 1/0",
        "gizmo --encode --probability nan",
        "gizmo --encode --probability 0.9 --exponent 2",
        "gizmo --encode --live",
        "wrc --adaptive",
        "diropql --run --max-steps many",
        "grade --phase 2",
        "grade --phase 2 --timeout 0 -- true",
    ],
)
def test_usage_errors_exit_2(run, line):
    refused(run(*line.split()), "--help", status=2)


@pytest.mark.parametrize(
    ("text", "size"),
    [("20", 20), ("900k", 921_600), ("4M", 4 << 20), ("4MB", 4 << 20), ("64KiB", 1 << 16)],
)
def test_block_sizes(run, text, size):
    assert ok(run("phase1", "--encode", "--blocksize", text)) == plain.phase1.forward(b"", size)


@pytest.mark.slow
@pytest.mark.parametrize("script", SCRIPTS)
def test_help_has_an_example_and_version_names_the_path(run_both, lib, script):
    assert "examples:" in ok(run_both(script, "--help")).decode()
    path = f"C kernel in use ({lib._base.kernel.VECTORS})" if lib.kernel.IN_USE else "pure Python"
    assert path in ok(run_both(script, "--version")).decode()


@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        ("phase2 --encode t01.ph1", "--infile t01.ph1"),
        ("wrc --encode a b", "--infile a --outfile b"),
        ("phase2 --forward", "no --forward here; did you mean --encode?"),
        ("phase3 --backward", "no --backward here; did you mean --decode?"),
        ("phase1 --forward --blocksise 20", "did you mean --blocksize?"),
        ("gizmo -encode", "did you mean --encode?"),
        ("phz --verbos", "did you mean --verbose?"),
        ("grade --phase 2 --fixture x -- a --b", "did you mean --fixtures?"),
    ],
)
def test_slips_get_advice(run, line, phrase):
    refused(run(*line.split()), phrase, status=2)


def test_a_bad_size_lists_the_suffixes(run):
    refused(run("phz", "--blocksize", "4 megs"), "k, M, G or T", "MiB", status=2)
    assert b"MiB" not in run("phz", "--explain", "--limit", "x").stderr


@pytest.mark.parametrize("line", ["phase1 --forward", "phase2 --encode", "phase3 --encode"])
def test_jobs_0_is_all_cores(run, line):
    given = {"1": b"text", "2": PH1, "3": PH2}[line[5]]
    assert ok(run(*line.split(), "--jobs", 0, data=given)) == ok(run(*line.split(), data=given))
