"""Groups the folders and files of a download into submissions, with a function for each layout."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

from ..hold_reasons import MISSING_FILES, UNKNOWN_OWNER
from . import archives, canvas, dates, gradescope, repositories, sites
from .sites import DownloadEntry
from .submissions import (
    WHOLE_FOLDER,
    Attempt,
    Submission,
    empty_submission,
    with_hold_reason,
    with_note,
)


def from_plain(paths: list[Path]) -> list[Submission]:
    """Return a submission for each folder, repository, archive or file in `paths`."""
    names = [
        path.name.removesuffix(".git") if path.is_dir() else archives.stem(path.name)
        for path in paths
    ]
    # GitHub Classroom's clones are named ASSIGNMENT-LOGIN, and RepoBee's LOGIN-ASSIGNMENT. A shared
    # suffix is found as the shared prefix of the reversed names.
    prefix = _shared_prefix(names, "-")
    reversed_suffix = _shared_prefix([name[::-1] for name in names], "-")
    has_repositories = any(map(repositories.is_repository, paths))
    submissions = []
    for name, path in zip(names, paths):
        after_prefix = _without_prefix(name, prefix, "-")
        before_suffix = [rest[::-1] for rest in _without_prefix(name[::-1], reversed_suffix, "-")]
        part_name = WHOLE_FOLDER if path.is_dir() else path.name
        submission = empty_submission(name, sites.PLAIN)._replace(
            logins=[name, *after_prefix, *before_suffix],
            entries=[path],
            attempts=[Attempt({part_name: path}, date="", time=None)],
            repository=repositories.git_directory(path),
        )
        if has_repositories and not submission.repository:
            problem = "it is no git repository, so it has no date"
            submission = submission._replace(date_problem=problem)
        submissions.append(submission)
    return submissions


def _shared_prefix(names: list[str], separator: str) -> str:
    """Return the longest prefix that ends in `separator` and that most of the `names` have."""
    prefixes = Counter(
        name[: index + 1] for name in names for index, char in enumerate(name) if char == separator
    )
    shared = [prefix for prefix, count in prefixes.items() if count > max(len(names) / 2, 1)]
    return max(shared, key=len, default="")


def _without_prefix(name: str, prefix: str, separator: str) -> list[str]:
    """Return `name` with more and more of `prefix` removed, cutting at each `separator` in turn.

    The name "a3-cs-s1" and the prefix "a3-cs-" give "cs-s1" and "s1". Either may be the login,
    because the logins of a class may themselves start alike.
    """
    cuts = [index + 1 for index, char in enumerate(prefix) if char == separator]
    return [name[cut:] for cut in cuts if name.startswith(prefix[:cut])]


def from_gradescope(folder: Path, entries: list[DownloadEntry]) -> list[Submission]:
    """Return the submissions of Gradescope's export in `folder`.

    If several students handed in one folder together, each of them gets a Submission for it.
    """
    metadata = gradescope.read_metadata(folder)
    submissions = []
    for entry in entries:
        submitters, time = metadata.get(entry.name, gradescope.Metadata([], None))
        submission = empty_submission(entry.name, sites.GRADESCOPE, entry.site_id)._replace(
            entries=[entry.path],
            attempts=[Attempt({WHOLE_FOLDER: entry.path}, date="", time=time)],
            date_problem="" if time else f"{gradescope.METADATA} gives it no date",
        )
        if not submitters:
            cause = f"{gradescope.METADATA} does not say whose it is"
            submissions.append(with_hold_reason(submission, UNKNOWN_OWNER, cause))
        for submitter in submitters:
            name = submitter.get("name") or entry.name
            logins = [submitter[key] for key in ("sid", "email") if submitter.get(key)]
            submissions.append(submission._replace(name=name, logins=logins))
    return submissions


def from_site(site: str, entries: list[DownloadEntry], program: str) -> list[Submission]:
    """Return a submission for each student in the download of a `site` other than Gradescope.

    `program` is the file that the students had to write, such as phase2.py.
    """
    by_student: dict[tuple[str, str], list[DownloadEntry]] = {}
    for entry in entries:
        by_student.setdefault((entry.name, entry.site_id), []).append(entry)
    students_with_id = Counter(site_id for _, site_id in by_student)
    title = _blackboard_title([name for name, _ in by_student]) if site == sites.BLACKBOARD else ""

    submissions = []
    for (name, site_id), own_entries in by_student.items():
        submission = _named_submission(site, name, site_id, title)
        submission = submission._replace(entries=[entry.path for entry in own_entries])
        if site_id and students_with_id[site_id] > 1:
            cause = "another entry has the same id"
            submission = with_hold_reason(submission, UNKNOWN_OWNER, cause)
        if any(entry.is_late for entry in own_entries):
            problem = "Canvas calls it late, and gives no date"
            submission = with_note(submission, "late")._replace(date_problem=problem)

        uploads = [entry for entry in own_entries if not entry.is_text]
        if not uploads:
            cause = "no file, only a text entry or a link"
            submission = with_hold_reason(submission, MISSING_FILES, cause)
        elif site == sites.CANVAS:
            submission = canvas.with_files(submission, uploads, program)
        else:
            submission = _with_attempts(submission, uploads)
        submissions.append(submission)
    return submissions


def _named_submission(site: str, name: str, site_id: str, title: str) -> Submission:
    """Return an empty submission, with the login split off `name` where the site includes one.

    `title` is what Blackboard puts before each login.
    """
    if site == sites.BLACKBOARD:
        login = name.removeprefix(title)
        logins = [name, *_without_prefix(name, title, "_")]
        return empty_submission(login, site, login)._replace(logins=logins)
    if site == sites.BRIGHTSPACE and " - " in name:
        login, _, full_name = name.partition(" - ")
        if " " not in login:
            return empty_submission(full_name, site, site_id)._replace(logins=[login])
    return empty_submission(name, site, site_id)


def _blackboard_title(names: list[str]) -> str:
    """Return the assignment's title with its underscore, given `names` of the form TITLE_LOGIN."""
    shared = names[0] if names else ""
    while not all(name.startswith(shared) for name in names):
        shared = shared[:-1]
    return shared[: shared.rfind("_") + 1]


def _with_attempts(submission: Submission, entries: list[DownloadEntry]) -> Submission:
    """Return `submission` with its `entries` grouped by date into attempts."""
    attempts: dict[str, Attempt] = {}
    for entry in entries:
        date = entry.date_or_file_id
        attempt = attempts.setdefault(date, Attempt({}, date, dates.parse_site_date(date)))
        # An attempt is either one folder, or files with different names.
        has_folder = WHOLE_FOLDER in (entry.file, *attempt.parts)
        if entry.file in attempt.parts or (attempt.parts and has_folder):
            cause = f"{entry.path.name} is a second entry for its attempt"
            submission = with_hold_reason(submission, MISSING_FILES, cause)
        else:
            attempt.parts[entry.file] = entry.path
        if date and attempt.time is None:
            submission = submission._replace(date_problem=f"cannot read the date {date}")
    return submission._replace(attempts=list(attempts.values()))
