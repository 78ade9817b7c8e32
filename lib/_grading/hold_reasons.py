"""Why a score may not be the mark. Each stage of grading returns the doubts that it finds."""

from __future__ import annotations

from .._base.records import NamedTuple

Doubt = NamedTuple("Doubt", [("kind", str), ("cause", str)])

TROUBLE, STALE, BAD_SET = "trouble", "stale", "bad set"
OWNER, SEVERAL, TIME = "owner", "several works", "time"
BETTER_CHOICE, UNTRIED, LEFT_OUT = "better choice", "untried", "left out"
LUCK, COPIED, ZERO = "luck", "copied", "zero"

ALWAYS, IF_IT_FAILS = "always", "if it fails a case"

Rule = NamedTuple(
    "Rule",
    [
        ("holds", str),  # ALWAYS or IF_IT_FAILS.
        ("advice", str),  # On what to do, or to type in the columns of --decisions.
    ],
)

# A row's doubts are told in this order.
RULES = {
    TROUBLE: Rule(ALWAYS, "mend that if you can, and grade again; or put a number under mark"),
    STALE: Rule(
        ALWAYS, "check out its branch, run git pull (--unshallow if need be), and grade again"
    ),
    OWNER: Rule(
        ALWAYS,
        "on its owner's line, put the entry's name under work; if it is nobody's, mark it EX",
    ),
    SEVERAL: Rule(ALWAYS, "on this student's line, put the entry that counts under work"),
    TIME: Rule(
        ALWAYS,
        "to take it, put score under mark, with any penalty; to refuse it, put 0; "
        "or give a later due, another commit, or another attempt's entry under work",
    ),
    BAD_SET: Rule(IF_IT_FAILS, "mend the set or withdraw it, and grade again"),
    BETTER_CHOICE: Rule(
        IF_IT_FAILS,
        "to grade that, put each part of it under file, folder, work or commit (a branch or a tag "
        "too); to refuse it, put score under mark",
    ),
    UNTRIED: Rule(
        IF_IT_FAILS, "name the commit, folder and file that count, or put score under mark"
    ),
    LEFT_OUT: Rule(
        IF_IT_FAILS,
        "if that makes no difference, put score under mark; or else add it to a copy of the graded "
        "version, grade that by itself, and put a number under mark",
    ),
    LUCK: Rule(IF_IT_FAILS, "put a number under mark, as the score changes from run to run"),
    COPIED: Rule(ALWAYS, "read it for stored answers, and put a number or score under mark"),
    ZERO: Rule(
        IF_IT_FAILS,
        "if the fault is the student's, put 0 under mark; or else mend this machine and grade "
        "again, or name a folder, a file or a build",
    ),
}

# With these the fault is on our side, and the score is not that of the student's work.
SPOIL_THE_SCORE = TROUBLE, STALE, BAD_SET


def holding(doubts: list[Doubt], has_failed: bool) -> list[Doubt]:
    """Return the doubts that hold a row."""
    held = [doubt for doubt in doubts if has_failed or RULES[doubt.kind].holds == ALWAYS]
    return sorted(held, key=lambda doubt: list(RULES).index(doubt.kind))
