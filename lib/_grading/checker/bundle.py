"""Gathers the code that goes into a checker: main.py, and every module that it imports."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from ... import __version__

_LIB = Path(__file__).resolve().parents[2]
_PACKAGE = "phasezip_checker"  # The name that lib/ has inside a checker.
# A module that can encode or decode always imports a codec from outside these folders. So refusing
# every other folder keeps such modules out as well.
_ALLOWED_FOLDERS = ("_base", "_cli", "_core", "_grading")

# An old Python must be able to read this, so that it can say what is wrong.
_START = f"""import os
import sys
import zipfile

if sys.version_info < (3, 9):
    sys.exit("This checker needs Python 3.9 or later, and this is " + sys.version.split()[0])

archive = zipfile.ZipFile(os.path.dirname(__file__))
try:
    is_damaged = archive.testzip() is not None
except Exception:
    is_damaged = True
if is_damaged:
    sys.exit("This checker is damaged; download it again")

from {_PACKAGE}._grading.checker.main import main

with archive:
    sys.exit(main(archive))
"""


def code_entries() -> Iterator[tuple[str, bytes]]:
    """Yield the name and bytes of each Python file in a checker."""
    yield "__main__.py", _START.encode()
    yield f"{_PACKAGE}/__init__.py", f'__version__ = "{__version__}"\n'.encode()
    paths = _follow_imports(Path(__file__).resolve().with_name("main.py"))
    names = sorted(path.relative_to(_LIB).as_posix() for path in paths)
    for folder in sorted({name.rpartition("/")[0] for name in names}):
        yield f"{_PACKAGE}/{folder}/__init__.py", b""
    for name in names:
        # Installing phasezip turns "phase1.py --forward" in a message into "phase1 --forward".
        # Doing so here too gives the same checker from a clone as from an installed package.
        source = re.sub(r"\.py(?= -)", "", (_LIB / name).read_text("utf-8"))
        yield f"{_PACKAGE}/{name}", source.encode()


def _follow_imports(start: Path) -> list[Path]:
    """Return a module, those that it imports, those that they import, and so on."""
    paths = [start]
    for path in paths:  # The list grows as imports are found.
        if path.relative_to(_LIB).parts[0] not in _ALLOWED_FOLDERS:
            raise ValueError(f"{path.name} may hold a solution, so it cannot go into a checker")
        paths += [other for other in _imported_by(path) if other not in paths]
    return paths


def _imported_by(path: Path) -> set[Path]:
    """Return the files of lib/ that a module imports outside its functions."""
    statements = [
        node for node in ast.parse(path.read_bytes()).body if not isinstance(node, ast.FunctionDef)
    ]
    imported = set()
    for node in chain.from_iterable(map(ast.walk, statements)):
        if isinstance(node, ast.ImportFrom) and node.level:
            # `from .a import b` needs a.py, or else a/b.py.
            source = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            imported |= {source, *(source / alias.name for alias in node.names)}
    return {file for name in imported if (file := name.with_suffix(".py")).is_file()}
