"""Compresses and restores every regular file under some folders, with each coder.

usage: python -m tests.fuzz.folders FOLDER ...

It writes nothing. The status is 1 if any file fails to come back, or if there is none to try.
"""

from __future__ import annotations

import os
import sys
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from hashlib import sha256

from lib._archive import chain

_CHUNK = 1 << 20
_SETTINGS = {"huffman": 4 << 20, "adaptive": 32 << 20}  # The block sizes of phz and phz -e.


def _files(folders: list[str]) -> Iterator[str]:
    for top in folders:
        for folder, _, names in os.walk(top):
            for name in names:
                path = os.path.join(folder, name)
                if os.path.isfile(path) and not os.path.islink(path):
                    yield path


def _comes_back(path: str, coder: str) -> bool:
    given, restored = sha256(), sha256()

    def chunks() -> Iterator[bytes]:
        with open(path, "rb") as file:
            for chunk in iter(partial(file.read, _CHUNK), b""):
                given.update(chunk)
                yield chunk

    packed = chain.compress_stream(chunks(), block_size=_SETTINGS[coder], coder=coder, jobs=1)
    for chunk in chain.decompress_stream(packed, jobs=1):
        restored.update(chunk)
    return given.digest() == restored.digest()


def _outcome(path: str) -> str:
    """Return passed, failed or unreadable, and say why a file failed."""
    for coder in _SETTINGS:
        try:
            if not _comes_back(path, coder):
                raise ValueError("it came back changed")
        except OSError:
            return "unreadable"
        except ValueError as error:
            print(f"{path!r}: {coder}: {error}", flush=True)
            return "failed"
    return "passed"


def main(folders: list[str]) -> int:
    """Try the files, print the counts, and return the exit status."""
    with ProcessPoolExecutor() as pool:
        counts = Counter(pool.map(_outcome, _files(folders), chunksize=16))
    print(", ".join(f"{counts[name]} {name}" for name in ("passed", "failed", "unreadable")))
    return 0 if counts["passed"] and not counts["failed"] else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
