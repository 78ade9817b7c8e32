"""grade.py --make-checker FILE: precomputes all that needs a codec, and writes the checker."""

from __future__ import annotations

import io
import os
import zipfile
from collections.abc import Iterable
from pathlib import Path

from ..._base import header
from ..._cli import command, output, printable
from .. import sources, texts
from ..cases import SHORT_TEXT, Case, Sample
from ..diagnosis import answer_key, faulty, judge, solution
from ..examples import small_inputs
from ..reports import destinations
from ..running.plan import Plan
from . import bundle, contents
from .contents import Answers, Contents, Settings, StoredSet

# Only this many of a set's move-to-front lists, or sorted rotations, are stored. All of them would
# take most of the file, and an output seldom first goes wrong later than this.
_MOST_SHOWN = 1500


def write_checker(path: str, plan: Plan, folders: list[str], inputs: list[Path]) -> None:
    """Write the checker for a plan and the patterns of --folder. It may not replace an input."""
    destinations.check_not_an_input(path, inputs)
    visible = [case for case in plan.cases if case.set_name not in plan.hidden]
    if not visible:
        raise ValueError("--hidden leaves no set for the checker to run")
    if visible[0].phase == 3 and not plan.round_trip:
        raise ValueError(
            "a checker for phase 3 needs --round-trip: it could only judge a .ph3 file by "
            "decoding it, and it must not hold a decoder"
        )
    if faulty_sets := [case.set_name for case in visible if case.set_name in plan.flaws]:
        advice = "mend it, or leave it out with --sets"
        raise ValueError(f"the files of set {faulty_sets[0]} disagree; {advice}")
    for word in plan.command + sources.words_of(plan.build or ""):
        if os.path.isabs(word) and not sources.is_python(word) and word != os.devnull:
            command.say(f"warning: the command names {word}, which students may not have")

    sets = _stored_sets(visible)
    _warn_of_revealed_texts(sets, [case for case in plan.cases if case.set_name in plan.hidden])
    small = _stored_small_inputs(plan, visible, first_number=len(sets))
    answers = [_compute_answers(stored) for stored in sets + small]
    entries = [
        *bundle.code_entries(),
        *contents.pack(Contents(_settings(plan, folders), sets, small), answers),
    ]
    output.save(path, _zip(entries))
    if path not in destinations.STANDARD_OUTPUT:
        summary = f"{path}: a checker with {len(visible)} of the {len(plan.cases)} cases"
        output.write(1, printable.line(summary).encode() + b"\n", "-")


def _warn_of_revealed_texts(visible: list[StoredSet], hidden_cases: list[Case]) -> None:
    """Warn of each hidden set whose text is a part of a visible one, as in the course's sets."""
    for hidden in _stored_sets(hidden_cases):
        text, name = hidden.sample.text, hidden.cases[0].set_name
        holders = [stored.cases[0].set_name for stored in visible if text in stored.sample.text]
        if holders and len(text) > SHORT_TEXT:  # A shorter one may be there by chance.
            command.say(f"warning: the text of {name} is hidden, but is a part of {holders[0]}")


def _settings(plan: Plan, folders: list[str]) -> Settings:
    return Settings(
        command=plan.command,
        folders=folders,
        build=plan.build,
        build_seconds=plan.build_seconds,
        seconds=plan.limits.seconds,
        max_output=plan.limits.size,
        max_memory=plan.limits.memory,
        round_trip=plan.round_trip,
        checks_rules=plan.checks_rules,
        has_hidden_sets=bool(plan.hidden),
    )


def _stored_sets(cases: list[Case]) -> list[StoredSet]:
    """Return the cases grouped by set."""
    cases_by_set: dict[str, list[Case]] = {}
    for case in cases:
        cases_by_set.setdefault(case.set_name, []).append(case)
    return [
        StoredSet(number, _sample_of(own_cases[0]), own_cases)
        for number, own_cases in enumerate(cases_by_set.values())
    ]


def _sample_of(case: Case) -> Sample:
    try:
        return texts.sample_of(case)
    except ValueError:  # Phase 2 takes any string, so its set need not come from a text.
        return Sample(b"", header.stated_block_size(case.given))


def _stored_small_inputs(plan: Plan, cases: list[Case], first_number: int) -> list[StoredSet]:
    """Return the small inputs within the range of `cases`, with a case for each direction."""
    one_of_each_direction = {case.encoding: case for case in cases}.values()

    def make_cases(sample: Sample, number: int) -> list[Case]:
        return [
            texts.case_like(case, sample, not plan.fixed_block_size)._replace(
                name=f"small input {number} {case.flags[0]}"
            )
            for case in one_of_each_direction
        ]

    samples = small_inputs.series(cases, keep_block_size=bool(plan.fixed_block_size))
    return [
        StoredSet(number, sample, make_cases(sample, number))
        for number, sample in enumerate(samples, first_number)
    ]


def _compute_answers(stored: StoredSet) -> Answers:
    possible_bodies = {}
    for case in stored.cases:
        digests = [
            (tuple(made), answer_key.digest(body)) for made, body in faulty.possible_bodies(case)
        ]
        possible_bodies[case.name] = [
            (list(made), digest) for made, digest in dict.fromkeys(digests)
        ]
    case = stored.cases[0]  # The rest is the same in both directions.
    key = solution.make_key(case)
    has_long_run = case.phase == 2 and judge.has_long_run(case)
    block_count = _MOST_SHOWN // (stored.sample.block_size + 1) + 1
    key = key._replace(rows=key.rows[:block_count], lists=key.lists[:_MOST_SHOWN])
    return Answers(key, has_long_run, possible_bodies)


def _zip(entries: Iterable[tuple[str, bytes]]) -> bytes:
    """Return a zip file that depends only on its entries, and not on the time or the system."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in entries:
            info = zipfile.ZipInfo(name)  # Its date is 1 January 1980.
            info.create_system = 3  # Unix, so that the next line is read as a file's permissions.
            info.external_attr = 0o644 << 16
            archive.writestr(info, data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
