"""Work that is shared among threads, inside a block and across the edges of phase 2's pieces."""

import random

import oracle
import pytest
from properties import given, st
from support import cut_up, fibonacci, noise, ok, prose, whole

from lib import plain

SIZE = 1_600_000  # Three parts' worth.
BLOCKS = {
    "text": lambda: prose(SIZE),
    "markers": lambda: noise(SIZE).translate(b"\0\3\3a" * 64),
    "runs across the parts": lambda: prose(9000) + b"a" * SIZE + b"b",
    "a periodic stretch": lambda: prose(SIZE // 2) + b"0.000,1.000\n" * 9000 + prose(SIZE // 2),
    "over budget": lambda: fibonacci(SIZE),
}

pieces = st.lists(
    st.tuples(st.sampled_from(b"abcdef\x80"), st.sampled_from([1, 1, 1, 2, 3, 40, 127, 130]))
)
bodies = pieces.map(lambda pairs: b"".join(bytes([byte]) * count for byte, count in pairs))


@pytest.mark.parametrize("name", BLOCKS)
def test_the_kernel_shares_one_block(kernel, name):
    text = BLOCKS[name]()
    alone = kernel.compress(text, jobs=1)
    assert kernel.compress(text, jobs=3) == alone
    assert kernel.decompress(alone, jobs=3) == text


def test_the_kernel_gives_back_the_rows_of_a_large_block(kernel):
    """Only from 8 MiB on does a block let go of its rows and links while it is still at work."""
    text = noise(1 << 20).translate(b"abcdefgh" * 32) * 9
    file = whole(kernel.ph1.forward([text], len(text), jobs=2))
    assert whole(kernel.ph1.backward([file], jobs=2)) == text


def test_the_kernels_team_finds_a_corrupt_block(kernel):
    file = plain.phase1.forward(b"", SIZE) + bytes(sorted(prose(SIZE) + b"\3"))
    with pytest.raises(ValueError, match="walk closes"):
        kernel.decompress(file, jobs=3)


@given(body=bodies, chunk=st.integers(1, 200))
def test_phase_2_cut_anywhere(lib, body, chunk):
    coded = oracle.ph2_body(body)
    ph1 = plain.phase1.forward(b"", 20)
    assert whole(lib.ph2.encode([ph1, *cut_up(body, chunk)], 2))[8:] == coded
    assert whole(lib.ph2.decode([plain.phase2.encode(ph1), *cut_up(coded, chunk)], 2))[8:] == body


@pytest.mark.slow
def test_phase_2_with_jobs(run_both):
    """New bytes keep turning up, and the runs make more than one piece may hold."""
    pick = random.Random(1)
    body = b"".join(bytes(pick.choices(range(n), k=550)) for n in range(1, 257))
    ph1 = plain.phase1.forward(b"", 20) + body + b"\1" + bytes(1 + 127 * 20_000)
    ph2 = plain.phase2.encode(ph1[: -127 * 20_000]) + b"\x80\xff" * 20_000
    assert ok(run_both("phase2", "--encode", "--jobs", 3, data=ph1)) == ph2
    assert ok(run_both("phase2", "--decode", "--jobs", 3, data=ph2)) == ph1
    result = run_both("phase2", "--decode", "--jobs", 3, data=ph2 + b"\x80\1")
    assert result.stdout == ph1 and f"byte {len(ph2)}: count".encode() in result.stderr
