"""The old place of _base/kernel.py."""

from ._base.kernel import IN_USE, steady_heap, twin

__all__ = ["IN_USE", "steady_heap", "twin"]
