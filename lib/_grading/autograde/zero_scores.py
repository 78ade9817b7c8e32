"""Tells the instructor why a program passes no case, and what they can do about it."""

from __future__ import annotations

import re

from ..hold_reasons import NO_CASE_PASSES, HoldReason, make_reason
from ..running import excerpt
from ..verdict import BUILD_FAILED, CANNOT_START, Verdict

# How a shell, a compiler, Python and Java say that a tool or a library is not there.
_NOT_INSTALLED = re.compile(
    r"not found|No module named|\.h: No such file|cannot find -l|UnsupportedClassVersionError"
)


def explain(verdicts: list[Verdict], has_build: bool) -> HoldReason:
    """Return the reason to hold a program whose `verdicts` are all failures."""
    first = verdicts[0]
    cause = excerpt.main_cause(first)
    if any(verdict.wrote_right_bytes for verdict in verdicts):
        advice = "decide what the right output is worth, and put that number under mark"
    elif first.status == CANNOT_START and has_build:
        advice = (
            "the build did not make the program; to grade it all the same, put a command that "
            "builds it under build; or else put 0 under mark"
        )
    elif first.status == CANNOT_START or _NOT_INSTALLED.search(cause):
        advice = (
            "if this machine lacks something that the course allows, install it and grade again; "
            "or else put 0 under mark"
        )
    elif first.status == BUILD_FAILED:
        advice = (
            "if the fault is the student's, put 0 under mark; "
            "or else put a command that builds it under build"
        )
    else:
        advice = ""
    return make_reason(NO_CASE_PASSES, f"no case passes: {cause}", advice)
