"""What phz does with one file: compress, restore, test or list it.

With --rm, an input is removed only once its output has been read back and has the same text.
"""

from __future__ import annotations

import argparse
import os
import stat
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import partial

from .._archive import chain
from .._base import header, streams
from .._base.records import NamedTuple
from .._base.streams import Stream, Transform
from .._core import machine
from . import command, convert, output, phz_names, printable, progress, source
from .convert import OpenFile

TERMINAL_ADVICE = "name a FILE to work on, add -o FILE, or redirect it"
_SALVAGE_ADVICE = "use -d -c"
_ROW = "{:>14} {:>14} {:>7}  {}\n"

# A small file that was converted ahead of its turn: its signature() as it was read, and the result.
Converted = NamedTuple("Converted", [("signature", tuple[int, ...]), ("result", bytes)])


def convert_file(
    args: argparse.Namespace, watch: progress.Watch | None, path: str, ready: Converted | None
) -> None:
    """Compress or restore one file. A small one may be `ready` already."""
    with source.opened(path) as reading:
        before = os.fstat(reading)
        name = phz_names.output_for(path, args, before)
        transform = _transform(args, reading, ready)
        if args.restore and args.force and name == "-" and not phz_names.is_packed(path, args):
            transform = partial(_transform_or_copy, transform)
        with opened_output(args, name, path, before) as writing:
            target = OpenFile(name, writing)
            is_regular = stat.S_ISREG(before.st_mode)
            removes = args.rm and path != "-" and is_regular and output.is_temporary(*target)
            if removes:
                transform = _with_read_back(transform, args, writing, name)
            if not args.force:
                is_binary = not args.restore
                transform = convert.text_only_on_terminal(
                    transform, target, is_binary, TERMINAL_ADVICE
                )
            read, written = convert.copy(
                OpenFile(path, reading), target, transform, watch, _SALVAGE_ADVICE
            )
    if args.verbosity > 1:
        ratio = _ratio(read, written) if args.restore else _ratio(written, read)
        sizes = f"{read} -> {written} bytes"
        command.note(f"{source.label(path)}: {sizes}, {ratio}, {output.label(name)}")
    if removes:
        _remove(path, before, warn=args.verbosity > 0)
    elif args.rm and path != "-" and args.verbosity > 0:
        command.say(f"{path}: kept, as --rm works only from one regular file to another")


def opened_output(
    args: argparse.Namespace,
    name: str,
    path: str,
    status: os.stat_result,
    is_whole: Callable[[], bool] = lambda: True,
) -> AbstractContextManager[int]:
    """Open the output `name` for the input at `path`, as phz's flags ask."""
    return output.opened(
        name,
        (path, status),
        overwrite=args.force,
        follow=args.outfile is not None,
        inherit=stat.S_ISREG(status.st_mode),
        sync=args.rm,
        is_whole=is_whole,
    )


def test(
    args: argparse.Namespace, watch: progress.Watch | None, path: str, ready: Converted | None
) -> None:
    """Restore one file, and discard the result."""
    with source.opened(path) as reading:
        transform = _transform(args, reading, ready)
        convert.copy(OpenFile(path, reading), None, transform, watch, _SALVAGE_ADVICE)
    if args.verbosity > 1:
        command.note(f"{source.label(path)}: OK")


def lister(
    args: argparse.Namespace, watch: progress.Watch | None
) -> tuple[Callable[[str], None], Callable[[], None]]:
    """Return the functions that print a file's row, and the totals."""
    packed: list[int] = []
    original: list[int] = []

    def show(*columns: object) -> None:
        output.write(1, _ROW.format(*columns).encode(), "-")

    def measure(stream: Stream) -> Stream:
        count = jobs_for_blocks(args, block_size=0)  # No block is restored.
        original.append(chain.original_size(stream, jobs=count, max_size=args.max_size))
        return ()

    def show_file(path: str) -> None:
        with source.opened(path) as reading:
            refuse_terminal(reading, args)
            packed.append(convert.copy(OpenFile(path, reading), None, measure, watch, None).read)
        if len(packed) == 1 and args.verbosity > 0:
            show("compressed", "original", "ratio", "name")
        show(packed[-1], original[-1], _ratio(packed[-1], original[-1]), printable.line(path))

    def show_total() -> None:
        if len(packed) > 1 and args.verbosity > 0:
            show(sum(packed), sum(original), _ratio(sum(packed), sum(original)), "(total)")

    return show_file, show_total


def _transform(args: argparse.Namespace, reading: int, ready: Converted | None) -> Transform:
    if ready and ready.signature == signature(os.fstat(reading)):
        return partial(_already_converted, ready.result)
    if args.restore:
        refuse_terminal(reading, args)
        return partial(_restore, args)
    return partial(
        chain.compress_stream,
        block_size=args.blocksize,
        coder=args.coder,
        independent=args.independent,
        jobs=jobs_for_blocks(args, args.blocksize),
        read_ahead=True,
    )


def _already_converted(result: bytes, file: Stream) -> Iterator[bytes]:
    for _chunk in file:  # It is still read, so that -v can count it and --rm can compare it.
        pass
    yield result


def _restore(args: argparse.Namespace, file: Stream) -> Iterator[bytes]:
    head, file = streams.peek(file, header.SIZE)
    count = jobs_for_blocks(args, header.stated_block_size(head))
    yield from chain.decompress_stream(file, args.max_size, jobs=count, read_ahead=True)


def jobs_for_blocks(args: argparse.Namespace, block_size: int) -> int:
    """Return the number of jobs for blocks of this size. -v tells each choice once."""
    count: int = args.jobs or machine.default_jobs(block_size)
    if args.verbosity > 1:
        reason = "as asked" if args.jobs else machine.reason_for(count)
        args.note_once(f"using {count} {'job' if count == 1 else 'jobs'}, {reason}")
    return count


def signature(status: os.stat_result) -> tuple[int, ...]:
    """Return what changes when a file does."""
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _transform_or_copy(transform: Transform, file: Stream) -> Iterator[bytes]:
    """Yield a file's transform if it starts with one of our magic numbers, or else the file itself.

    It looks at one more byte at a time, so that a short line in a pipe is not held back.
    """
    for size in range(1, len(header.MAGIC[3]) + 1):
        head, file = streams.peek(file, size)
        if len(head) < size or not any(magic.startswith(head) for magic in header.MAGIC.values()):
            break
    yield from transform(file) if header.phase_of(head) else file


def _ratio(packed: int, original: int) -> str:
    return f"{packed / original:.1%}" if original else "-"


def refuse_terminal(reading: int, args: argparse.Namespace) -> None:
    """Raise ValueError rather than wait for an archive to be typed."""
    if os.isatty(reading) and not args.force:
        raise ValueError("will not read compressed data from a terminal; name a file or see --help")


def _with_read_back(
    transform: Transform, args: argparse.Namespace, writing: int, output_name: str
) -> Transform:
    """Return the same transform, which at its end raises OSError unless the output is right.

    By then all that it has yielded must have been written to the descriptor `writing`.
    """
    from hashlib import sha256

    def convert_and_check(file: Stream) -> Iterator[bytes]:
        expected, found = sha256(), sha256()
        if args.restore:
            yield from _hashed(transform(file), expected.update)
            text = output.read_back(writing, output_name)
        else:
            yield from transform(_hashed(file, expected.update))
            archive = output.read_back(writing, output_name)
            text = chain.decompress_stream(archive, jobs=args.jobs, read_ahead=True)
        try:
            for chunk in text:
                found.update(chunk)
            if found.digest() != expected.digest():
                raise ValueError("its text is different")
        except ValueError as error:
            raise OSError(f"kept, as {output_name} failed when it was read back: {error}") from None

    return convert_and_check


def _hashed(chunks: Stream, update: Callable[[bytes], None]) -> Iterator[bytes]:
    for chunk in chunks:
        update(chunk)
        yield chunk


def _remove(path: str, before: os.stat_result, warn: bool) -> None:
    """Remove an input, unless it has changed since its status was `before`."""
    now = os.stat(path)
    is_same = (now.st_size, now.st_mtime_ns) == (before.st_size, before.st_mtime_ns)
    if not (is_same and os.path.samestat(now, before)):
        raise ValueError("changed while it was read, so it is kept")
    is_link = os.path.islink(path)
    if os.name == "nt" and not is_link and not os.access(path, os.W_OK):
        os.chmod(path, stat.S_IWRITE)  # Windows deletes no read-only file.
    os.unlink(path)
    if warn and is_link:
        command.say(f"{path}: removed, but it was a symbolic link, so no space is freed")
    elif warn and now.st_nlink > 1:
        command.say(f"{path}: removed, but it has other hard links, so no space is freed")
