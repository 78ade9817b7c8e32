"""One small lesson for each codec and direction, word for word, on the page and in the terminal.

The transcripts are in testdata/lessons/, and have every sentence, question and picture. After a
change to a lesson, regenerate them, and read the difference as a student would:

    PHASEZIP_REWRITE=1 make test ARGS=tests/lessons/test_transcripts.py
"""

import os

import pytest
from lessons import SMALL, lesson_in, panels
from support import TESTDATA, ok


def item_text(item, lit):
    """Return a tile as text(note), a row in [brackets], and what is lit between *stars*."""
    item = item.get("tile", item)
    if "tiles" in item:
        shown = "[" + " ".join(filter(None, (item_text(one, lit) for one in item["tiles"]))) + "]"
    elif "caption" in item:
        shown = f"[{item['label']}: {item['caption']}]"
    else:
        note = item.get("note", "").strip()
        shown = item.get("text", "").strip() + (f"({note})" if note else "")
    return f"*{shown}*" if item.get("key") in lit else shown


def panel_text(panel, lit):
    items, start, shown = panel["items"], panel.get("start", 0), panel.get("shown", 0)
    if panel["kind"] not in ("writing", "reading"):
        return " ".join(filter(None, (item_text(item, lit) for item in items[:shown])))
    bits = "".join(item["text"] for item in items)
    in_hand = f"*{bits[start:shown]}*" if start < shown else ""
    return bits[:start] + in_hand + (bits[shown:] if panel["kind"] == "reading" else "")


def picture_lines(step):
    if "legend" in step:
        yield f"Legend: {step['legend']}"
    for panel in panels(step):
        yield f"{panel['title']}: {panel_text(panel, step.get('highlighted', []))}"
    for dump in step["dumps"]:
        done = bytes(dump.get("data", [])[: dump.get("done", 0)])
        yield f"{dump['name']}, {'read' if dump.get('is_input') else 'written'}: {done.hex(' ')}"


def transcript(lesson):
    """Yield every sentence and question, each with the lines of its picture that have changed."""
    before, number = [], 0

    def changes(step):
        now = [f"      | {line}".rstrip() for line in picture_lines(step)]
        changed, before[:] = [line for line in now if line not in before], now
        return changed

    yield lesson["title"]
    for chapter in lesson["chapters"]:
        yield f"\n## {chapter['title']}"
        for step in chapter["slides"]:
            number += 1
            if question := step.get("question"):
                yield f"  ? {question['slide']['sentence']}"
                yield from changes(question["slide"])
                yield f"    Hint: {question['hint']}"
                answer, reason = question["answer"]["text"], question.get("reason", "")
                yield f"    Answer: {answer}  {reason}".rstrip()
            yield f"{number:>3} {step['sentence']}"
            yield from changes(step)


@pytest.mark.parametrize("name", SMALL)
def test_the_lesson_is_its_transcript(run, name):
    line, given = SMALL[name]
    page = ok(run(*line.split(), "--explain", "--html", "-", data=given))
    parts = [f"# {line} --explain --html", *transcript(lesson_in(page))]
    if not line.startswith("phz"):  # In the terminal it shows just what the phases show.
        shown = ok(run(*line.split(), "--explain", "--limit", 0, data=given))
        parts += [f"\n# {line} --explain", shown.decode().rstrip()]
    found, path = "\n".join(parts) + "\n", TESTDATA / "lessons" / f"{name}.txt"
    if os.environ.get("PHASEZIP_REWRITE"):
        path.write_bytes(found.encode())
    assert found == path.read_bytes().decode()
