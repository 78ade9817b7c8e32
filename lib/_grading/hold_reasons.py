"""The reasons to hold a student's row, which means to give no mark until the instructor decides.

The grader must never enter a wrong mark. So whenever a stage cannot be sure of something, such as
who owns a submission or whether it came in time, it returns a HoldReason. applicable_reasons()
drops those that cannot have affected the score, and autograde/marks.py drops those that the
instructor has settled. Any that remain hold the row, and the report prints each with its advice.

To add a kind of reason, give it a constant and an entry in HOLD_RULES.
"""

from __future__ import annotations

from .._base.records import NamedTuple

HoldReason = NamedTuple(
    "HoldReason",
    [
        ("kind", str),  # One of the constants below.
        ("cause", str),  # For the instructor, such as "the clone is behind what it has fetched".
        ("advice", str),  # What the instructor should do, or type in the decisions file.
    ],
)

GRADER_ERROR = "grader error"  # The grader could not read, copy or run the submission.
STALE_CLONE = "stale clone"  # The instructor's clone lacks commits that may have been in time.
UNKNOWN_OWNER = "unknown owner"  # The submission matches nobody, or more than one person.
MULTIPLE_SUBMISSIONS = "multiple submissions"  # Another submission may be this student's too.
POSSIBLY_LATE = "possibly late"  # The submission is late, or its date is missing or unreliable.
FAULTY_SET = "faulty set"  # The program fails a fixture set whose files contradict each other.
BETTER_CANDIDATE = "better candidate"  # Another file, folder or version passes more cases.
UNTRIED_CANDIDATES = "untried candidates"  # Some other files, folders or versions were not run.
MISSING_FILES = "missing files"  # Part of the submission is not in the copy that was graded.
FLAKY = "flaky"  # A failed case passed when it was run again.
VARYING_OUTPUT = "varying output"  # The program fails new texts, but not the same way every time.
FAILS_UNSEEN_TEXTS = "fails unseen texts"  # It passes known texts, and always fails new ones.
NO_CASE_PASSES = "no case passes"  # The score is 0, and only the instructor may give that mark.

# These are faults on the instructor's side, so the score does not measure the student's work. They
# hold a row even if the instructor has accepted its score.
INVALIDATES_SCORE = GRADER_ERROR, STALE_CLONE, FAULTY_SET

ALWAYS, IF_A_CASE_FAILS = "always", "if a case fails"

HoldRule = NamedTuple(
    "HoldRule",
    [
        ("when", str),  # When this kind of reason holds a row: ALWAYS or IF_A_CASE_FAILS.
        ("advice", str),  # It is given unless the stage that finds the reason can be more exact.
    ],
)

# The report lists a row's reasons in this order.
HOLD_RULES = {
    GRADER_ERROR: HoldRule(
        ALWAYS, "mend that if you can, and grade again; or put a number under mark"
    ),
    STALE_CLONE: HoldRule(
        ALWAYS, "check out its branch, run git pull (--unshallow if need be), and grade again"
    ),
    UNKNOWN_OWNER: HoldRule(
        ALWAYS,
        "on its owner's line, put the entry's name under work; if it is nobody's, mark it EX",
    ),
    MULTIPLE_SUBMISSIONS: HoldRule(
        ALWAYS, "on this student's line, put the entry that counts under work"
    ),
    POSSIBLY_LATE: HoldRule(
        ALWAYS,
        "to take it, put score under mark, with any penalty; to refuse it, put 0; "
        "or give a later due, another commit, or another attempt's entry under work",
    ),
    FAULTY_SET: HoldRule(IF_A_CASE_FAILS, "mend the set or withdraw it, and grade again"),
    BETTER_CANDIDATE: HoldRule(
        IF_A_CASE_FAILS, "name the one that counts, or put score under mark"
    ),
    UNTRIED_CANDIDATES: HoldRule(
        IF_A_CASE_FAILS, "name the commit, folder and file that count, or put score under mark"
    ),
    MISSING_FILES: HoldRule(
        IF_A_CASE_FAILS,
        "if that makes no difference, put score under mark; or else add it to a copy of the graded "
        "version, grade that by itself, and put a number under mark",
    ),
    FLAKY: HoldRule(
        IF_A_CASE_FAILS, "put a number under mark, as the score changes from run to run"
    ),
    VARYING_OUTPUT: HoldRule(ALWAYS, "put a number under mark, as the score may change"),
    FAILS_UNSEEN_TEXTS: HoldRule(
        ALWAYS, "read the program to see why, and put a number or score under mark"
    ),
    NO_CASE_PASSES: HoldRule(IF_A_CASE_FAILS, "if the fault is the student's, put 0 under mark"),
}


def make_reason(kind: str, cause: str, advice: str = "") -> HoldReason:
    """Return a reason to hold a row. Without `advice`, it gets that of its `kind`."""
    return HoldReason(kind, cause, advice or HOLD_RULES[kind].advice)


def applicable_reasons(reasons: list[HoldReason], has_failed: bool) -> list[HoldReason]:
    """Return those of the `reasons` that apply, in the order of HOLD_RULES.

    `has_failed` says whether the program failed any case. If it passed them all, a reason such as
    a missing file cannot have cost the student anything, and is dropped.
    """
    kept = [reason for reason in reasons if has_failed or HOLD_RULES[reason.kind].when == ALWAYS]
    return sorted(kept, key=lambda reason: list(HOLD_RULES).index(reason.kind))
