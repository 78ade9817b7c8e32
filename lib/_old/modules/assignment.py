"""The old place of plain/phase2.py."""

from .plain.phase2 import (
    from_ascii,
    into_ascii,
    mtf_decode,
    mtf_encode,
    run_length_decode,
    run_length_encode,
)

__all__ = [
    "from_ascii",
    "into_ascii",
    "mtf_decode",
    "mtf_encode",
    "run_length_decode",
    "run_length_encode",
]
