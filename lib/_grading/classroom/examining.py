"""Grades one student's work, and gathers every doubt about the score."""

from __future__ import annotations

import glob
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from threading import Lock
from typing import Optional

from ..._base.records import NamedTuple
from .. import sources
from ..diagnosis import review, rules
from ..diagnosis.verdict import CANNOT_START, PASS, Verdict, count, failure
from ..running import checks, excerpt, folders, shrinking, starting, submission
from ..running.submission import Plan
from . import choices, copies, search, trials, versions
from .choices import Choice
from .copies import Copy
from .decisions import Decision
from .doubts import BAD_SET, COPIED, LEFT_OUT, LUCK, TROUBLE, ZERO, Doubt
from .trials import Setup
from .versions import Picked, Terms
from .work import Work

# What the flags ask of every student. A decision may change it for one.
Assignment = NamedTuple(
    "Assignment",
    [
        ("plan", Plan),
        ("folders", list[str]),  # The patterns of --folder.
        ("due", Optional[datetime]),
        ("tmp_in_use", Lock),
    ],
)

Evidence = NamedTuple(
    "Evidence",
    [
        ("cases", list[Verdict]),
        ("findings", "list[rules.Finding] | None"),  # Of --rules, if there was Python to check.
        ("notes", list[str]),  # On what was graded. The student may see them.
        ("doubts", list[Doubt]),
        ("is_handed_in", bool),
    ],
)


def examine(
    work: Work, decision: Decision, assignment: Assignment, on_case: Callable[[], None]
) -> Evidence:
    """Return all that there is to know of the work. Whatever goes wrong becomes a doubt."""
    terms, setup = _settings(decision, assignment)
    try:
        with _own_choice(work, terms, setup) as (picked, copy, own):
            evidence = _of_choice(own, setup, on_case) if own else _of_nothing(copy, terms, setup)
            if count(evidence.cases, PASS) < len(evidence.cases):
                evidence = _after_failure(evidence, work, picked, copy, own, terms, setup)
        later = versions.later_work(work, picked.version, own.folder if own else None, terms)
        notes = picked.notes + evidence.notes + later
        return evidence._replace(notes=notes, doubts=picked.doubts + evidence.doubts)
    except InterruptedError:
        raise
    except Exception as error:  # One student's work must not end the grading of the class.
        cause = _in_words(error)
        return Evidence(_not_run(setup.plan, cause), None, [], [Doubt(TROUBLE, cause)], True)


def check_choice(work: Work, decision: Decision, assignment: Assignment) -> None:
    """Raise LookupError if the work lacks the commit, folder or file that a decision names."""
    with _own_choice(work, *_settings(decision, assignment)):
        pass


def _settings(decision: Decision, assignment: Assignment) -> tuple[Terms, Setup]:
    plan = assignment.plan._replace(build=decision.build or assignment.plan.build)
    patterns = [glob.escape(decision.folder)] if decision.folder else assignment.folders
    wanted = search.for_command(plan.command, plan.build, patterns, plan.cases[0].phase)
    due = decision.due or assignment.due
    return (
        Terms(wanted, due, decision.commit, follow_links=plan.limits.account is None),
        Setup(plan, wanted, decision.folder, decision.file, assignment.tmp_in_use),
    )


@contextmanager
def _own_choice(
    work: Work, terms: Terms, setup: Setup
) -> Iterator[tuple[Picked, Copy, Choice | None]]:
    """Yield the version that counts, a copy of it, and the choice to grade there."""
    picked = versions.pick(work, terms)
    with copies.opened(picked.version) as packed:
        copy, own = choices.first(packed, setup.search, setup.file)
        if setup.folder and not choices.named_folders(copy.top, setup.search.folders):
            raise LookupError(f"folder: there is no {setup.folder} in the work that is graded")
        if setup.file and own is None:
            raise LookupError(f"file: there is no {setup.file} in the folder that is graded")
        yield picked, copy, own


def _of_choice(choice: Choice, setup: Setup, on_case: Callable[[], None]) -> Evidence:
    """Run the cases, and the checks on their score."""
    findings, verdicts, doubts = None, [], []
    with trials.ready(choice, setup) as (plan, run):
        script = rules.script_of(plan.command, choice.top / choice.folder)
        if plan.checks_rules and script:
            findings = rules.check(script)
        for case in plan.cases:
            verdicts.append(run(case, plan.limits).verdict)
            on_case()
        passed = count(verdicts, PASS)
        if passed < len(verdicts):
            submission.check_room(plan)
        if passed and (lucky := checks.passed_on_rerun(plan, run, verdicts)):
            doubts.append(Doubt(LUCK, f"{lucky.name} failed, but passed when it was run again"))
        if known := checks.passed_only_as_known(plan, run, verdicts):
            doubts.append(Doubt(COPIED, f"it passes {known.name}, but no unseen text like it"))
        verdicts = review.weighed(plan.cases, verdicts)
        if plan.shrink:
            verdicts = shrinking.with_shrunk(verdicts, plan, run)
    if starting.path_warning(plan.command):
        doubts.append(Doubt(TROUBLE, "the command ran no file of the student's"))
    notes = []
    if choice.file:
        notes.append(f"graded {trials.label(choice, setup)}")
    elif choice.folder not in (".", *setup.search.folders):
        notes.append(f"graded in {choice.folder}/")
    return Evidence(verdicts, findings, notes, doubts, True)


def _of_nothing(copy: Copy, terms: Terms, setup: Setup) -> Evidence:
    """Fail every case, as there is no program to run."""
    cause = trials.absence(setup)
    if not folders.visible(copy.top):
        cause = "nothing was handed in" + (" by the deadline" if terms.due else "")
    return Evidence(_not_run(setup.plan, cause), None, [], [], True)


def _after_failure(
    evidence: Evidence,
    work: Work,
    picked: Picked,
    packed: Copy,
    own: Choice | None,
    terms: Terms,
    setup: Setup,
) -> Evidence:
    """Add the doubts about a score that is not full."""
    plan, verdicts = setup.plan, evidence.cases
    passed = count(verdicts, PASS)
    copy = copies.unpacked(packed)
    doubts = evidence.doubts + copies.left_out(copy, own.folder if own and passed else ".")
    try:
        other_versions = versions.others(work, picked.version, terms)
    except ValueError as error:
        other_versions = []
        doubts.append(Doubt(LEFT_OUT, str(error)))
    better = trials.better_choice(own, verdicts, copy, other_versions, setup)
    doubts += better

    if not passed:
        likely = choices.likely_files(copy.top, setup.search)
        if not likely and not setup.file:
            cause = verdicts[0].details[0] if own is None else trials.absence(setup)
            return Evidence(_not_run(plan, cause), None, [], doubts, is_handed_in=False)
        if own:
            doubts.append(Doubt(ZERO, f"no case passes: {excerpt.cause(verdicts[0])}"))
        elif not better:
            nearby = f"no case passes with {sources.listed(likely)}"
            doubts.append(Doubt(ZERO, f"{trials.absence(setup)}, and {nearby}"))
    if own:
        failed = [case.set_name for case, one in zip(plan.cases, verdicts) if one.status != PASS]
        flaws = [plan.flaws[name] for name in plan.flaws if name in failed]
        doubts += [Doubt(BAD_SET, f"it fails a set that is at fault: {flaw}") for flaw in flaws[:1]]
    return evidence._replace(doubts=doubts)


def _not_run(plan: Plan, cause: str) -> list[Verdict]:
    return [failure(case.name, CANNOT_START, cause) for case in plan.cases]


def _in_words(error: Exception) -> str:
    if isinstance(error, ValueError):
        return str(error)
    if isinstance(error, OSError):
        return f"the grader could not copy or run it: {error}"
    return f"the grader failed on it: {type(error).__name__}: {error}"
