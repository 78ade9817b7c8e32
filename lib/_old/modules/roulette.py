"""The old place of _explain/roulette.py."""

from ._explain.roulette import WIN, report

__all__ = ["WIN", "report"]
