"""The adaptive model, which learns a column as it codes it (docs/formats/adaptive.md).

It sees pairs: a byte, and how often it repeats. A pair takes a few decisions among 16 outcomes.
For each, several tables give scores, softmax turns their sum into probabilities, and the range
coder spends bits by those. Then each table takes a gradient step towards what happened. The decoder
does just the same, so no table is stored.

The constants were fitted to a mix of source code, prose, logs and programs.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import reduce

from .._base.kernel import twin
from .._base.records import NamedTuple
from . import range_coder
from .lanes import HIGHEST, LANES, LOWEST, Lanes, add, scale, softmax

ESCAPE = 0  # The front candidate cannot come next, so its place means "none of the candidates".
SHORT = 8  # Each lower count of repeats has a bucket. Higher ones share by their number of bits.
_LAST_BUCKET = LANES - 1
_WARM_UP, _WARM_STEP = 13, 256  # After 13 steps of 256 pairs, half of each boost is left.
_FADE = 650  # Of 32768, lost by a row of _LOW_LATELY each time that it is used.
_SLOW = 1000  # Under this rate, plain rounding would lose too many small steps.
_FOLLOWED = 8  # Candidates scored by the byte in front. All 16 gain 0.2%, for 10% more time.

# What each outcome is worth in a moving average: about the root of a place, and the log of a count.
_PLACE_MARKS = [
    100 * n for n in (240, 0, 60, 85, 104, 120, 134, 147, 159, 170, 180, 190, 199, 208, 216, 224)
]
_BUCKET_MARKS = [
    100 * n for n in (0, 21, 33, 42, 49, 55, 59, 63, 74, 95, 116, 137, 158, 180, 201, 222)
]

# A table has a row of lanes for each of its contexts, which begins as `start`. It learns at `rate`,
# plus a `boost` that dies away.
Table = NamedTuple("Table", [("name", str), ("rate", int), ("boost", int), ("start", Lanes)])
_ZEROS = [0] * LANES
_PLACES = Table("places", 250, 1250, [0] + [-mark // 5 for mark in _PLACE_MARKS[1:]])
_FOLLOWERS = Table("followers", 2200, 0, _ZEROS)
_HIGH = Table("high", 2250, 15700, _ZEROS)
_HIGH_AFTER = Table("high after", 2500, 3800, _ZEROS)
_LOW = Table("low", 3800, 15700, _ZEROS)
_LOW_LATELY = Table("low lately", 11400, 15700, _ZEROS)
_LOW_AFTER = Table("low after", 6800, 9800, _ZEROS)
_OWN_BUCKETS = Table("own buckets", 1600, 1500, [-mark * 5 // 4 for mark in _BUCKET_MARKS])
_USUAL_BUCKET = Table("usual bucket", 250, 8300, _ZEROS)
_LAST_BUCKETS = Table("last buckets", 400, 1500, _ZEROS)
_BUCKET_TREND = Table("bucket trend", 400, 3800, _ZEROS)
_TOP_BITS = Table("top bits", 1600, 9800, _ZEROS)

# A trait is a moving average that each byte has. It scores by its distance from the centre.
Trait = NamedTuple(
    "Trait",
    [
        ("factors", Table),  # Its one row says how much that distance counts at each place.
        ("start", int),
        ("centre", int),
        ("gain", int),  # Of 1024: how far it moves towards its target when its byte comes.
        ("decay", int),  # Of 32768: what it loses when another byte comes.
        ("kept", int),  # Of 256: what is left when its byte becomes a candidate again.
    ],
)
_TRAITS = (
    Trait(Table("recency", 1900, 3800, [4550] * LANES), 0, 12000, 530, 370, 62),
    Trait(Table("frequency", 6100, 15700, [6150] * LANES), 0, 25600, 46, 11, 237),
    Trait(Table("depth", 8900, 15700, [-1500] * LANES), 24000, 9650, 200, 0, 256),
)
_RECENCY = 0


@twin
def encode_column(column: bytes, most: int) -> bytes | None:
    """Return the code for a column, or None if that is longer than `most`."""
    choose, plain_bits, finish = range_coder.encoder()
    code_pair, _ = model(choose, plain_bits)
    for start, end in runs(column):
        code_pair(column[start], end - start - 1)
    code = finish()
    return code if len(code) <= most else None


@twin
def decode_column(code: bytes, size: int, most_pairs: int) -> bytes | None:
    """Return `size` bytes, or None unless the code makes exactly those within `most_pairs`."""
    choose, plain_bits, finish = range_coder.decoder(code)
    code_pair, _ = model(choose, plain_bits)
    column = bytearray()
    for _ in range(most_pairs):
        if len(column) == size:
            break
        try:
            byte, repeats = code_pair(0, 0)
        except ValueError:
            return None
        if len(column) + repeats >= size:
            return None
        column += bytes([byte]) * (1 + repeats)
    return bytes(column) if len(column) == size and finish() else None


def runs(column: bytes) -> Iterator[tuple[int, int]]:
    """Yield where each pair starts and ends."""
    # It is a+|b+|c+ and so on. The shorter (.)\1* would take memory for every byte of a run.
    pattern = b"|".join(re.escape(bytes([byte])) + b"+" for byte in range(256))
    return (run.span() for run in re.finditer(pattern, column))


def model(
    choose: range_coder.Choose, plain_bits: range_coder.PlainBits
) -> tuple[Callable[[int, int], tuple[int, int]], list[int]]:
    """Return code_pair(byte, repeats), and the candidates.

    Like the range coder's functions, each code_ function returns what it has coded, and ignores
    what it is given when decoding. The candidates are the 16 latest bytes, the newest in front.
    """
    candidates = list(range(256, 256 + LANES))  # These numbers stand in until bytes have come.
    traits = [[trait.start for trait in _TRAITS] for _ in range(256 + LANES)]
    followers = [[0] * (256 + LANES) for _ in range(256 + LANES)]
    usual_bucket = [0] * 256
    rows: defaultdict[str, dict[int, Lanes]] = defaultdict(dict)
    pairs = last_place = place_trend = last_buckets = bucket_trend = 0

    def row(table: Table, context: int) -> Lanes:
        return rows[table.name].setdefault(context, list(table.start))

    def decide(scores: Lanes, outcome: int) -> tuple[int, Lanes]:
        """Code an outcome. Also return the errors: the truth, 0 or 1, less each probability."""
        probabilities, ends = softmax(scores)
        outcome = choose(ends, outcome)
        errors = [-probability for probability in probabilities]
        errors[outcome] += HIGHEST
        return outcome, errors

    def learn(table: Table, scores: Lanes, errors: Lanes) -> None:
        rate = table.rate + table.boost * _WARM_UP // (_WARM_UP + pairs // _WARM_STEP)
        if table.rate < _SLOW:  # Vary the rounding, so that small steps are not always lost.
            dither = 7 * pairs % 16
            steps = [(step + dither) // 16 for step in scale(errors, [rate] * LANES)]
        else:
            steps = scale(errors, [rate // 16] * LANES)
        scores[:] = add(scores, steps)

    def mix(outcome: int, *contexts: tuple[Table, int], ruled_out: Sequence[int] = ()) -> int:
        """Code an outcome by the sum of some rows, and let each of them learn."""
        used = [(table, row(table, context)) for table, context in contexts]
        total = reduce(add, (scores for _, scores in used))
        total = [LOWEST if lane in ruled_out else score for lane, score in enumerate(total)]
        outcome, errors = decide(total, outcome)
        for table, scores in used:
            learn(table, scores, errors)
        return outcome

    def code_place(place: int) -> int:
        by_history = row(_PLACES, 16 * last_place + place_trend // 2048)
        after_front = followers[candidates[0]]
        by_front = [after_front[byte] for byte in candidates[:_FOLLOWED]] + _ZEROS[_FOLLOWED:]
        distances = [
            [traits[byte][k] - trait.centre for byte in candidates]
            for k, trait in enumerate(_TRAITS)
        ]
        total = by_history
        for trait, distance in zip(_TRAITS, distances):
            total = add(total, scale(distance, row(trait.factors, 0)))
        place, errors = decide(add(total, by_front), place)

        learn(_PLACES, by_history, errors)
        learn(_FOLLOWERS, by_front, errors)
        for byte, score in zip(candidates[:_FOLLOWED], by_front):
            after_front[byte] = score
        for trait, distance in zip(_TRAITS, distances):
            learn(trait.factors, row(trait.factors, 0), scale(errors, distance))
        return place

    def code_escaped(byte: int) -> int:
        """Code a byte that is no candidate, as its two hexadecimal digits."""
        high = mix(byte // 16, (_HIGH, 0), (_HIGH_AFTER, candidates[0]))
        taken = [other % 16 for other in candidates if other // 16 == high]
        low = mix(
            byte % 16,
            (_LOW, high),
            (_LOW_LATELY, high),
            (_LOW_AFTER, 16 * candidates[0] + high),
            ruled_out=taken,
        )
        if low in taken:
            raise ValueError("an escape to a candidate")
        fading = row(_LOW_LATELY, high)
        fading[:] = add(fading, scale(fading, [-_FADE] * LANES))
        byte = 16 * high + low
        traits[byte] = [value * trait.kept // 256 for trait, value in zip(_TRAITS, traits[byte])]
        return byte

    def code_bucket(repeats: int, byte: int, place: int) -> int:
        bucket = repeats if repeats < SHORT else min(repeats.bit_length() + 4, _LAST_BUCKET)
        return mix(
            bucket,
            (_OWN_BUCKETS, byte),
            (_USUAL_BUCKET, 32 * place.bit_length() + usual_bucket[byte] // 1024),
            (_LAST_BUCKETS, last_buckets),
            (_BUCKET_TREND, 32 * (traits[byte][_RECENCY] // 2048) + bucket_trend // 1024),
        )

    def code_long(repeats: int, bucket: int) -> int:
        """Code a count that shares its bucket. Its first bit is 1, and three more are learnt."""
        bit_count = bucket - 4
        if bucket == _LAST_BUCKET:
            bit_count += plain_bits(4, repeats.bit_length() - bit_count)
        left = bit_count - 4
        number = 8 + mix((repeats >> left) % 8, (_TOP_BITS, bucket), ruled_out=range(8, LANES))
        if number > 15:
            raise ValueError("no such bits")
        while left > 0:
            count = min(left, 15)
            left -= count
            number = number << count | plain_bits(count, (repeats >> left) % (1 << count))
        return number

    def move_on(byte: int, place: int, bucket: int) -> None:
        """Put the byte in front, and bring the moving averages up to date."""
        nonlocal pairs, last_place, place_trend, last_buckets, bucket_trend
        candidates.pop(-1 if place == ESCAPE else place)
        targets = HIGHEST, HIGHEST, _PLACE_MARKS[place]
        for k, trait in enumerate(_TRAITS):
            if trait.decay:
                for other in candidates:
                    traits[other][k] += (traits[other][k] * -trait.decay + 16384) >> 15
            traits[byte][k] += (targets[k] - traits[byte][k]) * trait.gain // 1024
        candidates.insert(0, byte)
        place_trend += (_PLACE_MARKS[place] - place_trend) * 700 // 1024
        usual_bucket[byte] += (_BUCKET_MARKS[bucket] - usual_bucket[byte]) * 226 // 1024
        bucket_trend += (_BUCKET_MARKS[bucket] - bucket_trend) * 77 // 1024
        last_place = place
        last_buckets = 16 * (last_buckets % 16) + bucket
        pairs += 1

    def code_pair(byte: int, repeats: int) -> tuple[int, int]:
        place = code_place(candidates.index(byte) if byte in candidates else ESCAPE)
        byte = code_escaped(byte) if place == ESCAPE else candidates[place]
        if byte > 255:
            raise ValueError("a place that has no byte yet")
        bucket = code_bucket(repeats, byte, place)
        repeats = bucket if bucket < SHORT else code_long(repeats, bucket)
        move_on(byte, place, bucket)
        return byte, repeats

    return code_pair, candidates
