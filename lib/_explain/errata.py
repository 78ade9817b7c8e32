"""Notes on the misprints in the exercises of the original descriptions.

A student who gives one of these exercises to a lesson would otherwise see a result that contradicts
the printed one. The pages in docs/formats/ list the misprints.
"""

from __future__ import annotations

_HANDOUT_STRING = "abcabcaaaaaaaab"
_HANDOUT_MISPRINTS = (b"abcbcaaaaaaab", b"abcabcaaaaaaab")
_RABBIT_EXERCISE = b"ea\xf4 me"  # What its bits really decode to.
RABBIT_MISPRINT = (
    "The original takes 11110100 for t by mistake: that byte is f4, and t is 01110100, with the "
    "short code 0010."
)


def phase2_note(text: bytes) -> str:
    """Return the note for a plain text that phase 2 encodes, or "" if it needs none."""
    if text.strip() not in _HANDOUT_MISPRINTS:
        return ""
    return (
        "The assignment's handout misprints this string. The list of codes beside it belongs to "
        f"{_HANDOUT_STRING}, which has a run of eight a's."
    )


def rabbit_note(text: bytes) -> str:
    """Return the note for a text that White Rabbit decodes, or "" if it needs none."""
    if text.strip() != _RABBIT_EXERCISE:
        return ""
    return f'The answer to this exercise is "eat me". {RABBIT_MISPRINT}'
