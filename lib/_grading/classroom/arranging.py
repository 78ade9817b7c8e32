"""Lays out a student's work in its private copy: the right attempt or commit, unpacked."""

from __future__ import annotations

import os
import re
import shutil
import stat
from datetime import datetime
from pathlib import Path
from typing import Optional

from ..._base.records import NamedTuple
from .. import sources
from ..running import folders, submission
from . import archives, finding, likeness, repositories
from .finding import Found
from .likeness import Search
from .work import ONLY_ONE, OPEN_IT, Hold, Upload, Work

_NOTHING = Found(folder=None, is_certain=False, hold=None, versions=[], traces=[])

# How the work of every student is laid out.
Instructions = NamedTuple(
    "Instructions",
    [
        ("search", Search),
        ("due", Optional[datetime]),
        ("follow_links", bool),  # As folders.copy() takes it.
    ],
)

Arranged = NamedTuple(
    "Arranged",
    [
        ("found", Found),
        ("notes", list[str]),
        ("doubts", list[str]),  # Each holds the row if any case fails.
    ],
)


def fill(work: Work, instructions: Instructions, working: Path) -> Arranged:
    """Copy the work to a new folder, and find the program in it."""
    try:
        if work.repository:
            arranged = _from_repository(work, work.repository, instructions, working)
        else:
            arranged = _from_attempts(work, instructions, working)
    except (PermissionError, ValueError) as error:
        return _held(Hold(submission.copy_problem(error), OPEN_IT))
    if arranged.found.folder:
        _make_executable(arranged.found.folder, instructions.search.program)
    return arranged


def _held(hold: Hold) -> Arranged:
    return Arranged(_NOTHING._replace(hold=hold), [], [])


def _from_repository(
    work: Work, repository: Path, instructions: Instructions, working: Path
) -> Arranged:
    """Take the files of a commit or, from a clone with no deadline, those that are checked out."""
    is_clone = repository.name == ".git" and instructions.due is None
    try:
        version = repositories.version(repository, instructions.due)
    except ValueError as error:
        if not is_clone:
            raise
        arranged = _from_attempts(work, instructions, working)
        return arranged._replace(doubts=[*arranged.doubts, str(error)])
    notes = version.notes
    if is_clone and (version.commit is None or _is_checked_out(repository)):
        left_out = folders.copy(repository.parent, working, instructions.follow_links, skip=".git")
        notes = []
    elif version.commit:
        left_out = repositories.export(repository, version.commit, working)
    else:
        working.mkdir()
        left_out = []
    inner = repositories.submodules(repository, version.commit) if version.commit else []
    empty = [name for name in inner if not any((working / name).glob("*"))]
    left_out = [f"the git submodule {name}" for name in empty] + left_out

    found, more_notes, doubts = _searched(working, left_out, instructions.search)
    search = instructions.search
    unmerged = [name for name in version.unmerged if _could_matter(working / name, found, search)]
    unmerged.sort(key=lambda name: not likeness.could_be_meant(name, search))
    doubts += [
        f"{name} was also changed in commit {version.unmerged[name]}, which was not merged in time"
        for name in unmerged
    ]
    if version.commit and not found.is_certain:
        gone = repositories.deleted(repository, version.commit)
        meant = [name for name in gone if likeness.could_be_meant(name, search)]
        doubts += [f"{name} was removed by an earlier commit" for name in meant[:1]]
    return Arranged(found._replace(hold=version.hold or found.hold), notes + more_notes, doubts)


def _could_matter(path: Path, found: Found, search: Search) -> bool:
    """Return whether another version of a file could be the program, or a part of it."""
    if likeness.could_be_meant(path.name, search):
        return True
    if not sources.is_source(path.name):
        return False
    if found.folder is None or not found.is_certain:
        return not (search.folders and likeness.is_in_another_language(path, search))
    if found.folder in path.parents:
        return True
    if path.name.lower() in sources.MAKEFILES or likeness.is_of_another_phase(path, search):
        return False
    # The program may reach out of its folder, as to ../common/util.c.
    code = [one for one in finding.own_files(found.folder) if sources.is_source(one.name)]
    return any(re.search(rf"\b{re.escape(path.stem)}\b", likeness.text_of(one)) for one in code)


def _is_checked_out(repository: Path) -> bool:
    return repositories.has_head(repository) and bool(folders.visible(repository.parent))


def _from_attempts(work: Work, instructions: Instructions, working: Path) -> Arranged:
    """Take the latest attempt that has anything like the program."""
    if not work.uploads:
        return Arranged(_NOTHING, [], [])
    if len(work.uploads) == 1:
        return _from_upload(work.uploads[0], instructions, working)

    with_program, names = [], set()
    for upload in work.uploads:
        found, _, doubts = _from_upload(upload, instructions, working)
        if found.is_certain or found.hold or found.traces or doubts:
            with_program.append(upload)
        names |= {path.name for path in finding.own_files(working)}
        folders.discard(working)
    if len(with_program) > 1 and not work.is_ordered:
        listed = " or ".join(upload.date for upload in with_program)
        return _held(Hold(f"ambiguous: cannot tell the latest attempt: {listed}", ONLY_ONE))

    chosen = (with_program or work.uploads)[0]
    found, notes, doubts = _from_upload(chosen, instructions, working)
    which = "latest" if work.is_ordered and chosen is work.uploads[0] else "latest with the program"
    names -= {path.name for path in finding.own_files(working)}
    doubts += [
        f"{name} is only in another attempt" for name in sorted(filter(sources.is_source, names))
    ]
    return Arranged(
        found, [f"{which} of {len(work.uploads)} attempts: {chosen.date}", *notes], doubts
    )


def _from_upload(upload: Upload, instructions: Instructions, working: Path) -> Arranged:
    if "" in upload.parts:  # It is one folder, and not a set of files.
        left_out = folders.copy(upload.parts[""], working, instructions.follow_links, skip=".git")
        return _searched(working, left_out, instructions.search)
    if sum(path.stat().st_size for path in upload.parts.values()) > folders.LARGEST_COPY:
        raise ValueError(folders.TOO_LARGE)
    working.mkdir()
    for name, path in upload.parts.items():
        shutil.copyfile(path, working / name)
    return _searched(working, [], instructions.search)


def _searched(working: Path, left_out: list[str], search: Search) -> Arranged:
    """Find the program in a copy. If it is not there, unpack the archives and look again."""
    found = finding.find(working, search)
    packed = _archives(working)
    notes, doubts = [], []
    if packed and not found.is_certain and not found.hold:
        for path in packed:
            name = finding.label(path, working)
            try:
                left_out = left_out + _unpack(path, working)
                notes.append(f"unpacked {name}")
            except ValueError as error:
                doubts.append(f"{name}: {error}")
        found = finding.find(working, search)
        if doubts and not found.is_certain:
            return _held(Hold(doubts[0], OPEN_IT))
        packed = _archives(working)

    suspects = [path for path in packed if _may_hold_program(path, found, search)]
    doubts += [f"{finding.label(path, working)} not unpacked" for path in suspects]
    if archives.TOP in left_out:
        notes.append(f"skipped the entry {archives.TOP}")
    if lost := [name for name in left_out if name != archives.TOP]:
        doubts.append(f"left out {lost[0]}" + (f" and {len(lost) - 1} more" if lost[1:] else ""))
    if found.is_certain and found.folder:
        place = found.folder.relative_to(working).as_posix()
        if place not in (".", *search.folders) and not archives.has_suffix(place):
            notes.append(f"graded in {place}/")
    return Arranged(found, notes, doubts)


def _archives(working: Path) -> list[Path]:
    files = [path for path in finding.own_files(working) if not path.is_symlink()]
    return list(filter(archives.is_archive, files))


def _unpack(path: Path, working: Path) -> list[str]:
    """Replace an archive with a folder of the same name, and return the entries left out."""
    moved = path.replace(working.with_name("archive"))
    try:
        return archives.unpack(moved, path, folders.LARGEST_COPY - folders.total_size(working))
    except ValueError:
        folders.discard(path)
        raise


def _may_hold_program(archive: Path, found: Found, search: Search) -> bool:
    """Return whether an archive that stays packed could change the mark."""
    if not found.is_certain:
        return found.hold is None
    try:
        names = archives.names(archive)
    except ValueError:
        return True
    if found.folder in archive.parents and any(map(sources.is_source, names)):
        return True
    return any(likeness.could_be_meant(name, search) for name in names)


def _make_executable(folder: Path, program: str) -> None:
    """A site, a zip or Windows loses the execute bit, through no fault of the student's."""
    for path in *folders.visible(folder), folder / program:
        is_file = os.path.isfile(path) and os.path.realpath(path) == str(path)
        if is_file and sources.first_line(path).startswith((b"#!", b"\x7fELF")):
            path.chmod(path.stat().st_mode | stat.S_IXUSR)
