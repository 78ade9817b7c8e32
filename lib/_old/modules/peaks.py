"""Release 1.0's names for the functions of _phase1/bstar.py."""

from ._phase1.bstar import find_bstar as find_peaks
from ._phase1.bstar import sort_bstar as sort_peaks

__all__ = ["find_peaks", "sort_peaks"]
