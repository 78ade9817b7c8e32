#!/usr/bin/env python3
"""Secret Agent 00111's gizmo: a Golomb code for mostly favourable events.

examples:
  echo 1111111011110 | gizmo.py --encode --probability 36/37 > spins.gol
  gizmo.py --decode --infile spins.gol
  gizmo.py --demo --length 10000

Events are 1/0, true/false or yes/no, plain or as a list or a CSV column. The
file is one byte for the exponent e and, for each run of n favourable events,
n >> e ones, a zero, and e bits of n.
"""

# The textbook version is lib/plain/golomb.py. This script runs the faster lib/golomb.py.

from __future__ import annotations

if __name__ == "__main__":
    from lib._cli import early  # noqa: F401 - for a quick start, and a quiet Ctrl-C.

import argparse
import sys
from collections.abc import Callable, Iterator
from functools import partial

from lib import golomb
from lib._base.streams import Stream, Transform
from lib._cli import command, convert, options, output, source
from lib._texts import events

_SPINS = 10_000
_MAX_SPINS = 10_000_000  # The demonstration holds them all in memory.


def _options() -> argparse.Namespace:
    parser = options.new_parser(__doc__)
    modes = {"--encode": "events to a Golomb file", "--decode": "a Golomb file to events"}
    options.add_modes(parser, {**modes, "--demo": "play roulette and report"})
    options.add_files(parser)
    exclusive = parser.add_mutually_exclusive_group()
    exclusive.add_argument(
        "--exponent",
        metavar="N",
        type=options.number(0, golomb.MAX_EXPONENT),
        help="default: whichever gives the smallest file",
    )
    exclusive.add_argument(
        "--probability",
        metavar="P",
        type=_probability,
        help="of a favourable event: 0.973 or 36/37",
    )
    add = parser.add_argument
    add("--bits", action="store_true", help="the events are the bits of any file")
    add("--live", action="store_true", help="decode as bytes arrive; keeps the appended last event")
    add(
        "--max-size",
        metavar="N",
        type=options.size(0),
        help="refuse output over N bytes; default: 1G",
    )
    add(
        "--length",
        metavar="N",
        type=options.number(1, _MAX_SPINS),
        help=f"spins; default: {_SPINS}",
    )
    add("--seed", metavar="S", type=int, help="for the same spins each time")
    options.add_explain(parser)
    options.add_html(parser)
    args = options.parse(parser)
    options.only_with(args, "decode", "--live", "--max-size")
    options.only_with(args, "demo", "--length", "--seed")
    options.only_with(args, "encode decode", "--bits", "--explain")
    if args.html and args.live:
        options.usage_error("--live does not go with --html")
    if args.probability is not None:
        args.exponent = golomb.exponent_for(args.probability)
    return args


def _probability(text: str) -> float:
    top, slash, bottom = text.partition("/")
    try:
        value = float(top) / float(bottom) if slash else float(text)
    except (ValueError, ZeroDivisionError):
        value = 0
    if not 0 < value < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not between 0 and 1, like 0.973 or 36/37")
    return value


def _event_reader(args: argparse.Namespace, warn: Callable[[str], None]) -> Transform:
    return events.from_bits if args.bits else partial(events.from_text, warn=warn)


def _encode(args: argparse.Namespace, warn: Callable[[str], None], file: Stream) -> Iterator[bytes]:
    read = _event_reader(args, warn)

    def counted(found: Stream) -> Iterator[bytes]:
        """Pass the events on, and warn if --decode would stop at its default limit."""
        count = 0
        for piece in found:
            count += len(piece)
            yield piece
        size = count // 8 if args.bits else count
        if size > golomb.MAX_EVENTS:
            warn(f"decoding it will need --max-size {size}")

    if args.exponent is not None:
        yield from golomb.encode_stream(counted(read(file)), args.exponent)
        return
    with source.spooled(file) as replay:
        exponent = golomb.best_exponent(read(replay()))
        yield from golomb.encode_stream(counted(read(replay())), exponent)


def _decode(args: argparse.Namespace, file: Stream) -> Iterator[bytes]:
    limit = golomb.MAX_EVENTS if args.max_size is None else args.max_size
    if args.bits:
        yield from events.to_bits(golomb.decode_stream(file, limit * 8, args.live), args.live)
    else:
        yield from golomb.decode_stream(file, limit, args.live)
        yield b"\n"


def _demo(args: argparse.Namespace) -> None:
    from lib._explain import roulette

    length = args.length or _SPINS
    probability = args.probability or roulette.WIN
    report = roulette.report(length, args.seed, probability, args.exponent)
    with output.opened(args.outfile) as writing:
        for line in report:
            output.write(writing, line.encode() + b"\n", args.outfile)


def main() -> int:
    """Run the command and return its exit status."""
    args = _options()
    if args.mode == "demo":
        return command.run(lambda: command.attempt("", partial(_demo, args)))
    encoding = args.mode == "encode"
    warn = command.warner(source.label(args.infile))
    transform = partial(_encode, args, warn) if encoding else partial(_decode, args)
    if args.explain:
        from lib._explain.commands.gizmo import show_lesson

        return show_lesson(args, transform, _event_reader(args, warn))
    return convert.main(args.infile, args.outfile, transform, binary=encoding)


if __name__ == "__main__":
    sys.exit(command.as_process(main))
