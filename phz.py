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
  --max-size N      with -d, -t or -l, refuse a longer original
  -n, --no-name     changes nothing, as no name or time is stored
  -h, --help        this page         -V, --version     the version
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial

from lib._cli import command, many, phz_actions, phz_flags, phz_names, progress, signals, source
from lib.chain import compress, compress_stream, decompress, decompress_stream

__all__ = ["compress", "compress_stream", "decompress", "decompress_stream", "main"]


def main() -> int:
    """Run the command and return its exit status."""
    args = phz_flags.parse(__doc__)
    watch = progress.watcher(hint=True) if args.talk else None
    statuses = {0}

    def attempt(path: str, work: Callable[[], object]) -> None:
        statuses.add(command.attempt(source.label(path), work, in_blocks=True))

    def list_all() -> None:
        row, total = phz_actions.lister(args, watch)
        for path in phz_names.inputs(args, attempt):
            attempt(path, partial(row, path))
        total()

    def convert_all() -> None:
        action = phz_actions.test if args.test else phz_actions.transcode
        paths = phz_names.inputs(args, attempt)
        with ExitStack() as stack:
            if args.recursive or len(args.files) > 1:  # There may be forked workers to end.
                stack.enter_context(signals.unwinding())
            files = many.converted(paths, partial(phz_actions.in_memory, args), args.jobs)
            for path, ready in stack.enter_context(closing(files)):
                attempt(path, partial(action, args, watch, path, ready))

    return command.run(
        lambda: command.attempt("", list_all if args.list else convert_all) or max(statuses)
    )


_command = partial(command.as_process, main)  # What an installed phz calls.

if __name__ == "__main__":
    sys.exit(_command())
