"""Writes a lesson as one self-contained HTML page."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from pathlib import Path
from string import Template

from ..._base.streams import Stream
from ..._cli import command, output, source
from . import legend, paper
from .scene import Lesson

_PAGE_FOLDER = Path(__file__).with_name("page")
_SCRIPTS = ["draw.js", "motion.js", "fit.js", "answers.js", "questions.js", "paper.js", "player.js"]


def write_lesson(
    infile: str, outfile: str, build_lesson: Callable[[Stream], Lesson], overwrite: bool = True
) -> int:
    """Pass the bytes of `infile` to `build_lesson`, and write the result as a page to `outfile`.

    Either path may be "-", for a standard stream. An existing file is replaced only if `overwrite`
    is true. Return the exit status, after reporting any error in one line.
    """

    def write() -> None:
        with (
            source.opened(infile) as reading,
            output.opened(outfile, (infile, os.fstat(reading)), overwrite=overwrite) as writing,
        ):
            output.write(writing, render(build_lesson(source.chunks(reading))), outfile)

    return command.run(lambda: command.attempt(source.label(infile), write))


def render(lesson: Lesson) -> bytes:
    """Return the page for a lesson, with its data, style sheet and scripts inside it."""

    def read(name: str) -> str:
        return (_PAGE_FOLDER / name).read_text("utf-8")

    values = _flatten(legend.add_legends(paper.choose_printed_pictures(lesson)))
    # Escape every "<", so that a "</script>" in the user's text cannot end the data's element.
    data = json.dumps(values, separators=(",", ":")).replace("<", "\\u003c")
    script = "\n".join(map(read, _SCRIPTS))
    template = Template(read("lesson.html"))
    return template.substitute(style=read("style.css"), data=data, script=script).encode()


def _flatten(lesson: Lesson) -> list[object]:
    """Return a list that holds each distinct value in a lesson once, with the lesson itself last.

    A list or a record is stored as the indexes of its parts, which come earlier in the result. For
    example, ["a", "b", "a"] becomes ["a", "b", [0, 1, 0]]. A record's empty fields are left out.
    Each slide is much like the one before, so this makes the page many times smaller.
    unflatten() in page/player.js reverses it.
    """
    entries: list[object] = []
    index_by_repr: dict[str, int] = {}
    index_by_id: dict[int, int] = {}  # A shortcut, since slides share most of their objects.

    def add(value: object) -> int:
        """Add a value and its parts unless they are already there, and return its index."""
        if id(value) not in index_by_id:
            entry = value
            if hasattr(value, "_asdict"):
                entry = {name: add(part) for name, part in value._asdict().items() if part}
            elif isinstance(value, (list, tuple, bytes)):
                entry = [add(part) for part in value]
            index = index_by_id[id(value)] = index_by_repr.setdefault(repr(entry), len(entries))
            if index == len(entries):
                entries.append(entry)
        return index_by_id[id(value)]

    add(lesson)
    return entries
