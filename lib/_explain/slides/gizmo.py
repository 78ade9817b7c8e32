"""The Golomb code's slides: the choice of exponent, and each run with its bits."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import accumulate, chain, repeat

from ... import golomb
from ..._base import bits, streams
from ..._base.streams import Stream, Transform
from ..page import plural
from ..working.golomb import Codeword, codewords, costs, median_run, odds
from . import answers, scene
from .scene import Bar, Chapter, Dump, Lesson, Row, Step, step, tile

MOST_RUNS, MOST_EVENTS = 32, 1000
_MOST_FILE_BYTES = 160  # It holds all that the encoding lesson can write.
_MOST_DRAWN = 8  # More ones than this are shown as a count.
_MOST_BARS = 12
_MOST_ASKED = 32  # A codeword with more ones is no fair question.

# Gives the files, for a count of bits and a count of events.
_Dumps = Callable[[int, int], list[Dump]]


def encoding(events: Stream, given: int | None, probability: float | None) -> Lesson:
    """Return the lesson for the start of some events. A `given` exponent may come from odds."""
    start, _ = streams.peek(events, MOST_EVENTS + 1)
    # The last run is taken without its 0, which the encoder appends.
    taken = b"0".join(start[:MOST_EVENTS].split(b"0")[:MOST_RUNS])
    exponent = golomb.best_exponent([taken]) if given is None else given
    file = b"".join(golomb.encode_stream([taken], exponent))

    def dumps(bit_count: int, _events: int) -> list[Dump]:
        return [scene.output(".gol", file, 1 + bit_count // 8)]

    chapters = [
        Chapter("Exponent", list(_choosing(taken, file, given is not None, probability))),
        Chapter("Encode", list(_steps(file, dumps, is_writing=True, is_whole=True))),
    ]
    notice = scene.only_the_start(len(taken), "event") if taken != start else ""
    if notice and given is None:
        notice += " The whole input may get another exponent."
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
        padded = chain([head[:_MOST_FILE_BYTES]], repeat(b"\0"))
        result, _ = streams.peek(decode(padded), scene.DUMP_SIZE + 1)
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
    return scene.strip("Events, in runs", tiles, shown, "the first codeword is too long")


def _ones(count: int) -> str:
    return "1" * count if count <= _MOST_DRAWN else "111\N{HORIZONTAL ELLIPSIS}1"


def _choosing(
    events: bytes, file: bytes, is_asked: bool, probability: float | None
) -> Iterator[Step]:
    exponent, dumps = file[0], [scene.output(".gol", file, 0)]
    found = costs([events], exponent)
    runs = _runs_strip(_runs(exponent, file))
    if events:
        sentence = (
            "A run is some favourable 1s, which give its length, and the 0 that ends them; one "
            "more 0 is always appended, so that the last run ends too."
        )
    else:
        sentence = "There are no events, but a 0 is always appended, and that makes a run of no 1s."
    yield step(sentence, [], [runs], dumps, [f"run{len(runs.items) - 1}"])

    sizes = [
        Bar(f"exponent{one}", f"exponent {one}", size, plural(size, "bit"))
        for one, size in enumerate(found.bits)
        if one < _MOST_BARS or one == exponent
    ]
    sizes.append(Bar("entropy", "entropy", found.entropy, f"{found.entropy:.1f} bits"))

    def picture(sentence: str, exponents: list[int], *more: str) -> Step:
        lit = [*(f"exponent{one}" for one in exponents), *more]
        return step(sentence, [], [runs, scene.bars("Size for each exponent", sizes)], dumps, lit)

    sentence = (
        "Exponent e counts a run's 1s in groups of 2^e, and writes a one for each whole group, a "
        "zero, and in e bits the number left over, which is the remainder."
    )
    yield picture(sentence, [])
    sentence = (
        f"With {found.favourable} of {plural(found.events, 'event')} favourable, counting the "
        f"appended 0, the entropy is {found.entropy:.1f} bits: on average, no code does better on "
        "random events at those odds."
    )
    yield picture(sentence, [], "entropy")
    best = [one for one, size in enumerate(found.bits) if size == min(found.bits)]
    if found.bits[best[0]] < round(found.entropy, 1):
        sentence = (
            f"Exponent {best[0]} is below the entropy, which is only an average: these very events "
            "happen to suit it."
        )
        yield picture(sentence, best[:1], "entropy")
    if probability is not None:
        sentence = (
            f"At odds of p = {odds(probability)}, the median run is about -ln 2 / ln p = "
            f"{median_run(probability)}, and log2 of that, rounded down and kept from 0 to "
            f"{golomb.MAX_EXPONENT}, is the exponent: {exponent}."
        )
        yield picture(sentence, [exponent])
    if exponent not in best:
        why = "was asked for" if probability is None else "suits the odds"
        sentence = f"Exponent {exponent} {why}, though {best[0]} would take fewer bits here."
        yield picture(sentence, [exponent, best[0]])
    elif len(best) > 1:
        tied = f"{', '.join(map(str, best[:-1]))} and {best[-1]}"
        why = f"{exponent} is as good as any" if is_asked else "the lowest is chosen"
        yield picture(f"Exponents {tied} tie for the fewest bits, so {why}.", best)
    elif exponent == 0:
        sentence = "No exponent beats 0, because these runs are too short to repay a remainder."
        yield picture(sentence, best)
    else:
        sentence = (
            f"No exponent beats {exponent}: a lower one spends more ones on long runs, and a "
            "higher one spends more bits on every remainder."
        )
        yield picture(sentence, best)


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
    if exponent:
        rule = (
            f"a one for each whole group of {group}, a zero, and the number left over, the "
            f"remainder, in {plural(exponent, 'bit')}"
        )
    else:
        rule = "a one for each of its 1s, and a zero"
    sentence = f"The first byte is the exponent, {exponent}, so a run's codeword is {rule}."
    yield picture(sentence, blank, range(0), 0, 0)
    events = 0
    for index, (run, (_, ones, rest)) in enumerate(runs):
        remainder = run % group
        arithmetic = f"{ones} \N{MULTIPLICATION SIGN} {group} + {remainder}"
        low = f", and then {remainder} in binary, {rest[1:]}" if exponent else ""
        start, is_appended = ends[index], is_whole and index == len(runs) - 1
        if is_writing:
            sentence = (
                f"{'The last run, with the appended 0, has' if is_appended else 'This run has'} "
                f"length {run} = {arithmetic}, so it is written as {plural(ones, 'one')}, then a "
                f"zero{low}."
            )
            prompt = f"With exponent {exponent}, which bits does a run of {run} become?"
            asked = picture(prompt, blank, range(start, start), index, events)
            asked, answer = asked._replace(lit=[f"run{index}"]), answers.bits("1" * ones + rest)
            moves = [("ones", "bits"), ("low", "bits")]
        else:
            sentence = (
                f"The codeword has {plural(ones, 'one')} before its zero{low}, "
                f"so the run is {arithmetic} = {run}."
            )
            prompt = f"With exponent {exponent}, how many 1s does the next codeword's run have?"
            asked = picture(prompt, blank, range(start, start + 1), index, events)
            answer = answers.number(run, "length", "run", "run of", "ones", "1s")
            moves = [("bits", "ones"), ("length", f"run{index}")]
        events += run if is_appended else run + 1
        parts = _parts(run, ones, _ones(ones) + "0", remainder, rest[1:])
        now = picture(sentence, parts, range(start, ends[index + 1]), index + 1, events)
        if ones <= _MOST_ASKED:
            now = now._replace(question=scene.question(asked, answer, f"A codeword is {rule}."))
        yield now._replace(lit=[f"run{index}"], moves=moves)
    if not is_whole:
        return
    if ends[-1] < len(all_bits):
        sentence = "Ones fill the last byte, because with no zero they cannot be a codeword."
    else:
        sentence = "The codewords end on a whole byte, so no padding is needed."
    yield picture(sentence, blank, range(ends[-1], len(all_bits)), len(runs), events)
    if not is_writing:
        sentence = "No codeword is left, so the last run's 0 is dropped: the encoder appended it."
        # The output may end with a newline, which takes the place of the dropped event.
        now = picture(sentence, blank, range(len(all_bits), len(all_bits)), len(runs), events + 1)
        yield now._replace(lit=[f"run{len(runs) - 1}"])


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
