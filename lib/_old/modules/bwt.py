"""The old place of _phase1/bwt.py."""

from ._phase1.bwt import bwt

__all__ = ["bwt"]
