#!/usr/bin/env python3
"""White Rabbit compression: short codes for the commonest bytes.

examples:
  wrc.py --encode --infile alice.txt --outfile alice.wrc
  wrc.py --encode --adaptive < notes | wrc.py --decode --adaptive

Space, e, t, a, o, i, n and s take four bits. Any other byte is a one bit and
its own eight. 100000000 ends the data.
"""

# The textbook version is lib/plain/rabbit.py. This script runs the faster lib/rabbit.py.

from __future__ import annotations

if __name__ == "__main__":
    from lib._cli import early  # noqa: F401 - for a quick start, and a quiet Ctrl-C.

import argparse
import sys
from collections.abc import Iterator
from functools import partial

from lib import rabbit
from lib._base.streams import Stream
from lib._cli import command, convert, options, source


def _options() -> argparse.Namespace:
    parser = options.new_parser(__doc__)
    options.add_modes(parser, {"--encode": "any file to .wrc", "--decode": ".wrc to the original"})
    options.add_files(parser)
    parser.add_argument(
        "--adaptive",
        action="store_true",
        help="give the file's own commonest bytes the short codes; decoding needs it too",
    )
    options.add_explain(parser)
    options.add_html(parser)
    return options.parse(parser)


def _encode(file: Stream, adaptive: bool) -> Iterator[bytes]:
    if not adaptive:
        yield from rabbit.encode_stream(file)
        return
    with source.spooled(file) as replay:  # The input is read twice: to count, and then to encode.
        short = rabbit.commonest(replay())
        yield from rabbit.encode_stream(replay(), short)


def main() -> int:
    """Run the command and return its exit status."""
    args = _options()
    encoding = args.mode == "encode"
    transform = partial(_encode if encoding else rabbit.decode_stream, adaptive=args.adaptive)
    if args.explain:
        from lib._explain.commands.wrc import show_lesson

        return show_lesson(args, transform)
    return convert.main(args.infile, args.outfile, transform, binary=encoding)


if __name__ == "__main__":
    sys.exit(command.as_process(main))
