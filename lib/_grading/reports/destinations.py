"""Where each report goes: to its file, to standard output, or nowhere."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ..._cli import output
from .. import fixtures

STANDARD_OUTPUT = ("-", "/dev/stdout")
_FILE_KINDS = "junit", "csv", "gradescope", "gradebook"

Save = Callable[[str, bytes], None]  # Takes a report's format, such as "csv", and its bytes.


@contextmanager
def opened(args: argparse.Namespace, inputs: list[Path]) -> Iterator[Save]:
    """Yield save(kind, data), which writes a report if that kind was asked for.

    The options name a file for some kinds. Text or JSON goes to standard output, but text gives way
    to any of those. The files are opened at once, so that a bad name is found before the grading.
    """
    paths = {kind: getattr(args, kind) for kind in _FILE_KINDS if getattr(args, kind)}
    printed = "json" if args.json else "text"
    _check_names(list(paths.values()), inputs)
    is_taken = printed == "text" and any(path in STANDARD_OUTPUT for path in paths.values())
    with ExitStack() as stack:
        files = {kind: stack.enter_context(output.opened(path)) for kind, path in paths.items()}

        def save(kind: str, data: bytes) -> None:
            if kind in files:
                output.write(files[kind], data, paths[kind])
            elif kind == printed and not is_taken:
                output.write(1, data, "-")

        yield save


def _check_names(paths: list[str], inputs: list[Path]) -> None:
    if len(set(map(os.path.realpath, paths))) < len(paths):
        raise ValueError("two reports have the same file name")
    for path in paths:
        if any(fixtures.would_overwrite(path, source) for source in inputs):
            raise ValueError(f"{path}: is both an input and the output; name another output file")


def save_draft(path: str, data: bytes) -> None:
    """Replace a report's file with a version so far. A pipe or a device gets only the final one."""
    if path in STANDARD_OUTPUT or (os.path.exists(path) and not os.path.isfile(path)):
        return
    with output.opened(path) as descriptor:
        if output.is_temporary(path, descriptor):
            output.write(descriptor, data, path)
