"""Restores the names of files that Canvas has renamed.

When a student uploads a file under a name that they have used before, Canvas adds a number to it,
as in phase2-1.py or a3.tar-1.gz. After the seventh upload it adds a UUID instead.
"""

from __future__ import annotations

import re
from pathlib import PurePosixPath

from .. import sources
from ..hold_reasons import MISSING_FILES, make_reason
from . import archives
from .sites import DownloadEntry
from .submissions import Attempt, Submission

_ADDED_BY_CANVAS = re.compile(
    r"-([0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|\d+)(?=\.[A-Za-z]|\.7z|$)"
)


def with_files(submission: Submission, entries: list[DownloadEntry], program: str) -> Submission:
    """Return `submission` with one attempt, in which the `entries` have their original names.

    If several uploads had the same original name, only the latest is given that name. `program` is
    the file that the students had to write, such as phase2.py.
    """
    expected = PurePosixPath(program)
    uploads_by_name: dict[str, list[DownloadEntry]] = {}
    for entry in sorted(entries, key=lambda entry: int(entry.date_or_file_id)):
        name = entry.file if entry.file == expected.name else _original_name(entry.file)
        uploads_by_name.setdefault(name, []).append(entry)

    parts, notes, reasons = {}, list(submission.notes), list(submission.hold_reasons)
    for name, uploads in uploads_by_name.items():
        *earlier, latest = uploads
        is_program = PurePosixPath(name).stem == expected.stem or archives.is_archive(latest.path)
        # The number may be the student's own, as in table-256.txt, so a file is kept under both
        # names. A compiled source cannot be, because `gcc *.c` would then compile it twice.
        if not is_program and not name.endswith(sources.COMPILED_LANGUAGES):
            parts.update({upload.file: upload.path for upload in uploads})
        elif not is_program and latest.file != name:
            reasons.append(make_reason(MISSING_FILES, f"{latest.file} may be the file's own name"))
        parts[name] = latest.path

        if earlier:
            notes.append(f"{name} is the latest of {len(uploads)} uploads ({latest.file})")
            if is_program and sources.is_source(name):
                # Keep the earlier uploads, which are tried if the latest fails a case. The added
                # suffix .txt stops a build such as `gcc *.c` from compiling them.
                parts.update(
                    {f"{entry.date_or_file_id}_{name}.txt": entry.path for entry in earlier}
                )
            else:
                cause = f"the earlier {earlier[0].file} is left out"
                reasons.append(make_reason(MISSING_FILES, cause))
        elif latest.file != name:
            notes.append(f"{latest.file} taken as {name}")
    attempt = Attempt(parts, date="", time=None)
    return submission._replace(attempts=[attempt], notes=notes, hold_reasons=reasons)


def _original_name(file: str) -> str:
    """Return the name `file` without the last number or UUID that Canvas may have added."""
    matches = list(_ADDED_BY_CANVAS.finditer(file))
    if not matches:
        return file
    before, after = file[: matches[-1].start()], file[matches[-1].end() :]
    return before + after if before.strip(".") else file
