"""Finds a small failing input for each direction, among the inputs that a checker stores."""

from __future__ import annotations

import json
import sys

from ..._base.records import NamedTuple
from ..cases import Case, direction_of
from ..examples import example
from ..reports import data_reports, text_report
from ..running.plan import Plan, Result, Run
from ..verdict import PASS, FailingExample, Verdict
from . import contents
from .contents import Contents, StoredSet
from .stored_judge import LookUp

# A case that has just failed, with the set or small input that it belongs to.
_Failure = NamedTuple("_Failure", [("stored", StoredSet), ("case", Case), ("result", Result)])


def add_examples(
    verdicts: list[Verdict], plan: Plan, run: Run, stored: Contents, look_up: LookUp
) -> tuple[list[Verdict], list[dict[str, object]]]:
    """Give an example to one failure in each direction. No score changes.

    Return the verdicts, and the examples as --json shows them.
    """
    verdicts, json_examples = list(verdicts), []
    for encoding in True, False:
        failed = example.failures_to_illustrate(plan, verdicts, encoding)
        if not failed:
            continue
        index = failed[0]
        failure = _first_small_failure(plan, run, stored, verdicts[index])
        if failure:
            # Show it with a case that failed in the same way, if there is one.
            new = failure.result.verdict
            index = next((at for at in failed if example.is_same_kind(new, verdicts[at])), index)
        else:
            index = min(failed, key=lambda at: len(plan.cases[at].given))
            case = plan.cases[index]
            [its_set] = [candidate for candidate in stored.sets if case in candidate.cases]
            failure = _Failure(its_set, case, run(case, plan.limits))
            if failure.result.verdict.status == PASS:
                hints = [*verdicts[index].hints, example.VARIES]
                verdicts[index] = verdicts[index]._replace(hints=hints)
                continue

        diagnosed = verdicts[index]
        shown = _describe(plan, failure, diagnosed, look_up)
        verdicts[index] = diagnosed._replace(example=shown)
        mistakes = dict.fromkeys(mistake for at in failed for mistake in verdicts[at].mistakes)
        json_examples.append(
            {
                "direction": _direction(plan, failure.case),
                **data_reports.example_fields(shown),
                "mistakes": list(map(text_report.describe_mistake, mistakes)),
            }
        )
    return verdicts, json_examples


def _direction(plan: Plan, case: Case) -> str:
    return "round trip" if plan.round_trip else direction_of(case)


def _first_small_failure(
    plan: Plan, run: Run, stored: Contents, set_failure: Verdict
) -> _Failure | None:
    """Run the small inputs in the direction of the failure `set_failure`, until one fails.

    A block size below those of the sets may upset a program for reasons that cost no marks. So a
    failure with such blocks counts only if it is of the same kind as the one on the set.
    """
    smallest_block = min(stored_set.sample.block_size for stored_set in stored.sets)
    for small in stored.small_inputs:
        [case] = [case for case in small.cases if case.encoding == set_failure.encoding]
        result = run(case, plan.limits)
        is_in_range = small.sample.block_size >= smallest_block
        if result.verdict.status != PASS and (
            is_in_range or example.is_same_kind(result.verdict, set_failure)
        ):
            return _Failure(small, case, result)
    return None


def _describe(plan: Plan, failure: _Failure, diagnosed: Verdict, look_up: LookUp) -> FailingExample:
    """Return the example. If its input is too long to paste, it is copied out of the checker."""
    stored, case, result = failure
    shown = example.describe(plan, stored.sample, case, look_up(case).key, result, diagnosed)
    is_scored_case = case in plan.cases
    source = (
        f"in {diagnosed.name}, as no small input fails"
        if is_scored_case
        else f"for {_direction(plan, case)}"
    )
    # A tiny output often shows no step, so only a wrong header has to be seen in both.
    known_cause = diagnosed if diagnosed.step == "header" else diagnosed._replace(step=None)
    is_other_bug = not is_scored_case and not example.is_same_kind(result.verdict, known_cause)
    shown = shown._replace(source=source, is_other_bug=is_other_bug)
    if shown.commands:
        return shown
    entry = contents.input_entry(stored, example.first_run(plan, case))
    names = map(json.dumps, (example.input_name(plan, case), sys.argv[0], entry))
    code = 'import zipfile; open({}, "wb").write(zipfile.ZipFile({}).read({}))'.format(*names)
    write = example.shell_line(["python" if example.IS_WINDOWS else "python3", "-c", code])
    return shown._replace(commands=example.commands_to_reproduce(plan, case, write))
