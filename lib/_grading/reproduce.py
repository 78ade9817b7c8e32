"""The lines that a student can paste into a shell to run one case without the grader."""

from __future__ import annotations

import shlex
import subprocess
import sys

from .._cli import printable
from . import attempt
from .fixtures import Case
from .submission import Plan


def commands(plan: Plan, case: Case) -> list[str]:
    """Return lines that build the program, write the case's input, and run the program on it."""
    infile, outfile = attempt.file_names(case, "small-")
    words = attempt.command_line(plan.command, case, infile, outfile)
    if sys.platform == "win32":  # Its shells have no printf.
        write = f"open('{infile}', 'wb').write(bytes.fromhex('{case.given.hex()}'))"
        words[0] = words[0].replace("/", "\\")
        lines = [f'python -c "{write}"', subprocess.list2cmdline(words)]
    else:
        lines = [f"printf '{_for_printf(case.given)}' > {infile}", shlex.join(words)]
    if plan.build:
        lines.insert(0, plan.build)
    return list(map(printable.line, lines))


def _for_printf(data: bytes) -> str:
    """Return letters as they are and all else in octal, which every shell's printf takes."""
    return "".join(chr(byte) if bytes([byte]).isalpha() else f"\\{byte:03o}" for byte in data)
