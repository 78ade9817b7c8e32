"""The DC3 (skew) suffix array of Kärkkäinen and Sanders, whose work no repetition can raise.

Each level handles two thirds of the one above, so all levels together handle three times the
text. The built-in sort stands in for the paper's radix passes, which are slower in Python.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterator, Sequence
from itertools import chain


def suffix_array(text: bytes) -> array[int]:
    """Return the starts of the suffixes in sorted order; a prefix of another comes first."""
    return _sort(array("I", (byte + 1 for byte in text)), 257)


def _sort(text: array[int], base: int) -> array[int]:
    """Return the suffix array of a text of values from 1 to base - 1. The text is used up."""
    size = len(text)
    text.extend((0, 0, 0))
    sample = _sort_sample(text, size, base)
    rank = array("I", [0]) * (size + 3)
    for row, start in enumerate(sample, 1):
        rank[start] = row
    # A suffix at 0 mod 3 is one value and then a sample suffix, so a stable sort finishes it.
    rest = sorted((start - 1 for start in sample if start % 3 == 1), key=text.__getitem__)
    if size % 3 == 1:
        del sample[0]  # The empty suffix.
    return _merge(text, rank, sample, rest)


def _sort_sample(text: array[int], size: int, base: int) -> array[int]:
    """Return the sorted suffixes that start at 1 or 2 mod 3.

    The empty suffix is included if it falls at 1 mod 3. The first group then always ends on a
    triple with padding, which stops a comparison from running on into the second group.
    """
    ones, twos = range(1, size + 1, 3), range(2, size, 3)

    def triples() -> Iterator[int]:
        return ((text[i] * base + text[i + 1]) * base + text[i + 2] for i in chain(ones, twos))

    name_of = dict.fromkeys(triples(), 0)
    for name, triple in enumerate(sorted(name_of), 1):
        name_of[triple] = name
    names = array("I", map(name_of.__getitem__, triples()))
    distinct = len(name_of)
    del name_of
    order: Sequence[int]
    if distinct < len(names):
        order = _sort(names, distinct + 1)
    else:
        order = array("I", [0]) * distinct
        for index, name in enumerate(names):
            order[name - 1] = index
    starts = array("I", chain(ones, twos))
    return array("I", map(starts.__getitem__, order))


def _merge(text: array[int], rank: array[int], sample: array[int], rest: list[int]) -> array[int]:
    """Merge the two sorted groups. After one or two values, both suffixes are in the sample."""
    merged = array("I")
    others = iter(rest)
    j = next(others, -1)
    for i in sample:
        while j >= 0:
            if text[i] != text[j]:
                sample_first = text[i] < text[j]
            elif i % 3 == 1:
                sample_first = rank[i + 1] < rank[j + 1]
            else:
                sample_first = (text[i + 1], rank[i + 2]) < (text[j + 1], rank[j + 2])
            if sample_first:
                break
            merged.append(j)
            j = next(others, -1)
        merged.append(i)
    if j >= 0:
        merged.append(j)
        merged.extend(others)
    return merged
