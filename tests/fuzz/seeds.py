"""Writes valid inputs for each decoder in target.c into a folder, for the fuzzer to start from."""

from __future__ import annotations

import struct
import sys
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path

from lib import ph2, tokens
from lib._base import header
from lib._phase1.bwt import bwt
from lib._phase3 import adaptive, section, symbols
from lib._phase3.huffman_coder import encode_symbols

_TESTDATA = Path(__file__).resolve().parents[2] / "testdata"


def _seeds(text: bytes) -> Iterator[bytes]:
    last, row = bwt(text + b"\3")
    yield struct.pack("<BH", 0, row) + last
    yield struct.pack("<BHH", 4, len(last), 2047) + (adaptive.encode_column(last, 1 << 16) or b"")
    body = b"".join(ph2.encode([header.pack(1, len(last)) + last]))[header.SIZE :]
    yield struct.pack("<BH", 1, 0) + body
    coded = symbols.to_symbols(body, 0)
    literals = len(tokens.scan(body, b"")[1])
    yield struct.pack(f"<BHBH{len(coded)}H", 2, 0, literals % 256, len(body), *coded)
    _, selectors, sets = section.read(
        BytesIO(section.pack(coded, symbols.CLASSES)), symbols.CLASSES, len(coded)
    )
    tables = section.all_tables(sets, symbols.CLASSES)
    yield b"".join(
        [
            struct.pack(
                "<BHBBH", 3, symbols.ALPHABET - 1, max(symbols.CLASSES), len(sets) - 1, len(coded)
            ),
            symbols.CLASSES,
            *tables,
            bytes(selectors.tolist()),
            encode_symbols(coded, selectors, symbols.CLASSES, tables),
        ]
    )


def main(folder: Path) -> None:
    """Write the seeds."""
    folder.mkdir(parents=True, exist_ok=True)
    texts = [path.read_bytes()[:3000] for path in sorted(_TESTDATA.rglob("t[0-9]*.txt"))]
    for number, text in enumerate([*texts, bytes(range(256)) * 3]):
        for kind, seed in enumerate(_seeds(text)):
            (folder / f"seed-{number}-{kind}").write_bytes(seed)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
