"""Times contenders in alternation, so that a change in the machine's load hits them all alike."""

from __future__ import annotations

import filecmp
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

Pipeline = list[list[str]]
Contender = tuple[Pipeline, Pipeline]  # There and back. With no way back, nothing is checked.
Entry = tuple[Contender, list[Path]]  # Each file goes through alone.
Result = dict[str, float]  # input, size; there, back (seconds); there_peak, back_peak (bytes).

# A child's own peak starts at its parent's, so the figure has to come from a small parent.
_GNU_TIME = shutil.which("time") if sys.platform == "linux" else None


def script(line: str, pure: bool = False, root: Path = ROOT) -> list[str]:
    """Return the command for one of our scripts, under this Python."""
    name, *flags = line.split()
    return ["env", f"PHASEZIP_PURE={int(pure)}", sys.executable, str(root / f"{name}.py"), *flags]


def race(entries: dict[str, Entry], rounds: int) -> dict[str, Result]:
    """Return each entry's median times and highest peaks. Every round trip is checked."""
    laps: dict[str, list[Result]] = {name: [] for name in entries}
    with tempfile.TemporaryDirectory() as folder:
        for number in range(rounds):
            print(f"round {number + 1} of {rounds}: {'; '.join(entries)}"[:100], file=sys.stderr)
            for name, entry in entries.items():
                laps[name].append(_lap(name, entry, Path(folder)))
    return {
        name: {
            key: (max if key.endswith("peak") else statistics.median)([lap[key] for lap in own])
            for key in own[0]
        }
        for name, own in laps.items()
    }


def _lap(name: str, entry: Entry, folder: Path) -> Result:
    (there, back), files = entry
    packed, restored = folder / "packed", folder / "restored"
    lap = dict.fromkeys(("input", "size", "there", "back", "there_peak", "back_peak"), 0.0)
    for file in files:
        for way, step in ("there", (there, file, packed)), ("back", (back, packed, restored)):
            if step[0]:
                seconds, peak = _run(*step)
                lap[way] += seconds
                lap[f"{way}_peak"] = max(lap[f"{way}_peak"], peak)
        if back and not filecmp.cmp(file, restored, shallow=False):
            raise ValueError(f"{name} did not restore {file.name}")
        filecmp.clear_cache()
        lap["input"] += file.stat().st_size
        lap["size"] += packed.stat().st_size
    return lap


def _run(pipeline: Pipeline, source: Path, target: Path) -> tuple[float, int]:
    """Return the seconds taken, and the sum of the stages' peak memory (0 if it is unknown)."""
    peaks = [target.with_name(f"peak{stage}") for stage in range(len(pipeline))]
    processes: list[subprocess.Popen[bytes]] = []
    target.unlink(missing_ok=True)
    with source.open("rb") as reading, target.open("wb") as writing:
        start = time.perf_counter()
        for command, peak in zip(pipeline, peaks):
            before = processes[-1].stdout if processes else None
            processes.append(
                subprocess.Popen(
                    [_GNU_TIME, "-f", "%M", "-o", os.fspath(peak), *command]
                    if _GNU_TIME
                    else command,
                    stdin=before or reading,
                    stdout=writing if peak is peaks[-1] else subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                )
            )
            if before:
                before.close()
        statuses = [process.wait() for process in processes]
        seconds = time.perf_counter() - start
    if any(statuses):
        raise ValueError(f"failed on {source.name}: {' | '.join(map(' '.join, pipeline))}")
    return seconds, sum(int(peak.read_text()) << 10 for peak in peaks) if _GNU_TIME else 0
