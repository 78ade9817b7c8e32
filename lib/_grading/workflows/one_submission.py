"""grade.py --phase N -- COMMAND: grades the one submission in the current folder."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable
from pathlib import Path

from ..._cli import progress, signals
from .. import rules
from ..diagnosis import judge
from ..examples import shrinking
from ..reports import data_reports, destinations, text_report, unpushed
from ..rules import Finding
from ..running import runner
from ..running.plan import Plan
from ..verdict import PASS, Verdict, conceal_hidden, count


def grade(args: argparse.Namespace, plan: Plan, inputs: list[Path]) -> bool:
    """Grade the submission and write its reports. Return whether every case passed.

    No report may overwrite one of `inputs`.
    """
    program = [Path(word) for word in plan.command if os.path.isfile(word)]
    with signals.unwinding(), destinations.open_checked(args, inputs + program) as save:
        # 1. Locate the program, and look at its source.
        folder = runner.find_folder(plan.command, args.folder) if args.folder else Path()
        findings = rules.check_command(plan.command, folder) if plan.checks_rules else None
        # A repository's own settings can make git run a command, which would have our rights.
        reminder = "" if args.user or args.gradescope else unpushed.reminder(plan.command, folder)

        # 2. Run the cases, and diagnose the failures.
        verdicts = _run_cases(plan, folder, lambda done: _save_draft(args, plan, done, findings))
        verdicts = conceal_hidden(plan.cases, verdicts, plan.hidden)

        # 3. Report. save() skips each kind of report that was not asked for.
        notes = text_report.direction_note(plan.cases, plan.round_trip)
        text = text_report.full_report(verdicts, findings, args.verbose, notes) + reminder
        save("text", text.encode())
        save("json", data_reports.as_json(verdicts, plan.cases, findings))
        save("junit", data_reports.as_junit(f"phase{args.phase}", verdicts))
        save("gradescope", data_reports.as_gradescope(verdicts, plan.cases, plan.hidden, findings))
    return count(verdicts, PASS) == len(verdicts)


def _run_cases(
    plan: Plan, folder: Path, on_progress: Callable[[list[Verdict]], None]
) -> list[Verdict]:
    """Run every case, and return the diagnosed verdicts.

    on_progress() is called with the verdicts so far, before the first case and after each one.
    """
    verdicts: list[Verdict] = []
    on_progress(verdicts)
    with progress.line() as show, runner.open_program(plan, folder) as run:
        for case in plan.cases:
            verdicts.append(run(case, plan.limits).verdict)
            on_progress(verdicts)
            show(f"{len(verdicts)} of {len(plan.cases)} cases")
        verdicts = judge.name_causes(plan.cases, verdicts)
        if plan.shrink:
            show("looking for the smallest failing input")
            verdicts = shrinking.add_examples(verdicts, plan, run)
    return verdicts


def _save_draft(
    args: argparse.Namespace, plan: Plan, verdicts: list[Verdict], findings: list[Finding] | None
) -> None:
    """Save the results so far for Gradescope, which may stop us at its own time limit."""
    if args.gradescope:
        shown = conceal_hidden(plan.cases, judge.name_causes(plan.cases, verdicts), plan.hidden)
        draft = data_reports.as_gradescope(shown, plan.cases, plan.hidden, findings)
        destinations.save_draft(args.gradescope, draft)
