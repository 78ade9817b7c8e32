"""Opens a class's download, which is the folder or archive that --class names.

The whole download has one layout. It is either that of a course site, or the plain layout, in which
each student has a folder, a git repository or an archive. Whatever is left out gets a warning.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..._base.records import NamedTuple
from ..._cli import printable
from .. import sources
from ..hold_reasons import MISSING_FILES, UNKNOWN_OWNER
from ..running import folders
from . import archives, gradescope, layouts, repositories, sites
from .submissions import WHOLE_FOLDER, Submission, with_hold_reason

_MAX_UNPACKED_SIZE = 16 << 30  # Bytes, for the whole class.
_ADDED_BY_SITES = ("index.html", gradescope.METADATA)  # These files belong to no student.

Download = NamedTuple("Download", [("submissions", list[Submission]), ("warnings", list[str])])


@contextmanager
def open_download(source: Path, program: str) -> Iterator[Download]:
    """Yield the submissions in the folder or archive `source`.

    An archive is unpacked into a temporary folder, which lasts until the `with` block ends.
    `program` is the file that the students had to write, such as phase2.py.
    """
    if repositories.is_bare(source):
        raise ValueError(
            f"{source}: is one repository; give --class the folder that holds them all"
        )
    if not source.is_file():
        yield _find_submissions(_class_folder(source, archive_name=None), source, program)
        return
    with folders.temporary("phase-grade-") as parent:
        unpacked = parent / "class"
        try:
            skipped = archives.unpack(source, unpacked, _MAX_UNPACKED_SIZE)
        except ValueError as error:
            raise ValueError(f"{source}: {error}") from None
        folder = _class_folder(unpacked, archives.stem(source.name))
        download = _find_submissions(folder, source, program)
        yield _account_for_skipped(download, skipped, unpacked, source)


def _account_for_skipped(
    download: Download, skipped: list[str], unpacked: Path, source: Path
) -> Download:
    """Return `download` with a record of the members that could not be unpacked from `source`.

    `skipped` has their paths, relative to the folder `unpacked`. A member that belongs in a
    student's folder gives that submission a hold reason, and any other gets a warning.
    """
    skipped_under: dict[Path, list[str]] = {}
    for name in skipped:
        for parent in (unpacked / name).parents:
            skipped_under.setdefault(parent, []).append(name)

    accounted_for = set()
    submissions = []
    for submission in download.submissions:
        names = [name for entry in submission.entries for name in skipped_under.get(entry, [])]
        accounted_for.update(names)
        if own_files := list(filter(sources.is_own, names)):
            cause = f"left out {sources.list_briefly(own_files)}"
            submission = with_hold_reason(submission, MISSING_FILES, cause)
        submissions.append(submission)
    warnings = list(download.warnings)
    if others := ", ".join(name for name in skipped if name not in accounted_for):
        warnings.append(f"{source}: left out, as they lead to no file in it: {others}")
    return Download(submissions, warnings)


def _list_entries(folder: Path) -> list[Path]:
    """Return the entries of `folder`, without hidden files and those that a site has added."""
    # A site may use "." as the first name of a student who has a single name. That student's entry
    # then starts with a dot, but must not be skipped as a hidden file.
    dotted = [path for path in folder.glob(".[!_]*") if sites.fits_any_site(path)]
    paths = sorted(dotted) + folders.visible(folder)
    return [path for path in paths if path.name not in _ADDED_BY_SITES]


def _class_folder(folder: Path, archive_name: str | None) -> Path:
    """Return the folder that directly holds the submissions.

    That is `folder` itself, unless it has a single subfolder that clearly wraps the whole class.
    The subfolder counts as a wrapper if it has a site's layout, holds several repositories, or is
    called `archive_name`. Otherwise it may be the submission of a class's only student.
    """
    paths = _list_entries(folder)
    if len(paths) != 1 or not paths[0].is_dir() or sites.fits_any_site(paths[0]):
        return folder
    subfolder = paths[0]
    inside = _list_entries(subfolder)
    holds_class = (
        sites.detect_layout(inside) != sites.PLAIN
        or sum(map(repositories.is_repository, inside)) > 1
    )
    return subfolder if holds_class or subfolder.name == archive_name else folder


def _find_submissions(folder: Path, source: Path, program: str) -> Download:
    """Return the submissions in `folder`. Messages name `source`, which the instructor typed."""
    paths = _list_entries(folder)
    site = sites.detect_layout(paths)
    if site == sites.GRADESCOPE and not (folder / gradescope.METADATA).is_file():
        site = sites.PLAIN
    entries = sites.parse_entries(site, paths)
    unparsed = sorted(set(paths) - {entry.path for entry in entries})
    containers = [path for path in unparsed if path.is_dir() or archives.is_archive(path)]
    loose_files = sorted(set(unparsed) - set(containers))
    if not entries and not containers:
        cause = "each student needs a folder or an archive in it, or a course site's file names"
        names = printable.clip(", ".join(path.name for path in loose_files), 60)
        contents = f"; it holds only {names}" if loose_files else ""
        raise ValueError(f"{source}: no submissions: {cause}{contents}")

    if site == sites.PLAIN:
        submissions = layouts.from_plain(containers)
    elif site == sites.GRADESCOPE:
        submissions = layouts.from_gradescope(folder, entries)
    else:
        submissions = layouts.from_site(site, entries, program)

    # Anything that does not fit the layout, but may be somebody's program, gets a held row.
    unrecognized = [path for path in loose_files if sources.is_source(path.name)]
    if site != sites.PLAIN:
        unrecognized += containers
    cause = f"its name does not fit the download's {site} layout"
    for submission in layouts.from_plain(unrecognized):
        submissions.append(with_hold_reason(submission, UNKNOWN_OWNER, cause))

    warnings = []
    if names := ", ".join(path.name for path in loose_files if not sources.is_source(path.name)):
        warnings.append(f"{source}: left out, as no student's folder or archive: {names}")
    if len(submissions) == 1 and _could_be_a_class(submissions[0]):
        warnings.append(
            f"{source}: ambiguous: everything is taken as the work of one student, "
            f"{submissions[0].name}; if that is wrong, give --class a folder with a subfolder "
            "for each"
        )
    return Download(list(map(_with_normalized_name, submissions)), warnings)


def _with_normalized_name(submission: Submission) -> Submission:
    """Return `submission` with its name decoded as UTF-8 in any locale, and normalized to NFC."""
    name = submission.name
    with suppress(UnicodeError):
        name = name.encode(errors="surrogateescape").decode()
    # macOS stores an accent apart from its letter.
    return submission._replace(name=unicodedata.normalize("NFC", name))


def _could_be_a_class(submission: Submission) -> bool:
    """Return whether `submission` consists of several folders or archives, as a class does."""
    if submission.repository or not submission.attempts:
        return False
    parts = submission.attempts[0].parts
    paths = folders.visible(parts[WHOLE_FOLDER]) if WHOLE_FOLDER in parts else list(parts.values())
    return sum(path.is_dir() or archives.is_archive(path) for path in paths) > 1
