"""The old place of _base/header.py."""

from ._base.header import (
    DEFAULT_BLOCK_SIZE,
    MAGIC,
    MAX_BLOCK_SIZE,
    SIZE,
    identify,
    pack,
    phase_of,
    unpack,
)

__all__ = [
    "DEFAULT_BLOCK_SIZE",
    "MAGIC",
    "MAX_BLOCK_SIZE",
    "SIZE",
    "identify",
    "pack",
    "phase_of",
    "unpack",
]
