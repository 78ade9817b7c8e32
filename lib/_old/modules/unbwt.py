"""The old place of _phase1/unbwt.py."""

from ._phase1.unbwt import link_rows, unbwt

__all__ = ["link_rows", "unbwt"]
