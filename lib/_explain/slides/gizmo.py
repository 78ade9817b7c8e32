"""The slides for the Golomb code: how the exponent is chosen, and the codeword of each run.

Events are the characters 1 (favourable) and 0. A run is any number of 1s and the 0 that ends them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import accumulate, chain, repeat

from ... import golomb
from ..._base import bits, streams
from ..._base.streams import Stream, Transform
from ..page import plural
from ..working.golomb import Codeword, codewords, costs, median_run, odds
from . import answers, scene
from .scene import Bar, Chapter, HexDump, Lesson, Panel, Slide, TableRow, Tile, make_slide, tile

MAX_RUNS = 32
MAX_EVENTS = 1000
_MAX_FILE_BYTES = 160  # This is enough for any file that the encoding lesson writes.
_MAX_ONES_DRAWN = 8  # A longer string of 1s is abbreviated.
_MAX_BARS = 12
_MAX_ONES_ASKED = 32  # A codeword with more leading ones is too long to ask a student to write.

# dumps(bit_count, event_count) returns the hex dumps, after that many bits and events are coded.
_DumpMaker = Callable[[int, int], list[HexDump]]


def build_encoding_lesson(
    events: Stream, requested_exponent: int | None, probability: float | None
) -> Lesson:
    """Return the lesson that encodes the first of some events.

    If `requested_exponent` is None, the exponent that gives the smallest file is used. If it was
    calculated from --probability, that is passed as `probability`, and a slide shows how.
    """
    head, _ = streams.peek(events, MAX_EVENTS + 1)
    # Leave out the 0 that ends the last run, because the encoder appends one.
    prefix = b"0".join(head[:MAX_EVENTS].split(b"0")[:MAX_RUNS])
    is_requested = requested_exponent is not None
    exponent = golomb.best_exponent([prefix]) if requested_exponent is None else requested_exponent
    file = b"".join(golomb.encode_stream([prefix], exponent))

    def make_dumps(bit_count: int, _event_count: int) -> list[HexDump]:
        return [scene.output_dump(".gol", file, 1 + bit_count // 8)]

    coding = _coding_slides(file, make_dumps, is_encoding=True, is_complete=True)
    chapters = [
        Chapter("Exponent", list(_exponent_slides(prefix, file, is_requested, probability))),
        Chapter("Encode", list(coding)),
    ]
    reason = scene.TOO_LONG if len(prefix) == MAX_EVENTS else scene.TOO_MANY_RUNS
    notice = scene.truncation_notice(len(prefix), "event", reason) if prefix != head else ""
    if notice and not is_requested:
        notice += " The whole input may get another exponent."
    return Lesson("Golomb: a codeword for each run", chapters, notice)


def build_decoding_lesson(file: Stream, decode: Transform, as_bits: bool) -> Lesson:
    """Return the lesson that decodes the start of a file.

    `decode` turns the file into the command's output. That has one byte for each event, or with
    `as_bits` one byte for eight events.
    """
    head, _ = streams.peek(file, scene.DUMP_SIZE + 1)
    exponent = golomb.read_exponent(head)
    is_small = len(head) <= _MAX_FILE_BYTES
    if is_small:
        decoded, rest = streams.peek(decode([head]), scene.DUMP_SIZE + 1)
        for _chunk in rest:  # Decode to the end, so that any error is raised.
            pass
    else:
        # A single codeword can be megabytes long. To avoid reading it all, replace the rest of the
        # file with zeros, which end it. No slide shows the events that these zeros decode to.
        padded = chain([head[:_MAX_FILE_BYTES]], repeat(b"\0"))
        decoded, _ = streams.peek(decode(padded), scene.DUMP_SIZE + 1)
    is_complete = is_small and len(_parse_runs(exponent, head)) <= MAX_RUNS

    def make_dumps(bit_count: int, event_count: int) -> list[HexDump]:
        return [
            scene.input_dump(".gol", head, 1 + (bit_count + 7) // 8),
            scene.output_dump("events", decoded, event_count // 8 if as_bits else event_count),
        ]

    prefix = head[:_MAX_FILE_BYTES]
    slides = list(_coding_slides(prefix, make_dumps, is_encoding=False, is_complete=is_complete))
    reason = scene.TOO_MANY_RUNS if is_small else scene.TOO_LONG
    notice = "" if is_complete else scene.decoding_notice(reason)
    return Lesson("Golomb backward: codewords to runs", [Chapter("Decode", slides)], notice)


def _parse_runs(exponent: int, file: bytes) -> list[tuple[int, Codeword]]:
    """Return the run length and the codeword for each complete codeword in a file."""
    return [(word.run, word) for word in codewords(exponent, [file[1:]]) if word.run is not None]


def _runs_panel(runs: list[tuple[int, Codeword]], shown: int | None = None) -> Panel:
    """Return a tile for each run, with its length. The first `shown` are visible, or else all."""
    tiles = [
        tile(_format_ones(length) + "0", f"run{index}", length)
        for index, (length, _) in enumerate(runs)
    ]
    return scene.strip("Events, in runs", tiles, shown, why_empty="the first codeword is too long")


def _format_ones(count: int) -> str:
    """Return a string of `count` 1s, abbreviated if it is long."""
    return "1" * count if count <= _MAX_ONES_DRAWN else "111\N{HORIZONTAL ELLIPSIS}1"


def _exponent_slides(
    events: bytes, file: bytes, is_requested: bool, probability: float | None
) -> Iterator[Slide]:
    """Yield the slides that compare the exponents, and explain the one with which `file` starts.

    `is_requested` is true if the user gave the exponent, directly or as a `probability`.
    """
    exponent, dumps = file[0], [scene.output_dump(".gol", file, 0)]
    cost = costs([events], exponent)
    runs_panel = _runs_panel(_parse_runs(exponent, file))
    if events:
        sentence = (
            "A run is some favourable 1s, which give its length, and the 0 that ends them; one "
            "more 0 is always appended, so that the last run ends too."
        )
    else:
        sentence = "There are no events, but a 0 is always appended, and that makes a run of no 1s."
    yield make_slide(sentence, [], [runs_panel], dumps, [f"run{len(runs_panel.items) - 1}"])

    bars = [
        Bar(f"exponent{candidate}", f"exponent {candidate}", size, plural(size, "bit"))
        for candidate, size in enumerate(cost.bits)
        if candidate < _MAX_BARS or candidate == exponent
    ]
    bars.append(Bar("entropy", "entropy", cost.entropy, f"{cost.entropy:.1f} bits"))

    def draw(sentence: str, exponents: list[int], *other_keys: str) -> Slide:
        """Return a slide with the chart, highlighting the bars of `exponents` and `other_keys`."""
        highlighted = [*(f"exponent{candidate}" for candidate in exponents), *other_keys]
        chart = scene.bar_chart("Size for each exponent", bars)
        return make_slide(sentence, [], [runs_panel, chart], dumps, highlighted)

    sentence = (
        "Exponent e counts a run's 1s in groups of 2^e, and writes a one for each whole group, a "
        "zero, and in e bits the number left over, which is the remainder."
    )
    yield draw(sentence, [])
    sentence = (
        f"With {cost.favourable} of {plural(cost.events, 'event')} favourable, counting the "
        f"appended 0, the entropy is {cost.entropy:.1f} bits: on average, no code does better on "
        "random events at those odds."
    )
    yield draw(sentence, [], "entropy")
    best = [candidate for candidate, size in enumerate(cost.bits) if size == min(cost.bits)]
    if cost.bits[best[0]] < round(cost.entropy, 1):
        sentence = (
            f"Exponent {best[0]} is below the entropy, which is only an average: these very events "
            "happen to suit it."
        )
        yield draw(sentence, best[:1], "entropy")
    if probability is not None:
        sentence = (
            f"At odds of p = {odds(probability)}, the median run is about -ln 2 / ln p = "
            f"{median_run(probability)}, and log2 of that, rounded down and kept from 0 to "
            f"{golomb.MAX_EXPONENT}, is the exponent: {exponent}."
        )
        yield draw(sentence, [exponent])
    if exponent not in best:
        why = "was asked for" if probability is None else "suits the odds"
        sentence = f"Exponent {exponent} {why}, though {best[0]} would take fewer bits here."
        yield draw(sentence, [exponent, best[0]])
    elif len(best) > 1:
        tied = f"{', '.join(map(str, best[:-1]))} and {best[-1]}"
        why = f"{exponent} is as good as any" if is_requested else "the lowest is chosen"
        yield draw(f"Exponents {tied} tie for the fewest bits, so {why}.", best)
    elif exponent == 0:
        sentence = "No exponent beats 0, because these runs are too short to repay a remainder."
        yield draw(sentence, best)
    else:
        sentence = (
            f"No exponent beats {exponent}: a lower one spends more ones on long runs, and a "
            "higher one spends more bits on every remainder."
        )
        yield draw(sentence, best)


def _coding_slides(
    file: bytes, make_dumps: _DumpMaker, is_encoding: bool, is_complete: bool
) -> Iterator[Slide]:
    """Yield the slides that write or read the codewords of `file`, one run at a time.

    `is_complete` is false if the real file has more runs than the lesson shows. The slides then
    stop before the padding.
    """
    exponent = file[0]
    group_size = 1 << exponent
    runs = _parse_runs(exponent, file)[:MAX_RUNS]
    # Codeword i is the bits from offsets[i] up to offsets[i + 1].
    offsets = [0, *accumulate(word.ones + len(word.rest) for _, word in runs)]
    body_bits = bits.from_bytes(file[1:] if is_complete else file[1 : 1 + (offsets[-1] + 7) // 8])

    def draw(
        sentence: str, rows: list[TableRow], span: range, run_count: int, event_count: int
    ) -> Slide:
        """Return a slide whose table has `rows`, and which highlights the bits in `span`.

        `run_count` runs, or `event_count` events, have been coded so far.
        """
        kind = "writing" if is_encoding else "reading"
        bit_panel = scene.bit_panel(kind, body_bits, span.start, span.stop)
        if is_encoding:
            right = [_runs_panel(runs), bit_panel]
        else:
            right = [bit_panel, _runs_panel(runs, run_count)]
        title = f"Groups of {group_size}"
        table = scene.table(title, [scene.header_row("", "number", "bits"), *rows])
        return make_slide(sentence, [table], right, make_dumps(span.stop, event_count))

    blank_rows = _division_rows("", "", "", "", " " * exponent)
    if exponent:
        rule = (
            f"a one for each whole group of {group_size}, a zero, and the number left over, the "
            f"remainder, in {plural(exponent, 'bit')}"
        )
    else:
        rule = "a one for each of its 1s, and a zero"
    sentence = f"The first byte is the exponent, {exponent}, so a run's codeword is {rule}."
    yield draw(sentence, blank_rows, range(0), 0, 0)
    event_count = 0
    for index, (length, (_, quotient, rest)) in enumerate(runs):
        remainder, remainder_bits = length % group_size, rest[1:]
        arithmetic = f"{quotient} \N{MULTIPLICATION SIGN} {group_size} + {remainder}"
        then_remainder = f", and then {remainder} in binary, {remainder_bits}" if exponent else ""
        start, is_last = offsets[index], is_complete and index == len(runs) - 1
        if is_encoding:
            sentence = (
                f"{'The last run, with the appended 0, has' if is_last else 'This run has'} "
                f"length {length} = {arithmetic}, so it is written as {plural(quotient, 'one')}, "
                f"then a zero{then_remainder}."
            )
            prompt = f"With exponent {exponent}, which bits does a run of {length} become?"
            asking = draw(prompt, blank_rows, range(start, start), index, event_count)
            asking = asking._replace(highlighted=[f"run{index}"])
            answer = answers.bits("1" * quotient + rest)
            moves = [("ones", "bits"), ("low", "bits")]
        else:
            sentence = (
                f"The codeword has {plural(quotient, 'one')} before its zero{then_remainder}, "
                f"so the run is {arithmetic} = {length}."
            )
            prompt = (
                f"With exponent {exponent}, how many 1s are in the run that codeword {index + 1} "
                "gives?"
            )
            asking = draw(prompt, blank_rows, range(start, start + 1), index, event_count)
            answer = answers.number(length)
            moves = [("bits", "ones"), ("length", f"run{index}")]
        event_count += length if is_last else length + 1  # The appended 0 is not an event.
        unary = _format_ones(quotient) + "0"
        rows = _division_rows(length, quotient, unary, remainder, remainder_bits)
        slide = draw(sentence, rows, range(start, offsets[index + 1]), index + 1, event_count)
        # To find a codeword, a student must read all those before it, so decoding skips none.
        if quotient <= _MAX_ONES_ASKED or not is_encoding:
            hint = f"A codeword is {rule}."
            slide = slide._replace(question=scene.make_question(asking, answer, hint))
        yield slide._replace(highlighted=[f"run{index}"], moves=moves)
    if not is_complete:
        return
    end = len(body_bits)
    if offsets[-1] < end:
        sentence = "Ones fill the last byte, because with no zero they cannot be a codeword."
    else:
        sentence = "The codewords end on a whole byte, so no padding is needed."
    yield draw(sentence, blank_rows, range(offsets[-1], end), len(runs), event_count)
    if not is_encoding:
        sentence = "No codeword is left, so the last run's 0 is dropped: the encoder appended it."
        # Count one more event, so that the dump includes the newline that ends a text output.
        slide = draw(sentence, blank_rows, range(end, end), len(runs), event_count + 1)
        yield slide._replace(highlighted=[f"run{len(runs) - 1}"])


def _division_rows(
    length: object, quotient: object, quotient_bits: str, remainder: object, remainder_bits: str
) -> list[TableRow]:
    """Return the rows that show a run's length, its quotient and its remainder, with their bits."""

    def row(label: str, number: Tile, number_bits: Tile) -> TableRow:
        return TableRow("", [tile(label, style="label"), number, number_bits])

    return [
        row("run", tile(length, "length"), tile("", style="plain")),
        row("groups", tile(quotient), tile(quotient_bits, "ones", style="accent long")),
        row("remainder", tile(remainder), tile(remainder_bits, "low", style="accent long")),
    ]
