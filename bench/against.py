"""This checkout against an earlier commit, side by side."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from . import inputs, tables
from .race import ROOT, Entry, race, script


def against(commit: str, folder: Path, rounds: int) -> Iterator[str]:
    """Yield the table of speed and memory on the large text, and of start-up on t20."""
    earlier = _built(commit, folder / "earlier")
    text, t20 = folder / "text", ROOT / "testdata" / "t20"
    text.write_bytes(inputs.large_text())
    plans = [  # A title, the input, each way's command, whether it is pure, and a count of rounds.
        ("phz, large text", text, "phz", "phz -d", False, rounds),
        ("phz -e, large text", text, "phz -e", "phz -d", False, rounds),
        ("phz, t20", t20.with_suffix(".txt"), "phz", "phz -d", False, 5 * rounds),
        (
            "pure phase2, t20",
            t20.with_suffix(".ph1"),
            "phase2 --encode",
            "phase2 --decode",
            True,
            5 * rounds,
        ),
    ]
    rows = []
    for title, file, there, back, pure, count in plans:
        entries: dict[str, Entry] = {
            name: (([script(there, pure, root)], [script(back, pure, root)]), [file])
            for name, root in (("now", ROOT), ("then", earlier))
        }
        now, then = race(entries, count).values()
        rows.append([title, *tables.ratios(then, now), tables.peaks(now), tables.peaks(then)])
    columns = ["command", "compress", "restore", "peak MB", f"peak MB of {commit}"]
    yield tables.table(f"Speed over that of {commit}", columns, rows)


def _built(commit: str, folder: Path) -> Path:
    steps = [
        ["git", "clone", "--quiet", "--no-checkout", str(ROOT), str(folder)],
        ["git", "-C", str(folder), "checkout", "--quiet", "--detach", commit],
        ["make", "--quiet", "-C", str(folder), f"PYTHON={sys.executable}"],
    ]
    for words in steps:
        if subprocess.run(words, stdout=sys.stderr).returncode != 0:
            raise ValueError(f"{commit} could not be checked out and built")
    return folder
