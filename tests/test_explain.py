"""--explain on every script."""

import re

import oracle
import pytest
from support import golden, noise, ok, refused

WIDE = oracle.ph1(noise(600) + b"\3" + b"z" * 300, 500)
CASES = {
    "phase1 --forward": noise(300),
    "phase1 --backward": WIDE,
    "phase2 --encode": WIDE,
    "phase2 --decode": oracle.ph2(WIDE),
    "phase3 --encode": golden("ph3-v1/spelling.ph2"),
    "phase3 --decode": golden("ph3-v1/wide.ph3"),
    "gizmo --encode --exponent 0": golden("golomb/spins.txt"),
    "gizmo --encode --bits": noise(20),
    "gizmo --decode": golden("golomb/spins.gol"),
    "wrc --encode --adaptive": noise(300),
    "wrc --decode": golden("wrc/verse.wrc"),
    "diropql --encode": noise(300),
    "diropql --write": b"text",
    "diropql --pack": golden("diropql/tide.dpql"),
    "diropql --run": golden("diropql/tide.dpql"),
    "diropql --decode": golden("diropql/tide.dpqlz"),
}


def explain(run, line, data, *flags):
    return ok(run(*line.split(), "--explain", *flags, data=data)).decode("ascii").splitlines()


@pytest.mark.parametrize("line", CASES)
def test_it_fits_the_screen_and_writes_no_file(run, tmp_path, line):
    every = explain(run, line, CASES[line], "--limit", 0, "--outfile", "out")
    assert all(len(row) <= 80 and row.isprintable() for row in every)
    assert not (tmp_path / "out").exists()
    assert len(explain(run, line, CASES[line])) <= 23
    *shown, note = explain(run, line, CASES[line], "--limit", 4)
    assert shown == every[:4] and "--limit" in note


def test_phase_1_shows_the_sorted_rotations(run):
    text = "banana\3"
    rows = [
        re.match(r" +\d+  (.*) \[(.*)]", row) for row in explain(run, "phase1 --forward", b"banana")
    ]
    shown = ["".join(row.groups()).replace("\\x03", "\3") for row in rows if row]
    assert shown == sorted(text[at:] + text[:at] for at in range(len(text)))


def test_golomb_and_white_rabbit_show_their_bits(run):
    rows = explain(run, "gizmo --encode --exponent 2", b"11111110")
    assert [row.split() for row in rows[2:]] == [
        ["1", "7", "10", "11"],
        ["2", "0", "0", "00"],
        ["padding", "1"],
    ]
    rows = explain(run, "wrc --encode", b"e\n")
    assert [row.split() for row in rows[2:4]] == [
        ["0", "'e'", "0001"],
        ["1", r"'\n'", "1", "00001010"],
    ]


def test_diropqlz_shows_counts_codewords_and_the_entropy(run):
    symbols = [5, 5, 0, 0, 0, 0, 3, 4]  # Shares of 1/2, 1/4, 1/8 and 1/8: 1.75 bits.
    file = oracle.dpqlz_file(**oracle.dpqlz_fields(symbols, 0))
    result = run("diropql", "--unpack", "--explain", data=file.encode())
    refused(result, "BWT row 0 does not fit")
    assert b"1.750 bits a symbol; entropy 1.750" in result.stdout
    assert re.search(rb"5: rank 3 +2  #{15} +2  10\n", result.stdout)


@pytest.mark.parametrize(
    ("line", "data", "last_row", "fault"),
    [
        ("phase1 --backward", golden("t04.ph1") + b"x", "  20  ", "no end marker"),
        ("phase2 --decode", golden("t01.ph2") + b"\x93", "22  'a'", "byte 23: code 19"),
        ("phase2 --decode", golden("t14.ph2") + b"\x80", str(len(golden("t14.ph2")) - 1), "pair"),
        ("phase3 --decode", golden("t01.ph3")[:-1], "code 2", "cut short"),
        ("phase3 --decode", golden("t01.ph3") + b"x", "end record", "trailing garbage"),
        ("gizmo --decode", b"\4\x08", "cut", "cut inside a code"),
        ("wrc --decode", b"\x12", "'t'", "without its terminator"),
    ],
)
def test_a_corrupt_file_shows_the_rows_before_the_fault(run, line, data, last_row, fault):
    result = run(*line.split(), "--explain", data=data)
    refused(result, fault)
    assert last_row in result.stdout.decode().splitlines()[-1]
