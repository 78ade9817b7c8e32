"""An archive that can be read at any offset, and the search for its members.

An archive is one or more .ph3 files, joined. Each of those is a member, and decodes by itself.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from typing import BinaryIO

from .._base import header
from .._base.records import NamedTuple
from .._phase3 import container

_CHUNK = 1 << 16  # Bytes searched at a time.

# The magic, a block size under 2^29, and the version. Random bytes match once in 17 TB.
_HEADER = re.escape(header.MAGIC[3]) + rb"(?=(?s:...)[\x00-\x10]%c)" % container.VERSION

# The same with one byte changed: in the block size or the version, or else in the magic.
_CHANGED_MAGIC = rb".\xff\xee\x03|\xc0.\xee\x03|\xc0\xff.\x03|\xc0\xff\xee."
_NEAR_HEADER = rb"(?s)(?=%s|(?:%s)....%c)" % (header.MAGIC[3], _CHANGED_MAGIC, container.VERSION)

# read(offset, count) gives fewer bytes only at the end.
Archive = NamedTuple("Archive", [("read", Callable[[int, int], bytes]), ("size", int)])


def from_file(file: BinaryIO) -> Archive:
    """Return the archive in a binary file that can seek."""

    def read(offset: int, count: int) -> bytes:
        file.seek(offset)
        data = b""
        while len(data) < count and (more := file.read(count - len(data))):
            data += more
        return data

    file.seek(0, os.SEEK_END)
    return Archive(read, file.tell())


def header_offsets(archive: Archive, start: int, end: int, is_exact: bool = True) -> Iterator[int]:
    """Yield each offset from `start` to before `end` at which there seems to be a header."""
    end = min(end, archive.size)
    for offset in range(start, end, _CHUNK):
        count = min(_CHUNK, end - offset)
        data = archive.read(offset, count + container.HEADER_SIZE - 1)
        for match in re.finditer(_HEADER if is_exact else _NEAR_HEADER, data):
            if match.start() < count:
                yield offset + match.start()


def frame_size(start: bytes) -> int | None:
    """Return a frame's size, with its check, from its first bytes; or None if they fit no frame."""
    try:
        fields = container.read_fields(start) if start else None
    except ValueError:
        return None
    if fields is None:
        return None
    return fields.length + fields.payload_size + container.CHECK_SIZE
