"""Move-to-front with run lengths, a piece at a time. The caller carries the list between pieces.

A new byte joins the end of the list and does not move. A known byte moves to the front.
"""

from __future__ import annotations

from .kernel import twin
from .tokens import BIAS, MAX_CODE, MAX_RUN, ONE, RUN, spell_code, spell_run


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


@twin
def unmtf_runs(data: bytes, known: bytes) -> tuple[bytes, bytes, int]:
    """Return the bytes that the tokens stand for, the list after them, and how much was read.

    It stops before a token that is cut or corrupt; tokens.check_rest() says which.
    """
    out, order = bytearray(), bytearray(known)
    source = enumerate(data)
    for at, byte in source:
        if byte == ONE and order:
            out.append(order[0])
            continue
        code = byte ^ BIAS
        if byte == RUN:
            count = next(source, (at, 0))[1] - BIAS
            if count < 0 or not order:
                break
            if count:
                out += order[:1] * count
                continue
            code = MAX_CODE
        if code <= len(order):
            byte = order.pop(code - 1)
            order.insert(0, byte)
        else:
            byte = next(source, (at, -1))[1]
            if code > len(order) + 1 or byte < 0 or byte in order:
                break
            order.append(byte)
        out.append(byte)
    else:
        at = len(data)
    return bytes(out), bytes(order), at
