"""Whatever the writer makes of a text that repeats itself, the reader opens."""

import random

import oracle
import pytest
import shapes
from support import cut_up, noise, whole

from lib import plain

every_shape = pytest.mark.parametrize("shape", shapes.ALL, ids=lambda shape: shape.__name__)
both_coders = pytest.mark.parametrize("coder", ["huffman", "adaptive"])


def block_sizes(pick, text):
    """One block, a block edge at or beside the text's end, and edges all through it."""
    return [4 << 20, max(len(text) + pick.randint(-1, 1), 1), len(text) // pick.randint(2, 9) + 1]


def test_a_line_repeated_any_number_of_times(lib):
    for count in range(1, 401 if lib.kernel.IN_USE else 130):
        text = b"hello world\n" * count
        assert lib.decompress(lib.compress(text)) == text


@pytest.mark.slow
@both_coders
def test_a_run_of_any_length(kernel, coder):
    for length in range(1, 700):
        text = b"a" * length + b"b" * length + b"c" * length
        assert kernel.decompress(kernel.compress(text, coder=coder)) == text


@pytest.mark.slow
@every_shape
@both_coders
def test_the_kernel_across_block_edges(kernel, shape, coder):
    for seed in range(25):
        pick = random.Random(seed)
        text = shape(pick, pick.choice([300, 3000, 30_000]))
        for block_size in block_sizes(pick, text):
            packed = kernel.compress(text, block_size=block_size, coder=coder)
            assert kernel.decompress(packed, max_size=len(text)) == text, (seed, block_size)


@pytest.mark.slow
@every_shape
@both_coders
def test_both_paths_agree_with_the_oracle(lib, shape, coder):
    for seed in range(4):
        pick = random.Random(seed)
        text = shape(pick, 1200)
        block_size = pick.choice(block_sizes(pick, text))
        packed = lib.compress(text, block_size=block_size, coder=coder)
        assert oracle.unph3(packed) == plain.phase2.encode(
            plain.phase1.forward(text, block_size)
        ), seed
        assert lib.decompress(packed) == text, seed


@pytest.mark.slow
@every_shape
@both_coders
def test_the_kernel_across_a_frame_edge(kernel, shape, coder):
    """Noise all but fills the first frame, so its edge falls among the shape's tokens."""
    pick = random.Random(1)
    column = whole(kernel.ph1.forward([shape(pick, 200_000)]))
    token_bytes = len(whole(kernel.ph2.encode([column])))
    filler = noise((1 << 20) - token_bytes // 2).translate(b"abcdefghijklmnop" * 16)
    filler = bytes(byte + 16 * (at % 2) for at, byte in enumerate(filler))  # It has no runs.
    ph2 = whole(kernel.ph2.encode([column[:8], filler, column[8:]]))
    ph3 = whole(kernel.ph3.encode(cut_up(ph2, 300_007), 2, coder))
    assert len(oracle.ph3_frames(ph3)) == 2
    assert whole(kernel.ph3.decode([ph3], 2)) == ph2


@pytest.mark.slow
@pytest.mark.parametrize("run", [2, 129])
def test_the_kernels_chain_needs_no_test_of_its_spelling(kernel, run):
    """phase3.py tests the spelling and the chain does not."""
    letters = noise(900_000).translate(b"abcdefghijklmnop" * 16)
    text = letters + b"".join(b"%c" % byte * run for byte in noise(6_000_000 // (run + 20)))
    ph2 = whole(kernel.ph2.encode(kernel.ph1.forward([text], 1000)))
    packed = kernel.compress(text, block_size=1000, coder="adaptive")
    assert len(oracle.ph3_frames(packed)) > 1
    assert packed == whole(kernel.ph3.encode([ph2], 2, "adaptive"))


@both_coders
def test_whole_frames_of_repeats(kernel, coder):
    text = noise(380_000) * 24
    packed = kernel.compress(text, block_size=len(text), coder=coder)
    assert len(oracle.ph3_frames(packed)) > 1 and kernel.decompress(packed) == text
