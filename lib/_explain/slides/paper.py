"""Chooses the pictures that are printed. page/paper.js lays them out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .scene import Lesson, Panel, Step

_ENOUGH_CHANGE = 1 / 2  # Of a panel's items. That gives a picture to about three sentences.


def with_pictures(lesson: Lesson) -> Lesson:
    """Return the lesson with `is_printed` set, for the handout and for the sheet of questions."""
    chapters = [
        chapter._replace(steps=list(_for_questions(list(_for_handout(chapter.steps)))))
        for chapter in lesson.chapters
    ]
    return lesson._replace(chapters=chapters)


def _for_handout(steps: Sequence[Step]) -> Iterator[Step]:
    """Print a picture if much of a panel is new, or if it is the last with these panels."""
    printed: dict[str, Sequence[object]] = {}
    for step, following in zip(steps, [*steps[1:], None]):
        is_last = following is None or _titles(following) != _titles(step)
        if is_last or any(_is_new(one, printed.get(one.title, [])) for one in _panels(step)):
            step = step._replace(is_printed=True)
            printed = {panel.title: _shown(panel) for panel in _panels(step)}
        yield step


def _is_new(panel: Panel, printed: Sequence[object]) -> bool:
    new = [item for item in _shown(panel) if item not in printed]
    return len(new) > _ENOUGH_CHANGE * len(panel.items)


def _shown(panel: Panel) -> Sequence[object]:
    """Return the items that can be seen. A panel of bits that are being written counts bits."""
    return panel.items[: panel.shown // 8 if panel.kind == "writing" else panel.shown]


def _for_questions(steps: Sequence[Step]) -> Iterator[Step]:
    """Print only the first picture with the same panels, as each later one holds an answer."""
    printed: list[str] = []
    for step in steps:
        if step.question and _titles(step.question.picture) != printed:
            picture = step.question.picture._replace(is_printed=True)
            step = step._replace(question=step.question._replace(picture=picture))
            printed = _titles(picture)
        yield step


def _panels(step: Step) -> list[Panel]:
    return [*step.left, *step.right]


def _titles(step: Step) -> list[str]:
    return [panel.title for panel in _panels(step)]
