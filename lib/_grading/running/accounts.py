"""The account of another user, as whom a submission runs so that it cannot read our files."""

from __future__ import annotations

import os
import sys
from pathlib import Path

from ..._base.records import NamedTuple

Account = NamedTuple("Account", [("name", str), ("user", int), ("group", int)])


def look_up(name: str) -> Account:
    """Return a user's account. Raise ValueError if we cannot run a program as that user."""
    if sys.platform == "win32":
        raise ValueError("--user does not work on Windows")
    import pwd  # Imported late, as Windows lacks it.

    try:
        entry = pwd.getpwnam(name)
    except KeyError:
        raise ValueError(f"--user: there is no user {name}; make one with useradd") from None
    if os.geteuid() != 0:
        raise ValueError("--user: only root can run a program as another user")
    return Account(name, entry.pw_uid, entry.pw_gid)


def make_owner(folder: Path, account: Account | None) -> None:
    """Make a user the owner of a folder and its contents. Links are not followed."""
    if account is None:
        return
    for parent, folders, files in os.walk(folder, topdown=False):
        for name in folders + files:
            os.lchown(os.path.join(parent, name), account.user, account.group)
    os.lchown(folder, account.user, account.group)
