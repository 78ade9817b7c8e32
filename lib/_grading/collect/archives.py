"""Unpacks a zip or a tar, inside one folder and within a size.

Only folders and regular files are made. A link becomes a copy of its file, so no later member can
be written through it to somewhere else.
"""

from __future__ import annotations

import errno
import io
import math
import os
import posixpath
import re
import shutil
import stat
import sys
import tarfile
import time
import zipfile
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO

from ..._base.records import NamedTuple

# The last three cannot be unpacked here, but a student who sends one must still get a row.
_SUFFIX = re.compile(r"(?i)(\.tar)?\.(zip|tar|tgz|tbz2?|txz|gz|bz2|xz|7z|rar|zst)$")
_TOP = "/"  # A zip from Dropbox starts with an entry of this name. Nothing is lost with it.
_MAX_MEMBERS = 200_000
_UTF_8_FLAG, _PASSWORD_FLAG = 0x800, 0x1
_LONGEST_LINK = 4096
_TAR_PADDING = 1 << 20  # Bytes. Far more than any tar has after its last member.

Member = NamedTuple(
    "Member",
    [
        ("name", str),  # With a slash at the end for a folder.
        ("size", int),
        ("mode", int),
        ("modified", float),  # make needs it to tell what is out of date.
        ("link", "str | None"),  # Where it leads, from the top of the archive.
        ("open", Callable[[], IO[bytes]]),
    ],
)


def has_suffix(name: str) -> bool:
    """Return whether this is the name of an archive."""
    return bool(_SUFFIX.search(name))


def is_archive(path: Path) -> bool:
    """Return whether this is a file with the name of an archive."""
    return has_suffix(path.name) and os.path.isfile(path)


def stem(name: str) -> str:
    """Return an archive's name without a suffix such as .tar.gz."""
    return _SUFFIX.sub("", name)


def unpack(archive: Path, target: Path, max_size: int) -> list[str]:
    """Unpack into a new folder, as write() does."""
    with _errors_in_words(), closing(_members(archive)) as members:
        return _write(members, target, max_size)


def write(members: Iterable[Member], target: Path, max_size: int) -> list[str]:
    """Write into a new folder. Return the members left out, as they lead to no file in it.

    Raise ValueError if the members are broken or too large.
    """
    with _errors_in_words():
        return _write(members, target, max_size)


@contextmanager
def _errors_in_words() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise  # That is our trouble, and must not cost the student a mark.
        raise ValueError(f"cannot be unpacked: {error.strerror or error}") from None
    except Exception as error:  # Each decompressor has errors of its own.
        raise ValueError(f"cannot be unpacked: {str(error) or 'it is cut short'}") from None


def _write(members: Iterable[Member], target: Path, max_size: int) -> list[str]:
    target.mkdir()
    size = 0

    def make_room(path: Path, more: int) -> None:
        nonlocal size
        size += more
        if size > max_size:
            raise ValueError(f"it holds over {math.ceil(max_size / (1 << 30))} GiB")
        path.parent.mkdir(parents=True, exist_ok=True)

    left_out, links = [], []
    for number, member in enumerate(members):
        if number == _MAX_MEMBERS:
            raise ValueError(f"it holds over {_MAX_MEMBERS} files")
        path = _inside(target, member.name)
        linked = None if member.link is None else _inside(target, member.link)
        if path is None or (member.link is not None and linked is None):
            left_out += [member.name] if member.name != _TOP else []
        elif linked is not None:
            links.append((member.name, path, linked))
        elif member.name.endswith("/"):
            path.mkdir(parents=True, exist_ok=True)
        else:
            make_room(path, member.size)
            with member.open() as source, path.open("wb") as file:
                shutil.copyfileobj(source, file)
            path.chmod(0o755 if member.mode & stat.S_IXUSR else 0o644)
            with suppress(OverflowError, ValueError):  # A nonsensical time does no harm.
                os.utime(path, (member.modified, member.modified))
    for name, path, linked in links:
        if linked.is_file() and not path.exists():
            make_room(path, linked.stat().st_size)
            shutil.copy2(linked, path)
        else:
            left_out.append(name)
    return left_out


def _inside(target: Path, name: str) -> Path | None:
    """Return the place of a member under `target`, or None if its name leads out."""
    name = posixpath.normpath(name.replace("\\", "/"))
    if re.match(r"/|\.\.(/|$)|[A-Za-z]:", name):
        return None
    if sys.platform == "win32":
        name = re.sub(r'[:<>"|?*]', "_", name)
    return target / name


def _members(archive: Path) -> Generator[Member, None, None]:
    """Go by the contents, as students often give an archive the wrong suffix."""
    if tarfile.is_tarfile(archive):  # First, as a tar that ends with a zip passes for a zip too.
        return _tar_members(archive)
    if zipfile.is_zipfile(archive):
        return _zip_members(archive)
    raise ValueError("it is not a whole zip or tar file")


def _tar_members(archive: Path) -> Generator[Member, None, None]:
    with tarfile.open(archive, encoding="utf-8") as tar:

        def contents(entry: tarfile.TarInfo) -> IO[bytes]:
            return tar.extractfile(entry) or io.BytesIO()

        for entry in tar:
            link = None
            if entry.issym():
                link = posixpath.join(posixpath.dirname(entry.name), entry.linkname)
            elif entry.islnk():
                link = entry.linkname
            name = entry.name + "/" if entry.isdir() else entry.name
            if not entry.isdev():
                read = partial(contents, entry)
                yield Member(name, entry.size, entry.mode, entry.mtime, link, read)
        if tar.fileobj:
            tar.fileobj.read(_TAR_PADDING)  # A checksum is tested only once the end is read.


def _zip_members(archive: Path) -> Generator[Member, None, None]:
    with zipfile.ZipFile(archive) as file:
        for entry in file.infolist():
            if entry.flag_bits & _PASSWORD_FLAG:
                raise ValueError("it needs a password")
            name, mode, link = _zip_name(entry), entry.external_attr >> 16, None
            if stat.S_ISLNK(mode):
                with file.open(entry) as source:
                    leads_to = source.read(_LONGEST_LINK).decode(errors="replace")
                link = posixpath.join(posixpath.dirname(name), leads_to)
            modified = time.mktime((*entry.date_time, 0, 0, -1))
            yield Member(name, entry.file_size, mode, modified, link, partial(file.open, entry))


def _zip_name(entry: zipfile.ZipInfo) -> str:
    """Return a member's name. Many tools write UTF-8 without saying so, and some backslashes."""
    name = entry.filename
    if not entry.flag_bits & _UTF_8_FLAG:
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return name.replace("\\", "/")
