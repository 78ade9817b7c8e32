"""Counts the instructions that each vector path executes for a pair: `make instructions`.

An emulator says nothing of time, but it counts exactly, and alike on any machine. This needs qemu's
user mode, and GCC for both x86-64 and aarch64.
"""

from __future__ import annotations

import re
import subprocess
import tempfile
from itertools import groupby
from pathlib import Path

from lib._phase1.bwt import bwt

from .tables import table

_ROOT = Path(__file__).resolve().parent.parent
_TEXT = _ROOT / "testdata" / "t20.txt"
_LOOPS = ["encode_column", "decode_column", "mtf_runs", "unmtf_runs"]
_SOURCES = ["adaptive", "avx2", "mtf", "tokens", "translate", "unmtf"]

# For each row: the processor, and the compiler's flags.
_BUILDS = {
    "AVX2": ("x86_64", []),
    "NEON": ("aarch64", []),
    "plain C, x86-64": ("x86_64", ["-DPHASEZIP_PORTABLE"]),
    "plain C, aarch64": ("aarch64", ["-DPHASEZIP_PORTABLE"]),
}

# A line of qemu's listing: an address, some code in hexadecimal, and a mnemonic. The rest of a long
# x86 instruction gets a line with no mnemonic.
_INSTRUCTION = re.compile(rb"0x([0-9a-f]+):  (?:[0-9a-f]+ )+ +\S")


def _build(name: str, folder: Path) -> list[str]:
    """Compile instructions.c for one row, and return the command that runs it."""
    processor, flags = _BUILDS[name]
    sources = [_ROOT / "lib" / "_native" / f"{source}.c" for source in _SOURCES]
    program = str(folder / "program")
    compiler = [f"{processor}-linux-gnu-gcc", "-O3", "-std=gnu11", "-static", *flags]
    subprocess.run(
        [*compiler, Path(__file__).with_suffix(".c"), *sources, "-o", program], check=True
    )
    command = [f"qemu-{processor}", "-cpu", "max", program]
    path = subprocess.check_output(command, text=True).strip()
    if not name.startswith(path):
        raise SystemExit(f"the build for {name} runs {path}; AVX2 needs qemu 7.2 or later")
    return command


def _count(command: list[str], data: bytes) -> tuple[int, bytes]:
    """Return how many instructions a command executes, and its output.

    qemu lists each straight stretch of code once, and logs its address every time that it runs.
    """
    qemu, *rest = command
    lengths: dict[int, int] = {}
    start, total = None, 0
    with tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as output:
        source.write(data)
        source.seek(0)
        logging = [qemu, "-d", "in_asm,exec,nochain", *rest]
        with subprocess.Popen(logging, stdin=source, stdout=output, stderr=subprocess.PIPE) as run:
            for line in run.stderr or []:
                if line.startswith(b"Trace"):
                    total += lengths[int(line.split(b"/")[1], 16)]
                elif line.startswith(b"IN:"):
                    start = None
                elif instruction := _INSTRUCTION.match(line):
                    if start is None:
                        start = int(instruction[1], 16)
                        lengths[start] = 0
                    lengths[start] += 1
        if run.returncode:
            raise subprocess.CalledProcessError(run.returncode, command)
        output.seek(0)
        return total, output.read()


def _count_loops(command: list[str], column: bytes) -> list[int]:
    """Return the count of each loop on a column, and check that the column comes back."""
    counts = []
    for encoder, decoder in _LOOPS[:2], _LOOPS[2:]:
        there, code = _count([*command, encoder, str(len(column) + 100)], column)
        back, restored = _count([*command, decoder, str(len(column))], code)
        if restored != column:
            raise SystemExit(f"{decoder} did not undo {encoder}")
        counts += [there, back]
    return counts


def main() -> None:
    column, _ = bwt(_TEXT.read_bytes() + b"\3")
    column += bytes([column[-1] ^ 1])  # So that no run is left waiting for more.
    pairs = sum(1 for _ in groupby(column))
    per_pair = {}
    for name in _BUILDS:
        with tempfile.TemporaryDirectory() as folder:
            command = _build(name, Path(folder))
            # A column of one pair shows what it costs to start the program and the model.
            whole, start = _count_loops(command, column), _count_loops(command, b"a")
        per_pair[name] = [(count - less) / (pairs - 1) for count, less in zip(whole, start)]
    rows = [
        [name, *(f"{own:,.0f} ({own / avx2:.2f})" for own, avx2 in zip(counts, per_pair["AVX2"]))]
        for name, counts in per_pair.items()
    ]
    title = f"Instructions for a pair, and over AVX2's: the {pairs:,} pairs of {_TEXT.name}"
    print(table(title, ["path", *_LOOPS], rows))


if __name__ == "__main__":
    main()
