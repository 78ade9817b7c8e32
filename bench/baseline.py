"""The baseline for White Rabbit and Golomb: the plain versions in lib/plain/, as a command.

baseline.py wrc-encode|wrc-decode|golomb-encode|golomb-decode < input > output
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from lib.plain import golomb, rabbit

_EXPONENT = 4
_WAYS: dict[str, Callable[[bytes], bytes]] = {
    "wrc-encode": rabbit.encode,
    "wrc-decode": rabbit.decode,
    "golomb-encode": lambda line: golomb.encode(line.strip(), _EXPONENT),
    "golomb-decode": lambda file: golomb.decode(file) + b"\n",
}

if __name__ == "__main__":
    sys.stdout.buffer.write(_WAYS[sys.argv[1]](sys.stdin.buffer.read()))
