"""Cases that are made from a text by our own phases, and the seeded texts of --random."""

from __future__ import annotations

import string
from contextlib import suppress
from random import Random

from .. import ph1, ph2, ph3
from .._base import header
from ..plain import phase3
from . import fixtures
from .cases import COURSE_BLOCK_SIZE, Case, Sample, both_ways

# Random texts have these characters, and block sizes from COURSE_BLOCK_SIZE up to this one.
_LARGEST_BLOCK = 500
_CHARACTERS = "\t\n" + "".join(map(chr, range(ord(" "), ord("~") + 1)))


def make_cases(name: str, sample: Sample, phase: int, pass_block_size: bool) -> list[Case]:
    """Return a text's two cases, one in each direction."""
    uncoded, coded = sample.text, ph1_file(sample)
    if phase >= 2:
        uncoded, coded = coded, b"".join(ph2.encode([coded]))
    if phase == 3:
        uncoded, coded = coded, b"".join(ph3.encode([coded]))
    return both_ways(name, phase, uncoded, coded, pass_block_size)


def case_like(case: Case, sample: Sample, pass_block_size: bool) -> Case:
    """Return a text's case in the same phase and direction as `case`."""
    encoding, decoding = make_cases("", sample, case.phase, pass_block_size)
    return encoding if case.encoding else decoding


def round_trip_case(name: str, ph2_bytes: bytes) -> Case:
    """Return the one case that --round-trip makes of a set. running/round_trip.py runs it."""
    return Case(
        f"{name} round trip", 3, False, ["--decode"], phase3.encode(ph2_bytes), ph2_bytes, name
    )


def with_other_letters(sample: Sample) -> Sample:
    """Return the text with its letters and digits replaced by others, as "bab" may become "pkp".

    The replacements keep their alphabetical order, so the new text sorts in the same way. If
    nothing can be replaced, the text is reversed instead.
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
    file = _ph1_file_of(case)
    return Sample(b"".join(ph1.backward([file])), header.unpack(1, file))


def ph1_files(cases: list[Case]) -> list[bytes]:
    """Return the phase 1 file of each set that the cases come from, unless the set is corrupt."""
    files = []
    for case in {case.set_name: case for case in cases}.values():
        with suppress(ValueError):
            file = _ph1_file_of(case)
            header.unpack(1, file)
            files.append(file)
    return files


def _ph1_file_of(case: Case) -> bytes:
    file = case.expected if case.encoding else case.given
    if case.phase == 3:
        file = b"".join(ph3.decode([file]))
    return b"".join(ph2.decode([file])) if case.phase >= 2 else file


def is_in_course_range(sample: Sample) -> bool:
    """Return whether a program written from the handout must handle this text and block size."""
    return not fixtures.beyond_the_course(ph1_file(sample))


def ph2_file(sample: Sample) -> bytes:
    """Return a text's phase 2 file."""
    return b"".join(ph2.encode([ph1_file(sample)]))


def ph1_file(sample: Sample) -> bytes:
    """Return a text's phase 1 file."""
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
        beyond = fixtures.beyond_the_course(ph1_file(sample))
        # If the user's own block size puts a CR in the header, trying other texts will not help.
        if not beyond or (block_size and beyond == [fixtures.CR_IN_HEADER]):
            return sample


def _one_letter(random: Random, _size: int) -> str:
    """Return a text whose column starts with three or more equal bytes, and so with a run."""
    return random.choice(string.ascii_lowercase) * random.choice([3, 3, 4, 5, 12])


def _few_letters(random: Random, size: int) -> str:
    """Return a text with many short runs."""
    letters = random.sample(string.ascii_lowercase, random.randint(2, 3))
    return "".join(random.choices(letters, k=random.randint(2, 3 * size)))


def _whole_blocks(random: Random, size: int) -> str:
    """Return a text that ends at the end of a block, or one byte to either side."""
    length = size * random.randint(1, 3) + random.choice([-1, 0, 0, 1])
    return "".join(random.choices("etaoin \n", k=max(length, 1)))


def _lines(random: Random, _size: int) -> str:
    """Return a text with much white space, and characters that a program may treat specially."""
    words = ["the", "The", "0", "1", "111", "$", "%s", "\\", "'", '"', ",", " ", "\t", "\n", "\n\n"]
    return "".join(random.choices(words, k=random.randint(2, 80)))


def _any_characters(random: Random, _size: int) -> str:
    """Return a text that makes the move-to-front list long, and so the codes large."""
    return "".join(random.choices(_CHARACTERS, k=random.randint(100, 1000)))


def _runs(random: Random, size: int) -> str:
    """Return a text with runs of many lengths, some of which cross into the next block."""
    letters = random.choices(_CHARACTERS, k=random.randint(1, 5))
    return "".join(letter * random.randint(1, min(2 * size, 127)) for letter in letters)
