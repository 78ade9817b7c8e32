"""The inverse Burrows-Wheeler transform."""

from __future__ import annotations

from array import array

from .._base.kernel import twin

_SMALL = 1 << 12  # Up to this length, a sort is quicker than filling 256 lists.


def unbwt(last: bytes, marker_row: int) -> bytes | None:
    """Return the text without its marker, or None if no text has this last column."""
    return unbwt_in_place(bytearray(last), marker_row)


@twin
def unbwt_in_place(last: bytearray, marker_row: int) -> bytes | None:
    """As unbwt(), but the kernel overwrites the column, which saves a sixth of the memory."""
    following = link_rows(last, marker_row)
    text = bytearray()
    row = following[marker_row]
    while row != marker_row:
        text.append(last[row])
        row = following[row]
    return bytes(text) if len(text) == len(last) - 1 else None


def link_rows(last: bytes | bytearray, marker_row: int) -> array[int]:
    """Return, for each row, the row of the suffix that starts one byte later.

    So last[following[row]] is the first byte of the suffix in that row.

    The first column is the last one, sorted, and equal bytes keep their order. The marker is the
    one exception. If the text has other copies of the marker's byte, the marker comes before them
    all, because its suffix is the shortest.
    """
    if len(last) <= _SMALL:
        rows = [marker_row, *range(marker_row), *range(marker_row + 1, len(last))]
        return array("I", sorted(rows, key=last.__getitem__))
    rows_of = [array("I") for _ in range(256)]
    for row, byte in enumerate(last):
        rows_of[byte].append(row)
    markers = rows_of[last[marker_row]]
    markers.remove(marker_row)
    markers.insert(0, marker_row)
    following = array("I")
    while rows_of:  # Each is let go once it is copied.
        following += rows_of.pop(0)
    return following
