"""The old place of _texts/events.py."""

from ._texts.events import from_bits, from_flags, from_text, to_bits, to_flags

__all__ = ["from_bits", "from_flags", "from_text", "to_bits", "to_flags"]
