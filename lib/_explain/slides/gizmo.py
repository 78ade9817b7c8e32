"""The Golomb code's slides: the choice of exponent, and each run with its bits."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import accumulate, chain, repeat

from ... import golomb
from ..._base import bits, streams
from ..._base.streams import Stream, Transform
from ..page import plural
from ..working.golomb import Codeword, codewords, costs
from . import scene
from .scene import Bar, Chapter, Dump, Lesson, Row, Step, step, tile

MOST_RUNS, MOST_EVENTS = 32, 1000
_MOST_FILE_BYTES = 160  # It holds all that the encoding lesson can write.
_MOST_DRAWN = 8  # More ones than this are shown as a count.
_MOST_BARS = 12

# Gives the files, for a count of bits and a count of events.
_Dumps = Callable[[int, int], list[Dump]]


def encoding(events: Stream, given_exponent: int | None) -> Lesson:
    """Return the lesson for the start of some events."""
    start, _ = streams.peek(events, MOST_EVENTS + 1)
    # The last run is taken without its 0, which the encoder appends.
    taken = b"0".join(start[:MOST_EVENTS].split(b"0")[:MOST_RUNS])
    exponent = golomb.best_exponent([taken]) if given_exponent is None else given_exponent
    file = b"".join(golomb.encode_stream([taken], exponent))

    def dumps(bit_count: int, _events: int) -> list[Dump]:
        return [scene.output(".gol", file, 1 + bit_count // 8)]

    chapters = [
        Chapter("Exponent", list(_choosing(taken, file))),
        Chapter("Encode", list(_steps(file, dumps, is_writing=True, is_whole=True))),
    ]
    notice = scene.only_the_start(len(taken), "event") if taken != start else ""
    return Lesson("Golomb: a codeword for each run", chapters, notice)


def decoding(file: Stream, decode: Transform, as_bits: bool) -> Lesson:
    """Return the lesson for the start of a file. With `as_bits`, eight events make a byte."""
    head, _ = streams.peek(file, scene.DUMP_SIZE + 1)
    exponent = golomb.read_exponent(head)
    is_small = len(head) <= _MOST_FILE_BYTES
    if is_small:
        result, rest = streams.peek(decode([head]), scene.DUMP_SIZE + 1)
        for _chunk in rest:  # This finds any fault.
            pass
    else:
        # One codeword can go on for megabytes, so zeros stand in for the rest of the file, and end
        # it. No step gets as far as their events.
        result, _ = streams.peek(decode(chain([head], repeat(b"\0"))), scene.DUMP_SIZE + 1)
    is_whole = is_small and len(_runs(exponent, head)) <= MOST_RUNS

    def dumps(bit_count: int, events: int) -> list[Dump]:
        written = events // 8 if as_bits else events
        read = scene.source(".gol", head, 1 + (bit_count + 7) // 8)
        return [read, scene.output("events", result, written)]

    steps = list(_steps(head[:_MOST_FILE_BYTES], dumps, is_writing=False, is_whole=is_whole))
    notice = "" if is_whole else scene.ONLY_THE_START_DECODED
    return Lesson("Golomb backward: codewords to runs", [Chapter("Decode", steps)], notice)


def _runs(exponent: int, file: bytes) -> list[tuple[int, Codeword]]:
    """Return the length and the codeword of each whole run."""
    return [(word.run, word) for word in codewords(exponent, [file[1:]]) if word.run is not None]


def _runs_strip(runs: list[tuple[int, Codeword]], shown: int | None = None) -> scene.Panel:
    tiles = [tile(_ones(run) + "0", f"run{index}", run) for index, (run, _) in enumerate(runs)]
    return scene.strip("Events, in runs", tiles, shown)


def _ones(count: int) -> str:
    return "1" * count if count <= _MOST_DRAWN else "111\N{HORIZONTAL ELLIPSIS}1"


def _choosing(events: bytes, file: bytes) -> Iterator[Step]:
    exponent = file[0]
    found = costs([events], exponent)
    best = found.bits.index(min(found.bits))
    runs = _runs_strip(_runs(exponent, file))
    sentence = (
        "One more 0 is appended, so that the events fall into runs: some favourable 1s, and the 0 "
        "that ends them."
    )
    yield step(sentence, [], [runs], [scene.output(".gol", file, 0)])

    sizes = [
        Bar(f"exponent{one}", f"exponent {one}", size, plural(size, "bit"))
        for one, size in enumerate(found.bits)
        if one < _MOST_BARS or one == exponent
    ]
    sizes.append(Bar("entropy", "entropy", found.entropy, f"{found.entropy:.1f} bits"))
    right = [runs, scene.bars("Size for each exponent", sizes)]
    sentence = (
        f"With {found.favourable} of {plural(found.events, 'event')} favourable, the entropy is "
        f"{found.entropy:.1f} bits: on average, no code does better on random events at those odds."
    )
    yield step(sentence, [], right, [scene.output(".gol", file, 0)], ["entropy"])
    if found.bits[exponent] > found.bits[best]:
        sentence = f"Exponent {exponent} was asked for, though {best} would take fewer bits."
    elif exponent == 0:
        sentence = "No exponent beats 0, because these runs are too short to repay a remainder."
    else:
        sentence = (
            f"No exponent beats {exponent}: a lower one spends more ones on long runs, and a "
            "higher one spends more bits on every remainder."
        )
    yield step(sentence, [], right, [scene.output(".gol", file, 0)], [f"exponent{exponent}"])


def _steps(file: bytes, dumps: _Dumps, is_writing: bool, is_whole: bool) -> Iterator[Step]:
    exponent, kind = file[0], "writing" if is_writing else "reading"
    group = 1 << exponent
    runs = _runs(exponent, file)[:MOST_RUNS]
    ends = [0, *accumulate(word.ones + len(word.rest) for _, word in runs)]
    all_bits = bits.from_bytes(file[1:] if is_whole else file[1 : 1 + (ends[-1] + 7) // 8])

    def picture(sentence: str, parts: list[Row], span: range, count: int, events: int) -> Step:
        rows = [scene.headings("", "number", "bits"), *parts]
        packed = scene.bits(kind, all_bits, span.start, span.stop)
        right = [_runs_strip(runs), packed] if is_writing else [packed, _runs_strip(runs, count)]
        table = scene.table(f"Groups of {group}", rows)
        return step(sentence, [table], right, dumps(span.stop, events))

    blank = _parts("", "", "", "", " " * exponent)
    sentence = (
        f"The first byte is the exponent, {exponent}, so each run is counted in groups of {group}, "
        f"with {'the remainder in ' + plural(exponent, 'bit') if exponent else 'no remainder'}."
    )
    yield picture(sentence, blank, range(0), 0, 0)
    events = 0
    for index, (run, (_, ones, rest)) in enumerate(runs):
        remainder = run % group
        arithmetic = f"{ones} \N{MULTIPLICATION SIGN} {group} + {remainder}"
        low = f", and then {remainder} in binary" if exponent else ""
        if is_writing:
            sentence = (
                f"A run of {run} is {arithmetic}, so it is written as {plural(ones, 'one')} for "
                f"its whole groups, then a zero{low}."
            )
            moves = [("ones", "bits"), ("low", "bits")]
        else:
            sentence = (
                f"The codeword has {plural(ones, 'one')} before its zero{low}, "
                f"so the run is {arithmetic} = {run}."
            )
            moves = [("bits", "ones"), ("length", f"run{index}")]
        is_appended = is_whole and index == len(runs) - 1
        events += run if is_appended else run + 1
        parts = _parts(run, ones, _ones(ones) + "0", remainder, rest[1:])
        now = picture(sentence, parts, range(ends[index], ends[index + 1]), index + 1, events)
        yield now._replace(lit=[f"run{index}"], moves=moves)
    if is_whole:
        if not is_writing:
            sentence = "No codeword is left, so the last 0 is dropped: the encoder appended it."
        elif ends[-1] < len(all_bits):
            sentence = "Ones fill the last byte, because with no zero they cannot be a codeword."
        else:
            sentence = "The codewords end on a whole byte, so no padding is needed."
        # The output may end with a newline, which takes the place of the dropped event.
        yield picture(sentence, blank, range(ends[-1], len(all_bits)), len(runs), events + 1)


def _parts(run: object, groups: object, ones: str, remainder: object, low: str) -> list[Row]:
    """Return the rows that take a run apart."""
    return [
        Row("", [tile("run", style="label"), tile(run, "length"), tile("", style="plain")]),
        Row(
            "", [tile("groups", style="label"), tile(groups), tile(ones, "ones", style="kept long")]
        ),
        Row(
            "",
            [
                tile("remainder", style="label"),
                tile(remainder),
                tile(low, "low", style="kept long"),
            ],
        ),
    ]
