"""--round-trip: grades a phase 3 that has a file format of its own.

A case passes if the program's --decode gives back what its --encode was given. Such a case is
stored as a decoding. Its `expected` is the .ph2 file, and its `given` is the textbook's .ph3 file,
which is used only to compare sizes.
"""

from __future__ import annotations

from ..cases import Case
from ..verdict import MISMATCH, PASS, RoundTripSizes
from .plan import Result, Run
from .process import Limits

# The phase 2 file of "A text that is in no set.\n", with a block size of 20.
UNRELATED_PH2 = bytes.fromhex(
    "daaaaaad14000000"
    "816f82738374846e85418386038768818188208889698185898a618b7883818c658d0a8e2e888587848c"
)


def encoding_half(case: Case) -> Case:
    """Return the encoding with which a round trip starts."""
    return case._replace(
        encoding=True, flags=["--encode"], given=case.expected, expected=case.given
    )


def run(run_once: Run, case: Case, limits: Limits) -> Result:
    """Run a case both ways.

    `run_once` starts each run in a clean copy, so the decoder gets nothing but the coded file.
    """
    encoding, coded = run_once(encoding_half(case), limits)
    if encoding.status not in (PASS, MISMATCH):  # The encoder may write any bytes.
        cause, *more = encoding.details
        return Result(encoding._replace(details=[f"with --encode, {cause}", *more]), b"")

    # The program may keep its table outside the coded file, say in /tmp/table. Encoding another
    # file now overwrites that table.
    run_once(encoding_half(case)._replace(given=UNRELATED_PH2), limits)

    decoding, found = run_once(case._replace(given=coded), limits)
    decoding = decoding._replace(seconds=round(encoding.seconds + decoding.seconds, 3))
    if decoding.status == PASS:
        sizes = RoundTripSizes(len(case.expected), len(coded), one_table=len(case.given))
        return Result(decoding._replace(sizes=sizes), found)
    cause, *more = decoding.details
    details = [f"with --decode, from the coded file alone, {cause}", *more]
    return Result(decoding._replace(details=details), found)
