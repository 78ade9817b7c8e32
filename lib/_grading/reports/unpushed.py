"""Tells a student what was graded at home, and yet is not in what they have pushed."""

from __future__ import annotations

from pathlib import Path

from ..._cli import printable
from .. import git, sources


def reminder(folder: Path) -> str:
    """Return a line on a folder's sources, or "" if all are pushed or it is in no repository."""
    try:
        untracked = _sources(folder, "ls-files", "--others")  # Even if .gitignore hides them.
        changed = _changed_sources(folder)
        commits = git.text(
            "-C", str(folder), "rev-list", "--ignore-missing", "HEAD", "--not", "--remotes", "--"
        )
    except ValueError:
        return ""
    parts = []
    if untracked:
        parts.append(f"never added: {sources.listed(untracked)}")
    if changed:
        parts.append(f"changed since the last commit: {sources.listed(changed)}")
    if count := len(commits.split()):
        parts.append("1 commit is not pushed" if count == 1 else f"{count} commits are not pushed")
    return printable.line(f"git: {'; '.join(parts)}") + "\n" if parts else ""


def _changed_sources(folder: Path) -> list[str]:
    """Return the sources that differ from the last commit, whether they are staged or not."""
    flags = "--name-only", "--relative", "--no-renames"
    staged = _sources(folder, "diff", "--cached", *flags)
    return sorted({*staged, *_sources(folder, "ls-files", "--modified")})


def _sources(folder: Path, *words: str) -> list[str]:
    """Return the student's own source files among those that a git command lists."""
    names = git.text("-C", str(folder), *words, "-z").split("\0")
    return [name for name in names if sources.is_source(name) and sources.is_own(name)]
