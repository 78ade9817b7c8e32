"""Reminds a student of source files that were just graded, but have not been pushed with git."""

from __future__ import annotations

import os
from pathlib import Path

from ..._cli import printable
from .. import git, sources


def reminder(command: list[str], working: Path) -> str:
    """Return a line such as "git: never added: mtf.py", about the sources beside the program.

    Return "" if they are all pushed, or are not in a repository. The program runs in `working`.
    """
    scripts = [
        working / word for word in command if sources.is_source(word) and not os.path.isabs(word)
    ]
    folder = next((path.parent for path in scripts if os.path.isfile(path)), working)
    try:
        untracked = _sources(folder, "ls-files", "--others")  # Even if .gitignore hides them.
        changed = _changed_sources(folder)
        commits = _commits_not_pushed(folder)
        has_commit = git.text("-C", str(folder), "rev-list", "--ignore-missing", "-1", "HEAD", "--")
    except ValueError:
        return ""
    parts = []
    if untracked:
        parts.append(f"never added: {sources.list_briefly(untracked)}")
    if changed:
        state = "changed since the last commit" if has_commit else "not committed"
        parts.append(f"{state}: {sources.list_briefly(changed)}")
    if count := len(commits):
        parts.append("1 commit is not pushed" if count == 1 else f"{count} commits are not pushed")
    return printable.line(f"git: {'; '.join(parts)}") + "\n" if parts else ""


def _commits_not_pushed(folder: Path) -> list[str]:
    line = "-C", str(folder), "rev-list"
    try:
        return git.text(*line, "@{upstream}..HEAD", "--").split()
    except ValueError:  # The branch has no upstream branch, or no commit yet.
        return git.text(*line, "--ignore-missing", "HEAD", "--not", "--remotes", "--").split()


def _changed_sources(folder: Path) -> list[str]:
    """Return the sources that differ from the last commit, whether they are staged or not."""
    flags = "--name-only", "--relative", "--no-renames"
    staged = _sources(folder, "diff", "--cached", *flags)
    return sorted({*staged, *_sources(folder, "ls-files", "--modified")})


def _sources(folder: Path, *words: str) -> list[str]:
    """Return the student's own source files among those that a git command lists.

    A name that ends in a slash is a repository inside this one, whose files git never pushes.
    """
    names = git.text("-C", str(folder), *words, "-z").split("\0")
    code = [name for name in names if sources.is_source(name) or name.endswith("/")]
    return list(filter(sources.is_own, code))
