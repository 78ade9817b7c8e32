"""typing.NamedTuple for the type checker, and a plain named tuple when the program runs.

Importing typing would add a fifth to every command's start-up.
"""

from __future__ import annotations

import sys
from collections import namedtuple

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NamedTuple as NamedTuple
else:

    def NamedTuple(name: str, fields: list[tuple[str, object]]) -> type:
        """Return a named tuple. It must belong to the caller's module, or it cannot be pickled."""
        caller = sys._getframe(1).f_globals["__name__"]
        return namedtuple(name, [field for field, _ in fields], module=caller)
