"""Test cases, and the fixture sets that they come from.

A set is one text and the files that the phases make of it: NAME.txt, NAME.ph1, NAME.ph2 and
NAME.ph3. For one phase, a set gives two cases, one in each direction.
"""

from __future__ import annotations

from pathlib import Path

from .._base import header
from .._base.records import NamedTuple

SUFFIXES = (".txt", ".ph1", ".ph2", ".ph3")  # Phase n turns SUFFIXES[n - 1] into SUFFIXES[n].
# The course's smallest block size. The first assignment has no other, so it is often hard-coded.
COURSE_BLOCK_SIZE = 20
SHORT_TEXT = 12  # Bytes. A student can work through a text of this length by hand.

Files = dict[int, Path]  # One set's files, by the phase that writes each. The text is number 0.
Sets = dict[str, Files]  # By name.

# One run of a program: with these flags, it must turn the bytes `given` into `expected`.
Case = NamedTuple(
    "Case",
    [
        ("name", str),  # Such as "t01 encode".
        ("phase", int),
        ("encoding", bool),  # True for --forward and --encode, False for --backward and --decode.
        ("flags", list[str]),  # The direction, and perhaps --blocksize N.
        ("given", bytes),
        ("expected", bytes),
        ("set_name", str),
    ],
)

# All that is needed to make a set's files.
Sample = NamedTuple("Sample", [("text", bytes), ("block_size", int)])


def directions(phase: int) -> tuple[str, str]:
    """Return the course's words for a phase's two directions, the encoding first."""
    return ("forward", "backward") if phase == 1 else ("encode", "decode")


def direction_of(case: Case) -> str:
    """Return the course's word for a case's direction, such as "encode"."""
    return case.flags[0].removeprefix("--")


def in_direction(cases: list[Case], direction: str | None, round_trip: bool) -> list[Case]:
    """Return the cases that --only chooses, or all of them if `direction` is None."""
    if direction is None:
        return cases
    if round_trip:
        raise ValueError("--only does not go with a round trip, which needs both directions")
    chosen = [case for case in cases if direction_of(case) == direction]
    if not chosen:
        offered = " or ".join(dict.fromkeys(map(direction_of, cases)))
        raise ValueError(f"--only: there is no direction '{direction}' here; choose {offered}")
    return chosen


def both_ways(
    name: str, phase: int, uncoded: bytes, coded: bytes, pass_block_size: bool
) -> list[Case]:
    """Return the case that turns `uncoded` into `coded`, and the one that turns it back.

    With `pass_block_size`, phase 1's first case gives the program --blocksize.
    """
    encode, decode = directions(phase)
    flags = [f"--{encode}"]
    if phase == 1 and pass_block_size:
        flags += ["--blocksize", str(header.unpack(1, coded))]
    return [
        Case(f"{name} {encode}", phase, True, flags, uncoded, coded, name),
        Case(f"{name} {decode}", phase, False, [f"--{decode}"], coded, uncoded, name),
    ]


def has_header(case: Case) -> bool:
    """Return whether the expected output starts with a header. Only a decoded text does not."""
    return case.encoding or case.phase > 1


def first_difference(expected: bytes, found: bytes) -> int:
    """Return the offset of the first byte that differs, or the shorter file's length."""
    chunk = 1 << 12  # Comparing slices is far quicker than comparing bytes one at a time.
    end = min(len(expected), len(found))
    at = 0
    while at + chunk < end and expected[at : at + chunk] == found[at : at + chunk]:
        at += chunk
    while at < end and expected[at] == found[at]:
        at += 1
    return at
