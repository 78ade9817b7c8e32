"""Diagnoses a failure from stored data. It takes the place of diagnosis/judge.py in a checker."""

from __future__ import annotations

import re
from collections.abc import Callable

from ..._base import header
from ..cases import Case, first_difference, has_header
from ..diagnosis import answer_key, handout, mistakes, review
from ..diagnosis.catalogue import JUNK_AFTER
from ..diagnosis.handout import BIAS, NOT_DECODED
from ..diagnosis.mistakes import Variants
from ..running.plan import Result
from ..verdict import MISMATCH, SuspectStep, Verdict
from .contents import Answers

LookUp = Callable[[Case], Answers]  # Reads the stored answers for a case.

_RUN = re.compile(rb"\x80([\x83-\xff])")  # Code 0, and a count of three or more.
# A run that is written wrongly: three plain 1s, a 1 beside a run, or a 0 with no proper count.
_BAD_RUN = re.compile(rb"\x81{3}|\x81\x80|\x80[\x83-\xfe][\x80\x81]|\x80(?![\x83-\xff])")


def is_right(case: Case, found: bytes) -> bool:
    """Return whether an output passes."""
    return found == case.expected


def diagnose(look_up: LookUp, case: Case, result: Result) -> Verdict:
    """Return the verdict on a failed case, with the causes that this case alone allows."""
    failure, found = result
    failure = review.add_hints(case, failure, lambda: look_up(case).has_long_run)
    if failure.status != MISMATCH or case.phase == 3:  # Phase 3's format is the program's own.
        return failure
    answers = look_up(case)
    matches = mistakes.match(case, _possible_bodies(case, answers, found), found)
    if _has_extra_code(case, found):
        matches = matches._replace(
            matching=[made for made in matches.matching if JUNK_AFTER not in made]
        )
    return failure._replace(suspects=_suspect_steps(case, answers, found), matches=matches)


def name_causes(look_up: LookUp, cases: list[Case], verdicts: list[Verdict]) -> list[Verdict]:
    """Return all of a program's verdicts, with the steps and mistakes on which they agree."""
    return review.name_causes(
        cases,
        verdicts,
        lambda case: mistakes.ruled_out_by_pass(case, _possible_bodies(case, look_up(case), b"")),
    )


def _possible_bodies(case: Case, answers: Answers, found: bytes) -> Variants:
    """Yield what each known mistake writes after the header, as far as we can tell.

    We have only a digest of each such body. If that is the digest of the right body, or of the one
    that the program wrote, then we have the bytes as well. Otherwise the digest itself stands in
    for the body. It matches no output, so its mistake is treated as ruled out.
    """
    start = header.SIZE if has_header(case) else 0
    known = {answer_key.digest(body): body for body in (case.expected[start:], found[start:])}
    for made, digest in answers.possible_bodies[case.name]:
        yield made, known.get(digest, digest.encode())


def _has_extra_code(case: Case, found: bytes) -> bool:
    """Return whether a phase 2 encoder has written a valid code after the right bytes.

    It may have read too much, so we must not call that code junk. grade.py decodes it to find out.
    """
    extra = found[len(case.expected) :]
    largest_code = len(set(case.given[header.SIZE :])) + 1
    is_code = bool(extra) and 0 <= extra[0] - BIAS <= largest_code
    return case.phase == 2 and case.encoding and found.startswith(case.expected) and is_code


def _suspect_steps(case: Case, answers: Answers, found: bytes) -> list[SuspectStep]:
    """Return the steps that can have made a wrong output.

    For a decoder, the answer key is all that grade.py uses. For an encoder, grade.py also decodes
    the output, and so may find another step that fits. We cannot, so we ask for more evidence. We
    keep only the sure suspects, and clear their `is_sure`, so that several cases must agree.
    """
    if not case.encoding or review.has_wrong_header(case, found):
        return review.suspect_steps(case, found, answers.key, NOT_DECODED)
    decoded = NOT_DECODED._replace(only_positions_differ=_only_positions_differ(case, found))
    suspects = review.suspect_steps(case, found, answers.key, decoded)
    return [suspect._replace(is_sure=False) for suspect in suspects if suspect.is_sure]


def _only_positions_differ(case: Case, found: bytes) -> bool:
    """Return whether a phase 2 encoder first goes wrong by writing a position other than 1.

    Its characters and runs must also be sound, and it must have a code for each byte of its input.
    """
    column, expected, body = (file[header.SIZE :] for file in (case.given, case.expected, found))
    at = first_difference(expected, body)
    if case.phase != 2 or at >= len(body) or body[at] <= BIAS + 1 or _BAD_RUN.search(body):
        return False
    counts = [count[0] - BIAS for count in _RUN.findall(body)]
    items = handout.as_list(_RUN.sub(b"", body))
    characters = "".join(dict.fromkeys(item for item in items if isinstance(item, str)))
    has_right_characters = characters == "".join(dict.fromkeys(column.decode("latin-1")))
    return has_right_characters and len(handout.numbers_in(items)) + sum(counts) == len(column)
