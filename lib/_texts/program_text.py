"""Signs that a diropql program was typed or pasted wrongly."""

from __future__ import annotations

import re
from collections.abc import Iterator

# After a Markdown code fence: the tag "diropql", or a last word that has a command in it. The
# command is sought in a lookahead, or a long word would be read again from each command in it.
_FENCE_TAG = r"(?m)^[ \t>]*(?:```|~~~)[`~]*[ \t{.]*(diropql|(?=\w*[dilopqr])\w+(?=[ \t}]*$))"
_CAPITALS = r"[DILOPQR]{8}|\b[DILOPQR]{3,}O\b"  # Unlikely in a word of a comment.


def warnings(source: str) -> Iterator[str]:
    """Yield a line for each sign that a program will not do what its author meant.

    The language fixes what such a text means, so the program is not corrected.
    """
    if ("```" in source or "~~~" in source) and (fence := re.search(_FENCE_TAG, source)):
        line = source.count("\n", 0, fence.start()) + 1
        yield (
            f"warning: line {line}: letters of the Markdown fence's tag '{fence[1][:20]}' "
            "count as commands; remove the fence"
        )
    # Comments may be in capitals too, so it takes more than a few: no output without them, or a
    # stretch of them that looks like a program.
    if "O" in source and ("o" not in source or re.search(_CAPITALS, source)):
        yield "warning: capital letters are ignored; write the commands in lower case"
    elif source and not re.search("[dilopqr]", source):
        yield (
            "warning: the text has no commands, so the program is empty; "
            "--write or --encode makes a program that prints a text"
        )
