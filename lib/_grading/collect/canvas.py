"""Gives back their own names to files that Canvas has renamed.

A name that is uploaded again gets a number, and after the seventh time a UUID: phase2-1.py, or
a3.tar-1.gz.
"""

from __future__ import annotations

import re
from pathlib import PurePosixPath

from .. import sources
from ..hold_reasons import LEFT_OUT, Doubt
from . import archives
from .sites import Entry
from .submissions import Attempt, Work

_ADDED = re.compile(r"-([0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|\d+)(?=\.[A-Za-z]|\.7z|$)")


def with_files(work: Work, entries: list[Entry], program: str) -> Work:
    """Return the work with its files. Of several with one name, the last uploaded counts."""
    wanted = PurePosixPath(program)
    versions: dict[str, list[Entry]] = {}
    for entry in sorted(entries, key=lambda entry: int(entry.upload)):
        name = entry.file if entry.file == wanted.name else _own_name(entry.file)
        versions.setdefault(name, []).append(entry)

    parts, notes, doubts = {}, list(work.notes), list(work.doubts)
    for name, files in versions.items():
        latest = files[-1]
        is_program = PurePosixPath(name).stem == wanted.stem or archives.is_archive(latest.path)
        # A build may take every source that it finds, so one cannot be there under two names.
        if not is_program and not name.endswith(sources.COMPILED_LANGUAGES):
            # The number may be the student's own, as in table-256.txt, so that name is kept too.
            parts.update({entry.file: entry.path for entry in files})
        elif not is_program and latest.file != name:
            doubts.append(Doubt(LEFT_OUT, f"{latest.file} may be the file's own name"))
        parts[name] = latest.path
        if len(files) > 1:
            notes.append(f"{name} is the latest of {len(files)} uploads ({latest.file})")
            if is_program and sources.is_source(name):
                # They are tried if the latest fails. With .txt, a build does not take them too.
                parts.update({f"{one.upload}_{name}.txt": one.path for one in files[:-1]})
            else:
                doubts.append(Doubt(LEFT_OUT, f"the earlier {files[0].file} is left out"))
        elif latest.file != name:
            notes.append(f"{latest.file} taken as {name}")
    return work._replace(attempts=[Attempt(parts, "", None)], notes=notes, doubts=doubts)


def _own_name(file: str) -> str:
    matches = list(_ADDED.finditer(file))
    if not matches or not file[: matches[-1].start()].strip("."):
        return file
    return file[: matches[-1].start()] + file[matches[-1].end() :]
