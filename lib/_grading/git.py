"""Asks git about a repository. Nothing is changed, and nothing is fetched."""

from __future__ import annotations

import os
import subprocess


def output(*words: str, given: bytes = b"") -> bytes:
    """Return what a git command prints. Raise ValueError if it fails."""
    # In a hook, these variables would point git to another repository.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    environment.update(GIT_NO_LAZY_FETCH="1", GIT_ALLOW_PROTOCOL="", GIT_OPTIONAL_LOCKS="0")
    environment["LC_ALL"] = "C"  # The test below needs git's messages to be in English.
    line = ["git", "--no-replace-objects", *words]
    try:
        result = subprocess.run(line, input=given, capture_output=True, env=environment)
    except FileNotFoundError:
        raise ValueError("git is not installed") from None
    if result.returncode or b"broken ref" in result.stderr:
        message = result.stderr.decode(errors="replace").strip().partition("\n")[0]
        raise ValueError(f"git cannot read it: {message}")
    return result.stdout


def text(*words: str) -> str:
    """As output(), for a command that prints text."""
    return output(*words).decode(errors="surrogateescape").removesuffix("\n")
