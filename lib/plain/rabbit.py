"""White Rabbit compression: four bits for eight common bytes, and nine for the rest.

    0000 to 0111    space, e, t, a, o, i, n, s
    1 and 8 bits    any other byte
    100000000       the end, after which 1 to 8 zeros fill the last byte

So "tab" is 0010 0011 101100010, and then the end. The first bit tells a reader how long a codeword
is. In the adaptive form, the file starts with its own eight commonest bytes, and those get the
short codewords.
"""

from __future__ import annotations

from .huffman import to_bits, to_bytes

COMMON = b" etaoins"
TERMINATOR = "100000000"


def encode(data: bytes, adaptive: bool = False) -> bytes:
    """Return the file for any bytes.

    The example in White Rabbit's description is "drink me". Four of its bytes are common and four
    are not, so its 64 bits become 52. The terminator and three zeros follow them:

    >>> bits = to_bits(encode(b"drink me"))
    >>> bits[:52] == "101100100 101110010 0101 0110 101101011 0000 101101101 0001".replace(" ", "")
    True
    >>> bits[52:]
    '100000000000'

    An adaptive file starts with the commonest bytes. "banana" has only three, so five of the usual
    ones are added:

    >>> encode(b"banana", adaptive=True)[:8]
    b'anb etoi'
    """
    common = _commonest(data) if adaptive else COMMON
    bits = ""
    for byte in data:
        if byte in common:
            bits += f"0{common.index(byte):03b}"
        elif byte == 0:
            # Extension: NUL would look like the end. It borrows the long codeword of the second
            # common byte, usually e, which has no use for it.
            bits += f"1{common[1]:08b}"
        else:
            bits += f"1{byte:08b}"
    bits += TERMINATOR + "0"  # There is always a zero, even if that starts a new byte.
    header = common if adaptive else b""
    return header + to_bytes(bits)


def _commonest(data: bytes) -> bytes:
    """Return the eight commonest bytes, the lower first on a tie."""
    ranked = sorted(set(data), key=lambda byte: (-data.count(byte), byte))
    ranked += [byte for byte in COMMON if byte not in ranked]  # In case there are too few.
    return bytes(ranked[:8])


def decode(file: bytes, adaptive: bool = False) -> bytes:
    """Return the bytes of a file.

    >>> decode(to_bytes("0010" + "0011" + "101100010" + TERMINATOR))
    b'tab'
    """
    common = COMMON
    if adaptive:
        common, file = file[:8], file[8:]
        if len(set(common)) < 8:
            raise ValueError("an adaptive file must start with eight different bytes")
    bits = to_bits(file)
    data = bytearray()
    codeword = ""
    for at, bit in enumerate(bits):
        codeword += bit
        if codeword == TERMINATOR:
            padding = bits[at + 1 :]
            if "1" in padding or len(padding) > 8:
                raise ValueError("there is data after the terminator")
            return bytes(data)
        if len(codeword) == 4 and codeword[0] == "0":
            data.append(common[int(codeword, 2)])
            codeword = ""
        elif len(codeword) == 9:
            byte = int(codeword[1:], 2)
            is_nul = byte == common[1] and 0 not in common  # Extension, as in encode().
            data.append(0 if is_nul else byte)
            codeword = ""
    raise ValueError("the data ends without its terminator")
