#!/usr/bin/env python3
"""usage: phz.py [options] [FILE ...]     all three phases; with no FILE, a filter
examples:  phz.py book    phz.py -d book.ph3    tar -I phz -cf src.tar.ph3 src

  -z, --compress    (the default)     -d, --decompress, --uncompress  restore
  -t, --test        check only        -l, --list        sizes and ratios
  -r, --recursive   work through folders, and follow no link
  -c, --stdout, --to-stdout           write to standard output
  -o, --outfile FILE  write to it     --infile FILE     read it, to -o or stdout
  -S, --suffix SUFFIX                 in place of .ph3
  -f, --force       overwrite, use a terminal; with -dc, copy other files as is
  -k, --keep        (the default)     --rm              remove the input
  -v, --verbose     report each file  -q, --quiet       errors only
  -1 to -9, --fast, --best            blocks of 128k to 16M; the default is 4M
  --blocksize N                       bytes in a block, such as 20, 900k or 4M
  -e, --extreme     smallest: the adaptive coder, with blocks of 32M
  --coder huffman|adaptive            the default is huffman
  -T, -j, --jobs, --threads N         0 is all cores; the default fits memory
  --independent     a whole .ph3 for each block, to split or to survive damage
  --recover         with -d or -t, repair or skip damage, and keep the rest
  --max-size N      with -d, -t or -l, refuse a longer original
  --explain         show each phase's working; --limit N rows, or --html FILE
  -n, --no-name     changes nothing, as no name or time is stored
  -h, --help        this page         -V, --version     the version
"""

# The textbook version is lib/plain/phase1.py, phase2.py and phase3.py, one after another. This
# script runs the faster lib/_archive/chain.py.

from __future__ import annotations

if __name__ == "__main__":
    from lib._cli import early  # noqa: F401 - for a quick start, and a quiet Ctrl-C.

import argparse
import os
import sys
from collections.abc import Callable
from contextlib import closing
from functools import cache, partial

from lib._archive.chain import compress, compress_stream, decompress, decompress_stream
from lib._base import header
from lib._cli import (
    command,
    options,
    phz_actions,
    phz_names,
    progress,
    signals,
    source,
)

__all__ = ["compress", "compress_stream", "decompress", "decompress_stream", "main"]

_EXTREME_BLOCK_SIZE = 32 << 20
_MANUAL = """Compress or restore files with Burrows-Wheeler, move-to-front and Huffman coding.
Each FILE becomes FILE.ph3, and is kept.

Sizes may end in k, M, G or T, also as in 4MB or 64KiB; all are powers of 1024.
The exit status is 0 on success, 1 if any file failed, and 2 for a wrong command line."""


def _parser() -> argparse.ArgumentParser:
    """Return the parser. Its flags are gzip's, and some of xz's and zstd's.

    The help for each goes into the manual page. --help shows the shorter page above.
    """
    # Without a usage line, argparse would work one out for every run.
    parser = options.new_parser(_MANUAL, usage="%(prog)s [options] [FILE ...]")
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="with none, or -, read standard input")
    add("-z", "--compress", dest="restore", action="store_false", help="compress (the default)")
    add(
        "-d",
        "--decompress",
        "--uncompress",
        dest="restore",
        action="store_true",
        help="restore a .ph3, .ph2 or .ph1 file",
    )
    add("-t", "--test", action="store_true", help="restore, and discard the result")
    add("-l", "--list", action="store_true", help="list sizes and ratios")
    add("-r", "--recursive", action="store_true", help="work through folders, following no link")
    add(
        "-c",
        "--stdout",
        "--to-stdout",
        dest="outfile",
        action="store_const",
        const="-",
        help="write to standard output",
    )
    add(
        "--infile",
        metavar="FILE",
        action="append",
        help="read this one file, and write to standard output unless -o is given",
    )
    add("-o", "--outfile", metavar="FILE", help="write to this file")
    add("-S", "--suffix", type=_suffix, default=".ph3", help="use this in place of .ph3")
    add(
        "-f",
        "--force",
        action="store_true",
        help="overwrite files, and use a terminal; with -dc, copy other files as they are",
    )
    add("-k", "--keep", dest="rm", action="store_false", help="keep the input (the default)")
    add("--rm", action="store_true", help="remove the input, once the output has been read back")
    add("-n", "--no-name", action="store_true", help="change nothing, as no name is stored")
    add(
        "-v",
        "--verbose",
        dest="verbosity",
        action="store_const",
        const=2,
        default=1,
        help="report the number of jobs, and each file",
    )
    add("-q", "--quiet", dest="verbosity", action="store_const", const=0, help="print errors only")
    add("-V", action="version", version=options.VERSION, help="the same as --version")
    add("-e", "--extreme", action="store_true", help="use the adaptive coder and blocks of 32M")
    options.add_jobs(parser, "-T", "-j", "--threads")
    add("--independent", action="store_true", help="write each block as a whole .ph3 file")
    add("--recover", action="store_true", help="repair or skip damage, and keep the rest")
    add("--max-size", metavar="N", type=options.size(0), help="refuse a longer original")
    options.add_explain(parser)
    options.add_html(parser)
    options.add_coder(parser)
    options.add_block_size(parser)
    for level, size in header.LEVELS.items():
        names = {1: ["--fast"], 9: ["--best"]}.get(level, [])
        text = f"use blocks of {size >> 20}M" if size >> 20 else f"use blocks of {size >> 10}k"
        add(f"-{level}", *names, dest="blocksize", action="store_const", const=size, help=text)
    parser.set_defaults(restore=False, rm=False, blocksize=None)
    return parser


def _options() -> argparse.Namespace:
    parser = _parser()
    parser.format_help = lambda: __doc__ or ""  # type: ignore[method-assign]
    args = options.parse(parser, "files")
    if os.name == "nt":
        args.files = phz_names.with_wildcards_expanded(args.files)
    if args.infile is not None:
        if len(args.infile) > 1 or args.files or args.recursive:
            options.usage_error(
                "--infile names the only input, so it takes no other FILE and no -r"
            )
        args.files = args.infile
        if args.outfile is None:
            args.outfile = "-"  # As in the other scripts.
    args.note_once = cache(command.note)
    args.restore = args.restore or args.test or args.list
    if args.coder is None:
        args.coder = "adaptive" if args.extreme else "huffman"
    if args.blocksize is None:
        args.blocksize = _EXTREME_BLOCK_SIZE if args.extreme else header.DEFAULT_BLOCK_SIZE
    is_many = len(args.files) > 1 or (args.recursive and any(map(os.path.isdir, args.files)))
    if args.outfile not in (None, "-") and is_many:
        options.usage_error("-o takes one input file")
    if args.max_size is not None and not args.restore:
        options.usage_error("--max-size goes with -d, -t or -l")
    if args.recover and (args.rm or args.list or not args.restore):
        options.usage_error("--recover goes with -d or -t, and not with --rm or -l")
    if args.html and (args.test or args.list or args.recover or args.max_size is not None):
        options.usage_error("--html does not go with -t, -l, --recover or --max-size")
    if args.explain and (is_many or args.independent):
        options.usage_error("--explain takes one text, and compresses it in the ordinary way")
    if args.explain and args.restore and not args.html:
        options.usage_error("--explain takes one text to compress; with --html it also takes -d")
    return args


def _suffix(text: str) -> str:
    if not text or os.path.basename(text) != text:
        raise argparse.ArgumentTypeError(f"'{text}' cannot end a file's name")
    return text


def main() -> int:
    """Run the command and return its exit status."""
    args = _options()
    if args.explain:
        from lib._explain.commands.phz import show_lesson

        return show_lesson(args)
    coder = None if args.restore else args.coder
    watch = progress.watcher(hint=True, coder=coder) if args.verbosity > 0 else None
    status = 0

    def attempt(path: str, work: Callable[[], object]) -> None:
        """One bad file gets its line, and does not stop the rest."""
        nonlocal status
        if command.attempt(source.label(path), work, uses_workers=True) != 0:
            status = 1

    def list_all() -> None:
        show_file, show_total = phz_actions.lister(args, watch)
        for path in phz_names.inputs(args, attempt):
            attempt(path, partial(show_file, path))
        show_total()

    def convert_all() -> None:
        action = phz_actions.test if args.test else phz_actions.convert_file
        paths = phz_names.inputs(args, attempt)
        if not args.recursive and len(args.files) <= 1:
            for path in paths:
                attempt(path, partial(action, args, watch, path, None))
            return
        from lib._cli import phz_small_files

        files = phz_small_files.converted(paths, args)
        with signals.unwinding(), closing(files):  # There may be forked workers to end.
            for path, ready in files:
                attempt(path, partial(action, args, watch, path, ready))

    def recover_all() -> None:
        from lib._cli.phz_recover import recover_file

        for path in phz_names.inputs(args, attempt):
            attempt(path, partial(recover_file, args, path))

    def work() -> int:
        # With no name, attempt() reports a fault that belongs to no one file.
        if args.recover:
            attempt("", recover_all)
        elif args.list:
            attempt("", list_all)
        else:
            attempt("", convert_all)
        return status

    return command.run(work)


_command = partial(command.as_process, main)  # What an installed phz calls.

if __name__ == "__main__":
    sys.exit(_command())
