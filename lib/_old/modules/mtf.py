"""The old place of _phase2/mtf.py."""

from ._phase2.mtf import mtf_runs

__all__ = ["mtf_runs"]
