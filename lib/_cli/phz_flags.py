"""The command line of phz.py. Its flags are gzip's, and some of xz's and zstd's."""

from __future__ import annotations

import argparse
import os

from .. import header
from .._base import cores
from . import options

_EXTREME_BLOCK_SIZE = 32 << 20


def parse(page: str | None) -> argparse.Namespace:
    """Return the options. `page` is the whole help, as argparse's would take two screens."""
    parser = options.parser(page)
    parser.format_help = lambda: page or ""  # type: ignore[method-assign]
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
    add("-v", "--verbose", dest="talk", action="store_const", const=2, default=1)
    add("-q", "--quiet", dest="talk", action="store_const", const=0)
    add("-V", action="version", version=options.VERSION)
    add("-e", "--extreme", action="store_true")
    add("-T", "-j", "--jobs", "--threads", dest="jobs", type=options.number(0, options.MAX_JOBS))
    add("--max-size", type=options.number(0))
    options.add_coder(parser)
    options.add_block_size(parser)
    for level, size in header._LEVELS.items():
        names = {1: ["--fast"], 9: ["--best"]}.get(level, [])
        add(f"-{level}", *names, dest="blocksize", action="store_const", const=size)
    parser.set_defaults(blocksize=None)

    args = options.parse(parser, "files")
    args.restore = args.restore or args.test or args.list
    args.jobs = args.jobs or cores.count()
    args.coder = args.coder or ("adaptive" if args.extreme else "huffman")
    args.blocksize = args.blocksize or (
        _EXTREME_BLOCK_SIZE if args.extreme else header.DEFAULT_BLOCK_SIZE
    )
    is_many = len(args.files) > 1 or (args.recursive and any(map(os.path.isdir, args.files)))
    if args.outfile not in (None, "-") and is_many:
        options.usage_error("-o takes one input file")
    if args.max_size is not None and not args.restore:
        options.usage_error("--max-size goes with -d, -t or -l")
    return args


def _suffix(text: str) -> str:
    if not text or os.path.basename(text) != text:
        raise argparse.ArgumentTypeError(f"'{text}' cannot end a file's name")
    return text
