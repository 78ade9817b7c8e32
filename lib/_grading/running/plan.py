"""The plan for grading: the command, the cases and the limits, which are alike for all students."""

from __future__ import annotations

from collections.abc import Callable

from ..._base.records import NamedTuple
from ..cases import Case, Sets
from ..verdict import Verdict
from .process import Limits

# What came of running one case. `found` is the bytes that the program wrote to --outfile.
Result = NamedTuple("Result", [("verdict", Verdict), ("found", bytes)])

Run = Callable[[Case, Limits], Result]  # Runs one case, on a program that has been built.

Plan = NamedTuple(
    "Plan",
    [
        ("command", list[str]),
        ("cases", list[Case]),
        ("sets", Sets),  # The files that the cases were read from. A random text has none.
        ("flaws", dict[str, str]),  # What is wrong with each set whose own files disagree.
        ("hidden", set[str]),  # The sets whose contents a student must not see.
        ("limits", Limits),
        ("build", "str | None"),  # A shell command to run first.
        ("build_seconds", float),
        ("shrink", bool),  # Whether to look for the smallest failing input.
        ("fixed_block_size", "int | None"),  # The only block size that the program must handle.
        ("round_trip", bool),
        ("checks_rules", bool),
        # The next two may need a codec, so the code that runs a program is handed them.
        ("is_right", Callable[[Case, bytes], bool]),  # Whether an output passes a case.
        ("diagnose", Callable[[Case, Result], Verdict]),  # Adds the possible causes to a failure.
    ],
)
