"""A fixed series of small texts, each of which tests one rule of the handout.

Most bugs show on one of these, so they are tried before a failing text is shrunk. The students'
checker cannot shrink at all, as that takes a codec, so it stores their cases.
"""

from __future__ import annotations

import math
import string
from itertools import cycle, islice

from ..._base import header
from .. import fixtures, texts
from ..cases import COURSE_BLOCK_SIZE, SHORT_TEXT, Case, Sample
from ..diagnosis.handout import MARKER

# Phase 2 is given a text's last column, and not the text. Where a comment speaks of the column, the
# texts were picked for their columns.
_TEXTS = [
    # The shortest inputs, and each way to order and repeat a few letters.
    *["", "a", "aa", "ab", "ba", "aab", "aba", "abb", "baa", "bab", "bba", "abc", "cba"],
    *["abab", "abba", "aabb", "abca", "banana", "abcabc", "abccba", "abracadabra"],
    # Runs of two, three, four and ten 1s, which follow the first character of the column.
    *["aaa", "aaaa", "aaaaa", "a" * 11],
    # Runs in the middle and at the end of the column, and two runs in one column.
    *["aaab", "baaa", "aaaab", "baaaa", "abbbb", "baaaaa", "abbbbb", "aaaaabbbbb", "ababababab"],
    *["abcabcabcabc", "aabbaabbaabb", "cbaaaaaacb"],
    # Codes up to 11, for new characters and for known ones.
    *["abcde", "abcdeabcde", "abcdefedcba", "abcdefghij", "badcfehgjia"],
    # White space, which is easily lost in reading, at the start, in the middle and at the end.
    *["\n", " ", "\t", "a\n", "\na", "a ", " a", "a\nb", "a b", "a\tb", "\n\n", "a\n b\n", "a  b"],
    # Characters that a program may take for a number, a marker or an escape, or sort wrongly.
    *["0", "1", "3", "1111", "a1a0", "$", "a$b", "\\", "%s", "~", "A", "aB", "Ab", "aAaA", "!a~"],
    # Characters beyond the course. They are used only if the sets have them.
    *["\r", "a\r\nb", "\0", "a\0b", "\3", "a\3b", "\xe9", "\xff"],
]
# These fill a block of _TINY_BLOCK, overflow it by one, fill two, and leave a short third one.
_TINY_BLOCK = 2
_BLOCK_TEXTS = [b"ab", b"abc", b"abcd", b"abcde", b"aaaaaa", b"a\nb\nc"]
_LONG_RUN = 130  # More than a count can hold.


def series(cases: list[Case], keep_block_size: bool) -> list[Sample]:
    """Return the samples that are within the range of some cases, smallest first.

    A sample is within range if it is no longer than the longest case, and has no character or
    feature that the cases lack, apart from lower-case letters.

    Its block size lies among theirs too, with one exception. A bug that needs several blocks can
    only show in a short text if the blocks are tiny. So a few samples with tiny blocks follow the
    other short ones, unless `keep_block_size` is true or the cases all have the same block size.
    """
    files = texts.ph1_files(cases)
    if not files:
        return []
    sizes = {header.unpack(1, file) for file in files}
    # For each set, the bytes of its text. They are out of order, which does not matter here.
    contents = [_without_markers(file) for file in files]
    characters = set(string.ascii_lowercase.encode()).union(*contents)
    features = {feature for file in files for feature in fixtures.beyond_the_course(file)}

    usual_size = min(max(COURSE_BLOCK_SIZE, min(sizes)), max(sizes))
    samples = [Sample(text.encode("latin-1"), usual_size) for text in _TEXTS]
    samples += [Sample(text, usual_size) for text in _longer_texts(usual_size, characters)]
    samples += [Sample(b"a", max(sizes)), Sample(b"a" * _LONG_RUN, max(sizes))]
    samples.sort(key=lambda sample: len(sample.text))
    if len(sizes) > 1 and not keep_block_size:
        short_count = sum(len(sample.text) <= SHORT_TEXT for sample in samples)
        samples[short_count:short_count] = [Sample(text, _TINY_BLOCK) for text in _BLOCK_TEXTS]

    def is_in_range(sample: Sample) -> bool:
        if not sample.text:
            return b"" in contents
        return (
            len(sample.text) <= max(map(len, contents))
            and characters.issuperset(sample.text)
            and features.issuperset(fixtures.beyond_the_course(texts.ph1_file(sample)))
        )

    return list(filter(is_in_range, dict.fromkeys(samples)))


def _longer_texts(block_size: int, characters: set[int]) -> list[bytes]:
    """Return texts that reach the end of a block, and one that puts every character in the list."""
    size = min(block_size, 1000)  # Anything longer is not a small input.
    letters = bytes(islice(cycle(string.ascii_lowercase.encode()), 2 * size + 1))
    around_block_ends = [letters[:length] for length in (size, size + 1, 2 * size, 2 * size + 1)]
    return [*around_block_ends, b"a" * (2 * size), bytes(sorted(characters)) * 2]


def _without_markers(ph1_file: bytes) -> bytes:
    """Return the body of a phase 1 file, without as many markers as it has blocks."""
    body = ph1_file[header.SIZE :]
    block_count = math.ceil(len(body) / (header.unpack(1, ph1_file) + 1))
    return body.replace(MARKER, b"", block_count)
