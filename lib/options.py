"""The command-line options that the scripts share."""

from __future__ import annotations

import argparse
import os
import re
import sys
from collections.abc import Callable
from functools import partial

from . import __version__, command, header, kernel, parallel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NoReturn

_UNITS = {"": 1, "k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40}
_MAX_JOBS = 1024
_FILE_FLAGS = ("--infile", "--outfile")


def parser(doc: str | None, usage: str | None = None) -> argparse.ArgumentParser:
    """Return a parser whose help is a script's docstring: a summary, then examples and notes."""
    summary, _, notes = (doc or "").partition("\n\n")
    made = argparse.ArgumentParser(
        prog=command.name(),
        usage=usage,
        description=summary,
        epilog=notes,
        # A set width spares argparse its import of shutil.
        formatter_class=partial(argparse.RawDescriptionHelpFormatter, width=79),
    )
    made.error = usage_error  # type: ignore[method-assign]
    path = "C kernel in use" if kernel.IN_USE else "pure Python, C kernel not in use"
    made.add_argument(
        "--version", action="version", version=f"%(prog)s (phasezip) {__version__}, {path}"
    )
    return made


def usage_error(message: str) -> NoReturn:
    """Exit with one line and status 2."""
    command.say(f"{message}; see --help")
    raise SystemExit(2)


def add_modes(made: argparse.ArgumentParser, modes: dict[str, str]) -> None:
    """Add flags, with their help, of which exactly one must be given; it sets `mode`.

    A key may hold several spellings with spaces between. The first names the mode.
    """
    group = made.add_mutually_exclusive_group(required=True)
    for key, text in modes.items():
        flags = key.split()
        group.add_argument(*flags, dest="mode", action="store_const", const=flags[0][2:], help=text)


def add_files(made: argparse.ArgumentParser) -> None:
    """Add --infile and --outfile."""
    made.add_argument("--infile", metavar="FILE", default="-", help="default: standard input")
    made.add_argument(
        "--outfile", metavar="FILE", default="-", help="replaced if it exists; default: standard output"
    )


def add_jobs(made: argparse.ArgumentParser) -> None:
    """Add --jobs."""
    made.add_argument(
        "--jobs",
        metavar="N",
        type=number(1, _MAX_JOBS),
        default=parallel.cores(),
        help="work on N pieces at once; default: one for each core",
    )


def add_block_size(made: argparse.ArgumentParser) -> None:
    """Add --blocksize."""
    made.add_argument(
        "--blocksize",
        metavar="N",
        type=number(1, header.MAX_BLOCK_SIZE),
        default=header.DEFAULT_BLOCK_SIZE,
        help="bytes in a block, such as 20, 900k or 4M (the default)",
    )


def parse(made: argparse.ArgumentParser) -> argparse.Namespace:
    """Return the parsed options. A file name after its flag may start with a dash."""
    words = sys.argv[1:]
    for index in reversed(range(len(words) - 1)):
        flag, value = words[index : index + 2]
        is_name = value.startswith("-") and (not value.startswith("--") or os.path.lexists(value))
        if flag in _FILE_FLAGS and is_name:
            words[index : index + 2] = [f"{flag}={value}"]
    return made.parse_args(words)


def number(low: int, high: int | None = None) -> Callable[[str], int]:
    """Return an argparse type for a whole number in range, with k, M, G or T as powers of 1024."""

    def convert(text: str) -> int:
        match = re.fullmatch(r"([0-9]{1,30})([kmgt]?)", text.strip().lower())
        value = int(match[1]) * _UNITS[match[2]] if match else -1
        if value < low or (high is not None and value > high):
            span = f"of at least {low}" if high is None else f"from {low} to {high}"
            raise argparse.ArgumentTypeError(f"'{text}' is not a whole number {span}")
        return value

    return convert
