"""Finds the smallest input on which a submission fails, for one failure in each direction.

This is delta debugging: take a piece out of the text, and leave it out if what remains still fails.
"""

from __future__ import annotations

import shlex
import string
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from random import Random

from ..._cli import printable
from .. import texts
from ..diagnosis import notation
from ..diagnosis.handout import HEADER
from ..diagnosis.review import OWN_FORMAT
from ..diagnosis.verdict import (
    BUILD_FAILED,
    CANNOT_START,
    CRASH,
    HANG,
    MISMATCH,
    PASS,
    Shrunk,
    Verdict,
    error_name,
)
from ..fixtures import Case, Files
from ..texts import COURSE_BLOCK_SIZE, Sample
from . import one_case, round_trip
from .one_case import Result
from .process import Limits
from .submission import Plan, Run

_SECONDS = 10  # On the clock, for both directions together.
# While shrinking, a run counts as a hang once it has taken _HANG_FACTOR times as long as the
# quickest case, and at least _HANG_SECONDS.
_HANG_FACTOR = 4
_HANG_SECONDS = 0.5
_EXTRA_BYTES = 1024  # Of the output that is kept, beyond the expected length.

_PLAIN_TO_SEE = 12  # Bytes. A student can work through a text of this length by hand.
_SMALL_BLOCKS = (2, 1, 3, 4, 5, 8)
_GUESSES = 40
_RERUNS = 3  # Of the smallest input, to see whether its output varies.
_IS_WINDOWS = sys.platform == "win32"
_LONGEST_LINE = 160  # Characters in a command that is to be pasted: two lines of a terminal.
_VARIES = (
    "the program's output varies between runs on the same input, so a failure may not recur, and "
    "its smallest input may not be found; in C the usual cause is memory that was never set"
)

_Fails = Callable[[Sample], bool]


def with_shrunk(verdicts: list[Verdict], plan: Plan, run: Run) -> list[Verdict]:
    """Return the verdicts on a plan's cases, with `shrunk` set in one for each direction."""
    if any(OWN_FORMAT in one.hints for one in verdicts):
        return verdicts  # No input is to blame.
    end = time.monotonic() + _SECONDS
    verdicts = list(verdicts)
    chosen = _choose(plan, verdicts)
    for done, (index, sample) in enumerate(chosen):
        now = time.monotonic()
        limits = plan.limits._replace(deadline=now + (end - now) / (len(chosen) - done))
        if verdicts[index].status == HANG:
            limits = limits._replace(seconds=min(limits.seconds, _hang_seconds(verdicts)))
        verdicts[index] = _shrink(plan, run, limits, plan.cases[index], verdicts[index], sample)
    return verdicts


def _choose(plan: Plan, verdicts: list[Verdict]) -> list[tuple[int, Sample]]:
    """Return the index and text of the failure that is best to shrink, in each direction."""
    unshrinkable = PASS, CANNOT_START, BUILD_FAILED
    cases = plan.cases
    failed = [index for index, one in enumerate(verdicts) if one.status not in unshrinkable]
    failed = [index for index in failed if cases[index].set_name not in plan.hidden]
    failed.sort(key=lambda index: (*_rank(verdicts[index]), len(cases[index].given)))
    chosen: dict[bool, tuple[int, Sample]] = {}
    for index in failed:
        if cases[index].encoding not in chosen:
            with suppress(ValueError):
                chosen[cases[index].encoding] = index, texts.sample_of(cases[index])
    return sorted(chosen.values())


def _rank(failure: Verdict) -> tuple[bool, bool]:
    """A hang is slow to shrink, and a failure with a known cause makes the best example."""
    return failure.status == HANG, not (failure.step or failure.mistakes)


def _hang_seconds(verdicts: list[Verdict]) -> float:
    """Return a shorter time limit. With the usual one, a single hang would use all our time."""
    quickest = min((one.seconds for one in verdicts if one.status != HANG), default=0)
    return round(max(_HANG_SECONDS, _HANG_FACTOR * quickest), 1)


def _shrink(
    plan: Plan, run: Run, limits: Limits, original: Case, failure: Verdict, start: Sample
) -> Verdict:
    """Return the failure with the best that is found by the deadline, if it recurs at all."""
    tried: dict[Sample, tuple[Case, Result]] = {}
    must_stay_in_range = texts.is_in_course_range(start)

    def fails(sample: Sample) -> bool:
        if must_stay_in_range and not texts.is_in_course_range(sample):
            return False
        if sample not in tried:
            case = texts.case_like(original, sample, not plan.fixed_block_size)
            tried[sample] = case, run(case, limits)
        _, result = tried[sample]
        return _is_same_kind(result.verdict, failure)

    best = None
    with suppress(TimeoutError):
        if fails(start):
            best = start
            for sample in _smaller_samples(start, fails, bool(plan.fixed_block_size)):
                best = sample
    if best is None:
        varies = start in tried and _has_changed(original, failure, *tried[start])
    else:
        varies = _changes_on_reruns(run, limits, *tried[best])
        failure = failure._replace(shrunk=_described(plan, original, failure, best, *tried[best]))
    return failure._replace(hints=[*failure.hints, _VARIES]) if varies else failure


def _changes_on_reruns(run: Run, limits: Limits, case: Case, first: Result) -> bool:
    """Return whether a case that gave a wrong output gives another, as far as there is time."""
    if first.verdict.status != MISMATCH:
        return False
    with suppress(TimeoutError):
        return any(run(case, limits).found != first.found for _ in range(_RERUNS))
    return False


def _has_changed(original: Case, failure: Verdict, case: Case, rerun: Result) -> bool:
    """Return whether the very same input has now given another result."""
    is_same_case = (case.given, case.expected) == (original.given, original.expected)
    is_same_result = (rerun.verdict.status, rerun.verdict.offset) == (
        failure.status,
        failure.offset,
    )
    return is_same_case and not is_same_result


def _described(
    plan: Plan, original: Case, failure: Verdict, best: Sample, case: Case, rerun: Result
) -> Shrunk:
    """Return the smallest input, with the lines that show it and the commands that repeat it."""
    result, found = rerun
    found = found[: len(case.expected) + _EXTRA_BYTES]
    # The functions alone would not show a fault in reading or writing the file.
    is_in_files = failure.step == "input" or any(not one.step for one in failure.mistakes)
    module = None if is_in_files else failure.module
    lines = notation.lines(case, found if result.status == MISMATCH else None, module)
    if result.status != MISMATCH:
        lines.insert(0, result.details[0])
    commands = _commands_to_reproduce(plan, case)
    if not commands and original.set_name in plan.sets:
        lines.append(
            f"that is too long to paste, so the commands take set {original.set_name}'s input"
        )
        commands = _commands_to_reproduce(plan, original, plan.sets[original.set_name])
    return Shrunk(best.text, best.block_size, case.expected, found, result.status, lines, commands)


def _smaller_samples(sample: Sample, fails: _Fails, keep_block_size: bool) -> Iterator[Sample]:
    """Yield ever better samples that fail. The caller may stop at any one."""
    if not sample.text:
        return
    if keep_block_size:
        stages = [_short_start, _without_pieces]
    else:
        stages = [_short_start, _course_block_size, _without_pieces]
        stages += [_course_block_size, _with_small_blocks]
    for stage in *stages, _guessed, _with_fewer_letters, _with_plain_letters:
        for better in stage(sample, fails):
            sample = better
            yield sample


def _short_start(sample: Sample, fails: _Fails) -> Iterator[Sample]:
    """Try the first 1, 2, 4, ... bytes. So only the last try fails, which matters if it hangs."""
    length = 1
    while length < len(sample.text):
        start = sample._replace(text=sample.text[:length])
        if fails(start):
            yield start
            return
        length *= 2


def _without_pieces(sample: Sample, fails: _Fails) -> Iterator[Sample]:
    """Take out large pieces and then small ones, until no single byte can go."""
    while True:
        before = sample
        for length in _piece_lengths(sample):
            start = 0
            while start < len(sample.text):
                shorter = sample._replace(text=sample.text[:start] + sample.text[start + length :])
                if shorter.text and fails(shorter):
                    sample = shorter
                    yield sample
                else:
                    start += length
        if sample == before:
            return


def _piece_lengths(sample: Sample) -> list[int]:
    """Return falling lengths. The large ones are whole blocks, so the other blocks stay intact."""
    lengths = [1]
    while lengths[-1] * 2 < len(sample.text):
        doubled = lengths[-1] * 2
        lengths.append(sample.block_size if lengths[-1] < sample.block_size < doubled else doubled)
    return lengths[::-1]


def _course_block_size(sample: Sample, fails: _Fails) -> Iterator[Sample]:
    """Bring a large block size down to the course's least, or else close to it."""
    for size in COURSE_BLOCK_SIZE, COURSE_BLOCK_SIZE + 1, 32, 64, 128, 256:
        smaller = sample._replace(block_size=size)
        if size < sample.block_size and fails(smaller):
            yield smaller
            return


def _with_small_blocks(sample: Sample, fails: _Fails) -> Iterator[Sample]:
    """A fault that needs a full block, or several, shows in a shorter text if blocks are small."""
    if len(sample.text) < sample.block_size:
        return
    for size in _SMALL_BLOCKS:
        smaller = sample._replace(block_size=size)
        if size < sample.block_size and fails(smaller):
            yield from _without_pieces(smaller, fails)
            return


def _guessed(sample: Sample, fails: _Fails) -> Iterator[Sample]:
    """Try random short texts of the same letters.

    Removing one byte changes a whole BWT column, so _without_pieces() can stop at a long text.
    """
    if len(sample.text) <= _PLAIN_TO_SEE:
        return
    random = Random(0)
    for _ in range(_GUESSES):
        letters = random.sample(sample.text, random.randint(1, _PLAIN_TO_SEE))
        guess = sample._replace(text=bytes(random.choices(letters, k=_PLAIN_TO_SEE)))
        if fails(guess):
            yield guess
            yield from _without_pieces(guess, fails)
            return


def _with_fewer_letters(sample: Sample, fails: _Fails) -> Iterator[Sample]:
    """Turn each character into the commonest one. More pieces can often go after that."""
    commonest = bytes([max(sorted(set(sample.text)), key=sample.text.count)])
    for byte in sorted(set(sample.text) - set(commonest)):
        merged = sample._replace(text=sample.text.replace(bytes([byte]), commonest))
        if fails(merged):
            sample = merged
            yield sample
    yield from _without_pieces(sample, fails)


def _with_plain_letters(sample: Sample, fails: _Fails) -> Iterator[Sample]:
    """Rename the characters a, b, c and so on, in their order, unless the fault depends on them."""
    used = bytes(sorted(set(sample.text)))
    letters = string.ascii_lowercase.encode()[: len(used)]
    if len(letters) == len(used):
        renamed = sample._replace(text=sample.text.translate(bytes.maketrans(used, letters)))
        if fails(renamed):
            yield renamed


def _is_same_kind(new: Verdict, old: Verdict) -> bool:
    """Return whether a failure looks like the one that we began with, and not like another bug."""
    if new.status != old.status:
        return False
    if new.status == CRASH:
        return new.details[0] == old.details[0] and error_name(new) == error_name(old)
    if old.mistakes:
        titles = {mistake.title for mistake in old.mistakes}
        return any({one.title for one in made} <= titles for made in new.imitations.matching)
    if old.step:
        return old.step in [suspect.step for suspect in new.suspects]
    # A program with a fixed block size has a wrong header at any other, which would hide the bug.
    return HEADER not in new.suspects


def _commands_to_reproduce(plan: Plan, case: Case, files: Files | None = None) -> list[str]:
    """Return lines that build the program, write the case's input, and run the program on it.

    The input is copied from the set's `files`, if they are given. If not, and it is too long to
    paste, there are no lines.
    """
    first = round_trip.first_half(case) if plan.round_trip else case
    infile, outfile = one_case.file_names(first, "small-")
    if files:
        path = files[case.phase - 1 if first.encoding else case.phase]
        write = _joined(["copy" if _IS_WINDOWS else "cp", str(path.absolute()), infile])
    elif len(write := _command_to_write(first.given, infile)) > _LONGEST_LINE:
        return []
    runs = [one_case.command_line(plan.command, first, infile, outfile)]
    if plan.round_trip:
        runs.append(one_case.command_line(plan.command, case, outfile, "small-back.ph2"))
    lines = [*([plan.build] if plan.build else []), write, *map(_joined, runs)]
    return list(map(printable.line, lines))


def _command_to_write(data: bytes, name: str) -> str:
    if _IS_WINDOWS:  # Its shells have no printf.
        code = f"open('{name}', 'wb').write(bytes.fromhex('{data.hex()}'))"
        return f'python -c "{code}"'
    # Every shell's printf takes octal.
    text = "".join(chr(byte) if bytes([byte]).isalpha() else f"\\{byte:03o}" for byte in data)
    return f"printf '{text}' > {name}"


def _joined(words: list[str]) -> str:
    if _IS_WINDOWS:
        return subprocess.list2cmdline([words[0].replace("/", "\\"), *words[1:]])
    return shlex.join(words)
