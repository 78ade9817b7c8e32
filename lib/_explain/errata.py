"""Notes on the misprints in the exercises of the original descriptions.

A student who gives one of these exercises to a lesson would otherwise see a result that contradicts
the printed one. The pages in docs/formats/ list the misprints.
"""

from __future__ import annotations

_HANDOUT_STRING = "abcabcaaaaaaaab"
_HANDOUT_MISPRINTS = (b"abcbcaaaaaaab", b"abcabcaaaaaaab")
_RABBIT_EXERCISE = b"ea\xf4 me"  # What the bits of White Rabbit's exercise really decode to.
# The note for the slide that decodes the f4. It does not give away the rest of the answer.
RABBIT_MISPRINT = (
    "The original exercise reads this byte as t by mistake: t is 01110100, and its codeword "
    "is 0010."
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
    # The original also prints these bits with padding and no terminator, which adds a space.
    if text.strip() != _RABBIT_EXERCISE:
        return ""
    return (
        'These bits are the original White Rabbit exercise, whose intended answer is "eat me". '
        "Its third codeword is a mistake: 111110100 gives the byte f4, not t. The correct bits "
        'for "eat me" are 0001 0011 0010 0000 101101101 0001.'
    )
