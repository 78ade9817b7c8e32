"""Tries a student's other candidates when the graded one fails a case.

The student may have meant another file, folder, branch or attempt. If one of those passes more
cases, the row is held so that the instructor can choose. The grader never takes the better score by
itself.
"""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing

from ..._base.records import NamedTuple
from ..cases import Case
from ..hold_reasons import BETTER_CANDIDATE, UNTRIED_CANDIDATES, HoldReason, make_reason
from ..locate import candidates, copies
from ..locate.candidates import Candidate
from ..locate.copies import Copy, Version
from ..locate.settings import StudentSettings
from ..running.plan import Plan, Run
from ..verdict import PASS, Verdict, count
from . import building

MAX_ALTERNATIVES = 40  # For one student. A repository with a term's work has about a dozen.

# A candidate other than the graded one.
_Alternative = NamedTuple(
    "_Alternative",
    [
        ("candidate", Candidate),
        ("name", str),  # Such as "file b.py in folder old in tag v1".
        ("cells", dict[str, str]),  # What selects it in the decisions file, by column.
    ],
)

# What came of trying the alternatives.
Trial = NamedTuple(
    "Trial",
    [
        ("hold_reasons", list[HoldReason]),
        ("failures", dict[str, list[Verdict]]),  # By name, for each that passed no case.
    ],
)


def try_alternatives(
    graded: Candidate | None,
    verdicts: list[Verdict],
    copy: Copy,
    other_versions: Iterable[Version],
    settings: StudentSettings,
) -> Trial:
    """Run the other candidates in `copy` and `other_versions`.

    `graded` is the candidate that got the `verdicts`, or None if no program was found. The row is
    held if an alternative passes more cases, or if some could not be tried.
    """
    passed, total = count(verdicts, PASS), len(verdicts)
    samples = _sample_failed_cases(settings.plan.cases, verdicts)
    best, best_score = None, passed
    reasons, failures = [], {}
    with closing(_list_alternatives(graded, copy, other_versions, settings)) as alternatives:
        try:
            for number, alternative in enumerate(alternatives):
                if number == MAX_ALTERNATIVES:
                    raise ValueError(f"there are over {MAX_ALTERNATIVES}")
                with building.build_candidate(alternative.candidate, settings) as (plan, run):
                    own_verdicts = _run_alternative(plan, run, samples)
                score = count(own_verdicts, PASS)
                if score == 0:
                    failures[alternative.name] = own_verdicts
                if score > best_score:
                    best, best_score = alternative, score
                if score == total:
                    break
        except ValueError as error:
            cause = f"not all its other choices were tried: {error}"
            reasons.append(make_reason(UNTRIED_CANDIDATES, cause))

    if best is None:
        return Trial(reasons, failures)
    if graded:
        outcome = f"{candidates.program_path(graded, settings.search)} passes {passed}/{total}"
    else:
        outcome = candidates.not_found_message(settings.search)
    cause = f"{outcome}, but {best.name} passes {best_score}/{total}"
    cells = " and ".join(f"{value} under {column}" for column, value in best.cells.items())
    advice = f"to grade that, put {cells}; to refuse it, put score under mark"
    return Trial([make_reason(BETTER_CANDIDATE, cause, advice), *reasons], failures={})


def _run_alternative(plan: Plan, run: Run, samples: list[Case]) -> list[Verdict]:
    """Run an alternative, and return its verdicts.

    To save time, it is first run on the `samples`, a few of the failed cases. It is graded in full
    only if it passes one of them. Otherwise the verdicts are those on the samples.
    """
    failures = []
    for sample in samples:
        verdict = run(sample, plan.limits).verdict
        if verdict.status == PASS:
            return [run(case, plan.limits).verdict for case in plan.cases]
        failures.append(verdict)
    return failures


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
) -> Generator[_Alternative, None, None]:
    """Yield each alternative to `graded`.

    Those in `graded_copy` come first. Each of the `other_versions` is then copied in its turn. A
    candidate whose code is the same in several versions is yielded only once.
    """
    seen = set()
    graded_location = (graded.folder, graded.file) if graded else None

    def alternatives_in(copy: Copy, version: Version | None) -> Iterator[_Alternative]:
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
                yield _describe(candidate, version, graded)

    yield from alternatives_in(graded_copy, None)
    for version in other_versions:
        with copies.open_copy(version) as copy:
            yield from alternatives_in(copies.unpack_archives(copy), version)


def _describe(
    candidate: Candidate, version: Version | None, graded: Candidate | None
) -> _Alternative:
    """Return `candidate` with a name that says how it differs from `graded`.

    `version` is the one that it is in, or None for the version that was graded.
    """
    cells = {}
    if candidate.file != (graded.file if graded else ""):
        cells["file"] = candidate.file
    if candidate.folder != (graded.folder if graded else None):
        cells["folder"] = candidate.folder
    parts = [f"{column} {value}" for column, value in cells.items()]
    if version:
        parts.append(version.name)
        cells |= version.cells
    return _Alternative(candidate, " in ".join(parts), cells)
