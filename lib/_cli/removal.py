"""phz --rm: an input goes only once its output has been read back and has the same text."""

from __future__ import annotations

import argparse
import os
import stat
from collections.abc import Callable, Iterator

from .. import chain
from .._base.streams import Stream, Transform
from . import command, output


def with_read_back(
    transform: Transform, args: argparse.Namespace, writing: int, target: str
) -> Transform:
    """Return the same transform, which at its end raises OSError unless the output is right.

    By then all that it has yielded must have been written to the descriptor `writing`.
    """
    from hashlib import sha256

    def convert_and_check(file: Stream) -> Iterator[bytes]:
        expected, found = sha256(), sha256()
        if args.restore:
            yield from _hashed(transform(file), expected.update)
            text = output.read_back(writing, target)
        else:
            yield from transform(_hashed(file, expected.update))
            archive = output.read_back(writing, target)
            text = chain.decompress_stream(archive, jobs=args.jobs, read_ahead=True)
        try:
            for chunk in text:
                found.update(chunk)
            if found.digest() != expected.digest():
                raise ValueError("its text is different")
        except ValueError as error:
            raise OSError(f"kept, as {target} failed when it was read back: {error}") from None

    return convert_and_check


def remove(path: str, before: os.stat_result, warn: bool) -> None:
    """Remove an input, unless it has changed since its status was `before`."""
    now = os.stat(path)
    is_same = (now.st_size, now.st_mtime_ns) == (before.st_size, before.st_mtime_ns)
    if not (is_same and os.path.samestat(now, before)):
        raise ValueError("changed while it was read, so it is kept")
    is_link = os.path.islink(path)
    if os.name == "nt" and not is_link and not os.access(path, os.W_OK):
        os.chmod(path, stat.S_IWRITE)  # Windows deletes no read-only file.
    os.unlink(path)
    if warn and is_link:
        command.say(f"{path}: removed, but it was a symbolic link, so no space is freed")
    elif warn and now.st_nlink > 1:
        command.say(f"{path}: removed, but it has other hard links, so no space is freed")


def _hashed(chunks: Stream, update: Callable[[bytes], None]) -> Iterator[bytes]:
    for chunk in chunks:
        update(chunk)
        yield chunk
