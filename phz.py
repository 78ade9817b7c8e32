#!/usr/bin/env python3
"""usage: phz.py [options] [FILE ...]     all three phases; with no FILE, a filter
examples:  phz.py book    phz.py -d book.ph3    tar -I phz -cf src.tar.ph3 src

  -z, --compress    (the default)     -d, --decompress  restore .ph3, .ph2, .ph1
  -t, --test        check only        -l, --list        sizes and ratios
  -r, --recursive   work through folders, and follow no link
  -c, --stdout, --to-stdout           write to standard output
  -o, --outfile FILE                  write to this file
  -S, --suffix SUFFIX                 in place of .ph3
  -f, --force       overwrite, use a terminal; with -dc, copy other files as is
  -k, --keep        (the default)     --rm              remove the input
  -v, --verbose     report each file  -q, --quiet       errors only
  -1 to -9, --fast, --best            blocks of 128k to 16M; the default is 4M
  --blocksize N                       bytes in a block, such as 20, 900k or 4M
  -e, --extreme     smallest: the adaptive coder, with blocks of 32M
  --coder huffman|adaptive            the default is huffman
  -T, -j, --jobs, --threads N         cores to use; 0, the default, is all
  --independent     a whole .ph3 for each block, to split or to survive damage
  --recover         with -d or -t, repair or skip damage, and keep the rest
  --max-size N      with -d, -t or -l, refuse a longer original
  --explain         print the working of each phase; --limit N rows of it
  -n, --no-name     changes nothing, as no name or time is stored
  -h, --help        this page         -V, --version     the version
"""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial

from lib import header
from lib._cli import (
    command,
    options,
    phz_actions,
    phz_names,
    progress,
    signals,
    small_files,
    source,
)
from lib._core import cores
from lib.chain import compress, compress_stream, decompress, decompress_stream

__all__ = ["compress", "compress_stream", "decompress", "decompress_stream", "main"]

_EXTREME_BLOCK_SIZE = 32 << 20


def _options() -> argparse.Namespace:
    """Return the options, which are gzip's, and some of xz's and zstd's."""
    parser = options.parser(__doc__)
    # The help is just the page above, as argparse's own would take two screens.
    parser.format_help = lambda: __doc__ or ""  # type: ignore[method-assign]
    add = parser.add_argument
    add("files", nargs="*")
    add("-z", "--compress", dest="restore", action="store_false", default=False)
    add("-d", "--decompress", dest="restore", action="store_true")
    add("-t", "--test", action="store_true")
    add("-l", "--list", action="store_true")
    add("-r", "--recursive", action="store_true")
    add("-c", "--stdout", "--to-stdout", dest="outfile", action="store_const", const="-")
    add("-o", "--outfile")
    add("-S", "--suffix", type=_suffix, default=".ph3")
    add("-f", "--force", action="store_true")
    add("-k", "--keep", dest="rm", action="store_false", default=False)
    add("--rm", action="store_true")
    add("-n", "--no-name", action="store_true")
    add("-v", "--verbose", dest="verbosity", action="store_const", const=2, default=1)
    add("-q", "--quiet", dest="verbosity", action="store_const", const=0)
    add("-V", action="version", version=options.VERSION)
    add("-e", "--extreme", action="store_true")
    add("-T", "-j", "--jobs", "--threads", dest="jobs", type=options.number(0, options.MAX_JOBS))
    add("--independent", action="store_true")
    add("--recover", action="store_true")
    add("--max-size", type=options.number(0))
    options.add_explain(parser)
    options.add_coder(parser)
    options.add_block_size(parser)
    for level, size in header._LEVELS.items():
        names = {1: ["--fast"], 9: ["--best"]}.get(level, [])
        add(f"-{level}", *names, dest="blocksize", action="store_const", const=size)
    parser.set_defaults(blocksize=None)

    args = options.parse(parser, "files")
    args.restore = args.restore or args.test or args.list or args.recover
    args.jobs = args.jobs or cores.count()
    if args.coder is None:
        args.coder = "adaptive" if args.extreme else "huffman"
    if args.blocksize is None:
        args.blocksize = _EXTREME_BLOCK_SIZE if args.extreme else header.DEFAULT_BLOCK_SIZE
    is_many = len(args.files) > 1 or (args.recursive and any(map(os.path.isdir, args.files)))
    if args.outfile not in (None, "-") and is_many:
        options.usage_error("-o takes one input file")
    if args.max_size is not None and not args.restore:
        options.usage_error("--max-size goes with -d, -t or -l")
    if args.recover and (args.rm or args.list):
        options.usage_error("--recover does not go with --rm or -l")
    if args.explain and (args.restore or is_many or args.independent):
        options.usage_error("--explain takes one text, and compresses it in the ordinary way")
    return args


def _suffix(text: str) -> str:
    if not text or os.path.basename(text) != text:
        raise argparse.ArgumentTypeError(f"'{text}' cannot end a file's name")
    return text


def main() -> int:
    """Run the command and return its exit status."""
    args = _options()
    if args.explain:
        from lib._explain import phz

        return phz.main(args)
    watch = progress.watcher(hint=True) if args.verbosity > 0 else None
    status = 0

    def attempt(path: str, work: Callable[[], object]) -> None:
        """One bad file gets its line, and does not stop the rest."""
        nonlocal status
        if command.attempt(source.label(path), work, in_blocks=True) != 0:
            status = 1

    def list_all() -> None:
        show_file, show_total = phz_actions.lister(args, watch)
        for path in phz_names.inputs(args, attempt):
            attempt(path, partial(show_file, path))
        show_total()

    def convert_all() -> None:
        action = phz_actions.test if args.test else phz_actions.convert_file
        paths = phz_names.inputs(args, attempt)
        with ExitStack() as stack:
            if args.recursive or len(args.files) > 1:  # There may be forked workers to end.
                stack.enter_context(signals.unwinding())
            files = small_files.converted(paths, partial(phz_actions.in_memory, args), args.jobs)
            for path, ready in stack.enter_context(closing(files)):
                attempt(path, partial(action, args, watch, path, ready))

    def recover_all() -> None:
        from lib._cli.phz_recover import recover_file

        for path in phz_names.inputs(args, attempt):
            attempt(path, partial(recover_file, args, path))

    def work() -> int:
        if args.recover:
            attempt("", recover_all)
        else:
            attempt("", list_all if args.list else convert_all)
        return status

    return command.run(work)


_command = partial(command.as_process, main)  # What an installed phz calls.

if __name__ == "__main__":
    sys.exit(_command())
