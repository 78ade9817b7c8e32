"""The benchmark's inputs, made from what is on the machine and from seeded generators."""

from __future__ import annotations

import io
import random
import sysconfig
import tarfile
from pathlib import Path

_BINARY_SIZE = 30_000_000
_STRETCH_SIZE = 200_000

# What a stretch repeats, by its period: a table in a program, a line of data, and noise.
_UNITS = {2: b"\0\2", 12: b"0.000,1.000\n", 1000: random.Random(2).randbytes(1000)}


def large_text() -> bytes:
    """Return the standard library's .py files in sorted order, joined."""
    root = Path(sysconfig.get_path("stdlib"))
    added = {"site-packages", "dist-packages"}
    paths = (path for path in root.rglob("*.py") if added.isdisjoint(path.relative_to(root).parts))
    return b"".join(path.read_bytes() for path in sorted(paths) if path.is_file())


def large_binary() -> bytes:
    """Return a tar of the system's shared libraries of up to 2 MB, in sorted order, or nothing."""
    folder = Path("/usr/lib", sysconfig.get_config_var("MULTIARCH") or "")
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for path in sorted(folder.glob("lib*.so*")):
            fits = path.is_file() and not path.is_symlink() and path.stat().st_size <= 2_000_000
            if fits and buffer.tell() < _BINARY_SIZE:
                archive.add(path, path.name)
        return buffer.getvalue()


def with_stretch(text: bytes, period: int) -> bytes:
    """Return the text with 200 kB of one period put into its middle."""
    middle = len(text) // 2
    return text[:middle] + _UNITS[period] * (_STRETCH_SIZE // period) + text[middle:]


def hard_cases(text: bytes, size: int) -> dict[str, bytes]:
    """Return text, and then inputs of the same size that are random or repetitive."""
    shorter, fibonacci = b"a", b"ab"
    while len(fibonacci) < size:
        shorter, fibonacci = fibonacci, fibonacci + shorter
    half_block = 2 << 20
    patterns = {
        "text": text,
        "random": random.Random(1).randbytes(size),
        "one byte": b"a",
        "period 6": b"abcab\n",
        "period 1000": _UNITS[1000],
        "text with a stretch of period 12": with_stretch(text[:size], 12),
        "growing stretches": b"".join(b"xyz" * count + b"\n" for count in range(1, 1670)),
        "doubled text": b"".join(
            text[at : at + half_block] * 2 for at in range(0, size, half_block)
        ),
        "Fibonacci word": fibonacci,
    }
    return {name: (part * (size // len(part) + 1))[:size] for name, part in patterns.items()}


def spins(count: int) -> bytes:
    """Return a line of roulette events, of which one in 37 is unfavourable."""
    wheel = random.Random(3)
    events = bytearray(b"1") * count
    for at in wheel.sample(range(count), count // 37):
        events[at] = ord("0")
    return bytes(events) + b"\n"
