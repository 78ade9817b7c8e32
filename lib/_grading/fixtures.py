"""Folders of fixture sets: NAME.txt, NAME.ph1, NAME.ph2 and NAME.ph3."""

from __future__ import annotations

import os
from pathlib import Path

from .. import header, ph1, ph2, ph3, strict
from .._cli import command, output

SUFFIXES = (".txt", ".ph1", ".ph2", ".ph3")  # Phase n turns SUFFIXES[n - 1] into SUFFIXES[n].

Case = tuple[list[str], Path, Path]  # The flags, the input and the expected output.


def cases(folder: Path, phase: int) -> list[Case]:
    """Return both directions of every set in a folder."""
    suffixes = SUFFIXES[phase - 1 : phase + 1]
    stems = {path.stem for path in folder.iterdir() if path.suffix in suffixes}
    pairs = [[folder / (stem + suffix) for suffix in suffixes] for stem in sorted(stems)]
    found: list[Case] = []
    for plain, coded in pairs:
        if plain.is_file() and coded.is_file():
            there, back = ["--encode"], ["--decode"]
            if phase == 1:
                there, back = ["--forward", "--blocksize", str(_block_size(coded))], ["--backward"]
            found += [(there, plain, coded), (back, coded, plain)]
    if not found:
        raise ValueError(
            "no fixtures: phase {} needs NAME{} beside NAME{}".format(phase, *suffixes)
        )
    if lone := [
        path.name
        for pair in pairs
        if not all(map(Path.is_file, pair))
        for path in pair
        if path.exists()
    ]:
        command.say(f"{folder}: left out for want of a partner: {', '.join(lone)}")
    return found


def _block_size(path: Path) -> int:
    try:
        with path.open("rb") as file:
            return header.unpack(1, file.read(header.SIZE))
    except ValueError as error:
        raise ValueError(f"{path.name}: {error}") from None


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
            if any(name.exists() and name.samefile(path) for name in names[1:]):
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
