"""A file object needs no class: an instance of io.RawIOBase takes closures as its methods."""

from __future__ import annotations

import io
from collections.abc import Callable
from typing import Any

File = Any  # A caller's file can be any object at all, if only it has read() or write().
BUFFER_SIZE = 1 << 18


def raw_stream(
    file: object, mode: str, close: Callable[[], None], **methods: Callable[..., object]
) -> io.RawIOBase:
    """Return a stream with the name of `file`, whose methods raise ValueError once it is closed.

    `close` is called just once. It must let go of `file`: the stream and its closures are a cycle,
    which lives until the next garbage collection.
    """
    raw = io.RawIOBase()

    def while_open(method: Callable[..., object]) -> Callable[..., object]:
        def checked(*args: object) -> object:
            if raw.closed:
                raise ValueError("I/O operation on closed file")
            return method(*args)

        return checked

    def close_once() -> None:
        if not raw.closed:
            try:
                close()
            finally:
                io.RawIOBase.close(raw)  # It sets `closed`.

    methods.update(readable=lambda: mode == "rb", writable=lambda: mode == "wb")
    attributes = vars(raw)
    for name, method in methods.items():
        attributes[name] = while_open(method)
    attributes.update(close=close_once, mode=mode)
    if hasattr(file, "name"):
        attributes["name"] = file.name
    return raw


def can_seek(file: File) -> bool:
    """Return whether a file can seek and tell."""
    try:
        if file.seekable():
            file.tell()
            return True
    except Exception:  # A member of a tar stream raises AttributeError, and others what they like.
        pass
    return False
