"""The methods of a raw stream that compresses into a file.

The phases pull their input, and here it is pushed. So they are given pauses whenever they have had
all there is, and run until one comes out at the other end.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from typing import Any

from .._base.streams import PAUSE, Stream

_CHUNK = 1 << 20


def equip(
    raw: Any, file: Any, compress: Callable[[Stream], Generator[bytes, None, None]]
) -> Callable[[], None]:
    """Give `raw` its methods. Return the function that writes the rest of the file."""
    waiting: list[bytes] = []
    position, is_ended, has_failed = 0, False, False

    def text() -> Iterator[bytes]:
        while not is_ended:
            yield waiting.pop() if waiting else PAUSE

    packed = compress(text())

    def run() -> None:
        nonlocal has_failed
        if has_failed:
            raise OSError("an earlier write failed, so the file cannot be completed")
        has_failed = True
        for chunk in packed:
            if not (chunk or waiting or is_ended):
                break
            while chunk:  # An unbuffered file may take only a part.
                count = file.write(chunk)
                chunk = chunk[count:] if isinstance(count, int) else b""
        has_failed = False

    def write(data: Any) -> int:
        nonlocal position
        waiting.append(part := bytes(memoryview(data).cast("B")[:_CHUNK]))
        run()
        position += len(part)
        return len(part)

    def finish() -> None:
        nonlocal is_ended
        is_ended = True
        try:
            run()
        finally:
            packed.close()

    raw.write, raw.tell, raw.writable = write, lambda: position, lambda: True
    return finish
