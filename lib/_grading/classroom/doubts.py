"""Why a score may not be the mark. Each stage of grading returns the doubts that it finds."""

from __future__ import annotations

from ..._base.records import NamedTuple

Doubt = NamedTuple("Doubt", [("kind", str), ("cause", str)])

TROUBLE, OWNER, TIME, BAD_SET = "trouble", "owner", "time", "bad set"
BETTER_CHOICE, LEFT_OUT, LUCK, COPIED, ZERO = "better choice", "left out", "luck", "copied", "zero"

Rule = NamedTuple(
    "Rule",
    [
        ("holds_always", bool),  # If not, it holds only a row that fails a case.
        ("advice", str),  # On what to type in the columns of --decisions.
    ],
)

# A row's doubts are told in this order.
RULES = {
    TROUBLE: Rule(True, "mend that and grade again, or put a number under mark"),
    OWNER: Rule(
        True, "on its owner's line, put the entry's name under work; if it is nobody's, mark it EX"
    ),
    TIME: Rule(
        True,
        "if it came in time, put score under mark; "
        "or else name the commit that counts, or the attempt's entry under work",
    ),
    BAD_SET: Rule(False, "mend the set or withdraw it, and grade again"),
    BETTER_CHOICE: Rule(
        False,
        "to grade that, name it under commit, folder or file; to refuse it, put score under mark",
    ),
    LEFT_OUT: Rule(
        False, "if that makes no difference, put score under mark; or else get it and grade again"
    ),
    LUCK: Rule(False, "put a number under mark, as the score changes from run to run"),
    COPIED: Rule(True, "read it for stored answers, and put a number or score under mark"),
    ZERO: Rule(
        False, "if the fault is the student's, put score under mark; a build line goes under build"
    ),
}


def holding(doubts: list[Doubt], has_failed: bool) -> list[Doubt]:
    """Return the doubts that hold a row."""
    held = [doubt for doubt in doubts if has_failed or RULES[doubt.kind].holds_always]
    return sorted(held, key=lambda doubt: list(RULES).index(doubt.kind))
