"""Lists the inputs and outputs of grade.py --class, and checks that no output replaces an input."""

from __future__ import annotations

import argparse
import os
from pathlib import Path

from ..._base.records import NamedTuple
from ..collect.submissions import Submission
from ..fixtures import would_overwrite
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


def outputs_to_open(paths: RunPaths) -> dict[str, str]:
    """Return the outputs to open before grading, which are replaced whatever happens meanwhile.

    The instructor may create the decisions file or edit the roster while the class is graded. So
    those two are only checked here, and are looked at again when it is time to write them.
    """
    outputs = dict(paths.outputs)
    if "decisions" in outputs:
        destinations.check_writable(outputs.pop("decisions"))
    if replaces_roster(paths):
        destinations.check_writable(outputs.pop("gradebook"))
    return outputs


def replaces_roster(paths: RunPaths) -> bool:
    """Return whether --gradebook names the roster's own file."""
    gradebook = paths.outputs.get("gradebook")
    return bool(gradebook and paths.roster and would_overwrite(gradebook, paths.roster))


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


def check_outside_download(folder: Path, download: Path) -> None:
    """Raise ValueError if an output `folder` is inside the `download`."""
    if folder.resolve().is_relative_to(download.resolve()):
        raise ValueError(f"{folder}: is inside the class's work; name a folder outside it")
