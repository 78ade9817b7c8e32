"""--explain on every script."""

import base64
import math
import re

import oracle
import pytest
from properties import given, st
from support import golden, noise, ok, refused

from lib import plain
from lib._explain import codes
from lib._explain.working import dc3

WIDE = plain.phase1.forward(noise(600) + b"\3" + b"z" * 300, 500)
CASES = {
    "phase1 --forward": noise(300),
    "phase1 --forward --dc3": noise(300),
    "phase1 --backward": WIDE,
    "phase2 --encode": WIDE,
    "phase2 --decode": plain.phase2.encode(WIDE),
    "phase3 --encode": golden("ph3-v1/spelling.ph2"),
    "phase3 --encode --jobs 1": noise(300),
    "phase3 --decode": golden("ph3-v1/wide.ph3"),
    "phase3 --encode --coder adaptive": golden("beyond/t13.ph2"),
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


@pytest.mark.slow
@pytest.mark.parametrize("line", CASES)
def test_it_fits_the_screen_and_writes_no_file(run, tmp_path, line):
    result = run(*line.split(), "--explain", "--limit", 0, "--outfile", "out", data=CASES[line])
    refused(result, "--explain writes no file", status=0)
    every = result.stdout.decode("ascii").splitlines()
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


@pytest.mark.parametrize("text", [b"banana", b"a\3b\3a"])
def test_phase_1_backward_can_be_followed_by_hand(run, text):
    rows = explain(run, "phase1 --backward", plain.phase1.forward(text, 9), "--limit", 0)
    table = [
        found.groups() for row in rows if (found := re.match(r" +\d+  ('.*?'#\d) +('.*?'#\d)", row))
    ]
    firsts, lasts = zip(*table)
    row, walked = lasts.index(r"'\x03'#1"), ""
    for step, line in enumerate(rows[-len(text) :], 1):
        walked += firsts[row][1:-3]
        onward = lasts.index(firsts[row])
        assert line.split() == [str(step), str(row), firsts[row], str(onward), walked]
        row = onward
    assert walked == text.decode().replace("\3", r"\x03")
    field = f"row field    {plain.phase1.transform(text + bytes([3]))[1]:02X} 00 00 00"
    assert (field in rows[2]) == (3 in text)


@given(
    st.lists(st.integers(0, 9), min_size=2, max_size=12).filter(
        lambda counts: sum(map(bool, counts)) > 1
    )
)
def test_the_tree_has_the_formats_lengths(counts):
    shown = re.findall(
        r"#(\d+) .*length (\d+)", "\n".join(codes.merges_and_tree(counts, "#{}".format))
    )
    lengths = oracle.code_lengths(counts)
    assert sorted((int(a), int(b)) for a, b in shown) == [
        one for one in enumerate(lengths) if one[1]
    ]


def test_phase_3_shows_its_bits_and_owns_up_to_smoothing(run):
    file = golden("beyond/t20.ph3")
    rows = explain(run, "phase3 --decode", file, "--limit", 0)
    assert "smoothed" in "".join(rows[:22]) and "can beat that entropy" in "".join(rows[:22])
    [bits] = [row[16:].replace(" ", "") for row in rows if row.startswith("  in bytes")]
    assert len(bits) > 40 and bits in "".join(f"{byte:08b}" for byte in file)
    assert "smoothed" not in "".join(
        explain(run, "phase3 --decode", golden("t01.ph3"), "--limit", 0)
    )


def test_diropql_is_traced(run):
    rows = explain(run, "diropql --run", b"l ii\n podq")
    assert [" ".join(row.split()) for row in rows[1:]] == [
        "1:1 l 9999 0 0 [0] 0 0",
        "1:3 ii 9999 0 0 [2] 0 0",
        "2:2 p: not 0, enter 9999 0 0 [2] 0 0",
        r"2:3 o 9999 0 0 [2] 0 0 \x02",
        r"2:4 d 9999 0 0 [1] 0 0 \x02",
        r"2:5 q: not 0, loop 9999 0 0 [1] 0 0 \x02",
        r"2:3 o 9999 0 0 [1] 0 0 \x02\x01",
        r"2:4 d 9999 0 0 [0] 0 0 \x02\x01",
        r"2:5 q: 0, so leave 9999 0 0 [0] 0 0 \x02\x01",
    ]
    refused(
        run("diropql", "--run", "--explain", "--limit", 0, "--max-steps", 9, data=b"ipq"), "9 steps"
    )


def test_diropqlz_shows_every_stage_both_ways(run):
    program = "iiiiipodq"
    last = plain.phase1.transform(program.encode() + b"\0")[0].decode()
    ranks = plain.diropql.move_to_front(last.encode(), plain.diropql.ALPHABET)
    file = plain.diropql.pack(program.encode()).decode()
    for flag, data in ("--pack", program), ("--unpack", file):
        rows = explain(run, f"diropql {flag}", data.encode(), "--limit", 0)
        fields = {row[:16].strip(): row[16:] for row in rows}
        assert fields["commands"] == program and fields["last column"] == last.replace(
            "\0", r"\x00"
        )
        assert fields["ranks"].split() == list(map(str, ranks))
        assert fields["symbols"].split() == list(map(str, plain.diropql.encode_zero_runs(ranks)))
        assert bytes.fromhex(fields["message"]) == base64.b85decode(file[8:])[33:]
        assert "".join(re.findall(r"\b[0-9A-F]{2,8}=(\S+)", " ".join(rows))) == file[8:]


def test_golomb_and_white_rabbit_show_their_bits(run):
    rows = explain(run, "gizmo --encode --exponent 2", b"11111110")[6:]  # After the sizes.
    assert [" ".join(row.split()) for row in rows[2:]] == [
        "1 7 = 1 x 4 + 3 10 11",
        "2 0 = 0 x 4 + 0 0 00",
        "^ this run ends with the appended event, which decoding drops",
        "padding 1",
    ]
    rows = explain(run, "gizmo --encode --exponent 0", b"11")[-5:]
    assert rows[0] == "exponent 0: a run of n is n ones and a zero" and rows[2].split() == [
        "1",
        "2",
        "110",
    ]
    rows = explain(run, "wrc --encode", b"e\n")
    assert [row.split() for row in rows[2:4]] == [
        ["0", "'e'", "0001"],
        ["1", r"'\n'", "1", "00001010"],
    ]


def test_diropqlz_shows_counts_codewords_and_the_entropy(run):
    symbols = [5, 5, 0, 0, 0, 0, 3, 4]  # Shares of 1/2, 1/4, 1/8 and 1/8: 1.75 bits.
    file = oracle.dpqlz_file(**oracle.dpqlz_fields(symbols, 0))
    result = run("diropql", "--unpack", "--explain", "--limit", 0, data=file.encode())
    refused(result, "BWT row 0 does not fit")
    assert b"1.750 bits a symbol; entropy 1.750" in result.stdout
    assert re.search(rb"5: rank 3 +2  #{15} +2  10\n", result.stdout)


@pytest.mark.parametrize(
    ("line", "data", "last_row", "fault"),
    [
        ("phase1 --backward", golden("t04.ph1") + b"x", "  20  ", "no end marker"),
        ("phase2 --decode", golden("t01.ph2") + b"\x93", "22  'a'", "byte 23: code 19"),
        ("phase2 --decode", golden("t14.ph2") + b"\x80", str(len(golden("t14.ph2")) - 1), "pair"),
        ("phase3 --decode", golden("t01.ph3")[:-1], "bits a symbol", "cut short"),
        ("phase3 --decode", golden("t01.ph3") + b"x", "end record", "trailing garbage"),
        ("gizmo --decode", b"\4\x08", "cut", "cut inside a code"),
        ("wrc --decode", b"\x12", "'t'", "without its terminator"),
    ],
)
def test_a_corrupt_file_shows_the_rows_before_the_fault(run, line, data, last_row, fault):
    result = run(*line.split(), "--explain", data=data)
    refused(result, fault)
    assert last_row in result.stdout.decode().splitlines()[-1]


def test_phase_3_teaches_the_textbook_case_and_then_the_real_one(run):
    ph2 = plain.phase2.encode(plain.phase1.forward(b"mississippi", 20))
    shown = "\n".join(explain(run, "phase3 --encode", ph2))
    lesson, real = shown.split("what the file really holds")
    counts = [int(count) for count in re.findall(r"(?m)^  .{12} +(\d+)  #", lesson)]
    assert sorted(counts) == [1, 1, 2, 3, 5] and len(re.findall(r"\) = ", lesson)) == 4
    cost = sum(map(int.__mul__, counts, oracle.code_lengths(counts)))
    assert len(re.search(r"in bytes +(.*)", lesson)[1].replace(" ", "")) == cost
    assert "holds phase 1's 12 bytes" in real and "tree" not in real and "end record" in real


def test_the_textbook_case_explains_only_the_symbols_that_come(run):
    shown = "\n".join(
        explain(run, "phase3 --encode", plain.phase2.encode(plain.phase1.forward(b"abc", 20)))
    )
    assert "new (4)" in shown and "a new byte" in shown
    assert "run1" not in shown and "list's last" not in shown


@pytest.mark.slow
@pytest.mark.parametrize(
    "text", [b"", b"a", b"mississippi", b"la" * 400, noise(64), noise(5000)], ids=len
)
@pytest.mark.parametrize("coder", ["huffman", "adaptive"])
def test_phz_shows_what_the_three_phases_show(run, tmp_path, text, coder):
    ph1 = plain.phase1.forward(text, 4 << 20)
    parts = [
        explain(run, "phase1 --forward", text, "--limit", 70),
        explain(run, "phase2 --encode", ph1, "--limit", 70),
        explain(run, f"phase3 --encode --coder {coder}", plain.phase2.encode(ph1), "--limit", 70),
    ]
    (tmp_path / "text").write_bytes(text)
    shown = explain(run, f"phz --coder {coder} text", b"", "--limit", 70)
    assert [row for row in shown if not row.startswith("== phase")] == sum(parts, [])  # noqa: RUF017
    assert [path.name for path in tmp_path.iterdir()] == ["text"]


def test_phz_shows_a_small_text_whole_and_only_compresses(run):
    assert "end record" in explain(run, "phz", b"the quick brown fox")[-1]
    assert len(explain(run, "phz", noise(300))) <= 3 * 24
    refused(run("phz", "-d", "--explain"), "--explain takes one text", status=2)


def test_phase_2_takes_the_assignments_plain_strings(run):
    _, _, *rows = explain(run, "phase2 --encode", b"abcabcaaaaaaaab")
    assert bytes.fromhex("".join(row[33:43] for row in rows)) == oracle.ph2_body(b"abcabcaaaaaaaab")
    refused(run("phase2", "--encode", "--explain", data=golden("t01.ph2")), "a phase 2 file")


def test_phase_3_teaches_huffman_on_a_plain_text(run):
    text, huffman = b"abracadabra", plain.huffman
    codes = huffman.canonical_codes(huffman.code_lengths(huffman.build_tree(huffman.count(text))))
    rows = explain(run, "phase3 --encode", text)
    assert rows[-4].split() == ["codewords", *(codes[byte] for byte in text)]
    assert rows[-5].startswith("the 23 bits")
    assert "only the first 26" in explain(run, "phase3 --encode", bytes(range(256)))[1]
    refused(run("phase3", "--encode", "--explain", data=golden("t01.ph1")), "a phase 1 file")
    refused(run("phase3", "--encode", data=text), "not a phase 2 file")


@given(st.lists(st.sampled_from(b"\0\3ab"), max_size=40).map(bytes))
def test_the_dc3_of_the_lesson_sorts_the_suffixes_at_every_level(text):
    level = dc3.sort_block(text + b"\3")
    while level:
        values = level.text
        assert level.suffix_array == sorted(range(len(values)), key=lambda at: values[at:])
        level = level.inner


def test_dc3_shows_its_recursion_and_ends_with_the_column(run):
    rows = explain(run, "phase1 --forward --dc3", b"mississippi")
    column, _ = plain.phase1.transform(b"mississippi\3")
    assert "".join(rows[-2].split()[1:]) == column.decode().replace("\3", r"\x03")
    assert bytes.fromhex(rows[-1][16:]) == plain.phase1.forward(b"mississippi", 4 << 20)
    assert [row[:7] for row in rows if row.startswith("level")] == ["level 1", "level 2", "level 1"]
    assert "only the first 64" in explain(run, "phase1 --forward --dc3", noise(300))[0]


def test_a_text_of_one_byte_is_one_symbol_and_one_bit(run):
    shown = "\n".join(explain(run, "phase3 --encode", b"a"))
    assert "the 1 bit;" in shown and "1 symbol," in shown


def test_golomb_shows_the_size_for_each_exponent(run):
    events = golden("golomb/spins.txt").strip()
    rows = explain(run, "gizmo --encode", events)
    sizes = [re.match(r" +(\d+) +(\d+)  #+ *(.*)", row) for row in rows]
    for exponent, bits, note in (found.groups() for found in sizes if found):
        file = plain.golomb.encode(events, int(exponent))
        assert len(file) == 1 + math.ceil(int(bits) / 8)
        assert ("chosen" in note) == (file == golden("golomb/spins.gol"))
    share = events.count(b"1") / (len(events) + 1)
    entropy = -(len(events) + 1) * sum(p * math.log2(p) for p in (share, 1 - share))
    assert rows[1 + sum(map(bool, sizes))].split()[:2] == ["entropy", f"{entropy:.1f}"]
