"""Runs the cases on one student's submission, and collects every reason to distrust the score."""

from __future__ import annotations

from collections.abc import Callable

from ..._base.records import NamedTuple
from .. import rules, sources
from ..collect.submissions import Submission
from ..diagnosis import judge
from ..examples import shrinking
from ..hold_reasons import (
    FAULTY_SET,
    FLAKY,
    GRADER_ERROR,
    HARDCODED_OUTPUT,
    NO_CASE_PASSES,
    HoldReason,
)
from ..locate import candidates, copies, versions
from ..locate.candidates import Candidate
from ..locate.copies import Copy
from ..locate.program import LocatedProgram, locate_program
from ..locate.settings import StudentSettings
from ..running import excerpt, folders, runner, start_errors
from ..running.plan import Plan
from ..verdict import CANNOT_START, PASS, Verdict, count, failure
from . import alternatives, building, reruns

AutogradeResult = NamedTuple(
    "AutogradeResult",
    [
        ("verdicts", list[Verdict]),  # One for each case.
        ("findings", "list[rules.Finding] | None"),  # From --rules, if there was Python to check.
        ("notes", list[str]),  # They say what was graded, and may be shown to the student.
        ("hold_reasons", list[HoldReason]),
    ],
)


def autograde(
    submission: Submission, settings: StudentSettings, on_case: Callable[[], None]
) -> AutogradeResult:
    """Find the program in `submission`, and run every case on it. Call `on_case` after each.

    An error becomes a hold reason, so that one submission cannot stop the grading of the class. A
    result with no passed case and no hold reason means that no work on this assignment was found.
    """
    try:
        with locate_program(submission, settings) as program:
            selected, copy, candidate = program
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
            _fail_every_case(settings.plan, cause), [], [HoldReason(GRADER_ERROR, cause)]
        )


def _run_cases(
    candidate: Candidate, settings: StudentSettings, on_case: Callable[[], None]
) -> AutogradeResult:
    """Build `candidate`, run the cases, and diagnose the failures.

    The result has a hold reason if the program seems to be flaky, or to have hardcoded output.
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
                reasons.append(HoldReason(FLAKY, cause))
        if hardcoded := reruns.find_hardcoded_case(plan, run, verdicts):
            cause = f"it passes {hardcoded.name}, but no unseen text like it"
            reasons.append(HoldReason(HARDCODED_OUTPUT, cause))

        verdicts = judge.name_causes(plan.cases, verdicts)
        if plan.shrink:
            verdicts = shrinking.add_examples(verdicts, plan, run)
    if start_errors.path_warning(plan.command):
        reasons.append(HoldReason(GRADER_ERROR, "the command ran no file of the student's"))

    notes = []
    if candidate.file:
        notes.append(f"graded {candidates.program_path(candidate, settings.search)}")
    elif candidate.folder not in (".", *settings.search.patterns):
        notes.append(f"graded in {candidate.folder}/")
    return AutogradeResult(verdicts, findings, notes, reasons)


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
    copy = copies.unpack_archives(program.copy)
    runner.check_free_space(plan)
    others = versions.other_versions(submission, program.selected, settings)
    notes, reasons = alternatives.try_alternatives(candidate, verdicts, copy, others, settings)
    # With no program to grade, a better or untried alternative is reason enough to hold the row.
    if candidate is None and reasons:
        return _with_notes_and_reasons(result, notes, reasons)
    folder = candidate.folder if candidate else None
    reasons += copies.check_for_missing_files(copy, folder, search.patterns)

    if count(verdicts, PASS) == 0:
        likely = candidates.likely_files(copy.root, search)
        not_found = candidates.not_found_message(search)
        if not likely and not settings.decision.file:
            # Whatever was built or run was another assignment, so its verdicts are dropped.
            if notes:  # They list the alternatives that were run, so something was handed in.
                return _with_notes_and_reasons(_fail_every_case(plan, not_found), notes, reasons)
            return _with_notes_and_reasons(_program_not_found(copy, settings), notes, reasons)
        if candidate:
            cause = f"no case passes: {excerpt.main_cause(verdicts[0])}"
        else:
            cause = f"{not_found}, but there is {sources.list_briefly(likely)}"
        reasons.append(HoldReason(NO_CASE_PASSES, cause))

    failed = [case for case, verdict in zip(plan.cases, verdicts) if verdict.status != PASS]
    flaws = [plan.flaws[case.set_name] for case in failed if case.set_name in plan.flaws]
    if candidate and flaws:
        reasons.append(HoldReason(FAULTY_SET, f"it fails a set that is at fault: {flaws[0]}"))
    return _with_notes_and_reasons(result, notes, reasons)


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
    return AutogradeResult(verdicts, findings=None, notes=[], hold_reasons=[])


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
