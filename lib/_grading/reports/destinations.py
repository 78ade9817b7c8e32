"""Where each report goes: to its file, to standard output, or nowhere."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path

from ..._cli import output
from .. import fixtures, sources

STANDARD_OUTPUT = ("-", "/dev/stdout")
_FILE_KINDS = "junit", "csv", "gradescope", "gradebook", "upload", "decisions"

Save = Callable[[str, bytes], None]  # Takes a report's format, such as "csv", and its bytes.


def paths(args: argparse.Namespace) -> dict[str, str]:
    """Return the file that the options name for each kind of report."""
    named = {kind: getattr(args, kind) for kind in _FILE_KINDS if getattr(args, kind)}
    kinds: dict[str, str] = {}
    for kind, path in named.items():
        if (other := kinds.setdefault(os.path.realpath(path), kind)) != kind:
            raise ValueError(f"--{other} and --{kind} have the same file name")
    return named


def check_not_an_input(path: str, inputs: list[Path]) -> None:
    """Raise ValueError if writing a file would replace one of the inputs, or anybody's code."""
    is_code = os.path.isfile(path) and sources.is_source(os.path.basename(path))
    if is_code or any(
        fixtures.would_overwrite(path, source) for source in inputs if source.exists()
    ):
        raise ValueError(f"{path}: is both an input and the output; name another output file")


def check_writable(path: str) -> None:
    """Raise OSError if a file could not be written at `path`. Nothing there is changed."""
    with suppress(InterruptedError), output.opened(path):
        raise InterruptedError  # An output that is interrupted is thrown away.


def open_checked(args: argparse.Namespace, inputs: list[Path]) -> AbstractContextManager[Save]:
    """As open_reports(), for the files that the options name. None may be one of `inputs`."""
    named = paths(args)
    for path in named.values():
        check_not_an_input(path, inputs)
    return open_reports(named, args.json)


@contextmanager
def open_reports(
    named: dict[str, str], prints_json: bool, writes_other_files: bool = False
) -> Iterator[Save]:
    """Yield save(kind, data), which writes a report if that kind was asked for.

    `named` maps each kind of report to its file. The files are opened now, so that a bad name is
    found before any grading, but they only take their names when the `with` block ends.

    The text report, or with `prints_json` the JSON one, goes to standard output, and can still be
    saved after the block. If another report is sent to standard output, the text is left out.

    A closed pipe, as after `| head`, normally ends the run. It does not if a file would be lost:
    one of those `named`, or one that the caller writes itself if `writes_other_files`.
    """
    has_files = writes_other_files or any(path not in STANDARD_OUTPUT for path in named.values())
    printed = "json" if prints_json else "text"
    is_taken = printed == "text" and any(path in STANDARD_OUTPUT for path in named.values())
    with ExitStack() as stack:
        files = {kind: stack.enter_context(output.opened(path)) for kind, path in named.items()}

        def save(kind: str, data: bytes) -> None:
            try:
                if kind in files:
                    output.write(files[kind], data, named[kind])
                elif kind == printed and not is_taken:
                    output.write(1, data, "-")
            except BrokenPipeError:
                if not has_files:
                    raise

        yield save


def save_draft(path: str, data: bytes) -> None:
    """Replace a report's file with a draft. A pipe or a device gets only the final report."""
    if path in STANDARD_OUTPUT or (os.path.exists(path) and not os.path.isfile(path)):
        return
    with output.opened(path) as descriptor:
        if output.is_temporary(path, descriptor):
            output.write(descriptor, data, path)
