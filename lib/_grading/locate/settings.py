"""The settings with which one student is graded: the flags, overridden by any decision."""

from __future__ import annotations

import glob
from datetime import datetime
from decimal import Decimal
from threading import Lock
from typing import Optional

from ..._base.records import NamedTuple
from ..roster.decisions import NO_DECISION, Decision
from ..running.plan import Plan
from . import filters
from .filters import Search

StudentSettings = NamedTuple(
    "StudentSettings",
    [
        ("plan", Plan),  # The command, the build, the cases and the limits.
        ("search", Search),  # How to recognize the program among the student's files.
        ("due", Optional[datetime]),
        ("points", Decimal),  # The full mark.
        ("decision", Decision),
        # Whether a link that points outside a submission is copied as a file. It is not when
        # programs run as another user, who must not be handed files that only the grader can read.
        ("follow_links", bool),
        # Programs whose source mentions /tmp could overwrite each other's files. Each of them
        # holds this lock while it is built and run. The whole class shares one lock.
        ("tmp_lock", Lock),
    ],
)


def default_settings(
    plan: Plan, folder_patterns: list[str], due: datetime | None, points: Decimal
) -> StudentSettings:
    """Return the settings for a student about whom nothing has been decided.

    `folder_patterns`, `due` and `points` come from --folder, --due and --points.
    """
    return StudentSettings(
        plan,
        search=filters.make_search(plan, folder_patterns),
        due=due,
        points=points,
        decision=NO_DECISION,
        follow_links=plan.limits.account is None,
        tmp_lock=Lock(),
    )


def apply_decision(defaults: StudentSettings, decision: Decision) -> StudentSettings:
    """Return the `defaults`, with any build, folder and deadline that `decision` gives."""
    plan = defaults.plan._replace(build=decision.build or defaults.plan.build)
    # A decision names one folder literally, even if the name looks like a pattern, as a[3] does.
    patterns = [glob.escape(decision.folder)] if decision.folder else defaults.search.patterns
    return defaults._replace(
        plan=plan,
        search=filters.make_search(plan, patterns),
        due=decision.due or defaults.due,
        decision=decision,
    )
