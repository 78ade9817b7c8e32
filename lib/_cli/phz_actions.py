"""What phz does with one file."""

from __future__ import annotations

import argparse
import errno
import os
import stat
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial

from .. import _blocks, chain, header
from .._base import streams
from .._base.streams import Stream, Transform
from . import command, convert, many, output, phz_names, printable, progress, removal, source

_CURES = convert.Cures("name a FILE to work on, add -o FILE, or redirect it", "use -d -c")
_ROW = "{:>14} {:>14} {:>7}  {}\n"
_MOST_AHEAD = 1 << 20  # Bytes that a small file may restore to and still be held until its turn.


def in_memory(args: argparse.Namespace, data: bytes) -> bytes:
    """Return what a small file converts to."""
    if args.restore:
        most = _MOST_AHEAD if args.max_size is None else min(args.max_size, _MOST_AHEAD)
        return chain.decompress(data, most, jobs=1)
    return chain.compress(data, block_size=args.blocksize, coder=args.coder, jobs=1)


def transcode(
    args: argparse.Namespace, watch: progress.Watch | None, path: str, ready: many.Ready | None
) -> None:
    """Compress or restore one file."""
    with source.opened(path) as reading:
        before = os.fstat(reading)
        target = phz_names.output_for(path, args, before)
        transform = _transform(args, reading, ready)
        if args.restore and args.force and target == "-" and not phz_names.is_packed(path, args):
            transform = partial(_unless_foreign, transform)
        regular = stat.S_ISREG(before.st_mode)
        removes = args.rm and path != "-" and regular
        with output.opened(
            target,
            (path, before),
            overwrite=args.force,
            follow=args.outfile is not None,
            inherit=regular,
            sync=args.rm,
        ) as writing:
            removes = removes and output.is_temporary(target, writing)
            if removes:
                transform = removal.proved(transform, args, writing, target)
            binary = None if args.force else not args.restore
            taken, given = convert.pump(
                (path, reading), (target, writing), transform, watch, binary, _CURES
            )
    if args.talk > 1:
        ratio = _ratio(taken, given) if args.restore else _ratio(given, taken)
        command.note(
            f"{source.label(path)}: {taken} -> {given} bytes, {ratio}, {output.label(target)}"
        )
    if removes:
        removal.remove(path, before, warn=args.talk > 0)
    elif args.rm and path != "-" and args.talk:
        command.say(f"{path}: kept, as --rm works only from one regular file to another")


def test(
    args: argparse.Namespace, watch: progress.Watch | None, path: str, ready: many.Ready | None
) -> None:
    """Restore one file, and discard the result."""
    with source.opened(path) as reading:
        convert.pump((path, reading), None, _transform(args, reading, ready), watch, None, _CURES)
    if args.talk > 1:
        command.note(f"{source.label(path)}: OK")


def lister(
    args: argparse.Namespace, watch: progress.Watch | None
) -> tuple[Callable[[str], None], Callable[[], None]]:
    """Return the functions that print a file's row, and the totals."""
    packed: list[int] = []
    plain: list[int] = []

    def show(*columns: object) -> None:
        output.write(1, _ROW.format(*columns).encode(), "-")

    def measure(stream: Stream) -> Stream:
        plain.append(chain.original_size(stream, jobs=args.jobs, max_size=args.max_size))
        return ()

    def one(path: str) -> None:
        with source.opened(path) as reading:
            _refuse_terminal(reading, args)
            packed.append(
                convert.pump(
                    (path, reading), None, partial(_naming_flag, measure), watch, None, _CURES
                )[0]
            )
        if len(packed) == 1 and args.talk:
            show("compressed", "original", "ratio", "name")
        show(packed[-1], plain[-1], _ratio(packed[-1], plain[-1]), printable.line(path))

    def total() -> None:
        if len(packed) > 1 and args.talk:
            show(sum(packed), sum(plain), _ratio(sum(packed), sum(plain)), "(total)")

    return one, total


def _transform(args: argparse.Namespace, reading: int, ready: many.Ready | None) -> Transform:
    def already(file: Stream) -> Iterator[bytes]:
        deque(file, 0)  # So that it is counted.
        yield ready[1] if ready else b""

    if ready and ready[0] == many.signature(os.fstat(reading)):
        return already
    if not args.restore:
        return partial(
            chain.compress_stream, block_size=args.blocksize, coder=args.coder, jobs=args.jobs
        )
    _refuse_terminal(reading, args)
    return partial(
        _naming_flag, partial(chain.decompress_stream, max_size=args.max_size, jobs=args.jobs)
    )


def _naming_flag(transform: Transform, file: Stream) -> Iterator[bytes]:
    try:
        yield from transform(file)
    except ValueError as error:
        if str(error) != _blocks.TOO_LONG:
            raise
        raise OSError(errno.EFBIG, "the original is longer than --max-size") from None


def _unless_foreign(transform: Transform, file: Stream) -> Iterator[bytes]:
    """Yield a file that is not ours as it is, from the first byte that shows so."""
    for size in range(1, 5):
        head, file = streams.peek(file, size)
        if len(head) < size or not any(magic.startswith(head) for magic in header.MAGIC.values()):
            break
    yield from transform(streams.ahead(file)) if header.phase_of(head) else file


def _ratio(packed: int, plain: int) -> str:
    return f"{packed / plain:.1%}" if plain else "-"


def _refuse_terminal(reading: int, args: argparse.Namespace) -> None:
    if os.isatty(reading) and not args.force:
        raise ValueError("will not read compressed data from a terminal; name a file or see --help")
