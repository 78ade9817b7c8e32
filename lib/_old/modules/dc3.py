"""The old place of _phase1/dc3.py."""

from ._phase1.dc3 import suffix_array

__all__ = ["suffix_array"]
