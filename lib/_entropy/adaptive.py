"""The adaptive coder, which learns a last column as it codes it (docs/formats/adaptive.md).

It sees pairs: a byte, and how often it repeats. Each is one of 16 outcomes. Every context that
applies has a score for each outcome, and their sum makes the probabilities. Afterwards each context
moves its scores towards what happened. The decoder does the same, so no table is stored.

The constants were fitted to a mix of source code, prose, logs and programs.
"""

from __future__ import annotations

import re
from collections import defaultdict, namedtuple
from collections.abc import Callable, Iterator, Sequence
from functools import reduce

from .._base import meter
from ..kernel import twin
from .decisions import (
    HIGHEST,
    LANES,
    LOWEST,
    Choose,
    Digits,
    Lanes,
    add,
    decide,
    decoder,
    encoder,
    scale,
)

ESCAPE = 0  # The front of the list never comes again, so its place means "none of the candidates".
SHORT = 8  # Fewer repeats are an outcome each. More go by their count of bits.
_WARM_UP, _WARM_STEP = 13, 256  # After 13 steps of 256 pairs, half of each boost is left.
_FADE = 650  # Of 32768, lost by a row of _LOW_LATELY each time that it is used.
_SLOW = 1000  # Under this rate, plain rounding would lose too many small steps.
_FOLLOWED = 8  # Candidates scored by the byte in front. All 16 gain 0.2%, for 10% more time.

# What each outcome adds to a moving average: about the root of a place, and the log of a length.
_PLACE_MARKS = [
    100 * n for n in (240, 0, 60, 85, 104, 120, 134, 147, 159, 170, 180, 190, 199, 208, 216, 224)
]
_LENGTH_MARKS = [
    100 * n for n in (0, 21, 33, 42, 49, 55, 59, 63, 74, 95, 116, 137, 158, 180, 201, 222)
]

# A table has scores for each of its contexts, which begin as `start`. It learns at `rate`, plus a
# `boost` that dies away.
Table = namedtuple("Table", "name rate boost start", defaults=[(0,) * LANES])
_PLACES = Table("places", 250, 1250, (0, *(-mark // 5 for mark in _PLACE_MARKS[1:])))
_FOLLOWERS = Table("followers", 2200, 0)
_HIGH = Table("high", 2250, 15700)
_HIGH_AFTER = Table("high after", 2500, 3800)
_LOW = Table("low", 3800, 15700)
_LOW_LATELY = Table("low lately", 11400, 15700)
_LOW_AFTER = Table("low after", 6800, 9800)
_OWN_LENGTHS = Table("own lengths", 1600, 1500, tuple(-mark * 5 // 4 for mark in _LENGTH_MARKS))
_USUAL_LENGTH = Table("usual length", 250, 8300)
_LAST_LENGTHS = Table("last lengths", 400, 1500)
_LENGTH_TREND = Table("length trend", 400, 3800)
_TOP_DIGITS = Table("top digits", 1600, 9800)

# A trait is a moving average that each byte has. It scores by its distance from `centre`, times a
# learnt weight. It closes `gain` / 1024 of the way to a target when its byte comes, loses `decay` /
# 32768 when another does, and keeps `kept` / 256 after its byte has been off the list.
Trait = namedtuple("Trait", "weights start centre gain decay kept")
_TRAITS = (
    Trait(Table("lately", 1900, 3800, (4550,) * LANES), 0, 12000, 530, 370, 62),
    Trait(Table("often", 6100, 15700, (6150,) * LANES), 0, 25600, 46, 11, 237),
    Trait(Table("place", 8900, 15700, (-1500,) * LANES), 24000, 9650, 200, 0, 256),
)


@twin
def encode_column(plain: bytes, most: int) -> bytes | None:
    """Return the code for some bytes, or None if that is longer than `most`."""
    choose, digits, finish = encoder()
    code, _ = model(choose, digits)
    for number, (start, end) in enumerate(runs(plain)):
        code(plain[start], end - start - 1)
        if number % 1024 == 0:
            meter.reached(start / len(plain))
    return coded if len(coded := finish()) <= most else None


@twin
def decode_column(coded: bytes, size: int, most_pairs: int) -> bytes | None:
    """Return `size` bytes, or None unless the code makes just those in at most so many pairs."""
    choose, digits, finish = decoder(coded)
    code, _ = model(choose, digits)
    plain = bytearray()
    for number in range(most_pairs):
        if len(plain) == size:
            break
        try:
            byte, repeats = code(0, 0)
        except ValueError:
            return None
        if len(plain) + repeats >= size:
            return None
        plain += bytes([byte]) * (1 + repeats)
        if number % 1024 == 0:
            meter.reached(len(plain) / size)
    return bytes(plain) if len(plain) == size and finish() else None


def runs(plain: bytes) -> Iterator[tuple[int, int]]:
    """Yield where each pair starts and ends. A backreference would take memory for every byte."""
    pattern = b"|".join(re.escape(bytes([byte])) + b"+" for byte in range(256))
    return (run.span() for run in re.finditer(pattern, plain))


def model(
    choose: Choose, digits: Digits
) -> tuple[Callable[[int, int], tuple[int, int]], list[int]]:
    """Return code(byte, repeats), which codes a pair and gives it back; and the candidates.

    Those are the 16 latest bytes, the newest in front. Numbers from 256 fill the list at first.
    """
    candidates = list(range(256, 256 + LANES))
    traits = [[trait.start for trait in _TRAITS] for _ in range(256 + LANES)]
    followers = [[0] * (256 + LANES) for _ in range(256 + LANES)]
    usual_length = [0] * 256
    rows: defaultdict[str, dict[int, Lanes]] = defaultdict(dict)
    pairs = last_place = place_trend = last_lengths = length_trend = 0

    def row(table: Table, context: int) -> Lanes:
        return rows[table.name].setdefault(context, list(table.start))

    def learn(table: Table, scores: Lanes, errors: Lanes) -> None:
        rate = table.rate + table.boost * _WARM_UP // (_WARM_UP + pairs // _WARM_STEP)
        if table.rate < _SLOW:  # Rounding at a point that moves keeps small steps, on average.
            steps = [step + 7 * pairs % 16 >> 4 for step in scale(errors, [rate] * LANES)]
        else:
            steps = scale(errors, [rate // 16] * LANES)
        scores[:] = add(scores, steps)

    def mix(outcome: int, *contexts: tuple[Table, int], ruled_out: Sequence[int] = ()) -> int:
        used = [(table, row(table, context)) for table, context in contexts]
        scores = reduce(add, (scores for _, scores in used))
        scores = [LOWEST if lane in ruled_out else score for lane, score in enumerate(scores)]
        outcome, errors = decide(choose, scores, outcome)
        for table, scores in used:
            learn(table, scores, errors)
        return outcome

    def code_place(place: int) -> int:
        by_history = row(_PLACES, 16 * last_place + place_trend // 2048)
        after_front = followers[candidates[0]]
        by_front = [after_front[byte] for byte in candidates[:_FOLLOWED]] + [0] * (
            LANES - _FOLLOWED
        )
        scores = by_history
        signs = [
            [traits[byte][k] - trait.centre for byte in candidates]
            for k, trait in enumerate(_TRAITS)
        ]
        for trait, sign in zip(_TRAITS, signs):
            scores = add(scores, scale(sign, row(trait.weights, 0)))
        place, errors = decide(choose, add(scores, by_front), place)
        learn(_PLACES, by_history, errors)
        learn(_FOLLOWERS, by_front, errors)
        for byte, score in zip(candidates[:_FOLLOWED], by_front):
            after_front[byte] = score
        for trait, sign in zip(_TRAITS, signs):
            learn(trait.weights, row(trait.weights, 0), scale(errors, sign))
        return place

    def code_escaped(byte: int) -> int:
        high = mix(byte // 16, (_HIGH, 0), (_HIGH_AFTER, candidates[0]))
        listed = [one % 16 for one in candidates if one // 16 == high]
        low = mix(
            byte % 16,
            (_LOW, high),
            (_LOW_LATELY, high),
            (_LOW_AFTER, 16 * candidates[0] + high),
            ruled_out=listed,
        )
        if low in listed:
            raise ValueError("an escape to a candidate")
        lately = row(_LOW_LATELY, high)
        lately[:] = add(lately, scale(lately, [-_FADE] * LANES))
        byte = 16 * high + low
        traits[byte] = [value * trait.kept >> 8 for trait, value in zip(_TRAITS, traits[byte])]
        return byte

    def code_repeats(repeats: int, byte: int, place: int) -> tuple[int, int]:
        bits = repeats.bit_length()
        length = mix(
            repeats if repeats < SHORT else min(bits + 4, 15),
            (_OWN_LENGTHS, byte),
            (_USUAL_LENGTH, 32 * place.bit_length() + usual_length[byte] // 1024),
            (_LAST_LENGTHS, last_lengths),
            (_LENGTH_TREND, 32 * (traits[byte][0] // 2048) + length_trend // 1024),
        )
        if length < SHORT:
            return length, length
        bits = length - 4 + (digits(4, bits - 11) if length == 15 else 0)
        number = 8 + mix(repeats >> bits - 4 & 7, (_TOP_DIGITS, length), ruled_out=range(8, 16))
        if number > 15:
            raise ValueError("no such digits")
        for left in range(bits - 4, 0, -15):
            count = min(left, 15)
            number = number << count | digits(count, repeats >> left - count & (1 << count) - 1)
        return length, number

    def code(byte: int, repeats: int) -> tuple[int, int]:
        nonlocal pairs, last_place, place_trend, last_lengths, length_trend
        place = code_place(candidates.index(byte) if byte in candidates else ESCAPE)
        byte = code_escaped(byte) if place == ESCAPE else candidates[place]
        if byte > 255:
            raise ValueError("a place that has no byte yet")
        length, repeats = code_repeats(repeats, byte, place)

        del candidates[place or -1]
        targets = HIGHEST, HIGHEST, _PLACE_MARKS[place]
        for k, trait in enumerate(_TRAITS):
            for other in candidates if trait.decay else ():
                traits[other][k] += traits[other][k] * -trait.decay + 16384 >> 15
            traits[byte][k] += (targets[k] - traits[byte][k]) * trait.gain >> 10
        candidates.insert(0, byte)
        place_trend += (_PLACE_MARKS[place] - place_trend) * 700 >> 10
        usual_length[byte] += (_LENGTH_MARKS[length] - usual_length[byte]) * 226 >> 10
        length_trend += (_LENGTH_MARKS[length] - length_trend) * 77 >> 10
        pairs, last_place, last_lengths = pairs + 1, place, last_lengths % 16 * 16 + length
        return byte, repeats

    return code, candidates
