"""The range coder, which spends -log2(p) bits on an outcome of probability p.

Its bytes are the digits of one long fraction. Each outcome owns an interval of the range in which
that fraction may still lie, and coding it narrows the range to that interval. Whenever the range
has become small, one more byte of the fraction comes into play.

The encoder and the decoder have the same two functions, so that one model can drive either. Each
takes what to code, and returns it. The decoder's ignore what they are given.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable

CERTAIN = 1 << 15  # Probabilities are shares of this.
_FULL_RANGE = (1 << 32) - 1
_LEAST_RANGE = 1 << 24

Choose = Callable[[list[int], int], int]  # Codes an outcome, given where each one's interval ends.
PlainBits = Callable[[int, int], int]  # Codes up to 15 bits as they are, given their count.


def encoder() -> tuple[Choose, PlainBits, Callable[[], bytes]]:
    """Return the two ways to code, and finish(), which gives the bytes."""
    low = bytearray(4)  # Where the range starts.
    range_size = _FULL_RANGE  # In units of the last byte of `low`.

    def increase(amount: int) -> None:
        at = len(low)
        while amount:  # From the last byte back, with the carry.
            at -= 1
            amount, low[at] = divmod(low[at] + amount, 256)

    def narrow(start: int, size: int) -> None:
        nonlocal range_size
        increase(start)
        range_size = size
        while range_size < _LEAST_RANGE:
            range_size <<= 8
            low.append(0)

    def choose(ends: list[int], outcome: int) -> int:
        step = range_size // CERTAIN
        start = ends[outcome - 1] if outcome else 0
        narrow(step * start, step * (ends[outcome] - start))
        return outcome

    def plain_bits(count: int, number: int) -> int:
        step = range_size >> count
        narrow(step * number, step)
        return number

    def finish() -> bytes:
        increase(_LEAST_RANGE - 1)  # Rounded up, it stays in range without its last three bytes.
        return bytes(low[:-3])

    return choose, plain_bits, finish


def decoder(code: bytes) -> tuple[Choose, PlainBits, Callable[[], bool]]:
    """Return the two ways to decode, and finish(), which tells whether the code is just used up."""
    value = int.from_bytes(code[:4].ljust(4, b"\0"), "big")  # How far the fraction is into range.
    range_size = _FULL_RANGE
    next_byte = 4
    end = len(code) + 3  # The encoder left off three bytes, which read as zeros.

    def narrow(start: int, size: int) -> None:
        nonlocal value, range_size, next_byte
        value, range_size = value - start, size
        while range_size < _LEAST_RANGE:
            value = value << 8 | (code[next_byte] if next_byte < len(code) else 0)
            range_size <<= 8
            next_byte += 1

    def choose(ends: list[int], _outcome: int) -> int:
        step = range_size // CERTAIN
        outcome = bisect_right(ends, value // step)
        if outcome == len(ends) or next_byte > end:
            raise ValueError("no outcome")
        start = ends[outcome - 1] if outcome else 0
        narrow(step * start, step * (ends[outcome] - start))
        return outcome

    def plain_bits(count: int, _number: int) -> int:
        step = range_size >> count
        number = value // step
        if number >= 1 << count:
            raise ValueError("no number")
        narrow(step * number, step)
        return number

    return choose, plain_bits, lambda: next_byte == end
