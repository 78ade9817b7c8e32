"""White Rabbit compression."""

import re

import pytest
from properties import given, st
from support import cut_up, golden, ok, refused, shared, vectors, whole

from lib import plain, rabbit


def test_vectors(run):
    for row in vectors("wrc"):
        text, file = bytes.fromhex(row["text_hex"]), bytes.fromhex(row["file_hex"])
        assert ok(run("wrc", "--encode", data=text)) == file
        assert ok(run("wrc", "--decode", data=file)) == text


@pytest.mark.parametrize(("flags", "name"), [([], "verse"), (["--adaptive"], "verse-adaptive")])
def test_golden(run, datadir, flags, name):
    text, file = datadir / "wrc/verse.bin", datadir / f"wrc/{name}.wrc"
    assert ok(run("wrc", "--encode", *flags, "--infile", text)) == file.read_bytes()
    assert ok(run("wrc", "--decode", *flags, "--infile", file)) == text.read_bytes()


def test_the_originals_examples():
    # Its "eat me" has 244 for t, a slip, so those bits are what the byte 244 gives.
    eat_me = plain.huffman.to_bytes(
        "00010011 11111010 00000101 10110100 01100000 00000000".replace(" ", "")
    )
    assert rabbit.encode(b"ea\xf4 me") == eat_me and rabbit.decode(eat_me) == b"ea\xf4 me"
    drink_me = "101100100 101110010 0101 0110 101101011 0000 101101101 0001"
    assert [rabbit.codebook(rabbit.DEFAULT)[byte] for byte in b"drink me"] == drink_me.split()


def test_alice():
    post = shared("sources/001_752c27df0c9f1b04.txt").read_text("utf-8")
    paragraph = re.sub(
        "[\u2018\u2019]", "'", re.search("Alice was beginning.*\n", post)[0]
    ).encode()
    assert (len(paragraph), len(rabbit.encode(paragraph))) == (303, 216)
    assert len(rabbit.encode(shared("canterbury/alice29.txt").read_bytes())) == 111_696


@given(
    st.one_of(st.binary(), st.lists(st.sampled_from(b"\0\0e tbcdfgh\xff")).map(bytes)),
    st.booleans(),
    st.integers(1, 20),
)
def test_against_the_plain_version(data, adaptive, chunk):
    file = plain.rabbit.encode(data, adaptive)
    short = rabbit.commonest(cut_up(data, chunk)) if adaptive else None
    assert whole(rabbit.encode_stream(cut_up(data, chunk), short)) == file
    assert whole(rabbit.decode_stream(cut_up(file, chunk), adaptive)) == data


def test_the_whole_byte_of_padding_is_optional():
    file = plain.rabbit.encode(b"b" * 7)
    assert file.endswith(b"\0\0") and rabbit.decode(file[:-1]) == b"b" * 7


@pytest.mark.parametrize(
    ("flags", "data", "phrase"),
    [
        ([], b"", "empty"),
        ([], plain.rabbit.encode(b"drink me")[:-1], "without its terminator"),
        ([], b"\x80\x00\x00", "byte 2: there is data after the terminator"),
        ([], b"\x80\x01", "byte 1: there is data after the terminator"),
        ([], golden("t01.ph1"), "a phase 1 file"),
        (["--adaptive"], b"\x80\x00", "eight different bytes"),
        (["--adaptive"], b"abcdefgh\x80\x00x", "byte 10: there is data after"),
    ],
)
def test_bad_files(run, flags, data, phrase):
    refused(run("wrc", "--decode", *flags, data=data), phrase)
