"""Move-to-front with run lengths, a part at a time. The caller carries the list between parts.

A new byte joins the end of the list and does not move. A known byte moves to the front.
"""

from __future__ import annotations

from functools import cache

from .._base.kernel import twin
from ..tokens import MAX_CODE, MAX_RUN, encode_code, encode_run


@twin
def mtf_runs(data: bytes | memoryview, known: bytes, run: int) -> tuple[bytes, bytes, int]:
    """Return the tokens for `data`, the list after it, and the count of 1s not yet written."""
    codes, runs = _encodings()
    # The list is a string, as one partition() both finds a byte and takes it out.
    out, order = bytearray(), known.decode("latin-1")
    front = order[:1]
    for char in str(data, "latin-1"):
        if char == front:
            run += 1
            continue
        if run:
            out += runs[run] if run < MAX_RUN else encode_run(run)
            run = 0
        ahead, found, behind = order.partition(char)
        out += codes[len(ahead)]  # This is code len(ahead) + 1.
        if found:
            order, front = f"{char}{ahead}{behind}", char
        else:
            out.append(ord(char))
            order += char
            front = order[0]
    # Write the full runs of 127 now. The remainder may go on in the next part.
    out += encode_run(run - run % MAX_RUN)
    return bytes(out), order.encode("latin-1"), run % MAX_RUN


@cache
def _encodings() -> tuple[list[bytes], list[bytes]]:
    """Return two lookup tables: codes[i] writes code i + 1, and runs[n] writes a run of n 1s."""
    codes = [encode_code(code) for code in range(1, MAX_CODE + 1)]
    return codes, [encode_run(count) for count in range(MAX_RUN)]
