#!/usr/bin/env python3
"""Compress or restore files: all three phases in one command.

examples:
  phz.py book.txt              writes book.txt.ph3 and keeps book.txt
  phz.py -d book.txt.ph3       restores book.txt
  tar -I phz -cf src.tar.ph3 src

With no FILE, or with -, it is a filter. -d also takes joined .ph3 files, and
.ph1 and .ph2 files.
"""

from __future__ import annotations

import argparse
import os
import stat
import sys
from functools import partial

from lib import chain
from lib._base.streams import Stream
from lib._cli import command, convert, options, output, printable, progress, source
from lib.chain import compress, compress_stream, decompress, decompress_stream

__all__ = ["compress", "compress_stream", "decompress", "decompress_stream", "main"]

_SUFFIXES = (".ph3", ".ph2", ".ph1")
_LEVELS = ("128k", "256k", "512k", "1M", "2M", "4M", "8M", "12M", "16M")
_CURES = convert.Cures("name a FILE to work on, add -o FILE, or redirect it", "use -d -c")
_ROW = "{:>14} {:>14} {:>7}  {}\n"


def _options() -> argparse.Namespace:
    parser = options.parser(__doc__, "%(prog)s [options] [FILE ...]")
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="the files to work on")
    add(
        "-z",
        "--compress",
        dest="restore",
        action="store_false",
        default=False,
        help="compress (the default)",
    )
    add("-d", "--decompress", dest="restore", action="store_true", help="restore")
    add("-t", "--test", action="store_true", help="check that files restore; write nothing")
    add("-l", "--list", action="store_true", help="list sizes and ratios")
    add(
        "-c",
        "--stdout",
        dest="outfile",
        action="store_const",
        const="-",
        help="write to standard output",
    )
    add("-o", "--outfile", metavar="FILE", help="write to this file")
    add("-f", "--force", action="store_true", help="overwrite files, and write to a terminal")
    add(
        "-k",
        "--keep",
        dest="rm",
        action="store_false",
        default=False,
        help="keep the input (the default)",
    )
    add("--rm", action="store_true", help="remove the input once the output is on the disk")
    add(
        "-v",
        "--verbose",
        dest="talk",
        action="store_const",
        const=2,
        default=1,
        help="report each file",
    )
    add("-q", "--quiet", dest="talk", action="store_const", const=0, help="print errors only")
    options.add_block_size(parser)
    for level, size in enumerate(_LEVELS, 1):
        names = {1: ["--fast"], 9: ["--best"]}.get(level, [])
        add(
            f"-{level}",
            *names,
            dest="blocksize",
            action="store_const",
            const=options.number(1)(size),
            help=f"blocks of {size}; -2 to -8 lie between" if names else argparse.SUPPRESS,
        )
    options.add_jobs(parser)
    options.add_coder(parser)
    add("-e", "--extreme", action="store_true", help="the adaptive coder, with blocks of 32M")
    parser.set_defaults(blocksize=None)
    args = options.parse(parser, "files")
    args.coder = args.coder or ("adaptive" if args.extreme else "huffman")
    args.blocksize = args.blocksize or (32 << 20 if args.extreme else 4 << 20)
    if args.outfile not in (None, "-") and len(args.files) > 1:
        options.usage_error("-o takes one input file")
    return args


def _output_name(path: str, args: argparse.Namespace, status: os.stat_result) -> str:
    if args.outfile is not None or path == "-":
        return "-" if args.outfile is None else args.outfile
    if not stat.S_ISREG(status.st_mode):
        raise ValueError("not a regular file; name the output with -o or -c")
    stem, suffix = os.path.splitext(path)
    if not args.restore:
        if suffix == ".ph3" and not args.force:
            raise ValueError("already ends in .ph3; -f compresses it again")
        return path + ".ph3"
    if suffix not in _SUFFIXES:
        raise ValueError("does not end in .ph3, .ph2 or .ph1; name the output with -o or -c")
    return "./-" if stem == "-" else stem


def _convert(path: str, args: argparse.Namespace, watch: progress.Watch | None) -> None:
    """Compress or restore one file."""
    if args.restore:
        transform = partial(decompress_stream, jobs=args.jobs)
    else:
        transform = partial(
            compress_stream,
            block_size=args.blocksize,
            coder=args.coder,
            jobs=args.jobs,
        )
    with source.opened(path) as reading:
        before = os.fstat(reading)
        target = _output_name(path, args, before)
        if args.restore:
            _refuse_terminal(reading, args)
        regular = stat.S_ISREG(before.st_mode)
        with output.opened(
            target,
            (path, before),
            overwrite=args.force,
            follow=args.outfile is not None,
            inherit=regular,
            sync=args.rm,
        ) as writing:
            binary = None if args.force else not args.restore
            taken, given = convert.pump(
                (path, reading),
                (target, writing),
                transform,
                watch,
                binary,
                _CURES,
            )
    if args.talk > 1:
        ratio = _ratio(taken, given) if args.restore else _ratio(given, taken)
        command.note(
            f"{source.label(path)}: {taken} -> {given} bytes, {ratio}, {output.label(target)}"
        )
    if args.rm and path != "-":
        if regular and output.is_file(target):
            _remove(path, before)
        elif args.talk:
            command.say(f"{path}: kept, as --rm works only from one regular file to another")


def _remove(path: str, before: os.stat_result) -> None:
    now = os.stat(path)
    same = (now.st_size, now.st_mtime_ns) == (before.st_size, before.st_mtime_ns)
    if not (same and os.path.samestat(now, before)):
        raise ValueError("changed while it was read, so it is kept")
    os.unlink(path)


def _test(path: str, args: argparse.Namespace, watch: progress.Watch | None) -> None:
    with source.opened(path) as reading:
        _refuse_terminal(reading, args)
        convert.pump(
            (path, reading), None, partial(decompress_stream, jobs=args.jobs), watch, None, _CURES
        )
    if args.talk > 1:
        command.note(f"{source.label(path)}: OK")


def _list(paths: list[str], args: argparse.Namespace, watch: progress.Watch | None) -> int:
    packed: list[int] = []
    plain: list[int] = []

    def show(*columns: object) -> None:
        output.write(1, _ROW.format(*columns).encode(), "-")

    def measure(stream: Stream) -> Stream:
        plain.append(chain.original_size(stream, jobs=args.jobs))
        return ()

    def one(path: str) -> None:
        with source.opened(path) as reading:
            _refuse_terminal(reading, args)
            packed.append(convert.pump((path, reading), None, measure, watch, None, _CURES)[0])
        if len(packed) == 1 and args.talk:
            show("compressed", "original", "ratio", "name")
        show(packed[-1], plain[-1], _ratio(packed[-1], plain[-1]), printable.line(path))

    statuses = [
        command.attempt(source.label(path), partial(one, path), in_blocks=True) for path in paths
    ]
    if len(packed) > 1 and args.talk:
        totals = sum(packed), sum(plain)
        statuses.append(command.attempt("", lambda: show(*totals, _ratio(*totals), "(total)")))
    return max(statuses)


def _ratio(packed: int, plain: int) -> str:
    return f"{packed / plain:.1%}" if plain else "-"


def _refuse_terminal(reading: int, args: argparse.Namespace) -> None:
    if os.isatty(reading) and not args.force:
        raise ValueError("will not read compressed data from a terminal; name a file or see --help")


def main() -> int:
    """Run the command and return its exit status."""
    args = _options()
    paths = args.files or ["-"]
    watch = progress.watcher(hint=True) if args.talk else None

    def work() -> int:
        if args.list:
            return _list(paths, args, watch)
        one = _test if args.test else _convert
        return max(
            command.attempt(source.label(path), partial(one, path, args, watch), in_blocks=True)
            for path in paths
        )

    return command.run(work)


if __name__ == "__main__":
    sys.exit(main())
