"""Examples for every lesson, and a reader for the data in a page."""

import json
import re

from support import golden, noise

from lib.plain import golomb, phase1, phase2, phase3, rabbit

AWKWARD = b"</script><!--\3\0\xff\n"
EVENTS = b"1111111011110111111111111111111111101101111111111110"


def examples(text, block_size=20):
    """Return, for each command line, an input and the output that the plain version gives."""
    ph1 = phase1.forward(text, block_size)
    ph2 = phase2.encode(ph1)
    ph3 = phase3.encode(ph2)
    return {
        f"phase1 --forward --blocksize {block_size}": (text, ph1),
        "phase1 --forward --dc3 --blocksize 99": (text, phase1.forward(text, 99)),
        "phase1 --backward": (ph1, text),
        "phase2 --encode": (ph1, ph2),
        "phase2 --decode": (ph2, ph1),
        "phase3 --decode": (ph3, ph2),
        "phz -d": (ph3, text),
        "wrc --encode": (text, rabbit.encode(text)),
        "wrc --encode --adaptive": (text, rabbit.encode(text, True)),
        "wrc --decode": (rabbit.encode(text), text),
        "wrc --decode --adaptive": (rabbit.encode(text, True), text),
    }


# The plain phase 3 writes another file than the command does, so those come from testdata.
ORDINARY = {
    **examples(golden("t01.txt")),
    "phase3 --encode": (golden("t01.ph2"), golden("t01.ph3")),
    "phz --blocksize 20": (golden("t01.txt"), golden("t01.ph3")),
    "gizmo --encode --exponent 2": (EVENTS, golomb.encode(EVENTS, 2)),
    "gizmo --decode": (golomb.encode(EVENTS, 3), EVENTS + b"\n"),
    "gizmo --encode --bits --exponent 0": (b"\xf7", golomb.encode(b"11110111", 0)),
    "gizmo --decode --bits": (golomb.encode(b"11110111", 1), b"\xf7"),
}

_BANANA = phase2.encode(phase1.forward(b"banana", 20))

# The lessons whose transcripts are in testdata/lessons/.
SMALL = {
    "phase1-forward": ("phase1 --forward --blocksize 20", b"banana"),
    "phase1-backward": ("phase1 --backward", b"annb$aa\n"),
    "phase1-dc3": ("phase1 --forward --dc3 --blocksize 20", b"mississippi"),
    "phase2-encode": ("phase2 --encode", b"abcabcaaaaaaaab"),
    "phase2-decode": ("phase2 --decode", b"[1, 'a', 2, 'b', 2, 0, 3]\n"),
    "phase3-letters": ("phase3 --encode", b"abraca"),
    "phase3-encode": ("phase3 --encode", _BANANA),
    "phase3-decode": ("phase3 --decode", golden("t01.ph3")),
    "golomb-encode": ("gizmo --encode", b"1111111011110111"),
    "golomb-odds": ("gizmo --encode --probability 36/37", b"111111101"),
    "golomb-decode": ("gizmo --decode", golomb.encode(b"1111111011110111", 2)),
    "rabbit-encode": ("wrc --encode", "a th\N{LATIN SMALL LETTER E WITH ACUTE}".encode()),
    "rabbit-decode": ("wrc --decode", rabbit.encode(b"the")),
    "phz": ("phz --blocksize 20", b"aa"),
}

# Inputs that are too long, and that make the fullest pictures.
LONG = {
    **{line: given for line, (given, _) in examples(noise(3000), 1000).items()},
    "phase3 --encode": noise(3000),
    "phase3 --encode --jobs 1": golden("beyond/t20.ph2"),
    "phase3 --decode --jobs 1": golden("beyond/t20.ph3"),
    "phz": noise(3000),
    "phz --blocksize 1": b"\3" * 3000,
    "gizmo --encode --exponent 32": EVENTS * 100,
    "gizmo --decode": golomb.encode(EVENTS * 100, 3),
}


def lesson_in(page):
    """Return the lesson that a page holds, as dictionaries and lists."""
    values = []
    for entry in json.loads(re.search(rb'application/json">(.*?)</script>', page)[1]):
        if isinstance(entry, list):
            entry = [values[index] for index in entry]
        elif isinstance(entry, dict):
            entry = {name: values[index] for name, index in entry.items()}
        values.append(entry)
    return values[-1]


def panels(step):
    return step.get("left", []) + step.get("right", [])


def steps_of(lesson, chapter=""):
    """Return the steps of the chapters whose titles start so."""
    chapters = [one for one in lesson["chapters"] if one["title"].startswith(chapter)]
    return [step for one in chapters for step in one["slides"]]
