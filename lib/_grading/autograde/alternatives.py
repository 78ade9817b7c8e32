"""Tries a student's other candidates when the graded one fails a case.

The student may have meant another file, folder, branch or attempt. If one of those passes more
cases, the row is held so that the instructor can choose. The grader never takes the better score by
itself.
"""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing

from .. import sources
from ..cases import Case
from ..hold_reasons import BETTER_CANDIDATE, UNTRIED_CANDIDATES, HoldReason
from ..locate import candidates, copies
from ..locate.candidates import Candidate
from ..locate.copies import Copy, Version
from ..locate.settings import StudentSettings
from ..running import excerpt
from ..running.plan import Plan, Run
from ..verdict import PASS, Verdict, count, has_run
from . import building, reruns

MAX_ALTERNATIVES = 40  # For one student. A repository with a term's work has about a dozen.


def try_alternatives(
    graded: Candidate | None,
    verdicts: list[Verdict],
    copy: Copy,
    other_versions: Iterable[Version],
    settings: StudentSettings,
) -> tuple[list[str], list[HoldReason]]:
    """Run the other candidates in `copy` and `other_versions`. Return notes and hold reasons.

    `graded` is the candidate that got the `verdicts`, or None if no program was found. The row is
    held if an alternative passes more cases, or if some could not be tried. If the graded program
    never ran and no alternative passes a case, a note lists those that were tried.
    """
    passed, total = count(verdicts, PASS), len(verdicts)
    samples = _sample_failed_cases(settings.plan.cases, verdicts)
    scores: dict[str, int] = {}
    reasons, failure_causes = [], []
    with closing(_list_alternatives(graded, copy, other_versions, settings)) as alternatives:
        try:
            for name, candidate in alternatives:
                if len(scores) == MAX_ALTERNATIVES:
                    raise ValueError(f"there are over {MAX_ALTERNATIVES}")
                with building.build_candidate(candidate, settings) as (plan, run):
                    scores[name], cause = _score_alternative(plan, run, samples)
                failure_causes.append(cause)
                if scores[name] == total:
                    break
        except ValueError as error:
            cause = f"not all its other choices were tried: {error}"
            reasons.append(HoldReason(UNTRIED_CANDIDATES, cause))

    if max(scores.values(), default=0) > passed:
        best = max(scores, key=lambda name: scores[name])
        if graded:
            outcome = f"{candidates.program_path(graded, settings.search)} passes {passed}/{total}"
        else:
            outcome = candidates.not_found_message(settings.search)
        cause = f"{outcome}, but {best} passes {scores[best]}/{total}"
        return [], [HoldReason(BETTER_CANDIDATE, cause), *reasons]
    if scores and not has_run(verdicts):
        return [
            f"no case passes with {sources.list_briefly(list(scores))}: {failure_causes[0]}"
        ], reasons
    return [], reasons


def _score_alternative(plan: Plan, run: Run, samples: list[Case]) -> tuple[int, str]:
    """Run an alternative. Return how many cases it passes, and a cause of failure or "".

    To save time, it is first run on the `samples`, a few of the failed cases. It is graded in full
    only if it passes one of them. Otherwise it scores 0, and the cause is that of the first sample.
    """
    failures = []
    for sample in samples:
        verdict = run(sample, plan.limits).verdict
        if verdict.status == PASS:
            return sum(reruns.run_and_check(plan, run, case) for case in plan.cases), ""
        failures.append(verdict)
    return 0, excerpt.main_cause(failures[0])


def _sample_failed_cases(cases: list[Case], verdicts: list[Verdict]) -> list[Case]:
    """Return the first, the smallest and the last of the failed `cases` in each direction."""
    samples: dict[str, Case] = {}
    for encoding in True, False:
        failed = [
            case
            for case, verdict in zip(cases, verdicts)
            if verdict.status != PASS and case.encoding == encoding
        ]
        if failed:
            smallest = min(failed, key=lambda case: len(case.given))
            samples |= {case.name: case for case in (failed[0], smallest, failed[-1])}
    return list(samples.values())


def _list_alternatives(
    graded: Candidate | None,
    graded_copy: Copy,
    other_versions: Iterable[Version],
    settings: StudentSettings,
) -> Generator[tuple[str, Candidate], None, None]:
    """Yield a description and a candidate for each alternative to `graded`.

    Those in `graded_copy` come first. Each of the `other_versions` is then copied in its turn. A
    candidate whose code is the same in several versions is yielded only once.
    """
    seen = set()
    graded_location = (graded.folder, graded.file) if graded else None

    def alternatives_in(copy: Copy, version_name: str) -> Iterator[tuple[str, Candidate]]:
        allowed = candidates.matching_folders(copy.root, settings.search.patterns)
        for candidate in candidates.find_all(copy.root, settings.search, settings.decision.file):
            folder = copy.root / candidate.folder
            if candidate == graded or (settings.decision.folder and folder not in allowed):
                continue
            location, code = (candidate.folder, candidate.file), building.read_sources(folder)
            # The graded folder and file are tried in every version, even with the same code,
            # because that code may use files outside the folder that do differ.
            if location == graded_location or (location, code) not in seen:
                seen.add((location, code))
                yield _describe(candidate, version_name, graded), candidate

    yield from alternatives_in(graded_copy, "")
    for version in other_versions:
        with copies.open_copy(version) as copy:
            yield from alternatives_in(copies.unpack_archives(copy), version.name)


def _describe(candidate: Candidate, version_name: str, graded: Candidate | None) -> str:
    """Return how `candidate` differs from `graded`, as in "file b.py in folder old in tag v1".

    Each part tells the instructor what to type in the decisions file to grade that candidate.
    """
    parts = []
    if candidate.file != (graded.file if graded else ""):
        parts.append(f"file {candidate.file}")
    if candidate.folder != (graded.folder if graded else None):
        parts.append(f"folder {candidate.folder}")
    if version_name:
        parts.append(version_name)
    return " in ".join(parts)
