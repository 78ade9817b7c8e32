"""How much of a damaged archive each recovery tool gives back, and how soon."""

from __future__ import annotations

import random
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from . import inputs, tables
from .race import script

_SECTOR = 4096
_PIECE = 4096  # The text is credited in pieces of this size.
_TIME_LIMIT = 120  # Seconds.

_PHZ = shlex.join(script("phz --jobs 2"))

# The program that each needs, and shell lines that compress, restore a sound file, and recover `a`.
_TOOLS = {
    "phz": (sys.executable, _PHZ, f"{_PHZ} -dc a", f"{_PHZ} -dc --recover a"),
    "phz --independent": (
        sys.executable,
        f"{_PHZ} --independent",
        f"{_PHZ} -dc a",
        f"{_PHZ} -dc --recover a",
    ),
    "bzip2recover": (
        "bzip2recover",
        "bzip2 -9",
        "bzip2 -dc a",
        "bzip2recover a; for block in rec*; do bzip2 -dc $block > part && cat part; done",
    ),
    "lziprecover": (
        "lziprecover",
        "lzip -6",
        "lzip -dc a",
        f"if timeout {_TIME_LIMIT} lziprecover --repair -o fixed.lz a >&2; then lzip -dc fixed.lz; "
        "else lziprecover -cd --ignore-errors a; fi",
    ),
}


def recovery(_folder: Path, rounds: int) -> Iterator[str]:
    """The large text after one changed byte, ten scattered ones, and a zeroed sector."""
    text, rows = inputs.large_text(), []
    for name, (program, compress, restore, recover) in _TOOLS.items():
        if not (shutil.which(program) and shutil.which(compress.split()[0])):
            print(f"skipped: {name} is not installed", file=sys.stderr)
            continue
        sound = subprocess.run(compress, shell=True, input=text, capture_output=True).stdout
        row = [name, _cell(restore, sound, text, rounds)]
        rows.append(row + [_cell(recover, archive, text, rounds) for archive in _damaged(sound)])
    columns = ["tool", "no damage, plain restore", "one byte", "ten bytes", "4 KiB zeroed"]
    yield tables.table("The large text: share recovered, and time", columns, rows)


def _damaged(sound: bytes) -> Iterator[bytes]:
    """The places are the same shares of the way through every tool's archive."""
    pick, middle = random.Random(1), len(sound) // 2
    for offsets in [middle], [int(pick.random() * len(sound)) for _ in range(10)]:
        archive = bytearray(sound)
        for offset in offsets:
            archive[offset] ^= 0x10
        yield bytes(archive)
    start = middle // _SECTOR * _SECTOR
    yield sound[:start] + bytes(_SECTOR) + sound[start + _SECTOR :]


def _cell(line: str, archive: bytes, text: bytes, rounds: int) -> str:
    """Return the share and the median time. What takes over ten seconds is run only once."""
    times: list[float] = []
    while len(times) < rounds and max(times, default=0) < 10:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "a").write_bytes(archive)
            with open(Path(folder, "out"), "wb") as out:
                start = time.perf_counter()
                subprocess.run(line, shell=True, cwd=folder, stdout=out, stderr=subprocess.DEVNULL)
                times.append(time.perf_counter() - start)
            found = Path(folder, "out").read_bytes()
    return f"{_right_share(found, text):.0%} ({statistics.median(times):.2f} s)"


def _right_share(found: bytes, text: bytes) -> float:
    """Return how much of the text is in `found`, in order. A wrong piece earns nothing."""
    right = position = 0
    for start in range(0, len(found), _PIECE):
        piece = found[start : start + _PIECE]
        if (at := text.find(piece, position)) >= 0:
            right, position = right + len(piece), at + len(piece)
    return right / len(text)
