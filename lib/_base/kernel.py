"""The one place where the optional C kernel replaces the Python hot loops."""

from __future__ import annotations

import os
from collections.abc import Callable
from types import ModuleType

TYPE_CHECKING = False  # Importing typing would add a fifth to every command's start-up.
if TYPE_CHECKING:
    from typing import TypeVar

    _Function = TypeVar("_Function", bound=Callable[..., object])

# Equal to INTERFACE in _native/binding/module.c. Raise both when a twin changes, so that a kernel
# from an older checkout is passed over.
_INTERFACE = 6


def _load() -> ModuleType | None:
    """Return the kernel, or None if it is turned off, not built or out of date."""
    if os.environ.get("PHASEZIP_PURE", "0") not in ("", "0"):
        return None
    try:
        module = __import__("_kernel", globals(), fromlist=["INTERFACE"], level=2)  # In lib/.
    except ImportError:
        return None
    return module if module.INTERFACE == _INTERFACE else None


_KERNEL = _load()
IN_USE = _KERNEL is not None
VECTORS: str | None = None if _KERNEL is None else _KERNEL.VECTORS  # AVX2, NEON or plain C.


def twin(function: _Function) -> _Function:
    """Return the C function of the same name if the kernel is in use, else `function`."""
    return function if _KERNEL is None else getattr(_KERNEL, function.__name__)


@twin
def steady_heap() -> None:
    """Have the kernel's threads share one heap and reuse its blocks. Without them, do nothing.

    Left alone, glibc keeps a heap for each thread, which adds a quarter to the peak memory. The
    setting is for the whole process, so the commands make it and the library does not.
    """
