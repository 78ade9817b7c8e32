"""Lists the inputs and outputs of grade.py --class, and checks that no output replaces an input."""

from __future__ import annotations

import argparse
import os
from pathlib import Path

from ..._base.records import NamedTuple
from ..collect.submissions import Submission
from ..reports import destinations

RunPaths = NamedTuple(
    "RunPaths",
    [
        ("inputs", list[Path]),  # Everything that is read, except the roster.
        ("roster", "Path | None"),  # It is the only input that may be replaced, by --gradebook.
        ("decisions", "Path | None"),  # The decisions file, if it already exists.
        ("outputs", dict[str, str]),  # The path for each kind of output, such as "upload".
    ],
)


def from_options(args: argparse.Namespace, fixtures: list[Path]) -> RunPaths:
    """Return the paths that the options `args` name. `fixtures` are inputs too.

    The decisions file is an input if it exists, and otherwise an output.
    """
    inputs = [*fixtures, args.submissions]
    outputs = destinations.paths(args)
    decisions = None
    if args.decisions and os.path.lexists(args.decisions):
        decisions = Path(outputs.pop("decisions"))
        inputs.append(decisions)
    return RunPaths(inputs, args.roster, decisions, outputs)


def all_inputs(paths: RunPaths) -> list[Path]:
    """Return everything that the run reads, including the roster."""
    return [*paths.inputs, paths.roster] if paths.roster else paths.inputs


def check_outputs(paths: RunPaths, submissions: list[Submission]) -> None:
    """Raise ValueError if an output would replace an input, or lie in one of the `submissions`."""
    entries = [entry.resolve() for submission in submissions for entry in submission.entries]
    for kind, path in paths.outputs.items():
        is_file = path not in destinations.STANDARD_OUTPUT
        if is_file and any(Path(path).resolve().is_relative_to(entry) for entry in entries):
            raise ValueError(f"{path}: is inside the class's work; name a file outside it")
        protected = paths.inputs if kind == "gradebook" else all_inputs(paths)
        destinations.check_not_an_input(path, protected)
