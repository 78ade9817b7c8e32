"""Turns argparse's complaints into advice on what to type."""

from __future__ import annotations

import argparse
import difflib
import shlex

_DASHES = "-\u2013\u2014"  # Word processors turn two hyphens into a dash.
_SAME_MEANING = [
    ("--encode", "--forward", "--compress"),
    ("--decode", "--backward", "--decompress"),
    ("--infile", "--input", "--in", "-i"),
    ("--outfile", "--output", "--out", "-o"),
]
_STRAY = "unrecognized arguments: "


def advise(parser: argparse.ArgumentParser, words: list[str], complaint: str) -> str:
    """Return the message for a command line that was refused."""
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
    if complaint.startswith(_STRAY) and "--infile" in flags and strays:
        given = [word.partition("=")[0] for word in words]
        unused = [flag for flag in ("--infile", "--outfile") if flag not in given]
        if len(strays) <= len(unused):
            named = " ".join(f"{flag} {shlex.quote(path)}" for flag, path in zip(unused, strays))
            return f"a file needs its flag: {named}"
    return complaint


def _nearest(name: str, flags: list[str]) -> str | None:
    for names in _SAME_MEANING:
        if name in names and (offered := [one for one in names if one in flags]):
            return offered[0]
    bare = name.lstrip(_DASHES).lower()
    long = [flag[2:] for flag in flags if flag.startswith("--")]
    begun = [flag for flag in long if len(bare) > 2 and flag.startswith(bare)]
    close = begun or difflib.get_close_matches(bare, long, 1, 0.6 if name.startswith("--") else 0.8)
    return f"--{close[0]}" if close else None
