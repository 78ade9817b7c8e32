"""Grades one student's work, and gathers every doubt about the score."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress

from ..._base.records import NamedTuple
from .. import rules, sources
from ..collect.submissions import Work
from ..diagnosis import judge, shrinking
from ..hold_reasons import BAD_SET, COPIED, LUCK, TROUBLE, ZERO, Doubt
from ..locate import candidates as choices
from ..locate import copies, versions
from ..locate.candidates import Choice
from ..locate.copies import Copy, Version
from ..locate.settings import Terms
from ..locate.versions import Picked
from ..running import excerpt, folders, runner, start_errors
from ..running.plan import Plan
from ..verdict import CANNOT_START, PASS, Verdict, count, failure
from . import alternatives as trials
from . import reruns as checks

Evidence = NamedTuple(
    "Evidence",
    [
        ("cases", list[Verdict]),
        ("findings", "list[rules.Finding] | None"),  # Of --rules, if there was Python to check.
        ("notes", list[str]),  # On what was graded. The student may see them.
        ("doubts", list[Doubt]),
    ],
)


def examine(work: Work, terms: Terms, on_case: Callable[[], None]) -> Evidence:
    """Return all that there is to know of the work. Whatever goes wrong becomes a doubt.

    If no case passes and there is no doubt, then nothing was handed in for this assignment.
    """
    try:
        with _first_choice(work, terms) as (picked, copy, choice):
            evidence = _run(choice, terms, on_case) if choice else _not_found(copy, terms)
            if count(evidence.cases, PASS) < len(evidence.cases):
                others = versions.others(work, picked, terms)
                evidence = _after_failure(evidence, copies.unpacked(copy), choice, others, terms)
        later = versions.later_work(work, picked.version, choice.folder if choice else None, terms)
        return _with(evidence, picked.notes + later, picked.doubts)
    except InterruptedError:
        raise
    except Exception as error:  # One student's work must not end the grading of the class.
        cause = _in_words(error)
        return _with(_not_run(terms.plan, cause), [], [Doubt(TROUBLE, cause)])


def check_named(work: Work, terms: Terms) -> None:
    """Raise LookupError if the work lacks a commit, a folder or a file that a decision names."""
    # Any other trouble will hold the row.
    with suppress(OSError, ValueError, RecursionError), _first_choice(work, terms):
        pass


@contextmanager
def _first_choice(work: Work, terms: Terms) -> Iterator[tuple[Picked, Copy, Choice | None]]:
    """Yield the version that counts, a copy of it, and the choice to grade there, if it has one."""
    named, picked = terms.decision, versions.pick(work, terms)
    with copies.opened(picked.version) as packed:
        copy, choice = choices.first(packed, terms.search, named.file)
        if named.folder and not choices.named_folders(copy.top, terms.search.patterns):
            raise LookupError(f"folder: there is no {named.folder} in the work that is graded")
        if named.file and choice is None:
            raise LookupError(f"file: there is no {named.file} in the folder that is graded")
        yield picked, copy, choice


def _run(choice: Choice, terms: Terms, on_case: Callable[[], None]) -> Evidence:
    """Run the cases, and the checks on their score."""
    findings, verdicts, doubts = None, [], []
    with trials.ready(choice, terms) as (plan, run):
        script = rules.script_of(plan.command, choice.top / choice.folder)
        if plan.checks_rules and script:
            findings = rules.check(script)
        for case in plan.cases:
            verdicts.append(run(case, plan.limits).verdict)
            on_case()
        if 0 < count(verdicts, PASS) < len(verdicts):
            runner.check_free_space(plan)  # While its copies still take their room.
            if lucky := checks.passed_on_rerun(plan, run, verdicts):
                doubts.append(Doubt(LUCK, f"{lucky.name} failed, but passed when it was run again"))
        if known := checks.passed_only_as_known(plan, run, verdicts):
            doubts.append(Doubt(COPIED, f"it passes {known.name}, but no unseen text like it"))
        verdicts = judge.name_causes(plan.cases, verdicts)
        if plan.shrink:
            verdicts = shrinking.add_examples(verdicts, plan, run)
    if start_errors.path_warning(plan.command):
        doubts.append(Doubt(TROUBLE, "the command ran no file of the student's"))
    notes = []
    if choice.file:
        notes.append(f"graded {choices.path_of(choice, terms.search)}")
    elif choice.folder not in (".", *terms.search.patterns):
        notes.append(f"graded in {choice.folder}/")
    return Evidence(verdicts, findings, notes, doubts)


def _after_failure(
    evidence: Evidence, copy: Copy, choice: Choice | None, others: Iterable[Version], terms: Terms
) -> Evidence:
    """Return the evidence with all that may explain a score that is not full."""
    plan, verdicts = terms.plan, evidence.cases
    runner.check_free_space(plan)
    notes, doubts = trials.try_others(choice, verdicts, copy, others, terms)
    if choice is None and doubts:  # The program is somewhere else, and no more need be said.
        return _with(evidence, notes, doubts)
    doubts += copies.left_out(copy, choice.folder if choice else None, terms.search.patterns)

    if count(verdicts, PASS) == 0:
        likely = choices.likely_files(copy.top, terms.search)
        if not likely and not terms.decision.file:
            # If anything was built or run, it was another assignment, so its verdicts are dropped.
            if notes:  # They name other choices that were run, so something was handed in.
                return _with(_not_run(plan, choices.absence(terms.search)), notes, doubts)
            return _with(_not_found(copy, terms), notes, doubts)
        if choice:
            doubts.append(Doubt(ZERO, f"no case passes: {excerpt.main_cause(verdicts[0])}"))
        else:
            cause = f"{choices.absence(terms.search)}, but there is {sources.list_briefly(likely)}"
            doubts.append(Doubt(ZERO, cause))

    failed = [case.set_name for case, one in zip(plan.cases, verdicts) if one.status != PASS]
    if choice and (flaws := [plan.flaws[name] for name in failed if name in plan.flaws]):
        doubts.append(Doubt(BAD_SET, f"it fails a set that is at fault: {flaws[0]}"))
    return _with(evidence, notes, doubts)


def _not_found(copy: Copy, terms: Terms) -> Evidence:
    if folders.visible(copy.top):
        return _not_run(terms.plan, choices.absence(terms.search))
    return _not_run(terms.plan, "nothing was handed in" + (" by the deadline" if terms.due else ""))


def _not_run(plan: Plan, cause: str) -> Evidence:
    return Evidence([failure(case.name, CANNOT_START, cause) for case in plan.cases], None, [], [])


def _with(evidence: Evidence, notes: list[str], doubts: list[Doubt]) -> Evidence:
    return evidence._replace(notes=evidence.notes + notes, doubts=evidence.doubts + doubts)


def _in_words(error: Exception) -> str:
    if isinstance(error, ValueError):
        return str(error)
    if isinstance(error, OSError):
        return f"the grader could not copy or run it: {error}"
    return f"the grader failed on it: {type(error).__name__}: {error}"
