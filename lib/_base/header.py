"""The magic numbers and the block size with which the three phases' files begin."""

from __future__ import annotations

from operator import index

MAGIC = {1: b"\xab\xba\xbe\xef", 2: b"\xda\xaa\xaa\xad", 3: b"\xc0\xff\xee\x03"}
SIZE = 8  # The magic and the block size; phase 3 adds a version byte.
MAX_BLOCK_SIZE = 1 << 28  # Keeps every row and position well inside 32 bits.
DEFAULT_BLOCK_SIZE = 4 << 20
LEVELS = {  # The block sizes of phz -1 to -9.
    1: 128 << 10,
    2: 256 << 10,
    3: 512 << 10,
    4: 1 << 20,
    5: 2 << 20,
    6: 4 << 20,
    7: 8 << 20,
    8: 12 << 20,
    9: 16 << 20,
}
CODERS = ("huffman", "adaptive")  # Of phase 3. The first is the default.

_MAKE = {1: "phase1.py --forward", 2: "phase2.py --encode", 3: "phase3.py --encode"}
_UNDO = {1: "phase1.py --backward", 2: "phase2.py --decode", 3: "phase3.py --decode"}
_FOREIGN = {
    b"DIROPQLZ": ("a diropqlz", "diropql.py --decode"),
    b"\x1f\x8b": ("a gzip", "gzip -d"),
    b"BZh": ("a bzip2", "bzip2 -d"),
    b"\xfd7zXZ\0": ("an xz", "xz -d"),
    b"\x28\xb5\x2f\xfd": ("a zstd", "zstd -d"),
    b"PK\x03\x04": ("a zip", "unzip"),
}


def pack(phase: int, block_size: int) -> bytes:
    """Return the first eight bytes of a file of this phase."""
    check_block_size(block_size)
    return MAGIC[phase] + block_size.to_bytes(4, "little")


def unpack(phase: int, head: bytes, start: int = 0) -> int:
    """Return the block size in the header of a file of this phase, which is at byte `start`."""
    if not head:
        raise ValueError(f"empty, not a phase {phase} file")
    if not MAGIC[phase].startswith(head[:4]):
        raise ValueError(_wrong_kind(phase, head))
    if len(head) < SIZE:
        raise ValueError(f"byte {start + len(head)}: the file ends inside its header")
    block_size = int.from_bytes(head[4:SIZE], "little")
    if not 1 <= block_size <= MAX_BLOCK_SIZE:
        raise ValueError(
            f"byte {start + 4}: block size {block_size} is not between 1 and {MAX_BLOCK_SIZE}"
        )
    return block_size


def phase_of(head: bytes) -> int | None:
    """Return the phase whose magic `head` starts with, if any."""
    return next((phase for phase, magic in MAGIC.items() if head.startswith(magic)), None)


def identify(head: bytes) -> str | None:
    """Return what a file is and which command takes it, if its magic is known."""
    if phase := phase_of(head):
        onward = f" or {_MAKE[phase + 1]}" if phase + 1 in _MAKE else " or phz.py -d"
        return f"a phase {phase} file, which {_UNDO[phase]}{onward} takes"
    for magic, (kind, command) in _FOREIGN.items():
        if head.startswith(magic):
            return f"{kind} file, which {command} takes"
    return None


def stated_block_size(head: bytes) -> int:
    """Return the block size in a header that has not been checked, or 0 if it has none."""
    return min(int.from_bytes(head[4:SIZE], "little"), MAX_BLOCK_SIZE) if phase_of(head) else 0


def check_block_size(block_size: int) -> None:
    """Raise ValueError unless a header can hold this block size."""
    if not 1 <= index(block_size) <= MAX_BLOCK_SIZE:
        raise ValueError(f"block size {block_size} is not between 1 and {MAX_BLOCK_SIZE}")


def check_coder(coder: str) -> None:
    """Raise ValueError unless phase 3 has this coder."""
    if coder not in CODERS:
        raise ValueError(f"coder must be {' or '.join(CODERS)}, not {coder!r}")


def _wrong_kind(phase: int, head: bytes) -> str:
    if kind := identify(head):
        return f"not a phase {phase} file but {kind}"
    steps = ", then ".join(_MAKE[step] for step in range(1, phase + 1))
    return f"not a phase {phase} file; run {steps} on it first"
