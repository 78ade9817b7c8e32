"""Gives a new file the owner and permissions of an old one, and never more than those."""

from __future__ import annotations

import errno
import os
import stat
from contextlib import suppress

from .._base.records import NamedTuple

_ACL = "system.posix_acl_access"  # The extended attribute in which Linux keeps a POSIX ACL.
_NO_ACL = b""

# A file's os.stat(), and its ACL, which is None if it could not be read.
Permissions = NamedTuple("Permissions", [("status", os.stat_result), ("acl", "bytes | None")])


def read(path: str, status: os.stat_result) -> Permissions:
    """Return the permissions of a file, or of standard input for "-"."""
    return Permissions(status, _acl(0 if path == "-" else path))


def apply(descriptor: int, old: Permissions) -> None:
    """Copy what this user and file system allow, and let in nobody who was shut out."""
    if os.name == "nt":  # Windows has only a read-only flag, which would stop us deleting the file.
        return
    for owner, group in (-1, old.status.st_gid), (old.status.st_uid, -1):
        with suppress(OSError, AttributeError):
            os.fchown(descriptor, owner, group)
    new = os.fstat(descriptor)
    mode = stat.S_IMODE(old.status.st_mode)
    if new.st_uid != old.status.st_uid:
        mode &= ~stat.S_ISUID
    has_same_group = new.st_gid == old.status.st_gid
    if not has_same_group:
        # People have moved between the group and the others, so each gets what both had.
        both = (mode >> 3) & mode & stat.S_IRWXO
        mode &= stat.S_ISUID | stat.S_IRWXU
        mode |= (both << 3) | both
    if old.acl is None or (old.acl != _NO_ACL and not has_same_group):
        is_acl_copied = False
    else:
        is_acl_copied = _set_acl(descriptor, old.acl)
    if not is_acl_copied:  # It may have shut out a user whom the mode alone lets in.
        mode &= stat.S_IRWXU
    with suppress(OSError, AttributeError):
        os.fchmod(descriptor, mode)


def _acl(file: int | str) -> bytes | None:
    if not hasattr(os, "getxattr"):
        return _NO_ACL
    try:
        return os.getxattr(file, _ACL)
    except OSError as error:
        return _NO_ACL if error.errno in (errno.ENODATA, errno.ENOTSUP) else None


def _set_acl(descriptor: int, acl: bytes) -> bool:
    """Return whether the file now has just this ACL. It may have begun with its folder's."""
    try:
        if acl != _NO_ACL:
            os.setxattr(descriptor, _ACL, acl)
        elif _acl(descriptor) != _NO_ACL:
            os.removexattr(descriptor, _ACL)
    except OSError:
        return False
    return True
