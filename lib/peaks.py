"""Release 1.0's names for the functions of _bstar.py."""

from ._bstar import find_bstar as find_peaks
from ._bstar import sort_bstar as sort_peaks

__all__ = ["find_peaks", "sort_peaks"]
