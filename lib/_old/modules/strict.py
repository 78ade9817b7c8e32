"""The old place of _cli/strict.py."""

from ._cli.strict import ph1, text

__all__ = ["ph1", "text"]
