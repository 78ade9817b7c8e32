"""The adaptive coder: its frozen files, its oracle, and its place in the commands."""

import random
import re

import oracle
import oracle_adaptive
import pytest
from properties import given, st
from support import SETS, cut_up, golden, noise, ok, prose, refused, shared, whole

from lib import plain

pairs = st.lists(
    st.tuples(
        st.integers(0, 40) | st.integers(0, 255),
        st.sampled_from([1, 1, 2, 8, 9, 100, 1025, 70_000]),
    ),
    max_size=30,
)


def long_runs():
    pick = random.Random(5)
    runs = (bytes([pick.choice(b"ab\0\xff")]) * (2**k + pick.randrange(2**k)) for k in range(21))
    body = b"".join(runs) + bytes(pick.choices(range(256), [1 / n for n in range(1, 257)], k=150))
    return plain.phase2.encode(plain.phase1.forward(b"", 20) + body)


FROZEN = {
    "small": lambda: plain.phase2.encode(plain.phase1.forward(golden("t09.txt"), 32 << 20)),
    "text": lambda: golden("beyond/t20.ph2"),
    "runs": long_runs,
    "two-frames": lambda: golden("beyond/t18.ph2"),
}


def methods(file):
    return [method for method, _, _ in oracle.ph3_frames(file)]


@pytest.mark.parametrize("name", FROZEN)
def test_frozen_files_open(lib, name):
    file = golden(f"adaptive/{name}.ph3")
    assert set(methods(file)) == {5} and whole(lib.ph3.decode([file])) == FROZEN[name]()


@pytest.mark.parametrize("name", FROZEN)
@pytest.mark.slow
def test_frozen_files_agree_with_the_oracle(name):
    assert oracle.unph3(golden(f"adaptive/{name}.ph3")) == FROZEN[name]()


def test_both_paths_write_the_frozen_file(lib):
    assert whole(lib.ph3.encode([FROZEN["text"]()], coder="adaptive")) == golden(
        "adaptive/text.ph3"
    )


@given(pairs=pairs)
def test_any_column_with_the_kernel_and_without(pure, kernel, pairs):
    column = b"".join(bytes([byte]) * count for byte, count in pairs)
    coded = kernel._phase3.adaptive.encode_column(column, 1000)
    assert oracle_adaptive.column(coded, len(column)) == column
    for coder in pure._phase3.adaptive, kernel._phase3.adaptive:
        assert coder.encode_column(column, len(coded)) == coded
        assert coder.decode_column(coded, len(column), len(pairs)) == column
    assert kernel._phase3.adaptive.encode_column(column, len(coded) - 1) is None


def test_the_kernel_agrees_where_scores_saturate(pure, kernel):
    column = b"ab" * 2500 + noise(300) + b"ab" * 50
    coded = pure._phase3.adaptive.encode_column(column, 9000)
    assert kernel._phase3.adaptive.encode_column(column, 9000) == coded
    assert kernel._phase3.adaptive.decode_column(coded, len(column), len(column)) == column


def test_the_kernel_on_many_frames(kernel):
    """Text, then noise to be stored, then more runs than one frame may stand for."""
    text = noise(1_500_000).translate(b"abcdefgh" * 32) + noise(2_200_000) + bytes(17 << 20)
    ph2 = whole(kernel.ph2.encode([plain.phase1.forward(b"", 20) + text]))
    file = whole(kernel.ph3.encode([ph2], coder="adaptive"))
    assert methods(file)[:3] == [5, 5, 1] and len(methods(file)) > 4
    assert whole(kernel.ph3.encode(cut_up(ph2, 70_001), 3, "adaptive")) == file
    assert whole(kernel.ph3.decode([file], 3)) == ph2


def test_the_kernel_never_loses_to_huffman_on_small_files(kernel):
    texts = [golden(f"{name}.txt") for name in SETS] + [b"", noise(300), noise(70_000)]
    for text in texts:
        packed = kernel.compress(text, coder="adaptive")
        assert len(packed) <= len(kernel.compress(text)) and kernel.decompress(packed) == text


def test_canterbury_is_far_smaller_than_with_huffman(kernel):
    files = [path.read_bytes() for path in shared("canterbury").iterdir()]
    ours, huffman = (
        [len(kernel.compress(data, coder=coder)) for data in files]
        for coder in ("adaptive", "huffman")
    )
    assert all(map(int.__le__, ours, huffman)) and 0 < sum(ours) < 0.87 * sum(huffman)


def test_other_spellings_survive(lib):
    ph2 = golden("ph3-v1/spelling.ph2")
    assert oracle.unph3(whole(lib.ph3.encode([ph2], coder="adaptive"))) == ph2


@pytest.mark.parametrize(
    ("size", "payload", "phrase"),
    [
        (9, b"\2aa\1\0", "in its list twice"),
        (9, b"\0" + oracle.varint(577) + b"\0", "column length 577"),
        (1 << 20, b"\0" + oracle.varint((1 << 24) + 1) + b"\0", "column length"),
        (1 << 20, b"\0" + oracle.varint(1 << 24) + b"\0", "does not make"),
        (9, b"\0\1\xff\xff\xff\xff", "does not make"),
    ],
)
def test_claims_are_checked(lib, size, payload, phrase):
    with pytest.raises(ValueError, match=phrase):
        lib.decompress(oracle.ph3_file([(5, size, payload)], b""))


@pytest.mark.slow
def test_the_pipeline_writes_what_phz_does(run_both):
    data = text = prose(4000)
    for line in (
        "phase1 --forward --blocksize 32M",
        "phase2 --encode",
        "phase3 --encode --coder adaptive",
    ):
        data = ok(run_both(*line.split(), data=data))
    assert methods(data) == [5] and ok(run_both("phz", "-e", data=text)) == data
    assert ok(run_both("phz", "-d", data=data)) == text


def test_extreme_gives_way_to_other_flags(run, pure):
    for flags, size, method in (
        ("-1e", 1 << 17, 5),
        ("--blocksize 9000 -e", 9000, 5),
        ("-e --coder huffman", 32 << 20, 2),
    ):
        file = ok(run("phz", *flags.split(), data=prose(4000)))
        assert (int.from_bytes(file[4:8], "little"), methods(file)) == (size, [method])
    refused(run("phase3", "--decode", "--coder", "adaptive"), "does not go with", status=2)
    with pytest.raises(ValueError, match="coder"):
        pure.compress_stream([], coder="arithmetic")


def test_the_explained_costs_add_up_to_the_code(run):
    file = golden("adaptive/runs.ph3")
    shown = ok(run("phase3", "--decode", "--explain", "--limit", 0, data=file)).decode()
    [(_, _, payload)] = oracle.ph3_frames(file)
    code_size = len(payload) - 5  # After an empty list and a length of four bytes.
    assert abs(sum(map(float, re.findall(r"(?m) (\d+\.\d\d)$", shown))) / 8 - code_size) < 2
