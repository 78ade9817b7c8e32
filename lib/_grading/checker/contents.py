"""The data in a checker's zip file, and how it is written and read.

    checker.json       the settings, and a list of the sets and the small inputs
    data/3.txt         the text of set or small input number 3, counting from 0
    data/3.ph1, .ph2   the files that its cases are given, and must write
    data/3.json        what is needed to diagnose those cases; it is read only if one fails

A checker holds the code that reads it, so this layout may change in any release.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any
from zipfile import ZipFile

from ..._base.records import NamedTuple
from ..cases import SUFFIXES, Case, Sample
from ..diagnosis.answer_key import AnswerKey
from ..verdict import Mistake

_INDEX = "checker.json"

# The instructor's options. Most are fields of the grader's Plan, or of its Limits.
Settings = NamedTuple(
    "Settings",
    [
        ("command", list[str]),
        ("folders", list[str]),  # The patterns of --folder.
        ("build", "str | None"),
        ("build_seconds", float),
        ("seconds", float),
        ("max_output", int),
        ("max_memory", float),
        ("round_trip", bool),
        ("checks_rules", bool),
        ("has_hidden_sets", bool),
    ],
)

# A set or a small input, with its cases. `number` is in the names of its files.
StoredSet = NamedTuple("StoredSet", [("number", int), ("sample", Sample), ("cases", list[Case])])

Contents = NamedTuple(
    "Contents",
    [("settings", Settings), ("sets", list[StoredSet]), ("small_inputs", list[StoredSet])],
)

BodyDigests = list[tuple[list[Mistake], str]]  # Some mistakes, and the digest of what they write.

# All that the codecs have worked out for the cases of one set.
Answers = NamedTuple(
    "Answers",
    [
        ("key", AnswerKey),
        ("has_long_run", bool),
        ("possible_bodies", dict[str, BodyDigests]),  # By the name of the case.
    ],
)


def input_entry(stored: StoredSet, case: Case) -> str:
    """Return the name, within the zip file, of the file that a case is given."""
    return _entry(stored.number, case.phase - 1 if case.encoding else case.phase)


def _entry(number: int, phase: int) -> str:
    return f"data/{number}{SUFFIXES[phase]}"


def pack(contents: Contents, answers: list[Answers]) -> Iterator[tuple[str, bytes]]:
    """Yield the name and bytes of each entry. `answers` is in the order of the sets' numbers."""
    index = {
        "settings": contents.settings._asdict(),
        "sets": list(map(_describe_set, contents.sets)),
        "small_inputs": list(map(_describe_set, contents.small_inputs)),
    }
    yield _INDEX, _to_json(index)
    for stored in contents.sets + contents.small_inputs:
        files = {0: stored.sample.text}
        for case in stored.cases:
            phases = (case.phase - 1, case.phase) if case.encoding else (case.phase, case.phase - 1)
            files.update(zip(phases, (case.given, case.expected)))
        for phase, data in files.items():
            yield _entry(stored.number, phase), data
        key, has_long_run, possible_bodies = answers[stored.number]
        rows, lists = list(map(_to_strings, key.rows)), _to_strings(key.lists)
        fields = [rows, key.other_columns, key.tokens, lists, has_long_run, possible_bodies]
        yield f"data/{stored.number}.json", _to_json(fields)


def _describe_set(stored: StoredSet) -> dict[str, object]:
    cases = [case._asdict() for case in stored.cases]
    for fields in cases:
        del fields["given"], fields["expected"]  # Those have entries of their own.
    return {"number": stored.number, "block_size": stored.sample.block_size, "cases": cases}


def _to_strings(items: list[bytes]) -> list[str]:
    return [item.decode("latin-1") for item in items]


def _to_bytes(items: list[str]) -> list[bytes]:
    return [item.encode("latin-1") for item in items]


def _to_json(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()


def read(archive: ZipFile) -> Contents:
    """Return a checker's settings and cases."""
    index = json.loads(archive.read(_INDEX))
    return Contents(
        Settings(**index["settings"]),
        sets=[_read_set(archive, fields) for fields in index["sets"]],
        small_inputs=[_read_set(archive, fields) for fields in index["small_inputs"]],
    )


def _read_set(archive: ZipFile, fields: dict[str, Any]) -> StoredSet:
    number, cases = fields["number"], []
    for case in fields["cases"]:
        uncoded = archive.read(_entry(number, case["phase"] - 1))
        coded = archive.read(_entry(number, case["phase"]))
        given, expected = (uncoded, coded) if case["encoding"] else (coded, uncoded)
        cases.append(Case(given=given, expected=expected, **case))
    return StoredSet(number, Sample(archive.read(_entry(number, 0)), fields["block_size"]), cases)


def read_answers(archive: ZipFile, number: int) -> Answers:
    """Return what is needed to diagnose the cases of the set with this number."""
    fields = json.loads(archive.read(f"data/{number}.json"))
    rows, other_columns, tokens, lists, has_long_run, possible_bodies = fields
    key = AnswerKey(list(map(_to_bytes, rows)), other_columns, tokens, _to_bytes(lists))
    for name, bodies in possible_bodies.items():
        possible_bodies[name] = [([Mistake(*row) for row in made], body) for made, body in bodies]
    return Answers(key, has_long_run, possible_bodies)
