"""The inverse of mtf.py, a piece at a time. The caller carries the list between pieces."""

from __future__ import annotations

from .._base.kernel import twin
from ..tokens import BIAS, MAX_CODE, ONE, RUN

_NO_BYTE = (0, -1)  # In place of an offset and a byte, where the data ends inside a token.


@twin
def unmtf_runs(data: bytes | memoryview, known: bytes) -> tuple[bytes, bytes, int]:
    """Return the bytes that the tokens stand for, the list after them, and how much was read.

    It stops before a token that is cut or corrupt; tokens.check_rest() says which.
    """
    out, order = bytearray(), bytearray(known)
    source = enumerate(bytes(data))
    for at, byte in source:
        if byte == ONE and order:  # The commonest token, which moves nothing.
            out.append(order[0])
            continue
        code = byte ^ BIAS
        if byte == RUN:
            _, count_byte = next(source, _NO_BYTE)
            if count_byte < BIAS or not order:
                return bytes(out), bytes(order), at
            if count_byte > BIAS:
                out += order[:1] * (count_byte - BIAS)
                continue
            code = MAX_CODE  # 80 80, a run with count 0, means code 256.
        if code <= len(order):
            byte = order.pop(code - 1)
            order.insert(0, byte)
        else:
            _, byte = next(source, _NO_BYTE)
            if code > len(order) + 1 or byte < 0 or byte in order:
                return bytes(out), bytes(order), at
            order.append(byte)
        out.append(byte)
    return bytes(out), bytes(order), len(data)
