"""Finds the smallest input on which a submission fails, for one failure in each direction.

A series of small inputs is tried first. The rest is delta debugging: take a piece out of the text,
and leave it out if what remains still fails.
"""

from __future__ import annotations

import string
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from random import Random

from ..._base.records import NamedTuple
from .. import texts
from ..cases import COURSE_BLOCK_SIZE, SHORT_TEXT, Case, Sample
from ..diagnosis import solution
from ..diagnosis.review import OWN_FORMAT
from ..running.plan import Plan, Result, Run
from ..running.process import Limits
from ..verdict import HANG, MISMATCH, FailingExample, Verdict
from . import example, small_inputs

_SECONDS = 10  # The time on the clock for shrinking, in both directions together.
_SERIES_SECONDS = 20  # The time for the small inputs of one direction, which usually take about 2.
# While shrinking, a run counts as a hang once it has taken _HANG_FACTOR times as long as the
# quickest case, and at least _HANG_SECONDS.
_HANG_FACTOR = 4
_HANG_SECONDS = 0.5

_SMALL_BLOCKS = (2, 1, 3, 4, 5, 8)
_GUESSES = 40
_RERUNS = 3  # The smallest input is run this many more times, to see if its output varies.
_OUT_OF_TIME = "the search for a smaller failing input ran out of time"

_Fails = Callable[[Sample], bool]  # Runs the program, and tells whether it fails in the same way.

# What one search starts from.
_Start = NamedTuple(
    "_Start",
    [
        ("case", Case),
        ("failure", Verdict),  # The verdict on that case, with its causes named.
        ("sample", Sample),  # That case's text.
        ("small_inputs", list[Sample]),  # Those that are shorter than that text.
    ],
)


def add_examples(verdicts: list[Verdict], plan: Plan, run: Run) -> list[Verdict]:
    """Return the verdicts on a plan's cases, with an example for one failure in each direction."""
    chosen = _choose_failures(plan, verdicts)
    if not chosen or any(OWN_FORMAT in verdict.hints for verdict in verdicts):
        return verdicts  # A program with its own format fails on every input.
    visible = [case for case in plan.cases if case.set_name not in plan.hidden]
    series = small_inputs.series(visible, keep_block_size=bool(plan.fixed_block_size))
    verdicts = list(verdicts)
    for index, sample in chosen:
        limits = plan.limits
        if verdicts[index].status == HANG:
            limits = limits._replace(seconds=min(limits.seconds, _hang_seconds(verdicts)))
        shorter = [small for small in series if len(small.text) < len(sample.text)]
        start = _Start(plan.cases[index], verdicts[index], sample, shorter)
        verdicts[index] = _shrink(plan, run, limits, start, _SECONDS / len(chosen))
    return verdicts


def _choose_failures(plan: Plan, verdicts: list[Verdict]) -> list[tuple[int, Sample]]:
    """Return the index and text of the failure that is best to shrink, in each direction."""
    chosen = []
    for encoding in True, False:
        for index in example.failures_to_illustrate(plan, verdicts, encoding):
            with suppress(ValueError):  # The set is corrupt, so try the next.
                chosen.append((index, texts.sample_of(plan.cases[index])))
                break
    return chosen


def _hang_seconds(verdicts: list[Verdict]) -> float:
    """Return a shorter time limit. With the usual one, a single hang would use all our time."""
    quickest = min((verdict.seconds for verdict in verdicts if verdict.status != HANG), default=0)
    return round(max(_HANG_SECONDS, _HANG_FACTOR * quickest), 1)


def _shrink(plan: Plan, run: Run, limits: Limits, start: _Start, seconds: float) -> Verdict:
    """Return the failure with the smallest example that is found, if it happens again at all.

    The small inputs are tried first. Then the first that fails, or else the failed case's own text,
    is shrunk for up to `seconds`.
    """
    original, failure = start.case, start.failure
    tried: dict[Sample, tuple[Case, Result]] = {}
    must_stay_in_range = texts.is_in_course_range(start.sample)

    def fails(sample: Sample) -> bool:
        if must_stay_in_range and not texts.is_in_course_range(sample):
            return False
        if sample not in tried:
            case = texts.case_like(original, sample, not plan.fixed_block_size)
            tried[sample] = case, run(case, limits)
        _, result = tried[sample]
        return example.is_same_kind(result.verdict, failure)

    best, hints = None, []
    limits = limits._replace(deadline=time.monotonic() + _SERIES_SECONDS)
    with suppress(TimeoutError):
        best = next(filter(fails, start.small_inputs), None)
    limits = limits._replace(deadline=time.monotonic() + seconds)
    try:
        if best is None and fails(start.sample):
            best = start.sample
        if best is not None:
            for sample in _smaller_samples(best, fails, bool(plan.fixed_block_size)):
                best = sample
    except TimeoutError:
        hints.append(_OUT_OF_TIME)

    if best is None:
        varies = start.sample in tried and _has_changed(original, failure, *tried[start.sample])
    else:
        case, result = tried[best]
        varies = _changes_on_reruns(run, limits, case, result)
        shown = example.describe(plan, best, case, solution.make_key(case), result, failure)
        failure = failure._replace(example=_with_commands_for_set(plan, original, shown))
    hints += [example.VARIES] if varies else []
    return failure._replace(hints=failure.hints + hints)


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


def _with_commands_for_set(plan: Plan, original: Case, shown: FailingExample) -> FailingExample:
    """Return an example that is too long to paste with commands that copy its set's file."""
    if shown.commands or original.set_name not in plan.sets:
        return shown
    is_encoding = example.first_run(plan, original).encoding
    path = plan.sets[original.set_name][original.phase - 1 if is_encoding else original.phase]
    copy = "copy" if example.IS_WINDOWS else "cp"
    write = example.shell_line([copy, str(path.absolute()), example.input_name(plan, original)])
    note = f"that is too long to paste, so the commands take set {original.set_name}'s input"
    commands = example.commands_to_reproduce(plan, original, write)
    return shown._replace(lines=[*shown.lines, note], commands=commands)


def _smaller_samples(sample: Sample, fails: _Fails, keep_block_size: bool) -> Iterator[Sample]:
    """Yield failing samples, each simpler than the last. The caller may stop at any time."""
    if not sample.text:
        return
    if keep_block_size:
        stages = [_try_prefixes, _remove_pieces]
    else:
        stages = [_try_prefixes, _lower_block_size, _remove_pieces]
        stages += [_lower_block_size, _try_small_blocks]
    for stage in *stages, _try_random_texts, _merge_letters, _rename_letters:
        for better in stage(sample, fails):
            sample = better
            yield sample


def _try_prefixes(sample: Sample, fails: _Fails) -> Iterator[Sample]:
    """Try the first 1, 2, 4, ... bytes. Only the last try fails, which saves time on a hang."""
    length = 1
    while length < len(sample.text):
        start = sample._replace(text=sample.text[:length])
        if fails(start):
            yield start
            return
        length *= 2


def _remove_pieces(sample: Sample, fails: _Fails) -> Iterator[Sample]:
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


def _lower_block_size(sample: Sample, fails: _Fails) -> Iterator[Sample]:
    """Bring a large block size down to the course's least, or else close to it."""
    for size in COURSE_BLOCK_SIZE, COURSE_BLOCK_SIZE + 1, 32, 64, 128, 256:
        smaller = sample._replace(block_size=size)
        if size < sample.block_size and fails(smaller):
            yield smaller
            return


def _try_small_blocks(sample: Sample, fails: _Fails) -> Iterator[Sample]:
    """Try tiny blocks, with which a bug that needs several blocks shows in a short text."""
    if len(sample.text) < sample.block_size:
        return
    for size in _SMALL_BLOCKS:
        smaller = sample._replace(block_size=size)
        if size < sample.block_size and fails(smaller):
            yield from _remove_pieces(smaller, fails)
            return


def _try_random_texts(sample: Sample, fails: _Fails) -> Iterator[Sample]:
    """Try random short texts of the same letters.

    Removing one byte changes a whole BWT column, so _remove_pieces() can stop at a long text.
    """
    if len(sample.text) <= SHORT_TEXT:
        return
    random = Random(0)
    for _ in range(_GUESSES):
        letters = random.sample(sample.text, random.randint(1, SHORT_TEXT))
        guess = sample._replace(text=bytes(random.choices(letters, k=SHORT_TEXT)))
        if fails(guess):
            yield guess
            yield from _remove_pieces(guess, fails)
            return


def _merge_letters(sample: Sample, fails: _Fails) -> Iterator[Sample]:
    """Turn each character into the commonest one. More pieces can often go after that."""
    commonest = bytes([max(sorted(set(sample.text)), key=sample.text.count)])
    for byte in sorted(set(sample.text) - set(commonest)):
        merged = sample._replace(text=sample.text.replace(bytes([byte]), commonest))
        if fails(merged):
            sample = merged
            yield sample
    yield from _remove_pieces(sample, fails)


def _rename_letters(sample: Sample, fails: _Fails) -> Iterator[Sample]:
    """Rename the characters a, b, c and so on, in their order, unless the fault depends on them."""
    used = bytes(sorted(set(sample.text)))
    letters = string.ascii_lowercase.encode()[: len(used)]
    if len(letters) == len(used):
        renamed = sample._replace(text=sample.text.translate(bytes.maketrans(used, letters)))
        if fails(renamed):
            yield renamed
