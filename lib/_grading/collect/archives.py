"""Unpacks a zip or a tar safely: nothing is written outside one folder, or beyond a size limit.

Only folders and regular files are created. A link becomes a copy of the file that it points to, so
that no later member can be written through the link to somewhere else.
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
_ROOT_ENTRY = "/"  # A zip from Dropbox starts with this empty entry, which is skipped silently.
_MAX_MEMBERS = 200_000
_UTF_8_FLAG, _PASSWORD_FLAG = 0x800, 0x1
_MAX_LINK_LENGTH = 4096
_TAR_PADDING = 1 << 20  # Bytes. Far more than any tar has after its last member.

ArchiveMember = NamedTuple(
    "ArchiveMember",
    [
        ("name", str),  # With a slash at the end for a folder.
        ("size", int),
        ("mode", int),
        ("modified", float),  # A timestamp. It is kept so that `make` can tell what to rebuild.
        ("link", "str | None"),  # A link's target, relative to the top of the archive.
        ("open", Callable[[], IO[bytes]]),
    ],
)


def has_suffix(name: str) -> bool:
    """Return whether `name` ends like that of an archive."""
    return bool(_SUFFIX.search(name))


def is_archive(path: Path) -> bool:
    """Return whether `path` is a file with the name of an archive."""
    return has_suffix(path.name) and os.path.isfile(path)


def stem(name: str) -> str:
    """Return an archive's name without a suffix such as .tar.gz."""
    return _SUFFIX.sub("", name)


def unpack(archive: Path, target: Path, max_size: int) -> list[str]:
    """Unpack the file `archive` into the new folder `target`. See write_members()."""
    with _convert_errors(), closing(_read_members(archive)) as members:
        return _write(members, target, max_size)


def write_members(members: Iterable[ArchiveMember], target: Path, max_size: int) -> list[str]:
    """Write `members` into the new folder `target`, and return the names of any that were skipped.

    A member is skipped if its path leads outside the folder, or if it is a link to anything but a
    file inside. Raise ValueError if the members are damaged, or hold over `max_size` bytes.
    """
    with _convert_errors():
        return _write(members, target, max_size)


@contextmanager
def _convert_errors() -> Iterator[None]:
    """Turn whatever a damaged archive raises into a ValueError with a readable message."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise  # A full disk is not the student's fault, and must not cost them a mark.
        raise ValueError(f"cannot be unpacked: {error.strerror or error}") from None
    except Exception as error:  # Each decompressor has errors of its own.
        raise ValueError(f"cannot be unpacked: {str(error) or 'it is cut short'}") from None


def _write(members: Iterable[ArchiveMember], target: Path, max_size: int) -> list[str]:
    target.mkdir()
    size = 0

    def reserve_space(path: Path, file_size: int) -> None:
        nonlocal size
        size += file_size
        if size > max_size:
            raise ValueError(f"it holds over {math.ceil(max_size / (1 << 30))} GiB")
        path.parent.mkdir(parents=True, exist_ok=True)

    skipped, links = [], []
    for number, member in enumerate(members):
        if number == _MAX_MEMBERS:
            raise ValueError(f"it holds over {_MAX_MEMBERS} files")
        path = _path_inside(target, member.name)
        link_path = None if member.link is None else _path_inside(target, member.link)
        if path is None or (member.link is not None and link_path is None):
            if member.name != _ROOT_ENTRY:
                skipped.append(member.name)
        elif link_path is not None:
            links.append((member.name, path, link_path))
        elif member.name.endswith("/"):
            path.mkdir(parents=True, exist_ok=True)
        else:
            reserve_space(path, member.size)
            with member.open() as source, path.open("wb") as file:
                shutil.copyfileobj(source, file)
            path.chmod(0o755 if member.mode & stat.S_IXUSR else 0o644)
            with suppress(OverflowError, ValueError):  # A nonsensical time does no harm.
                os.utime(path, (member.modified, member.modified))
    # Links come last, because the archive may list a link before its target.
    for name, path, link_path in links:
        if link_path.is_file() and not path.exists():
            reserve_space(path, link_path.stat().st_size)
            shutil.copy2(link_path, path)
        else:
            skipped.append(name)
    return skipped


def _path_inside(target: Path, name: str) -> Path | None:
    """Return the path for the member `name` under `target`, or None if it would lie outside."""
    name = posixpath.normpath(name.replace("\\", "/"))
    if re.match(r"/|\.\.(/|$)|[A-Za-z]:", name):
        return None
    if sys.platform == "win32":
        name = re.sub(r'[:<>"|?*]', "_", name)
    return target / name


def _read_members(archive: Path) -> Generator[ArchiveMember, None, None]:
    """Return the members of `archive`.

    Its format is detected from its contents, because students often use the wrong suffix.
    """
    if tarfile.is_tarfile(archive):  # First, as a tar that ends with a zip also looks like a zip.
        return _read_tar_members(archive)
    if zipfile.is_zipfile(archive):
        return _read_zip_members(archive)
    raise ValueError("it is not a whole zip or tar file")


def _read_tar_members(archive: Path) -> Generator[ArchiveMember, None, None]:
    with tarfile.open(archive, encoding="utf-8") as tar:

        def open_entry(entry: tarfile.TarInfo) -> IO[bytes]:
            return tar.extractfile(entry) or io.BytesIO()

        for entry in tar:
            link = None
            if entry.issym():
                link = posixpath.join(posixpath.dirname(entry.name), entry.linkname)
            elif entry.islnk():
                link = entry.linkname
            name = entry.name + "/" if entry.isdir() else entry.name
            if not entry.isdev():
                read = partial(open_entry, entry)
                yield ArchiveMember(name, entry.size, entry.mode, entry.mtime, link, read)
        if tar.fileobj:
            tar.fileobj.read(_TAR_PADDING)  # A checksum is tested only once the end is read.


def _read_zip_members(archive: Path) -> Generator[ArchiveMember, None, None]:
    with zipfile.ZipFile(archive) as file:
        for entry in file.infolist():
            if entry.flag_bits & _PASSWORD_FLAG:
                raise ValueError("it needs a password")
            name, mode, link = _zip_name(entry), entry.external_attr >> 16, None
            if stat.S_ISLNK(mode):
                with file.open(entry) as source:
                    link_target = source.read(_MAX_LINK_LENGTH).decode(errors="replace")
                link = posixpath.join(posixpath.dirname(name), link_target)
            modified = time.mktime((*entry.date_time, 0, 0, -1))
            yield ArchiveMember(
                name, entry.file_size, mode, modified, link, partial(file.open, entry)
            )


def _zip_name(entry: zipfile.ZipInfo) -> str:
    """Return a member's name. Many tools write UTF-8 without the flag, and some use backslashes."""
    name = entry.filename
    if not entry.flag_bits & _UTF_8_FLAG:
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return name.replace("\\", "/")
