"""The command-line options that the scripts share, and advice on a wrong command line."""

from __future__ import annotations

import argparse
import os
import re
import sys
from collections.abc import Callable
from functools import partial

from .. import __version__
from .._base import header, kernel
from .._core import machine
from . import command

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NoReturn

VERSION = f"%(prog)s (phasezip) {__version__}, " + (
    f"C kernel in use ({kernel.VECTORS})" if kernel.IN_USE else "pure Python, C kernel not in use"
)
_UNITS = {None: 1, "k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40}
MAX_JOBS = 1024
_FILE_FLAGS = (
    "--infile",
    "--outfile",
    "-o",
    "--fixtures",
    "--make-fixtures",
    "--make-checker",
    "--class",
    "--junit",
    "--csv",
    "--gradescope",
    "--folder",
    "--roster",
    "--gradebook",
    "--upload",
    "--decisions",
    "--feedback",
    "--export",
    "--html",
    "-S",
    "--suffix",
)
_DASHES = "-\u2013\u2014"  # Word processors turn two hyphens into a dash.
_SAME_MEANING = [
    ("--encode", "--forward", "--compress"),
    ("--decode", "--backward", "--decompress"),
    ("--infile", "--input", "--in", "-i"),
    ("--outfile", "--output", "--out", "-o"),
]
# These can replace or remove a file, so a wrong guess at one of them could cost the user data.
_DESTRUCTIVE_FLAGS = (
    "--outfile",
    "--html",
    "--force",
    "--rm",
    "--make-fixtures",
    "--make-checker",
    "--junit",
    "--csv",
    "--gradescope",
    "--gradebook",
    "--upload",
    "--feedback",
)


def new_parser(doc: str | None, usage: str | None = None) -> argparse.ArgumentParser:
    """Return a parser whose help is a script's docstring: a summary, then examples and notes."""
    summary, _, notes = (doc or "").partition("\n\n")
    parser = argparse.ArgumentParser(
        prog=command.name(),
        usage=usage,
        allow_abbrev=False,  # An abbreviation would stop working when a flag is added.
        description=summary,
        epilog=notes,
        # A set width spares argparse its import of shutil.
        formatter_class=partial(argparse.RawDescriptionHelpFormatter, width=79),
    )
    parser.error = partial(_refuse, parser)  # type: ignore[method-assign]
    parser.add_argument("--version", action="version", version=VERSION)
    return parser


def usage_error(message: str) -> NoReturn:
    """Exit with one line and status 2."""
    command.say(f"{message} See --help" if message.endswith("?") else f"{message}; see --help")
    raise SystemExit(2)


def add_modes(parser: argparse.ArgumentParser, modes: dict[str, str]) -> None:
    """Add flags, with their help, of which exactly one must be given; it sets `mode`.

    A key may hold several spellings with spaces between. The first names the mode.
    """
    group = parser.add_mutually_exclusive_group(required=True)
    for key, text in modes.items():
        flags = key.split()
        group.add_argument(*flags, dest="mode", action="store_const", const=flags[0][2:], help=text)


def add_files(parser: argparse.ArgumentParser) -> None:
    """Add --infile and --outfile."""
    parser.add_argument("--infile", metavar="FILE", default="-", help="default: standard input")
    parser.add_argument(
        "--outfile",
        metavar="FILE",
        default="-",
        help="replaced if it exists; default: standard output",
    )


def add_jobs(parser: argparse.ArgumentParser, *other_names: str) -> None:
    """Add --jobs, which is None unless it is given."""
    parser.add_argument(
        "--jobs",
        *other_names,
        metavar="N",
        type=_job_count,
        help="work on N pieces at once; 0 for all cores; default: as many as fit the memory",
    )


def _job_count(text: str) -> int:
    """Return the number that --jobs gives, where 0 means all cores."""
    return number(0, MAX_JOBS)(text) or machine.cores()


def add_block_size(parser: argparse.ArgumentParser) -> None:
    """Add --blocksize."""
    parser.add_argument(
        "--blocksize",
        metavar="N",
        type=size(1, header.MAX_BLOCK_SIZE),
        default=header.DEFAULT_BLOCK_SIZE,
        help="bytes in a block, such as 20, 900k or 4M (the default)",
    )


def add_coder(parser: argparse.ArgumentParser) -> None:
    """Add --coder."""
    parser.add_argument(
        "--coder", choices=header.CODERS, help="default: huffman; adaptive is smaller and slower"
    )


def add_explain(parser: argparse.ArgumentParser) -> None:
    """Add --explain and --limit."""
    parser.add_argument(
        "--explain", action="store_true", help="print the working in place of the output"
    )
    parser.add_argument(
        "--limit",
        metavar="N",
        type=number(0),
        help="rows to explain; 0 for all; default: a screenful",
    )


def add_html(parser: argparse.ArgumentParser) -> None:
    """Add --html."""
    parser.add_argument(
        "--html", metavar="FILE", help="with --explain, write a page to step through in a browser"
    )


def parse(parser: argparse.ArgumentParser, operands: str | None = None) -> argparse.Namespace:
    """Return the parsed options. A file name after its flag may start with a dash.

    `operands` names a list of positional arguments. They may stand between the flags, and all
    that follows `--` joins them.
    """
    words, literal = sys.argv[1:], []
    if operands and "--" in words:
        words, literal = words[: words.index("--")], words[words.index("--") + 1 :]
    for index in reversed(range(len(words) - 1)):
        flag, value = words[index : index + 2]
        is_name = value.startswith("-") and (not value.startswith("--") or os.path.lexists(value))
        if flag in _FILE_FLAGS and is_name:
            words[index : index + 2] = [f"{flag}={value}"]
    words = list(map(_without_bare_dashes, words))
    try:
        args = parser.parse_intermixed_args(words) if operands else parser.parse_args(words)
    except SystemExit:
        _flush_help()
        raise
    if operands:
        setattr(args, operands, [*getattr(args, operands), *literal])
    if getattr(args, "limit", None) is not None and not args.explain:
        usage_error("--limit goes with --explain")
    if getattr(args, "html", None) is not None:
        _check_html(args)
    return args


def _check_html(args: argparse.Namespace) -> None:
    """Exit with a usage error if --html comes with a flag that it would ignore."""
    if not args.html:
        usage_error("--html needs a file's name")
    if not args.explain:
        usage_error("--html goes with --explain")
    if args.limit is not None:
        usage_error("--limit does not go with --html")
    if args.outfile not in (None, "-"):
        usage_error("--outfile does not go with --html, which names the only file written")
    default_coder = "adaptive" if getattr(args, "extreme", False) else "huffman"
    if (getattr(args, "coder", None) or default_coder) == "adaptive":
        usage_error("--html teaches Huffman coding; leave it out for the adaptive coder")


def _without_bare_dashes(word: str) -> str:
    """Return a word of the command line, changed only if it gives a flag the value "--".

    argparse would drop that value. So --infile=-- becomes --infile=./--, which is the same file.
    For a flag that takes no path, it is a usage error.
    """
    if not word.endswith("--") or not (match := re.fullmatch(r"(--[\w-]+=|-\w+=?)--", word)):
        return word
    flag = match[1].rstrip("=")
    ends_in_o = re.fullmatch(r"-\w*o", flag)  # As in -fo.
    if not ends_in_o and (flag not in _FILE_FLAGS or flag in ("-S", "--suffix")):
        usage_error(f"'--' is no value for {flag}")
    return f"{match[1]}./--"


def _flush_help() -> None:
    """Write out --help or --version now. If that failed at exit, Python would print a traceback."""
    if sys.stdout is None:
        return
    status = command.run(lambda: command.attempt("standard output", sys.stdout.flush))
    if status != 0:
        os._exit(status)  # An ordinary exit would try the same flush again.


def only_with(args: argparse.Namespace, modes: str, *flags: str) -> None:
    """Exit with a usage error if one of the flags is given in a mode that would ignore it."""
    for flag in flags:
        value = getattr(args, flag[2:].replace("-", "_"))
        if value is not None and value is not False and args.mode not in modes.split():
            usage_error(f"{flag} does not go with --{args.mode}")


def number(low: int, high: int | None = None, advice: str = "") -> Callable[[str], int]:
    """Return an argparse type for a whole number in range, with k, M, G or T as powers of 1024."""

    def convert(text: str) -> int:
        match = re.fullmatch(r"([0-9]{1,30}) ?(?:([kmgt])(?:i?b|i)?|b)?", text.strip().lower())
        value = int(match[1]) * _UNITS[match[2]] if match else -1
        if value < low or (high is not None and value > high):
            span = f"of at least {low}" if high is None else f"from {low} to {high}"
            cause = f"'{text}' is not a whole number {span}"
            raise argparse.ArgumentTypeError(cause if match else cause + advice)
        return value

    return convert


def size(low: int, high: int | None = None) -> Callable[[str], int]:
    """As number(). The error for what is no number lists the suffixes."""
    return number(low, high, "; it may end in k, M, G or T, or in kB, KiB, MB, MiB and so on")


def _refuse(parser: argparse.ArgumentParser, complaint: str) -> NoReturn:
    usage_error(_advice(parser, sys.argv[1:], complaint))


def _advice(parser: argparse.ArgumentParser, words: list[str], complaint: str) -> str:
    """Turn argparse's complaint about a command line into advice on what to type."""
    import shlex

    flags = list(parser._option_string_actions)
    words = words[: words.index("--")] if "--" in words else words
    if complaint.startswith("argument --") and "expected" not in complaint:  # A known flag's value.
        return complaint
    for word in words:
        name = word.partition("=")[0]
        is_flag = name.startswith(tuple(_DASHES)) and name.lstrip(_DASHES)[:1].isalpha()
        if is_flag and name not in flags and (nearest := _nearest(name, flags)):
            return f"there is no {name} here; did you mean {nearest}?"
        if name.startswith("--") and name not in flags:
            return f"there is no {name} here"
    strays = [word for word in words if f" {word} " in f"{complaint} " and word[:1] != "-"]
    if complaint.startswith("unrecognized arguments: ") and "--infile" in flags and strays:
        given = [word.partition("=")[0] for word in words]
        unused = [flag for flag in ("--infile", "--outfile") if flag not in given]
        if len(strays) <= len(unused):
            paths = dict(zip(unused, strays))
            if os.path.isfile(paths.get("--outfile", "")):  # It may be meant as a second input.
                return (
                    "only one file is read, and it needs the flag --infile; "
                    f"--outfile would replace {shlex.quote(paths['--outfile'])}"
                )
            named = " ".join(f"{flag} {shlex.quote(path)}" for flag, path in paths.items())
            return f"a file needs its flag: {named}"
    return complaint


def _nearest(name: str, flags: list[str]) -> str | None:
    """Return the flag that the unknown `name` probably means, or None if there is no safe guess."""
    import difflib

    for names in _SAME_MEANING:
        if name in names and (offered := [one for one in names if one in flags]):
            return offered[0]
    bare = name.lstrip(_DASHES).lower()
    long = [flag[2:] for flag in flags if flag.startswith("--")]
    begun = [flag for flag in long if len(bare) > 2 and flag.startswith(bare)]
    close = begun or difflib.get_close_matches(bare, long, 1, 0.6 if name.startswith("--") else 0.8)
    if not close:
        return None
    guess = f"--{close[0]}"
    is_misspelling = difflib.SequenceMatcher(None, bare, close[0]).ratio() >= 0.9  # About a letter.
    return guess if is_misspelling or guess not in _DESTRUCTIVE_FLAGS else None
