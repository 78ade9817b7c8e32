"""The Golomb code, for a series of events of which nearly all are favourable.

Events are bytes such as b"1101", where 1 is favourable and 0 is rare. Each run of 1s, up to a 0, is
coded by its length. That is divided by 2 to the power of the exponent, or 1 << exponent. The
quotient is written as that many 1s and a 0, and the remainder in binary.
With the exponent 4:

    a run of 5     0 0101
    a run of 37    110 0101, as 37 is 2 * 16 + 5

The file is the exponent in one byte, the codewords, and 1s to fill the last byte.
"""

from __future__ import annotations

from .huffman import to_bits, to_bytes

MAX_EXPONENT = 32
MAX_EVENTS = 2**30  # A file of six bytes can describe four billion, which would fill the memory.


def encode(events: bytes, exponent: int) -> bytes:
    """Return the file for some events.

    One 0 is appended to the events, so these have the runs 10, 0 and 10, as in the example of Ruby
    Quiz 94. With the exponent 4, their codewords are 0 1010, 0 0000 and 0 1010, and a single 1
    fills the last byte:

    >>> file = encode(b"1111111111" + b"00" + b"1111111111", 4)
    >>> file[0], to_bits(file[1:])
    (4, '0101000000010101')

    A run of 37 has the codeword 110 0101:

    >>> to_bits(encode(b"1" * 37, 4)[1:])
    '11001011'
    """
    if not 0 <= exponent <= MAX_EXPONENT:
        raise ValueError(f"exponent {exponent} is not between 0 and {MAX_EXPONENT}")
    if not set(events) <= set(b"01"):
        raise ValueError('events must be bytes such as b"1101"')
    bits = ""
    run = 0
    for event in events + b"0":  # One more unfavourable event ends the last run.
        if event == ord("1"):
            run += 1
        else:
            bits += _codeword(run, exponent)
            run = 0
    while len(bits) % 8 != 0:
        bits += "1"  # With no 0 after them, these cannot be taken for a codeword.
    return bytes([exponent]) + to_bytes(bits)


def _codeword(run: int, exponent: int) -> str:
    quotient, remainder = divmod(run, 1 << exponent)
    binary = f"{remainder:0{exponent}b}" if exponent > 0 else ""
    return "1" * quotient + "0" + binary


def decode(file: bytes) -> bytes:
    """Return the events of a file.

    After the exponent 4, this file has the codeword 0 0011 for a run of three, and 111 as filling:

    >>> decode(bytes([4, 0b00011111]))
    b'111'
    """
    if not file or file[0] > MAX_EXPONENT:
        raise ValueError("not a Golomb file")
    exponent = file[0]
    events = bytearray()
    quotient = 0
    bits = iter(to_bits(file[1:]))
    for bit in bits:
        if bit == "1":
            quotient += 1
            continue
        remainder = 0
        for _ in range(exponent):
            digit = next(bits, None)
            if digit is None:
                raise ValueError("the file is cut inside a codeword")
            remainder = 2 * remainder + int(digit)
        run = quotient * (1 << exponent) + remainder
        if len(events) + run > MAX_EVENTS:
            raise ValueError(f"it holds over {MAX_EVENTS} events")
        events += b"1" * run + b"0"
        quotient = 0
    if not events or quotient > 7:  # At most seven 1s fill the last byte.
        raise ValueError("the file is cut inside a codeword")
    return bytes(events[:-1])  # Without the event that encode() added.
