"""This checkout against an earlier commit, side by side."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from . import inputs, suites, tables
from .race import ROOT, Entry, Result, race, script

_PEAK_COLUMNS = ["peak MB", "its peak MB", "peak over its"]


def against(commit: str, own_files: list[Path], folder: Path, rounds: int) -> Iterator[str]:
    """Yield the tables of speed and memory on large and hard input, at start-up, and in grading."""
    earlier = _built(commit, folder / "earlier")
    text = inputs.large_text()
    large = {"large text": text}
    for period in 2, 12, 1000:
        large[f"large text with a stretch of period {period}"] = inputs.with_stretch(text, period)
    if binary := inputs.large_binary():
        large["shared libraries"] = binary
    groups = {
        "Large input": _saved(folder, large) + own_files,
        "Hard input, 16 MiB each": _saved(folder, inputs.hard_cases(text, 16 << 20)),
    }
    columns = ["input", "compress", "restore", *_PEAK_COLUMNS, "time a byte over the first row's"]
    for title, files in groups.items():
        for command in "phz", "phz -e":
            pairs = _now_and_then(earlier, files, command, "phz -d", False, rounds)
            first, _ = pairs[0]
            rows = [
                [file.name, *_figures(now, then), _by_the_byte(now, first)]
                for file, (now, then) in zip(files, pairs)
            ]
            yield tables.table(f"{title}: speed of {command} over that of {commit}", columns, rows)
    yield _start_up(commit, earlier, 5 * rounds)
    yield _grading(commit, earlier, folder, rounds)


def _grading(commit: str, earlier: Path, folder: Path, rounds: int) -> str:
    suites.right_class(folder / "right")
    words = ["--class", str(folder / "right"), "--", sys.executable, "-S", "phase2.py"]
    ways = {
        name: [*script("grade --phase 2", False, root), *words]
        for name, root in (("now", ROOT), (commit, earlier))
    }
    return suites.timed("Grading 30 right Python submissions", ways, folder, rounds)


def _by_the_byte(result: Result, other: Result) -> str:
    scale = other["input"] / result["input"]
    return " / ".join(f"{scale * result[way] / other[way]:.2f}" for way in ("there", "back"))


def _start_up(commit: str, earlier: Path, rounds: int) -> str:
    plans = {  # The input, each way's command, and whether it is pure.
        "phz": ("t20.txt", "phz", "phz -d", False),
        "pure phase2": ("t20.ph1", "phase2 --encode", "phase2 --decode", True),
    }
    rows = []
    for title, (name, there, back, pure) in plans.items():
        [pair] = _now_and_then(earlier, [ROOT / "testdata" / name], there, back, pure, rounds)
        rows.append([title, *_figures(*pair)])
    columns = ["command", "compress", "restore", *_PEAK_COLUMNS]
    return tables.table(f"Start-up, on t20: speed over that of {commit}", columns, rows)


def _saved(folder: Path, contents: dict[str, bytes]) -> list[Path]:
    for name, data in contents.items():
        (folder / name).write_bytes(data)
    return [folder / name for name in contents]


def _now_and_then(
    earlier: Path, files: list[Path], there: str, back: str, pure: bool, rounds: int
) -> list[tuple[Result, Result]]:
    """Return both checkouts' results for each file, all from one race."""
    entries: dict[str, Entry] = {
        f"{when} {number}": (([script(there, pure, root)], [script(back, pure, root)]), [file])
        for number, file in enumerate(files)
        for when, root in (("now", ROOT), ("then", earlier))
    }
    results = list(race(entries, rounds).values())
    return list(zip(results[::2], results[1::2]))


def _figures(now: Result, then: Result) -> list[str]:
    peaks = [tables.peaks(now), tables.peaks(then), tables.peak_ratios(now, then)]
    return [*tables.ratios(then, now), *peaks]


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
