"""Any bytes come back, and each phase agrees with the oracle on the way."""

import bz2

import oracle
import pytest
from properties import given, st
from support import cut_up, fibonacci, golden, noise, prose, shared, whole

from lib import plain

AWKWARD = {
    "empty": b"",
    "crlf": b"one\r\ntwo\rthree\n\r\n",
    "utf-8": "naïve 雪 🐇".encode(),
    "utf-16": "naïve 雪 🐇".encode("utf-16"),
    "nul and marker": b"\0\3\3\0\2\3\4\0\0\3",
    "only markers": b"\3" * 300,
    "all values": bytes(range(256)) * 3,
    "long runs": b"a" * 40_000 + b"\0" * 127 + b"\xff" * 128,
    "noise": noise(20_000),
}
REPETITIVE = {
    "one byte": b"z" * 150_000,
    "zeros": bytes(150_000),
    "period 2": b"ab" * 75_000,
    "period 7": b"\3abc\0b\n" * 21_000,
    "period 1000": noise(1000) * 150,
    "doubled": prose(75_000) * 2,
    "fibonacci": fibonacci(150_000),
    "growing runs": b"".join(b"a" * n + b"b" for n in range(550)),
}

runs = st.lists(st.tuples(st.integers(0, 255), st.sampled_from([1, 2, 3, 4, 127, 128, 130, 255])))
texts = st.one_of(
    st.binary(max_size=300),
    st.lists(st.sampled_from(b"\0\2\3\4a"), max_size=700).map(bytes),
    runs.map(lambda pairs: b"".join(bytes([byte]) * count for byte, count in pairs[:12])),
    st.permutations(range(256)).map(lambda order: bytes(order + order[:40] + order[::-1])),
)


def check_against_oracle(lib, text, block_size, chunk):
    ph1 = plain.phase1.forward(text, block_size)
    ph2 = plain.phase2.encode(ph1)
    assert whole(lib.ph1.forward(cut_up(text, chunk), block_size)) == ph1
    assert whole(lib.ph2.encode(cut_up(ph1, chunk))) == ph2
    ph3 = whole(lib.ph3.encode(cut_up(ph2, chunk)))
    assert oracle.unph3(ph3) == ph2
    assert whole(lib.ph3.decode(cut_up(ph3, chunk))) == ph2
    assert whole(lib.ph2.decode(cut_up(ph2, chunk))) == ph1
    assert whole(lib.ph1.backward(cut_up(ph1, chunk))) == text


@given(
    text=texts, block_size=st.sampled_from([1, 2, 3, 5, 20, 600, 4096]), chunk=st.integers(1, 99)
)
def test_any_text_at_any_block_size_in_any_chunks(lib, text, block_size, chunk):
    check_against_oracle(lib, text, block_size, chunk)


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_texts(lib, name):
    check_against_oracle(lib, AWKWARD[name], 5000, 1 << 20)


@pytest.mark.parametrize("filler", [b"ab", b"a\3", b"\3"])
def test_lengths_around_a_block_edge(lib, filler):
    for length in range(26):
        check_against_oracle(lib, (filler * length)[:length], 8, 3)


@pytest.mark.parametrize("name", REPETITIVE)
def test_repetitive_blocks(lib, name):
    assert lib.decompress(lib.compress(REPETITIVE[name])) == REPETITIVE[name]


@pytest.mark.parametrize("size", [0, 1, 100, 300, 1000, 5000, 40_000, 66_000, 200_000])
def test_noise_grows_by_one_percent_and_64_bytes_at_most(lib, size):
    packed = lib.compress(noise(size))
    assert len(packed) <= size * 1.01 + 64
    assert lib.decompress(packed) == noise(size)


@pytest.mark.parametrize(
    ("body", "plain"),
    [
        (b"\x81a\x80\x81", b"aa"),
        (b"\x81a\x80\x82", b"aaa"),
        (b"\x81a" + b"\x81" * 900, b"a" * 901),
        (b"\x81a" + b"\x80\x83\x81\x80\xff" * 200, b"a" * (1 + 131 * 200)),
    ],
    ids=["run of 1", "run of 2", "plain 1s", "split elsewhere"],
)
def test_other_spellings_decode_and_survive_phase_3(lib, body, plain):
    ph2 = golden("t01.ph2")[:8] + body
    assert whole(lib.ph2.decode([ph2]))[8:] == plain
    ph3 = whole(lib.ph3.encode([ph2]))
    assert whole(lib.ph3.decode([ph3])) == oracle.unph3(ph3) == ph2


@pytest.mark.parametrize("before", range(4))
def test_a_frame_edge_inside_any_token(kernel, before):
    """Code 256 and its literal are three bytes, and here they straddle the frame's limit."""
    start = oracle.ph2_body(bytes(range(255)))
    filler = b"\x82" * ((1 << 20) - len(start) - before)
    ph2 = golden("t01.ph2")[:8] + start + filler + b"\x80\x80\xff\x80\x80\x80\x85"
    ph3 = whole(kernel.ph3.encode([ph2]))
    assert [size <= 1 << 20 for _, size, _ in oracle.ph3_frames(ph3)] == [True, True]
    assert whole(kernel.ph3.decode([ph3])) == ph2


@pytest.mark.slow
def test_kernel_inverts_a_block_of_over_16_mib(kernel):
    text = prose(1 << 16) * 256 + b"\3end"
    assert kernel.decompress(kernel.compress(text, block_size=len(text))) == text


def test_canterbury_is_smaller_than_with_bzip2(kernel):
    ours = theirs = 0
    for path in shared("canterbury").iterdir():
        data = path.read_bytes()
        packed, peer = kernel.compress(data), bz2.compress(data, 9)
        assert kernel.decompress(packed) == data
        assert len(packed) <= 1.01 * len(peer), path.name
        ours, theirs = ours + len(packed), theirs + len(peer)
    assert 0 < ours <= 0.99 * theirs
