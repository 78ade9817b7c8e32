"""Finds the smallest input on which a submission fails, for one failure in each direction."""

from __future__ import annotations

import re
import shlex
import subprocess
import sys
import time
from contextlib import suppress

from .._cli import printable
from . import attempt, shrinking, texts
from .attempt import Attempt
from .faulty import FIXED_SIZE
from .fixtures import Case
from .process import Limits
from .submission import Plan, Run
from .texts import Sample
from .verdict import BUILD_FAILED, CANNOT_START, CRASH, HANG, PASS, Shrunk, Verdict

_SECONDS = 10  # On the clock, for both directions together.
# A small text counts as a hang after this many times the quickest case, or this many seconds.
_HANG_FACTOR = 4
_HANG_SECONDS = 0.5
_EXTRA_BYTES = 1024  # Of the output that is kept, beyond the expected length.
_FAULT = re.compile(r"\b\w+(?:Error|Exception)\b|Sanitizer: [A-Za-z-]+")


def add_to(verdicts: list[Verdict], plan: Plan, run: Run) -> list[Verdict]:
    """Return the verdicts on a plan's cases, with `shrunk` set in one for each direction."""
    end = time.monotonic() + _SECONDS
    verdicts = list(verdicts)
    chosen = _choose(plan.cases, verdicts)
    for done, (index, sample) in enumerate(chosen):
        now = time.monotonic()
        limits = plan.limits._replace(deadline=now + (end - now) / (len(chosen) - done))
        if verdicts[index].status == HANG:
            limits = limits._replace(seconds=min(limits.seconds, _hang_seconds(verdicts)))
        shrunk = _shrink(plan, run, limits, plan.cases[index], verdicts[index], sample)
        verdicts[index] = verdicts[index]._replace(shrunk=shrunk)
    return verdicts


def _choose(cases: list[Case], verdicts: list[Verdict]) -> list[tuple[int, Sample]]:
    """Return the index and text of the failure that is quickest to shrink, in each direction."""
    unshrinkable = PASS, CANNOT_START, BUILD_FAILED
    failed = [index for index, one in enumerate(verdicts) if one.status not in unshrinkable]
    failed.sort(key=lambda index: (verdicts[index].status == HANG, len(cases[index].given)))
    chosen: dict[bool, tuple[int, Sample]] = {}
    for index in failed:
        if cases[index].encoding not in chosen:
            with suppress(ValueError):
                chosen[cases[index].encoding] = index, texts.sample_of(cases[index])
    return sorted(chosen.values())


def _hang_seconds(verdicts: list[Verdict]) -> float:
    """Return a shorter time limit. With the usual one, a single hang would use all our time."""
    quickest = min((one.seconds for one in verdicts if one.status != HANG), default=0)
    return round(max(_HANG_SECONDS, _HANG_FACTOR * quickest), 1)


def _shrink(
    plan: Plan, run: Run, limits: Limits, original: Case, failure: Verdict, start: Sample
) -> Shrunk | None:
    """Return the best that is found by the deadline, or None if the failure does not recur."""
    tried: dict[Sample, tuple[Case, Attempt]] = {}
    long_runs_allowed = texts.has_long_run(start)

    def fails(sample: Sample) -> bool:
        if not long_runs_allowed and texts.has_long_run(sample):
            return False
        if sample not in tried:
            there, back = texts.cases("", sample, original.phase, not plan.fixed_block_size)
            case = there if original.encoding else back
            tried[sample] = case, run(case, limits)
        _, result = tried[sample]
        return _is_same_kind(result.verdict, failure)

    best = None
    with suppress(TimeoutError):
        if fails(start):
            best = start
            for sample in shrinking.steps(start, fails, bool(plan.fixed_block_size)):
                best = sample
    if best is None:
        return None
    case, (result, found) = tried[best]
    return Shrunk(
        best.text,
        best.block_size,
        case.expected,
        found[: len(case.expected) + _EXTRA_BYTES],
        result.status,
        result.details[0],
        _commands_to_reproduce(plan, case),
    )


def _is_same_kind(new: Verdict, old: Verdict) -> bool:
    """Return whether a failure looks like the one that we began with, and not like another bug."""
    if new.status != old.status:
        return False
    if new.status == CRASH:
        return new.details[0] == old.details[0] and _fault(new) == _fault(old)
    # A program with a fixed block size fails at any other, which would hide the bug that we want.
    return _ignores_block_size(old) or not _ignores_block_size(new)


def _fault(crash: Verdict) -> list[str]:
    """Return the name of the exception, or of what a sanitizer found, in a list if there is one."""
    return _FAULT.findall("\n".join(crash.output))[-1:]


def _ignores_block_size(result: Verdict) -> bool:
    start, _, _ = FIXED_SIZE.partition("{}")
    return any(mistake.startswith(start) for mistake in result.mistakes)


def _commands_to_reproduce(plan: Plan, case: Case) -> list[str]:
    """Return lines that build the program, write the case's input, and run the program on it."""
    infile, outfile = attempt.file_names(case, "small-")
    words = attempt.command_line(plan.command, case, infile, outfile)
    if sys.platform == "win32":  # Its shells have no printf.
        write = f"open('{infile}', 'wb').write(bytes.fromhex('{case.given.hex()}'))"
        words[0] = words[0].replace("/", "\\")
        lines = [f'python -c "{write}"', subprocess.list2cmdline(words)]
    else:
        lines = [f"printf '{_for_printf(case.given)}' > {infile}", shlex.join(words)]
    if plan.build:
        lines.insert(0, plan.build)
    return list(map(printable.line, lines))


def _for_printf(data: bytes) -> str:
    """Return letters as they are and all else in octal, which every shell's printf takes."""
    return "".join(chr(byte) if bytes([byte]).isalpha() else f"\\{byte:03o}" for byte in data)
