"""Phase 1: the Burrows-Wheeler transform, block by block.

Append a marker to a block, sort its rotations, and keep the last byte of each. With $ as the
marker, "banana" gives the last column "annb$aa":

    $banana
    a$banan
    ana$ban
    anana$b
    banana$    <- the marker's row, which holds the text itself
    na$bana
    nana$ba

A row's last byte is the one that comes before its first. Rows that start alike are now neighbours,
and tend to follow the same byte, so the column has long runs for phase 2 to shorten.

The file is a magic number, the block size, and each block's last column.
"""

from __future__ import annotations

MAGIC = b"\xab\xba\xbe\xef"
MARKER = b"\x03"
MAX_BLOCK_SIZE = 2**28


def forward(text: bytes, block_size: int) -> bytes:
    r"""Return the phase 1 file of a text.

    The course's example fits in one block, whose last column follows the eight bytes of the header:

    >>> ph1 = forward(b"palatal\n", 20)
    >>> ph1[:8].hex(" ")
    'ab ba be ef 14 00 00 00'
    >>> ph1[8:]
    b'\nltplaa\x03a'
    >>> backward(ph1)
    b'palatal\n'
    """
    check_block_size(block_size)
    ph1 = bytearray(MAGIC + block_size.to_bytes(4, "little"))
    for start in range(0, len(text), block_size):
        block = text[start : start + block_size]
        column, marker_row = transform(block + MARKER)
        ph1 += column
        if MARKER in block:  # Extension: the text has this byte too, so record the true row.
            ph1 += marker_row.to_bytes(4, "little")
    return bytes(ph1)


def backward(ph1: bytes) -> bytes:
    """Return the text of a phase 1 file."""
    if len(ph1) < 8 or ph1[:4] != MAGIC:
        raise ValueError("not a phase 1 file")
    block_size = int.from_bytes(ph1[4:8], "little")
    check_block_size(block_size)
    text = bytearray()
    start = 8
    while start < len(ph1):
        column = ph1[start : start + block_size + 1]
        marker_row = column.find(MARKER)
        if column.count(MARKER) > 1:  # Extension: the marker's row follows, in four bytes.
            column_and_row = ph1[start : start + block_size + 1 + 4]
            column = column_and_row[:-4]  # The last block may be short, so count from the end.
            marker_row = int.from_bytes(column_and_row[-4:], "little")
            start += 4
        if not 0 <= marker_row < len(column) or column[marker_row] != MARKER[0]:
            raise ValueError("a block's end marker (03) is missing")
        text += inverse(column, marker_row)
        start += len(column)
    return bytes(text)


def transform(block: bytes) -> tuple[bytes, int]:
    """Return the last column and the marker's row.

    >>> transform(b"banana$")
    (b'annb$aa', 4)

    The block must end with its marker. Two rotations differ by the time that one of them reaches
    the marker, so it is enough to compare the suffixes, block[start:]. All the suffixes together
    take half the square of the block's size in memory: 50 MB for 10,000 bytes.
    """
    if not block:
        raise ValueError("a block must end with its marker")
    starts = sorted(range(len(block)), key=lambda start: block[start:])
    column = bytes(block[start - 1] for start in starts)  # At start 0, it wraps to the marker.
    return column, starts.index(0)


def inverse(column: bytes, marker_row: int) -> bytes:
    """Return the text without its marker.

    >>> inverse(b"annb$aa", 4)
    b'banana'

    Sorting the last column gives the first. Equal bytes come in the same order in both, as both
    are ordered by what follows them. So the sort also tells which row ends with the byte that each
    row starts with. That row is the same rotation, moved on by one byte. In the example, next_row
    is [4, 0, 5, 6, 3, 1, 2]. The walk from row 4 visits 3, 6, 2, 5, 1 and 0, which end in "banana".
    """
    if not 0 <= marker_row < len(column):
        raise ValueError(f"the column has no row {marker_row}")
    # Extension: among equal bytes, the marker sorts first, as False is less than True.
    next_row = sorted(range(len(column)), key=lambda row: (column[row], row != marker_row))
    text = bytearray()
    row = next_row[marker_row]
    while row != marker_row:
        text.append(column[row])
        row = next_row[row]
    if len(text) != len(column) - 1:
        raise ValueError("a block is corrupt: its walk closes before it has visited every row")
    return bytes(text)


def check_block_size(block_size: int) -> None:
    """Raise ValueError unless a file may have this block size."""
    if not 1 <= block_size <= MAX_BLOCK_SIZE:
        raise ValueError(f"block size {block_size} is not between 1 and {MAX_BLOCK_SIZE}")
