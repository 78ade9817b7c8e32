"""--explain takes a last column, a list of codes, or bits, as people type them."""

import pytest
from lessons import lesson_in, steps_of
from support import ok, refused

from lib import plain
from lib._explain import typed

ON_THE_PAGE = ["--html", "-"]


@pytest.mark.parametrize(
    "given", [b"annb$aa", b"annb$aa\n", b"annb$aa\r\n", b"\xef\xbb\xbfannb$aa"]
)
def test_a_last_column_is_the_file_of_its_text(given):
    assert typed.ph1_file([given]) == plain.phase1.forward(b"banana", 6)


@pytest.mark.parametrize(
    ("given", "text"),
    [
        ("[1, 'a', 2, 'b', 2, 0, 3]", b"abbbbb"),
        ("1 a 2 b 2 0 3\n", b"abbbbb"),
        ("[1, 'a', 2, 'b', 2, 0, 3].", b"abbbbb"),
        ("1 a 0 1", b"aa"),  # The shortest run.
        pytest.param("1 a 0 127", b"a" * 128, id="the longest run"),
        ("(1, 'a', 2, ')')", b"a)"),
        ("1,a 2,03 3,␣", b"a\3 "),
        ("[1,\u2018a\u2019,2,\u2018b\u2019,\n2,0,3]", b"abbbbb"),
        ("[1,'a',2,'b',3,'c',1,2,3,3,1,1,1,1,1,1,1,3]", b"abcabcaaaaaaaab"),
        (r"1 ' ' 2 ',' 3 '\n' 4 '\xe9' 5 ']' 6 7 6", b" ,\n\xe9]77"),
    ],
)
def test_a_list_of_codes_is_the_file_of_its_text(given, text):
    assert plain.phase2.decode(typed.ph2_file([given.encode()]))[8:] == text


@pytest.mark.parametrize(
    ("read", "given", "fault"),
    [
        (typed.ph1_file, b"annb", "nor a last column with a \\$"),
        (typed.ph1_file, b"an$b$aa", "and not 2"),
        (typed.ph1_file, b"$", "at least one byte"),
        (typed.ph1_file, b"ab$ab", "no text has this last column"),
        (typed.ph1_file, b"annb$aa \n", "column of 8 bytes, in which any space"),
        (typed.ph1_file, b"\xc3\xa9$", "must be ASCII"),
        (typed.ph1_file, b"a" * 3000 + b"$", "not a phase 1 file; run"),
        (typed.ph2_file, b"banana", "nor a list of codes"),
        (
            typed.ph2_file,
            b"1 a 3 b",
            "item 3 of the list: code 3, but the highest possible here is 2",
        ),
        (typed.ph2_file, b"1 a 1 b", "item 4 of the list: 'b' is no code"),
        (typed.ph2_file, b"1 a 2 a", "but 'a' has come before"),
        (typed.ph2_file, b"1 a 2", "followed by a new symbol"),
        (typed.ph2_file, b"0 3", "no symbol is known"),
        (typed.ph2_file, b"1 a 0 128", "a count from 1 to 127"),
        (typed.ph2_file, b"1 a 0 0", "a count from 1 to 127"),
    ],
    ids=lambda value: value[:12] if isinstance(value, bytes) else "",
)
def test_a_slip_is_named(read, given, fault):
    with pytest.raises(ValueError, match=fault):
        read([given])


@pytest.mark.parametrize(
    ("line", "given"), [("phase1 --backward", b"annb$aa"), ("phase2 --decode", b"1 a 2 b 2 0 3")]
)
def test_only_a_lesson_takes_what_was_typed(run, line, given):
    refused(run(*line.split(), data=given), "not a phase")
    refused(run("phz", "-d", "--explain", *ON_THE_PAGE, data=given), "not a phase 3 file")


@pytest.mark.parametrize(
    "given",
    [
        b"00101011010000001",
        b"0010 101101000 0001\r\n",
        b"0010, 1 01101000, 0001, 100000000\n",
        b"00101011 01000000 11000000 00|000000",
        "0010 101101000 0001\n".encode("utf-16"),
    ],
)
def test_typed_bits_are_the_file_of_their_text(given):
    typed_bits, _ = typed.read_bits([given])
    assert typed.rabbit_file(typed_bits, False) == plain.rabbit.encode(b"the")


@pytest.mark.parametrize("where", [[], ON_THE_PAGE], ids=["terminal", "page"])
@pytest.mark.parametrize(
    ("flags", "given", "fault"),
    [
        ([], b"0010 10110", "the one at bit 5 needs 9 bits, but only 10110 is left"),
        ([], b"0010 00", "the one at bit 5 needs 4 bits, but only 00 is left"),
        ([], b"0010 100000000 0001", "data after the terminator"),
        (["--adaptive"], b"0010", "leave out --adaptive"),
    ],
)
def test_a_slip_in_typed_bits_is_named(run, where, flags, given, fault):
    refused(run("wrc", "--decode", "--explain", *flags, *where, data=given), fault)


def test_a_file_that_starts_like_typed_bits_is_still_a_file(run):
    file = plain.rabbit.encode(b"a ae" * 50)
    assert file.startswith(b"01" * 50)
    assert b"0s and 1s" not in ok(run("wrc", "--decode", "--explain", data=file))


def test_white_rabbits_exercise_gets_its_answer_and_its_misprint(run):
    given = b"0001001111111010000001011011010001\n"
    shown = " ".join(ok(run("wrc", "--decode", "--explain", data=given)).decode().split())
    assert r"text ea\xf4 me" in shown and 'intended answer is "eat me"' in shown
    corrected = shown.rpartition(" are ")[2].strip(".").replace(" ", "")
    assert typed.rabbit_file(corrected, False) == plain.rabbit.encode(b"eat me")
    steps = steps_of(lesson_in(ok(run("wrc", "--decode", "--explain", *ON_THE_PAGE, data=given))))
    assert r"“ea\xf4 me”" in steps[-2]["sentence"] and shown.endswith(steps[-1]["sentence"])
    assert "as t by mistake" in [step for step in steps if "question" in step][2]["sentence"]
    refused(run("wrc", "--decode", "--outfile", "out", data=given), "without its terminator")


def test_white_rabbits_misprint_is_not_mentioned_when_encoding(run):
    assert b"mistake" not in ok(
        run("wrc", "--encode", "--explain", *ON_THE_PAGE, data=b"ea\xf4 me")
    )


@pytest.mark.parametrize("where", [[], ON_THE_PAGE], ids=["terminal", "page"])
@pytest.mark.parametrize(
    ("given", "is_misprint"),
    [(b"abcbcaaaaaaab", True), (b"abcabcaaaaaaab\n", True), (b"abcabcaaaaaaaab", False)],
)
def test_a_misprint_of_the_handout_gets_the_right_string(run, where, given, is_misprint):
    shown = ok(run("phase2", "--encode", "--explain", *where, data=given))
    assert (b"belongs to abcabcaaaaaaaab" in shown) == is_misprint


def test_a_long_column_still_ends_with_its_text(run):
    text = "the quick brown fox jumps over it"
    given = plain.phase1.forward(text.encode(), 99)[8:].replace(b"\3", b"$")
    shown = ok(run("phase1", "--backward", "--explain", data=given)).decode()
    assert shown.splitlines()[-1].split(maxsplit=1) == ["text", text]
    lesson = lesson_in(ok(run("phase1", "--backward", "--explain", *ON_THE_PAGE, data=given)))
    assert steps_of(lesson)[-1]["sentence"].endswith(f"“{text}”.")


def test_the_text_is_given_as_text_and_not_as_tiles(run):
    page = ok(
        run("phase2", "--encode", "--explain", *ON_THE_PAGE, data="café\n".encode() + b"\xff")
    )
    assert steps_of(lesson_in(page))[-1]["sentence"] == "So the text is “café\\n\\xff”."


@pytest.mark.parametrize("where", [[], ON_THE_PAGE], ids=["terminal", "page"])
@pytest.mark.parametrize(
    ("flag", "given", "fault"),
    [
        ("--encode", b"ab\xe9", ": byte 2: 0xE9"),
        ("--decode", rb"1 a 1 2 \xe9", "decoded byte 2: 0xE9"),
    ],
)
def test_strict_gives_the_offset_in_the_text(run, where, flag, given, fault):
    refused(run("phase2", flag, "--strict", "--explain", *where, data=given), fault)
