"""Cases that are made from a text by our own phases, and the seeded texts of --random."""

from __future__ import annotations

import string
from random import Random

from .. import ph1, ph2, ph3
from .._base import header
from .._base.records import NamedTuple
from . import fixtures
from .fixtures import Case

# Random texts have these characters and block sizes.
COURSE_BLOCK_SIZE = 20  # The least, and the first assignment's only one, so often hard-coded.
_LARGEST_BLOCK = 500
_CHARACTERS = "\t\n" + "".join(map(chr, range(ord(" "), ord("~") + 1)))

Sample = NamedTuple("Sample", [("text", bytes), ("block_size", int)])


def cases(name: str, sample: Sample, phase: int, tell_block_size: bool) -> list[Case]:
    """Return a text's two cases, one in each direction."""
    uncoded, coded = sample.text, _ph1_file(sample)
    if phase >= 2:
        uncoded, coded = coded, b"".join(ph2.encode([coded]))
    if phase == 3:
        uncoded, coded = coded, b"".join(ph3.encode([coded]))
    return fixtures.both_ways(name, phase, uncoded, coded, tell_block_size)


def case_like(case: Case, sample: Sample, tell_block_size: bool) -> Case:
    """Return a text's case in the same phase and direction as another."""
    there, back = cases("", sample, case.phase, tell_block_size)
    return there if case.encoding else back


def with_other_letters(sample: Sample) -> Sample:
    """Return a text with other letters and digits. They keep their order, so it sorts alike.

    A text that has them all, or has none, is turned backwards instead.
    """
    random = Random(sample.text)
    text = sample.text
    for alphabet in string.ascii_lowercase, string.ascii_uppercase, string.digits:
        used = bytes(sorted(set(text) & set(alphabet.encode())))
        others = used
        while others == used and 0 < len(used) < len(alphabet):
            others = bytes(sorted(random.sample(alphabet.encode(), len(used))))
        text = text.translate(bytes.maketrans(used, others))
    return sample._replace(text=text if text != sample.text else text[::-1])


def sample_of(case: Case) -> Sample:
    """Return what a case was made from. Raise ValueError if its files hold no text."""
    file = case.expected if case.encoding else case.given
    if case.phase == 3:
        file = b"".join(ph3.decode([file]))
    if case.phase >= 2:
        file = b"".join(ph2.decode([file]))
    return Sample(b"".join(ph1.backward([file])), header.unpack(1, file))


def is_in_course_range(sample: Sample) -> bool:
    """Return whether a program written from the handout must handle it, header included."""
    return not fixtures.beyond_the_course(_ph1_file(sample))


def ph2_file(sample: Sample) -> bytes:
    """Return a text's phase 2 file."""
    return b"".join(ph2.encode([_ph1_file(sample)]))


def _ph1_file(sample: Sample) -> bytes:
    return b"".join(ph1.forward([sample.text], sample.block_size))


def random_sample(seed: int, number: int, block_size: int | None) -> Sample:
    """Return the text with this number, from 1. The kinds of text take turns."""
    kinds = _one_letter, _few_letters, _whole_blocks, _lines, _any_characters, _runs
    kind = kinds[(number - 1) % len(kinds)]
    random = Random(f"{seed}/{number}")
    while True:
        size = block_size or random.choice(
            [COURSE_BLOCK_SIZE, random.randint(COURSE_BLOCK_SIZE, _LARGEST_BLOCK)]
        )
        sample = Sample(kind(random, min(size, _LARGEST_BLOCK)).encode(), size)
        beyond = fixtures.beyond_the_course(_ph1_file(sample))
        # No other text would mend the header of a block size that the user has chosen.
        if not beyond or (block_size and beyond == [fixtures.CR_IN_HEADER]):
            return sample


def _one_letter(random: Random, _size: int) -> str:
    """Its column starts with three or more equal bytes, so a run follows the first new symbol."""
    return random.choice(string.ascii_lowercase) * random.choice([3, 3, 4, 5, 12])


def _few_letters(random: Random, size: int) -> str:
    """It has many short runs."""
    letters = random.sample(string.ascii_lowercase, random.randint(2, 3))
    return "".join(random.choices(letters, k=random.randint(2, 3 * size)))


def _whole_blocks(random: Random, size: int) -> str:
    """It ends at the end of a block, or one byte to either side."""
    length = size * random.randint(1, 3) + random.choice([-1, 0, 0, 1])
    return "".join(random.choices("etaoin \n", k=max(length, 1)))


def _lines(random: Random, _size: int) -> str:
    """It has white space in every place, and characters that a program may take for its own."""
    words = ["the", "The", "0", "1", "111", "$", "%s", "\\", "'", '"', ",", " ", "\t", "\n", "\n\n"]
    return "".join(random.choices(words, k=random.randint(2, 80)))


def _any_characters(random: Random, _size: int) -> str:
    """It makes the list long, and the codes large."""
    return "".join(random.choices(_CHARACTERS, k=random.randint(100, 1000)))


def _runs(random: Random, size: int) -> str:
    """It has runs of many lengths, some of which cross from one block to the next."""
    letters = random.choices(_CHARACTERS, k=random.randint(1, 5))
    return "".join(letter * random.randint(1, min(2 * size, 127)) for letter in letters)
