"""Locates one student's program: selects a version, copies it, and finds the first candidate."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Optional

from ..._base.records import NamedTuple
from ..collect.submissions import Submission
from . import candidates, copies, versions
from .candidates import Candidate
from .copies import Copy
from .settings import StudentSettings
from .versions import SelectedVersion

LocatedProgram = NamedTuple(
    "LocatedProgram",
    [
        ("selected", SelectedVersion),  # The commit or attempt that counts.
        ("copy", Copy),  # Its files, in a temporary folder.
        ("candidate", Optional[Candidate]),  # What to grade there, or None if nothing was found.
    ],
)


@contextmanager
def locate_program(submission: Submission, settings: StudentSettings) -> Iterator[LocatedProgram]:
    """Yield the program to grade in `submission`. Its copy lasts until the `with` block ends.

    Raise LookupError if the student's decision names a commit, folder or file that is not there.
    """
    decision, search = settings.decision, settings.search
    selected = versions.select_version(submission, settings)
    with copies.open_copy(selected.version) as packed:
        copy, candidate = candidates.find_first(packed, search, decision.file)
        if decision.folder and not candidates.matching_folders(copy.root, search.patterns):
            raise LookupError(f"folder: there is no {decision.folder} in the work that is graded")
        if decision.file and candidate is None:
            raise LookupError(f"file: there is no {decision.file} in the folder that is graded")
        yield LocatedProgram(selected, copy, candidate)


def check_decision(submission: Submission, settings: StudentSettings) -> None:
    """Raise ValueError if the decision in `settings` names something that `submission` lacks.

    This catches a mistyped commit, folder or file before anybody is graded.
    """
    decision = settings.decision
    if not (decision.commit or decision.folder or decision.file):
        return
    try:
        # Any other error will come up again during grading, where it holds only this row.
        with suppress(OSError, ValueError, RecursionError), locate_program(submission, settings):
            pass
    except LookupError as error:
        raise ValueError(f"{decision.location}: {error}") from None
