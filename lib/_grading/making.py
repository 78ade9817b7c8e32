"""Makes fixture sets from texts."""

from __future__ import annotations

import os
from pathlib import Path

from .. import ph1, ph2, ph3, strict
from .._cli import command, output
from .consistency import has_long_run
from .fixtures import SUFFIXES

_LONG_RUN = "has a run over 127, which the assignment leaves open; a smaller --blocksize avoids it"


def make(folder: Path, texts: list[Path], block_size: int) -> None:
    """Write a set for each text, or nothing if any lies outside the course's assumptions."""
    files: dict[Path, bytes] = {}
    for path in texts:
        names = [folder / (path.stem + suffix) for suffix in SUFFIXES]
        text = path.read_bytes()
        try:
            if names[0] in files:
                raise ValueError(f"another text is also named {path.stem}")
            if names[0].exists() and names[0].read_bytes() != text:
                raise ValueError(f"{names[0]} holds another text; remove it or rename this one")
            if any(name.exists() and _same(name, path) for name in names[1:]):
                raise ValueError("it would be replaced by its own set; rename it")
            first = b"".join(ph1.forward(strict.text([text]), block_size))
            second = b"".join(ph2.encode(strict.ph1([first], ".ph1 byte")))
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
        files.update(zip(names, (text, first, second, b"".join(ph3.encode([second])))))
    os.makedirs(folder, exist_ok=True)
    for name, data in files.items():
        if name.suffix != ".txt" or not name.exists():
            output.save(os.path.join(".", name), data)
        if name.suffix == ".ph1" and has_long_run(data):
            command.say(f"warning: set {name.stem} {_LONG_RUN}")


def _same(one: Path, other: Path) -> bool:
    return output.same_file((str(one), one.stat()), (str(other), other.stat()))
