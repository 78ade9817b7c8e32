"""Decides whether a student's score is a mark, and words the row's notes."""

from __future__ import annotations

from ..._base.records import NamedTuple
from ..diagnosis.review import OWN_FORMAT
from ..diagnosis.verdict import PASS, Verdict, count, has_run
from ..running import starting
from ..running.submission import Plan
from .arranging import Arranged, Instructions
from .work import LOOK, SEE_IT, SET_UP, WHICH, Hold, Work

GRADED, NO_SUBMISSION, HELD = "graded", "no submission", "held"

_NAMED = 3  # Files in a note.
_NO_MODULE = "ModuleNotFoundError: "  # The course's own machine may have that module.

# All that is known of one student's work, once the cases have run.
Evidence = NamedTuple(
    "Evidence",
    [
        ("work", Work),
        ("arranged", Arranged),
        ("trouble", "str | None"),  # As submission.built() gives it.
        ("cases", list[Verdict]),
    ],
)
Decision = NamedTuple("Decision", [("status", str), ("hold", "Hold | None"), ("notes", list[str])])


def decide(evidence: Evidence, plan: Plan, instructions: Instructions) -> Decision:
    """Return a row's status, with its notes, and the reason if it is held."""
    work, arranged, _, cases = evidence
    notes = work.notes + arranged.notes + arranged.doubts
    hold = work.hold or arranged.found.hold
    if arranged.found.is_certain or count(cases, PASS):
        status = GRADED
        hold = hold or _doubt_of_score(evidence, plan)
        notes += _other_versions(arranged)
        if not has_run(cases):
            notes.append(cases[0].details[0])
    else:
        status = NO_SUBMISSION
        absence = why_not_run(work, arranged, instructions)
        hold = hold or _doubt_of_absence(evidence, absence, instructions)
        notes += [] if hold else [absence]
    return Decision(HELD if hold else status, hold, notes)


def why_not_run(work: Work, arranged: Arranged, instructions: Instructions) -> str:
    """Return why there is no program to run."""
    if hold := arranged.found.hold or (None if work.uploads else work.hold):
        return hold.cause
    if not work.uploads:
        return "nothing was handed in" + (" by --due" if instructions.due else "")
    place = f" in {','.join(instructions.search.folders)}" if instructions.search.folders else ""
    return f"{instructions.search.program or 'the program'}: not found{place}"


def _doubt_of_score(evidence: Evidence, plan: Plan) -> Hold | None:
    """Return a reason to think that the program that ran is not the one meant, or not all of it."""
    work, arranged, trouble, cases = evidence
    has_code = arranged.found.is_certain or arranged.found.traces or plan.build
    if starting.path_warning(plan.command) or not has_code:
        return Hold("the command ran no file of the student's", SET_UP)
    if count(cases, PASS) == len(cases):
        return None
    reasons = [trouble] if trouble else []
    reasons += _other_versions(arranged) + work.doubts + arranged.doubts
    reasons += [line for case in cases for line in case.output if line.startswith(_NO_MODULE)]
    if not reasons and any(OWN_FORMAT in case.hints for case in cases):
        return Hold("its output is in a format of its own", "grade again with --round-trip")
    return Hold(reasons[0], LOOK) if reasons else None


def _doubt_of_absence(evidence: Evidence, absence: str, instructions: Instructions) -> Hold | None:
    """Return a reason to think that there is a program, though none was found."""
    work, arranged, _, _ = evidence
    if alike := arranged.found.versions or arranged.found.traces:
        return Hold(f"{absence}, but there is {_listed(alike)}", WHICH)
    if doubts := work.doubts + arranged.doubts:
        return Hold(doubts[0], SEE_IT)
    if arranged.found.folder and not instructions.search.program:
        return Hold("the command names no file to look for, and passed no case", SET_UP)
    return None


def _other_versions(arranged: Arranged) -> list[str]:
    versions = arranged.found.versions
    return [f"there is also {_listed(versions)}"] if versions else []


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    return " and ".join(names[:_NAMED]) + more
