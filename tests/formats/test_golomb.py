"""The Golomb code."""

import re

import pytest
from properties import given, st
from support import cut_up, golden, noise, ok, refused, start, vectors, whole

from lib import golomb, plain
from lib._texts import events

runs = st.lists(st.integers(0, 300), min_size=1, max_size=40)
spelled = runs.map(lambda lengths: "0".join("1" * length for length in lengths))


def flags(text):
    return [char == "1" for char in text]


def test_vectors(run):
    for row in vectors("golomb"):
        text, file = row["events"], bytes.fromhex(row["file_hex"])
        assert golomb.encode(flags(text), row["exponent"]) == file
        assert golomb.decode(file) == flags(text)
        assert (
            ok(run("gizmo", "--encode", "--exponent", row["exponent"], data=text.encode())) == file
        )
        assert ok(run("gizmo", "--decode", data=file)) == text.encode() + b"\n"


def test_golden(run, datadir):
    text, file = datadir / "golomb/spins.txt", datadir / "golomb/spins.gol"
    for probability in "36/37", "0.973":
        assert (
            ok(run("gizmo", "--encode", "--probability", probability, "--infile", text))
            == file.read_bytes()
        )
    assert ok(run("gizmo", "--decode", "--infile", file)) == text.read_bytes()


def test_the_quizs_run_lengths():
    example = [True] * 10 + [False, False] + [True] * 10 + [False]
    assert golomb.rle(example) == [10, 0, 10]
    assert golomb.unrle([10, 0, 10]) == example
    for undefined in [], [True], [False, True]:
        with pytest.raises(ValueError):
            golomb.rle(undefined)


@pytest.mark.parametrize(
    ("probability", "exponent"), [(36 / 37, 4), (0.5, 0), (0.01, 0), (0.999, 9)]
)
def test_exponent_for(probability, exponent):
    assert golomb.exponent_for(probability) == exponent


@given(spelled, st.integers(0, 32), st.integers(1, 50))
def test_against_the_plain_version(text, exponent, chunk):
    file = plain.golomb.encode(text.encode(), exponent)
    assert whole(golomb.encode_stream(cut_up(text.encode(), chunk), exponent)) == file
    assert whole(golomb.decode_stream(cut_up(file, chunk))) == text.encode()


@given(spelled)
def test_the_default_exponent_gives_the_smallest_file(text):
    sizes = [len(plain.golomb.encode(text.encode(), exponent)) for exponent in range(33)]
    assert sizes[golomb.best_exponent(cut_up(text.encode(), 9))] == min(sizes)


@pytest.mark.slow
def test_runs_longer_than_a_piece():
    text = b"1" * 9_000_001 + b"001" + b"1" * 5_000_000
    for exponent in 12, 23, 32:
        file = plain.golomb.encode(text, exponent)
        assert whole(golomb.encode_stream([text], exponent)) == file
        assert whole(golomb.decode_stream(cut_up(file, 3))) == text
        assert whole(golomb.decode_stream([file])) == text


def test_the_incremental_pair():
    send, receive = golomb.encoder(4), golomb.decoder()
    assert receive() == (None, [])
    assert send() == b"\4" and receive(b"\4") == (4, [])
    assert send([True, False]) == b""  # 00001 is not a byte yet.
    assert send([True] * 48) == b"\x0f"
    assert receive(b"\x0f") == (4, [True, False])
    assert send(last=True) == b"\x07"
    assert receive(b"\x07", last=True) == (4, [True] * 48 + [False])


def test_the_commands_answer_before_their_input_ends():
    with start("gizmo", "--encode", "--exponent", 7) as encoder:
        assert encoder.stdout.read(1) == b"\7"
        encoder.stdin.write(b"1 1 f")
        assert encoder.stdout.read(1) == b"\2"
    with start("gizmo", "--decode", "--live") as decoder:
        for byte, answer in (b"\7", b""), (b"\2", b"110"), (b"\1", b"10"):
            decoder.stdin.write(byte)
            assert decoder.stdout.read(len(answer)) == answer


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize(
    "text",
    [
        "1101",
        "T,t;F\tT",
        "[true, true, false, true]",
        '"True","True","False","True"',
        "Yes yes NO yes",
        "y,Y,n,y",
        "1E+00\n1E+00\n0E+00\n1E+00",
        "1.0 1.0 0.0 1.0",
        "[1. 1. 0. 1.]",
        "1.000e+00\n1.00\n0.000e+00\n1",
        "[\n  1,\n  1,\n  0,\n  1\n]",
        "('1', '1', '0', '1')",
        "flag\r\n1\r\n1\r\n0\r\n1",
        '\n"T/F é"\ntrue\ntrue\nfalse\ntrue\n',
        "type\n1101",
        "spin 1\n1101",
        "TRUE\r\ntrue\rFalse\n tRuE;\n",
        "1\u00a01 , false\ufeff1",
    ],
)
def test_events_as_people_write_them(text, encoding):
    for chunk in 1, 3, 100:
        assert whole(events.from_text(cut_up(text.encode(encoding), chunk))) == b"1101"


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("1 1\r\n0 2", "line 2, column 3"),
        ("1\r\r tru", "line 3, column 2"),
        ("é", "line 1, column 1"),
        ("won\n\n", "line 1, column 1: 'won' .* no events after it"),
        ("won\nlost\n1", "line 2, column 1: '"),
        ("1 0.5", "line 1, column 3"),
        ("1 1.01", "line 1, column 3"),
        ("1 110.0", "line 1, column 5"),
        ("1 1.0t 0", "line 1, column 3"),
        ("1 1.no 0", "line 1, column 3"),
        ("1 1.0false 0", "line 1, column 3"),
        ("1 not 0", "line 1, column 3"),
        ("ture true false\ntrue", "line 1, column 1"),
    ],
)
def test_anything_else_names_its_place(run, text, place):
    refused(run("gizmo", "--encode", data=text.encode("utf-16")), *place.split(".*"))
    with pytest.raises(ValueError, match=place):
        whole(events.from_text(cut_up(text.encode(), 1)))


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("won\n1\n1\n0\n1", "line 1: skipped 'won' as a header"),
        ("a,b\n1,1\n0,1", "all 2 columns"),
        ("1\nTrue\nFalse\nTrue", "line 1 has digits and line 2 has words"),
        ("1\n1,,0,1", "line 2: an empty cell"),
        ('1\n1\n""\n0\n1', "line 3: an empty cell"),
    ],
)
def test_a_likely_misreading_gets_one_warning(run, text, phrase):
    result = run("gizmo", "--encode", data=text.encode())
    refused(result, phrase, status=0)
    assert result.stdout == plain.golomb.encode(b"1101", result.stdout[0])
    heard = []
    assert whole(events.from_text(cut_up(text.encode(), 1), heard.append)) == b"1101"
    assert len(heard) == 1 and phrase in heard[0]


def test_bits_is_suggested_only_for_what_is_not_text(run):
    assert b"--bits" not in run("gizmo", "--encode", data=b"1 0 maybe").stderr
    refused(run("gizmo", "--encode", data=noise(500)), "--bits")


def test_events_under_a_header_are_sent_as_they_arrive():
    with start("gizmo", "--encode", "--exponent", 7) as encoder:
        encoder.stdin.write(b"won\n1.0\n1.0\n0")
        assert encoder.stdout.read(1) + encoder.stdout.read(1) == b"\7\2"


def test_the_error_quotes_the_whole_word(run):
    refused(run("gizmo", "--encode", data=b"Trial,1,0"), "line 1, column 1: 'Trial' is not")


@pytest.mark.parametrize("data", [b"", b"\0", b"\xff" * 999, noise(5000)], ids=len)
def test_bits(run, data):
    file = ok(run("gizmo", "--encode", "--bits", data=data))
    assert file == plain.golomb.encode("".join(f"{byte:08b}" for byte in data).encode(), file[0])
    assert ok(run("gizmo", "--decode", "--bits", data=file)) == data
    assert ok(run("gizmo", "--decode", "--bits", "--live", data=file)) == data


@pytest.mark.parametrize(
    ("data", "phrase"),
    [
        (b"", "empty"),
        (b"\x21\0", "exponent 33 is over 32"),
        (golden("t01.ph2"), "a phase 2 file"),
        (b"\4", "cut inside a code"),
        (b"\4\x00", "cut inside a code"),
        (b"\4\x07\xff", "cut inside a code"),
        (b"\x20\x7f\xff\xff\xff\xff", "--max-size"),
    ],
)
def test_bad_files(run, data, phrase):
    refused(run("gizmo", "--decode", data=data), phrase)


def test_the_limit_is_exact_and_comes_before_any_output(run):
    file = plain.golomb.encode(b"1" * 1000, 5)
    result = run("gizmo", "--decode", "--max-size", 999, data=file)
    refused(result, "--max-size")
    assert result.stdout == b""
    assert ok(run("gizmo", "--decode", "--max-size", 1000, data=file)) == b"1" * 1000 + b"\n"
    refused(run("gizmo", "--decode", "--bits", data=plain.golomb.encode(b"111", 1)), "whole bytes")


def test_demo(run):
    report = ok(run("gizmo", "--demo", "--length", 10_000, "--seed", 1)).decode()
    assert report.startswith(
        "Probability : 0.972972972972973\nApprox. with: 0.957603280698574\nExponent: 4 "
    )
    assert report.count(" yes\n") == 3 and "Original size: 10000\n" in report
    ours, deflate = map(int, re.findall(r"(\d+) bytes", report))
    assert 200 < ours < 260 < deflate
    assert ok(run("gizmo", "--demo", "--seed", 1)).decode() == report
    assert ok(run("gizmo", "--demo", "--seed", 2)).decode() != report


def test_a_blank_line_under_a_header_is_an_empty_cell():
    for text, warnings in (b"won\n\n1\n0", ["line 2"]), (b"won\n1\n0\n\n\n", []), (b"1\n\n0", []):
        heard = []
        assert whole(events.from_text([text], heard.append)) == b"10"
        assert [line.split(": ")[1] for line in heard if "empty" in line] == warnings


@pytest.mark.parametrize(
    "text", ["1,0\n0,0\n1,0\n", '"1,00"\r\n"0,00"\r\n', "1,0;0,0;1,0", "1,0 \n\n0,0 \n"]
)
def test_a_decimal_comma_gets_a_warning(run, text):
    refused(run("gizmo", "--encode", data=text.encode()), "decimal comma", status=0)


@pytest.mark.parametrize("text", ["1,0\n", "1,1,0\n1,0,0\n", "1,0,1,0"])
def test_a_list_gets_none(run, text):
    ok(run("gizmo", "--encode", data=text.encode()))
