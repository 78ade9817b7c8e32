"""Move-to-front with run lengths, a piece at a time. The caller carries the list between pieces.

A new byte joins the end of the list and does not move. A known byte moves to the front.
"""

from __future__ import annotations

from .kernel import twin
from .tokens import MAX_CODE, MAX_RUN, spell_code, spell_run


@twin
def mtf_runs(data: bytes, known: bytes, run: int) -> tuple[bytes, bytes, int]:
    """Return the tokens for `data`, the list after it, and the count of 1s not yet written."""
    codes = [spell_code(code) for code in range(1, MAX_CODE + 1)]
    runs = [spell_run(count) for count in range(MAX_RUN)]
    out, order = bytearray(), bytearray(known)
    front = order[0] if order else -1
    for byte in data:
        if byte == front:
            run += 1
            continue
        if run:
            out += runs[run] if run < MAX_RUN else spell_run(run)
            run = 0
        position = order.find(byte)
        if position < 0:
            out += codes[len(order)]
            out.append(byte)
            order.append(byte)
            front = order[0]
        else:
            out += codes[position]
            del order[position]
            order.insert(0, byte)
            front = byte
    out += spell_run(run - run % MAX_RUN)
    return bytes(out), bytes(order), run % MAX_RUN
