"""Folders of fixture sets (NAME.txt, NAME.ph1, NAME.ph2 and NAME.ph3), and the cases in them."""

from __future__ import annotations

from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from .. import header
from .._cli import command

SUFFIXES = (".txt", ".ph1", ".ph2", ".ph3")  # Phase n turns SUFFIXES[n - 1] into SUFFIXES[n].

Sets = dict[str, dict[int, Path]]  # By name, then by the phase that writes the file; 0 is the text.

Case = NamedTuple(
    "Case",
    [
        ("name", str),
        ("phase", int),
        ("encoding", bool),
        ("flags", list[str]),
        ("given", bytes),
        ("expected", bytes),
    ],
)


def find(folder: Path, phase: int, prefix: str = "") -> Sets:
    """Return the sets of a folder that have both files of a phase, with `prefix` on their names."""
    sets: Sets = {}
    for path in sorted(folder.iterdir()):  # Of two spellings of a suffix, the lower case is last.
        is_fork = path.name.startswith("._")  # macOS adds these to archives.
        if path.suffix.lower() in SUFFIXES and path.is_file() and not is_fork:
            sets.setdefault(prefix + path.stem, {})[SUFFIXES.index(path.suffix.lower())] = path
    needed = {phase - 1, phase}
    whole = {name: files for name, files in sets.items() if needed <= set(files)}
    if not whole:
        pair = f"NAME{SUFFIXES[phase - 1]} beside NAME{SUFFIXES[phase]}"
        raise ValueError(f"{folder}: no fixtures: phase {phase} needs {pair}")
    partial = [files for name, files in sets.items() if name not in whole]
    if lone := [files[kind].name for files in partial for kind in needed & set(files)]:
        command.say(f"{folder}: left out for want of a partner: {', '.join(lone)}")
    return whole


def named(sets: Sets, patterns: str) -> Sets:
    """Return the sets that match any of some shell patterns with commas between."""
    chosen: set[str] = set()
    for pattern in map(str.strip, patterns.split(",")):
        if not (matches := {name for name in sets if fnmatchcase(name, pattern)}):
            raise ValueError(f"--sets: no set matches '{pattern}'; there are {', '.join(sets)}")
        chosen |= matches
    return {name: files for name, files in sets.items() if name in chosen}


def of_block_size(sets: Sets, phase: int, size: int) -> Sets:
    """Return the sets that have this block size."""
    chosen = {name: files for name, files in sets.items() if _block_size(files, phase) == size}
    if not chosen:
        raise ValueError(f"--fixed-blocksize: no set has block size {size}")
    return chosen


def cases(sets: Sets, phase: int, tell_block_size: bool) -> list[Case]:
    """Return both directions of every set."""
    there, back = ("forward", "backward") if phase == 1 else ("encode", "decode")
    found = []
    for name, files in sets.items():
        plain, coded = files[phase - 1].read_bytes(), files[phase].read_bytes()
        flags = [f"--{there}"]
        if phase == 1 and tell_block_size:
            flags += ["--blocksize", str(_block_size(files, phase))]
        found.append(Case(f"{name} {there}", phase, True, flags, plain, coded))
        found.append(Case(f"{name} {back}", phase, False, [f"--{back}"], coded, plain))
    return found


def _block_size(files: dict[int, Path], phase: int) -> int:
    try:
        with files[phase].open("rb") as file:
            return header.unpack(phase, file.read(header.SIZE))
    except ValueError as error:
        raise ValueError(f"{files[phase]}: {error}") from None
