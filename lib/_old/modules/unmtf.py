"""The old place of _phase2/unmtf.py."""

from ._phase2.unmtf import unmtf_runs

__all__ = ["unmtf_runs"]
