"""What the flags ask of the class, and what that comes to for one student after their decision."""

from __future__ import annotations

import glob
from datetime import datetime
from decimal import Decimal
from threading import Lock
from typing import Optional

from ..._base.records import NamedTuple
from ..roster.decisions import Decision
from ..running.plan import Plan
from . import filters
from .filters import Search

Assignment = NamedTuple(
    "Assignment",
    [
        ("plan", Plan),
        ("patterns", list[str]),  # Of --folder.
        ("due", Optional[datetime]),
        ("points", Decimal),  # The full mark.
        ("tmp_in_use", Lock),  # Programs that name /tmp, whatever their TMPDIR is, take turns.
    ],
)

Terms = NamedTuple(
    "Terms",
    [
        ("plan", Plan),
        ("search", Search),
        ("due", Optional[datetime]),
        ("decision", Decision),  # It may name the commit, the folder or the file.
        ("follow_links", bool),  # As folders.copy() takes it.
        ("tmp_in_use", Lock),
    ],
)


def for_student(assignment: Assignment, decision: Decision) -> Terms:
    """Return the terms on which one student's work is graded."""
    plan = assignment.plan._replace(build=decision.build or assignment.plan.build)
    patterns = [glob.escape(decision.folder)] if decision.folder else assignment.patterns
    search = filters.for_command(plan.command, plan.build, patterns, plan.cases[0].phase)
    due = decision.due or assignment.due
    return Terms(plan, search, due, decision, plan.limits.account is None, assignment.tmp_in_use)
