"""Which files phz works on, and what it calls their outputs."""

from __future__ import annotations

import argparse
import os
import stat
from collections.abc import Callable, Iterator
from contextlib import suppress

from . import command, output

_OURS = (".ph3", ".ph2", ".ph1")


def inputs(
    args: argparse.Namespace, attempt: Callable[[str, Callable[[], object]], object]
) -> Iterator[str]:
    """Yield the paths to work on. A folder is listed through `attempt`, which reports a fault."""
    for path in args.files or ["-"]:
        if path == "-":
            yield path
        elif not args.recursive and os.path.isdir(path):
            attempt(path, _refuse_folder)
        elif not args.recursive:
            yield path
        elif os.path.islink(path):
            if args.verbosity > 0:
                command.say(f"{path}: passed over, as -r follows no symbolic link")
        elif os.path.isdir(path):
            yield from (found for found in _files_under(path, attempt) if _needs_work(found, args))
        elif not os.path.isfile(path) or _needs_work(path, args):
            yield path


def _refuse_folder() -> None:
    raise ValueError("is a directory, not a file; -r works through it")


def with_wildcards_expanded(words: list[str]) -> list[str]:
    """Return the names with * and ? expanded, as cmd.exe leaves that to each program."""
    import glob

    names = []
    for word in words:
        pattern = word.replace("[", "[[]")  # On Windows a bracket is just a character.
        matches = sorted(glob.glob(pattern)) if "*" in word or "?" in word else []
        names += matches or [word]
    return names


def output_for(path: str, args: argparse.Namespace, status: os.stat_result) -> str:
    """Return the name of an input's output."""
    if args.outfile is not None:
        return str(args.outfile)
    if path == "-":
        return "-"
    if not stat.S_ISREG(status.st_mode):
        raise ValueError("not a regular file; name the output with -o or -c")
    if not args.restore:
        if _stem(path, args.suffix) and not args.force:
            raise ValueError(f"already ends in {args.suffix}; -f compresses it again")
        return f"{path}{args.suffix}"
    suffixes = list(dict.fromkeys([args.suffix, *_OURS]))
    if not (stem := _stem(path, *suffixes) or _stem_in_any_case(path, *_OURS)):
        listed = f"{', '.join(suffixes[:-1])} or {suffixes[-1]}"
        raise ValueError(f"does not end in {listed}; name the output with -o or -c")
    return "./-" if stem == "-" else stem


def is_packed(path: str, args: argparse.Namespace) -> bool:
    """Return whether a file is named as phz names its outputs."""
    if args.restore and _stem_in_any_case(path, ".ph3"):
        return True
    return bool(_stem(path, args.suffix, ".ph3"))


def _stem(path: str, *suffixes: str) -> str:
    """Return the path without its suffix, or nothing if it has none of these."""
    for suffix in suffixes:
        if path.endswith(suffix) and os.path.basename(path) != suffix:
            return path.removesuffix(suffix)
    return ""


def _stem_in_any_case(path: str, *suffixes: str) -> str:
    """As _stem(), for a name that a FAT drive or a CD has put in capitals."""
    stem, suffix = os.path.splitext(path)
    return stem if suffix.lower() in suffixes else ""


def _files_under(top: str, attempt: Callable[[str, Callable[[], object]], object]) -> Iterator[str]:
    folders = [top]
    entries: list[os.DirEntry[str]] = []

    def list_next() -> None:
        entries.extend(os.scandir(folders.pop()))

    while folders:
        entries.clear()
        attempt(folders[-1], list_next)
        entries.sort(key=lambda entry: entry.name)
        for entry in entries:
            if entry.is_file(follow_symlinks=False) and not output.is_temporary_name(entry.name):
                yield entry.path
        folders += [entry.path for entry in entries[::-1] if entry.is_dir(follow_symlinks=False)]


def _needs_work(path: str, args: argparse.Namespace) -> bool:
    """Return whether -r has work on a file. An output with its input's time is an earlier run's."""
    is_right_kind = is_packed(path, args) if args.restore else not is_packed(path, args)
    if not is_right_kind:
        return False
    if not (args.force or args.rm or args.test or args.list or args.outfile is not None):
        with suppress(OSError, ValueError):
            status = os.stat(path)
            return os.lstat(output_for(path, args, status)).st_mtime_ns != status.st_mtime_ns
    return True
