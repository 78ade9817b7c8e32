"""Makes a failing text as small as it can be, for any way of telling whether a text fails.

This is delta debugging: take a piece out, and leave it out if what remains still fails.
"""

from __future__ import annotations

import string
from collections.abc import Callable, Iterator
from random import Random

from .texts import COURSE_BLOCK_SIZE, Sample

_PLAIN_TO_SEE = 12  # Bytes. A student can work through a text of this length by hand.
_SMALL_BLOCKS = (2, 1, 3, 4, 5, 8)
_GUESSES = 40

Fails = Callable[[Sample], bool]


def steps(sample: Sample, fails: Fails, keep_block_size: bool) -> Iterator[Sample]:
    """Yield ever better samples that fail. The caller may stop at any one."""
    if keep_block_size:
        stages = [_short_start, _without_pieces]
    else:
        stages = [_short_start, _course_block_size, _without_pieces]
        stages += [_course_block_size, _with_small_blocks]
    for stage in *stages, _guessed, _with_fewer_letters, _with_plain_letters:
        for better in stage(sample, fails):
            sample = better
            yield sample


def _short_start(sample: Sample, fails: Fails) -> Iterator[Sample]:
    """Try the first 1, 2, 4, ... bytes. That meets just one failure, and a hang is slow to meet."""
    length = 1
    while length < len(sample.text):
        start = sample._replace(text=sample.text[:length])
        if fails(start):
            yield start
            return
        length *= 2


def _without_pieces(sample: Sample, fails: Fails) -> Iterator[Sample]:
    """Take out large pieces and then small ones, until no single byte can go."""
    while True:
        before = sample
        for length in _piece_lengths(sample):
            start = 0
            while start < len(sample.text):
                shorter = sample._replace(text=sample.text[:start] + sample.text[start + length :])
                if shorter.text and fails(shorter):
                    sample = shorter
                    yield sample
                else:
                    start += length
        if sample == before:
            return


def _piece_lengths(sample: Sample) -> list[int]:
    """Return falling lengths. The large ones are whole blocks, so the other blocks stay intact."""
    lengths = [1]
    while lengths[-1] * 2 < len(sample.text):
        doubled = lengths[-1] * 2
        lengths.append(sample.block_size if lengths[-1] < sample.block_size < doubled else doubled)
    return lengths[::-1]


def _course_block_size(sample: Sample, fails: Fails) -> Iterator[Sample]:
    """Bring a large block size down to the course's least, or else close to it."""
    for size in COURSE_BLOCK_SIZE, COURSE_BLOCK_SIZE + 1, 32, 64, 128, 256:
        smaller = sample._replace(block_size=size)
        if size < sample.block_size and fails(smaller):
            yield smaller
            return


def _with_small_blocks(sample: Sample, fails: Fails) -> Iterator[Sample]:
    """A fault that needs a full block, or several, shows in a shorter text if blocks are small."""
    if len(sample.text) < sample.block_size:
        return
    for size in _SMALL_BLOCKS:
        smaller = sample._replace(block_size=size)
        if size < sample.block_size and fails(smaller):
            yield from _without_pieces(smaller, fails)
            return


def _guessed(sample: Sample, fails: Fails) -> Iterator[Sample]:
    """Try other short texts. Removing one byte changes a whole column, so pieces can get stuck."""
    if len(sample.text) <= _PLAIN_TO_SEE:
        return
    random = Random(0)
    for _ in range(_GUESSES):
        letters = random.sample(sample.text, random.randint(1, _PLAIN_TO_SEE))
        guess = sample._replace(text=bytes(random.choices(letters, k=_PLAIN_TO_SEE)))
        if fails(guess):
            yield guess
            yield from _without_pieces(guess, fails)
            return


def _with_fewer_letters(sample: Sample, fails: Fails) -> Iterator[Sample]:
    """Turn each character into the commonest one. More pieces can often go after that."""
    commonest = bytes([max(sorted(set(sample.text)), key=sample.text.count)])
    for byte in sorted(set(sample.text) - set(commonest)):
        merged = sample._replace(text=sample.text.replace(bytes([byte]), commonest))
        if fails(merged):
            sample = merged
            yield sample
    yield from _without_pieces(sample, fails)


def _with_plain_letters(sample: Sample, fails: Fails) -> Iterator[Sample]:
    """Rename the characters a, b, c and so on, in their order, unless the fault depends on them."""
    used = bytes(sorted(set(sample.text)))
    letters = string.ascii_lowercase.encode()[: len(used)]
    if len(letters) == len(used):
        renamed = sample._replace(text=sample.text.translate(bytes.maketrans(used, letters)))
        if fails(renamed):
            yield renamed
