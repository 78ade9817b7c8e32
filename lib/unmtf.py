"""The inverse of mtf.py, a piece at a time. The caller carries the list between pieces."""

from __future__ import annotations

from .kernel import twin
from .tokens import BIAS, MAX_CODE, ONE, RUN


@twin
def unmtf_runs(data: bytes | memoryview, known: bytes) -> tuple[bytes, bytes, int]:
    """Return the bytes that the tokens stand for, the list after them, and how much was read.

    It stops before a token that is cut or corrupt; tokens.check_rest() says which.
    """
    out, order = bytearray(), bytearray(known)
    source = enumerate(bytes(data))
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
