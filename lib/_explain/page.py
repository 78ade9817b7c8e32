"""Prints a codec's working: a screenful of it, 80 columns wide, in colour on a terminal."""

from __future__ import annotations

import argparse
import os
import shutil
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from itertools import islice

from .._base import header, streams
from .._base.streams import Stream, Transform
from .._cli import command, output, printable, signals, source, terminal

WIDTH = 80
SMALL_INPUT = 64  # Bytes. The working for an example so small is worth seeing to its end.
_MORE = "... (--limit N shows N rows, and --limit 0 shows all)"
_LEAD_UP = 5  # Rows shown before a fault that lies past the limit...
_SEARCH = 200_000  # ...if it is within this many, which take a second or two.

# Lines carry these in place of colours. Data is always escaped, so it cannot hold them.
_BOLD, _MARK, _PLAIN = "\1", "\2", "\3"
_COLOURS = str.maketrans({_BOLD: "\x1b[1m", _MARK: "\x1b[1;36m", _PLAIN: "\x1b[0m"})
_NO_COLOURS = str.maketrans("", "", _BOLD + _MARK + _PLAIN)


def heading(text: str) -> str:
    """Return text that is bold on a terminal."""
    return _BOLD + text + _PLAIN


def marked(text: str) -> str:
    """Return text that stands out on a terminal."""
    return _MARK + text + _PLAIN


def field(name: str, value: object) -> str:
    """Return the line for one field of a header."""
    return f"  {name:<14}{value}"


def wrapped(name: str, items: Iterable[str], gap: str = " ") -> Iterator[str]:
    """Yield the lines for a field that has many items."""
    line = ""
    for item in items:
        if len(field(name, line + gap + item)) > WIDTH:
            yield field(name, line)
            name = line = ""
        line = line + gap + item if line else item
    yield field(name, line)


def tail(data: bytes, width: int) -> str:
    """Return as much of the end of some bytes as fits, after dots if that is not all."""
    if len(whole := printable.data(data)) <= width:
        return whole
    while len(printable.data(data)) > width - 3:
        data = data[1:]
    return "..." + printable.data(data)


def plural(count: int, noun: str) -> str:
    """Return a count and its noun."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def is_plain_text(head: bytes) -> bool:
    """Return whether an input's first bytes are those of a text, and of no format that we know."""
    return bool(head) and not header.identify(head)


def is_small(start: bytes) -> bool:
    """Return whether an input is a small example, given its first SMALL_INPUT + 1 bytes."""
    return len(start) <= SMALL_INPUT


def unless_plain_text(transform: Transform) -> Transform:
    """Return a check for main() that passes over a plain text, which only the lesson takes."""

    def check(given: Stream) -> Stream:
        head, given = streams.peek(given, header.SIZE)
        return [] if is_plain_text(head) else transform(given)

    return check


def text_lines(text: bytes) -> Iterator[str]:
    """Yield the lines that give a decoded text."""
    return wrapped("text", (printable.data(bytes([byte])) for byte in text), gap="")


def row_limit(given: int | None, is_whole: bool) -> int:
    """Return how many rows to show, or 0 for all. The default is a screenful, unless `is_whole`."""
    if given is not None:
        return given
    return 0 if is_whole else max((shutil.get_terminal_size().lines or 24) - 2, 10)


def limited(lines: Iterator[str], limit: int) -> Iterator[str]:
    """Yield up to `limit` lines, and a note if there are more."""
    yield from islice(lines, limit) if limit else lines
    if next(lines, None) is not None:
        yield _MORE


def main(
    args: argparse.Namespace,
    steps: Callable[[Stream], Iterator[str]],
    check: Transform | None = None,
    shows_whole: Callable[[bytes], bool] | None = None,
) -> int:
    """Print the lines that `steps` makes of the input, and return the exit status.

    `check` is the real transform. It finds a fault even in the part that is not shown.
    `shows_whole` says, from the start of the input, whether to lift the default limit.
    """
    colour = terminal.shows(1) and not os.environ.get("NO_COLOR") and not terminal.is_dumb()

    def show(line: str) -> None:
        plain = line.translate(_NO_COLOURS).rstrip()
        fits = colour and len(plain) <= WIDTH
        text = line.translate(_COLOURS) if fits else printable.clip(plain, WIDTH)
        output.write(1, text.encode() + b"\n", "-")

    def work() -> None:
        if args.outfile != "-":
            command.say(f"--explain writes no file, so {args.outfile} is left alone")
        with ExitStack() as stack:
            stack.enter_context(signals.unwinding())  # `check` may have workers.
            reading = stack.enter_context(source.opened(args.infile))
            stack.enter_context(output.opened("-", (args.infile, os.fstat(reading))))
            file = source.chunks(reading)
            is_whole = False
            if shows_whole:
                start, file = streams.peek(file, SMALL_INPUT + 1)
                is_whole = shows_whole(start)
            replay = stack.enter_context(source.spooled(file)) if check else lambda: file
            limit = row_limit(args.limit, is_whole)
            lines = steps(replay())
            for line in islice(lines, limit) if limit else lines:
                show(line)
            rest = deque(islice(lines, 1), _LEAD_UP)
            try:
                if check:
                    for _chunk in check(replay()):
                        pass
            except ValueError:
                for line in _lead_up(rest, lines):
                    show(line)
                raise
            if rest:
                show(_MORE)

    return command.run(lambda: command.attempt(source.label(args.infile), work))


def _lead_up(rest: deque[str], lines: Iterator[str]) -> list[str]:
    """Return what to show of the remaining lines, which end in a fault."""
    count = len(rest)
    try:
        for line in islice(lines, _SEARCH):
            rest.append(line)
            count += 1
    except ValueError:
        pass
    if count > _SEARCH:
        return ["..."]
    if count > len(rest):
        return [f"... ({count - len(rest)} rows) ...", *rest]
    return list(rest)
