"""The old place of _base/bijective.py."""

from ._base.bijective import digits, value

__all__ = ["digits", "value"]
