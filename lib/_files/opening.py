"""Opens .ph3 files as bz2.open() opens its own."""

from __future__ import annotations

import atexit
import builtins
import io
import os
import weakref
from contextlib import ExitStack
from typing import Any

from .. import chain, header, ph3
from .._base import streams
from . import reading, writing

_BUFFER = 1 << 18


def open(
    file: Any,
    mode: str = "rb",
    compresslevel: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    block_size: int = header.DEFAULT_BLOCK_SIZE,
    coder: str = "huffman",
    jobs: int | None = None,
    max_size: int | None = None,
) -> Any:
    """Return a binary or text file that compresses what is written, or restores what is read.

    `file` is a path, or a binary file object, which is left open.
    """
    way = _direction(mode, encoding, errors, newline)
    # All is checked before the file is opened, which may empty it.
    block_size, jobs = chain._block_size(compresslevel, block_size), chain._jobs(jobs)
    header.pack(3, block_size)
    ph3._check_coder(coder)
    is_ours = isinstance(file, (str, bytes, os.PathLike))
    if is_ours:
        file = builtins.open(file, way + "b")  # noqa: SIM115 - closing the result closes it.
    elif not hasattr(file, "read" if way == "r" else "write"):
        raise TypeError("file must be a str, bytes, path or file object")

    raw: Any = io.RawIOBase()
    if way == "r":
        finish = reading.equip(raw, file, max_size, jobs)
    else:
        finish = writing.equip(
            raw, file, lambda text: chain._compress(streams.ahead(text), block_size, coder, jobs)
        )

    def close() -> None:
        if not raw.closed:
            with ExitStack() as stack:
                stack.callback(io.RawIOBase.close, raw)
                stack.callback(file.close if is_ours else lambda: None)
                finish()

    raw.close, raw.mode = close, "rb" if way == "r" else "wb"
    if hasattr(file, "name"):
        raw.name = file.name
    result: Any = (io.BufferedReader if way == "r" else io.BufferedWriter)(raw, _BUFFER)
    if "t" in mode:
        result = io.TextIOWrapper(result, encoding, errors, newline)
    if way != "r":
        _close_at_exit(result)
    return result


def _direction(mode: str, encoding: str | None, errors: str | None, newline: str | None) -> str:
    """Return r, w, x or a, once the mode and what goes with it are seen to be sound."""
    way = mode.replace("t" if "t" in mode else "b", "", 1) or "r"
    if way not in ("r", "w", "x", "a"):
        raise ValueError(f"invalid mode: {mode!r}")
    if "t" in mode:
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    elif (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline go with a text mode")
    return way


def _close_at_exit(file: Any) -> None:
    """Finish a file that is left open. Later in Python's exit, the coders cannot be imported."""
    process, alive = os.getpid(), weakref.ref(file, lambda _: atexit.unregister(close))

    def close() -> None:
        if process == os.getpid() and (left_open := alive()):
            left_open.close()

    atexit.register(close)
