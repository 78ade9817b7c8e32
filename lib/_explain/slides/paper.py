"""Chooses the pictures that appear in a printed lesson. page/paper.js lays them out.

A picture for every slide would take too many pages, and most differ little from the one before.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .scene import Lesson, Panel, Slide

# A picture is printed when more than this fraction of a panel's items are new. That gives about
# one picture for every three sentences.
_CHANGE_THRESHOLD = 1 / 2


def choose_printed_pictures(lesson: Lesson) -> Lesson:
    """Return the lesson with `is_printed` set, both for the handout and for the question sheet."""
    chapters = []
    for chapter in lesson.chapters:
        slides = list(_choose_for_handout(chapter.slides))
        chapters.append(chapter._replace(slides=list(_choose_for_question_sheet(slides))))
    return lesson._replace(chapters=chapters)


def _choose_for_handout(slides: Sequence[Slide]) -> Iterator[Slide]:
    """Yield the slides, with `is_printed` set on those whose pictures the handout needs.

    A picture is printed in two cases:

    - More than half of the items in one of its panels are new since the last printed picture.
    - It is the final state of its panels, because the chapter ends or the next slide has other
      panels. It is left out if it is the same as the last printed picture.
    """
    last_printed: list[Panel] = []
    for slide, next_slide in zip(slides, [*slides[1:], None]):
        old_items = {panel.title: _visible_items(panel) for panel in last_printed}
        is_last_of_its_kind = next_slide is None or _titles(next_slide) != _titles(slide)
        if (is_last_of_its_kind and _panels(slide) != last_printed) or any(
            _has_changed_much(panel, old_items.get(panel.title, [])) for panel in _panels(slide)
        ):
            slide = slide._replace(is_printed=True)
            last_printed = _panels(slide)
        yield slide


def _has_changed_much(panel: Panel, old_items: Sequence[object]) -> bool:
    new_items = [item for item in _visible_items(panel) if item not in old_items]
    return len(new_items) > _CHANGE_THRESHOLD * len(panel.items)


def _visible_items(panel: Panel) -> Sequence[object]:
    # In a bit panel, the items are bytes but `shown` counts bits.
    return panel.items[: panel.shown // 8 if panel.kind == "writing" else panel.shown]


def _choose_for_question_sheet(slides: Sequence[Slide]) -> Iterator[Slide]:
    """Yield the slides, with `is_printed` set on the first question for each set of panels.

    The picture of a later question would reveal the answer to the one before it.
    """
    printed_titles: list[str] = []
    for slide in slides:
        if slide.question and _titles(slide.question.slide) != printed_titles:
            asking = slide.question.slide._replace(is_printed=True)
            slide = slide._replace(question=slide.question._replace(slide=asking))
            printed_titles = _titles(asking)
        yield slide


def _panels(slide: Slide) -> list[Panel]:
    return [*slide.left, *slide.right]


def _titles(slide: Slide) -> list[str]:
    return [panel.title for panel in _panels(slide)]
