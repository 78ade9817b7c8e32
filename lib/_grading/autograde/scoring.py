"""Runs the cases on one student's submission, and collects every reason to distrust the score."""

from __future__ import annotations

from collections.abc import Callable
from itertools import chain
from pathlib import Path

from ..._base.records import NamedTuple
from .. import rules, sources
from ..collect.submissions import Submission
from ..diagnosis import judge
from ..examples import shrinking
from ..hold_reasons import (
    FAULTY_SET,
    FLAKY,
    GRADER_ERROR,
    NO_CASE_PASSES,
    HoldReason,
    make_reason,
)
from ..locate import candidates, copies, versions
from ..locate.candidates import Candidate
from ..locate.copies import Copy
from ..locate.program import LocatedProgram, locate_program
from ..locate.settings import StudentSettings
from ..running import excerpt, folders, runner, start_errors
from ..running.plan import Plan
from ..verdict import CANNOT_START, PASS, Verdict, count, failure, has_run
from . import alternatives, building, reruns, zero_scores

AutogradeResult = NamedTuple(
    "AutogradeResult",
    [
        ("verdicts", list[Verdict]),  # One for each case.
        ("findings", "list[rules.Finding] | None"),  # From --rules, if there was Python to check.
        # These say what was graded, and go into the feedback. They must not quote anything that a
        # program printed or wrote, as that may come from a hidden set.
        ("notes", list[str]),
        ("instructor_notes", list[str]),  # The student does not see these.
        ("hold_reasons", list[HoldReason]),
    ],
)


def autograde(
    submission: Submission,
    settings: StudentSettings,
    on_case: Callable[[], None],
    export_to: Path | None = None,
) -> AutogradeResult:
    """Find the program in `submission`, and run every case on it. Call `on_case` after each.

    If `export_to` is given, the graded folder is first copied to that new folder.

    An error becomes a hold reason, so that one submission cannot stop the grading of the class. A
    result with no passed case and no hold reason means that no work on this assignment was found.
    """
    try:
        with locate_program(submission, settings) as program:
            selected, copy, candidate = program
            if candidate and export_to:
                folders.copy(copy.root / candidate.folder, export_to, settings.follow_links)
            if candidate:
                result = _run_cases(candidate, settings, on_case)
            else:
                result = _program_not_found(copy, settings)
            if count(result.verdicts, PASS) < len(result.verdicts):
                result = _investigate_failures(result, submission, program, settings)
        folder = candidate.folder if candidate else None
        late_notes = versions.describe_late_work(submission, selected.version, folder, settings)
        return _with_notes_and_reasons(result, selected.notes + late_notes, selected.hold_reasons)
    except InterruptedError:  # The whole run is being stopped.
        raise
    except Exception as error:
        cause = _describe_error(error)
        return _with_notes_and_reasons(
            _fail_every_case(settings.plan, cause), [], [make_reason(GRADER_ERROR, cause)]
        )


def _run_cases(
    candidate: Candidate, settings: StudentSettings, on_case: Callable[[], None]
) -> AutogradeResult:
    """Build `candidate`, run the cases, and diagnose the failures.

    The result has a hold reason if the program seems to be flaky, or to work only on the sets.
    """
    findings, verdicts, reasons = None, [], []
    with building.build_candidate(candidate, settings) as (plan, run):
        script = rules.script_of(plan.command, candidate.root / candidate.folder)
        if plan.checks_rules and script:
            findings = rules.check(script)
        for case in plan.cases:
            verdicts.append(run(case, plan.limits).verdict)
            on_case()

        if 0 < count(verdicts, PASS) < len(verdicts):
            # Look for a full disk now, while the copies of the build still take up space.
            runner.check_free_space(plan)
            if flaky := reruns.find_flaky_case(plan, run, verdicts):
                cause = f"{flaky.name} failed, but passed when it was run again"
                reasons.append(make_reason(FLAKY, cause))
        if not reasons:  # A flaky program can fail the unseen texts by chance.
            reasons += reruns.try_unseen_texts(plan, run, verdicts)

        verdicts = judge.name_causes(plan.cases, verdicts)
        if plan.shrink:
            verdicts = shrinking.add_examples(verdicts, plan, run)
    if start_errors.path_warning(plan.command):
        reasons.append(make_reason(GRADER_ERROR, "the command ran no file of the student's"))

    notes = []
    if candidate.file:
        notes.append(f"graded {candidates.program_path(candidate, settings.search)}")
    elif candidate.folder not in (".", *settings.search.patterns):
        notes.append(f"graded in {candidate.folder}/")
    instructor_notes = []
    if right := sum(verdict.wrote_right_bytes for verdict in verdicts):
        failed = len(verdicts) - count(verdicts, PASS)
        instructor_notes.append(f"the right bytes were written in {right} of {failed} failed cases")
    return AutogradeResult(verdicts, findings, notes, instructor_notes, reasons)


def _investigate_failures(
    result: AutogradeResult,
    submission: Submission,
    program: LocatedProgram,
    settings: StudentSettings,
) -> AutogradeResult:
    """Return `result` with a hold reason for each way in which its failures may be unfair.

    The wrong candidate may have been graded, a file may be missing, or a fixture set may be faulty.
    A score of zero is always held, unless there is no sign of this assignment in `submission`.
    """
    plan, search = settings.plan, settings.search
    verdicts, candidate = result.verdicts, program.candidate
    folder = candidate.folder if candidate else None
    copy = copies.unpack_archives(program.copy)
    others = versions.other_versions(submission, program.selected, settings)
    if count(verdicts, PASS) == 0:
        earlier = versions.earlier_versions(submission, program.selected.version, folder, settings)
        others = chain(others, earlier)
    reasons, failures = alternatives.try_alternatives(candidate, verdicts, copy, others, settings)
    if candidate or failures:  # Something was run, and may have failed for lack of space.
        runner.check_free_space(plan)
    notes = []
    if failures and not has_run(verdicts):
        cause = excerpt.main_cause(next(iter(failures.values()))[0])
        notes.append(f"no case passes with {sources.list_briefly(list(failures))}: {cause}")
    result = result._replace(instructor_notes=result.instructor_notes + notes)
    # With no program to grade, a better or untried alternative is reason enough to hold the row.
    if candidate is None and reasons:
        return _with_notes_and_reasons(result, [], reasons)
    reasons += copies.check_for_missing_files(copy, folder, search.patterns)

    if count(verdicts, PASS) == 0:
        likely = candidates.likely_files(copy.root, search)
        not_found = candidates.not_found_message(search)
        # Behind a wrapper, the names of the files show nothing, but the program's output does.
        writers = [name for name, failed in failures.items() if _has_written(failed)]
        if candidate and (likely or settings.decision.file or _has_written(verdicts)):
            reasons.append(zero_scores.explain(verdicts, has_build=plan.build is not None))
        elif likely:
            cause = f"{not_found}, but there is {sources.list_briefly(likely)}"
            reasons.append(make_reason(NO_CASE_PASSES, cause))
        elif writers:
            cause = f"no case passes, but {writers[0]} writes output"
            reasons.append(make_reason(NO_CASE_PASSES, cause))
        else:
            # Whatever was built or run was another assignment, so its verdicts are dropped. If
            # there are notes, they list the alternatives that were run, so something was handed in.
            dropped = (
                _fail_every_case(plan, not_found) if notes else _program_not_found(copy, settings)
            )
            return dropped._replace(instructor_notes=notes, hold_reasons=reasons)

    failed = [case for case, verdict in zip(plan.cases, verdicts) if verdict.status != PASS]
    flaws = [plan.flaws[case.set_name] for case in failed if case.set_name in plan.flaws]
    if candidate and flaws:
        reasons.append(make_reason(FAULTY_SET, f"it fails a set that is at fault: {flaws[0]}"))
    return _with_notes_and_reasons(result, [], reasons)


def _has_written(verdicts: list[Verdict]) -> bool:
    """Return whether a program wrote output in any of the cases that it failed."""
    return any(verdict.wrote_output or verdict.wrote_right_bytes for verdict in verdicts)


def _program_not_found(copy: Copy, settings: StudentSettings) -> AutogradeResult:
    """Return the result for a `copy` that is empty, or has no candidate."""
    if folders.visible(copy.root):
        cause = candidates.not_found_message(settings.search)
    else:
        cause = "nothing was handed in" + (" by the deadline" if settings.due else "")
    return _fail_every_case(settings.plan, cause)


def _fail_every_case(plan: Plan, cause: str) -> AutogradeResult:
    """Return a result in which no case of `plan` could start, because of `cause`."""
    verdicts = [failure(case.name, CANNOT_START, cause) for case in plan.cases]
    return AutogradeResult(verdicts, findings=None, notes=[], instructor_notes=[], hold_reasons=[])


def _with_notes_and_reasons(
    result: AutogradeResult, notes: list[str], reasons: list[HoldReason]
) -> AutogradeResult:
    """Return `result` with these `notes` and hold `reasons` added."""
    return result._replace(notes=result.notes + notes, hold_reasons=result.hold_reasons + reasons)


def _describe_error(error: Exception) -> str:
    if isinstance(error, ValueError):
        return str(error)
    if isinstance(error, OSError):
        return f"the grader could not copy or run it: {error}"
    return f"the grader failed on it: {type(error).__name__}: {error}"
