"""The suffix sort of _phase1/dc3.py, keeping all that each level of its recursion works out."""

from __future__ import annotations

from ..._base.records import NamedTuple

PADDING = 0  # It follows the text, and sorts before every value. So a byte's value is byte + 1.

# One comparison of the merge. A key is a suffix's first one or two values, and then the rank of
# the sample suffix that follows them.
Comparison = NamedTuple(
    "Comparison",
    [("winner", int), ("winner_key", list[int]), ("loser", int), ("loser_key", list[int])],
)

# A suffix is known by its start.
Level = NamedTuple(
    "Level",
    [
        ("text", list[int]),
        ("triples", "dict[int, tuple[int, ...]]"),  # Of the sample: 1 mod 3, and then 2 mod 3.
        ("names", "dict[int, int]"),  # Each of those triples' place among the different ones.
        ("inner", "Level | None"),  # The sort of the names, if some are equal.
        ("ranks", list[int]),  # By start, from 1. It is 0 outside the sample.
        ("sample", list[int]),  # Sorted, and without the empty suffix.
        ("rest", list[int]),  # The suffixes at 0 mod 3, sorted.
        ("comparisons", list[Comparison]),
        ("suffix_array", list[int]),
    ],
)


def sort_block(block: bytes) -> Level:
    """Return the top level for a block that ends with its marker."""
    return _sort([byte + 1 for byte in block])


def _sort(text: list[int]) -> Level:
    padded = text + [PADDING] * 3
    # The empty suffix joins the sample if it falls at 1 mod 3. So the first group always ends with
    # padding, which stops a comparison of names from running on into the second group.
    starts = [*range(1, len(text) + 1, 3), *range(2, len(text), 3)]
    triples = {start: tuple(padded[start : start + 3]) for start in starts}
    different = sorted(set(triples.values()))
    names = {start: different.index(triple) + 1 for start, triple in triples.items()}

    if len(different) < len(starts):
        inner = _sort(list(names.values()))
        in_order = [starts[index] for index in inner.suffix_array]
    else:
        inner = None
        in_order = sorted(starts, key=names.__getitem__)
    ranks = [0] * len(padded)
    for rank, start in enumerate(in_order, 1):
        ranks[start] = rank

    sample = [start for start in in_order if start < len(text)]
    rest = sorted(range(0, len(text), 3), key=lambda start: (text[start], ranks[start + 1]))
    comparisons, suffix_array = _merge(padded, ranks, sample, rest)
    return Level(text, triples, names, inner, ranks, sample, rest, comparisons, suffix_array)


def _merge(
    padded: list[int], ranks: list[int], sample: list[int], rest: list[int]
) -> tuple[list[Comparison], list[int]]:
    """Return the comparisons that merge the two sorted groups, and the result."""
    sample, rest = sample.copy(), rest.copy()
    comparisons, merged = [], []
    while sample and rest:
        values = sample[0] % 3  # After so many, both suffixes have reached the sample.
        (winner_key, winner), (loser_key, loser) = sorted(
            ([*padded[start : start + values], ranks[start + values]], start)
            for start in (sample[0], rest[0])
        )
        comparisons.append(Comparison(winner, winner_key, loser, loser_key))
        merged.append(sample.pop(0) if winner == sample[0] else rest.pop(0))
    return comparisons, merged + sample + rest
