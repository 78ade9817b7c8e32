"""Writes a lesson as one page, which needs no other file."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from pathlib import Path
from string import Template

from ..._base.streams import Stream
from ..._cli import command, output, source
from . import paper
from .scene import Lesson

_FILES = Path(__file__).with_name("page")
_SCRIPTS = ["draw.js", "motion.js", "fit.js", "questions.js", "paper.js", "player.js"]


def main(infile: str, path: str, make: Callable[[Stream], Lesson], overwrite: bool = True) -> int:
    """Write the lesson that `make` makes of the input, and return the exit status."""

    def work() -> None:
        with (
            source.opened(infile) as reading,
            output.opened(path, (infile, os.fstat(reading)), overwrite=overwrite) as writing,
        ):
            output.write(writing, page(make(source.chunks(reading))), path)

    return command.run(lambda: command.attempt(source.label(infile), work))


def page(lesson: Lesson) -> bytes:
    """Return the whole page."""

    def read(name: str) -> str:
        return (_FILES / name).read_text("utf-8")

    # Without a "<", no text can end the element that holds the data.
    pool = _pooled(paper.with_pictures(lesson))
    data = json.dumps(pool, separators=(",", ":")).replace("<", "\\u003c")
    script = "\n".join(map(read, _SCRIPTS))
    template = Template(read("lesson.html"))
    return template.substitute(style=read("style.css"), data=data, script=script).encode()


def _pooled(lesson: Lesson) -> list[object]:
    """Return each different value in a lesson once, with the lesson itself last.

    A step is mostly the same as the one before, so this makes the page many times smaller. A list
    or record holds the indexes of its parts, which come before it. Empty fields are left out.
    """
    pool: list[object] = []
    indexes: dict[str, int] = {}
    seen: dict[int, int] = {}  # By id(), as steps share most of their parts.

    def add(value: object) -> int:
        if id(value) not in seen:
            entry = value
            if hasattr(value, "_asdict"):
                entry = {name: add(part) for name, part in value._asdict().items() if part}
            elif isinstance(value, (list, tuple, bytes)):
                entry = [add(part) for part in value]
            seen[id(value)] = indexes.setdefault(repr(entry), len(pool))
            if seen[id(value)] == len(pool):
                pool.append(entry)
        return seen[id(value)]

    add(lesson)
    return pool
